"""Measurement models h(Y, X) = 0: their equations, and their solution with its uncertainty.

It may use every other room of metrology but the calibration models.
"""
