"""The physics of temperature: the scale, reference functions and radiometry.

It may use curves, uncertainty and algebra, and fits nothing.
"""
