"""Procedures: storing their versions, expanding a job's readings into a calibration's request, and the examples.

It may use certificates, for their decision rules, and the rooms below that.
"""
