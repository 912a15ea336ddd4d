"""Questions that come before a calibration: which model, which points, and what a responsivity implies.

It may use computing and the rooms below it, and stores nothing.
"""
