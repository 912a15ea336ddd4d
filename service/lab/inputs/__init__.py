"""Turns what a request states or cites into values with their sources of uncertainty.

It may read records, and stores nothing.
"""
