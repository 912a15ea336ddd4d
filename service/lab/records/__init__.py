"""Instruments, and their calibrations and measurements as they are stored, found and shown to a caller.

The register is in `instruments` and `instrument_changes`. `filing` finds the instrument that a new calibration
belongs to, and `out_of_tolerance` keeps the findings on instruments as they arrived.

A record has a header and three documents: its request, its answer and its state. `archive` stores and finds them.
`documents` reads the first two, and `results` the third, which is laid down in `stored_format` and has `allowances`.
`listing` shows records, with the warnings of `notices`, and `visibility` keeps other owners' out of what is shown.

This package may use administration, and computes no result of its own.
"""
