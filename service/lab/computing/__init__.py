"""Fits, calibrations, measurements and lookups, from a request to its answer and its warnings.

It may use inputs, records and administration.
"""
