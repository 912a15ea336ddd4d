"""A calibration in use: what a model must state, its equation, its inverse and its allowances.

It may use uncertainty and algebra.
"""
