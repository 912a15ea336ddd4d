"""Instruments, and their calibrations and measurements as they are stored, found and shown to a caller.

It may use administration, and computes nothing.
"""
