"""Calibrations that other laboratories made, from their coefficients or their certificates.

It may use certificates and the rooms below it.
"""
