"""Procedures, and the jobs that follow them.

`library` stores a procedure's versions, and has the examples. `jobs` calibrates under one: `matching` finds the
procedure's point for each reading, and `expansion` makes an ordinary calibration request of the two.

This package may use certificates, for their decision rules, and the packages below that.
"""
