"""Symbolic expressions: parsing, differentiating, evaluating and typesetting them.

It may use only arrays and limits.
"""
