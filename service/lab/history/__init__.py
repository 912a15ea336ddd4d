"""Records against each other and over time: withdrawal, its impact, recomputation, drift and comparison.

It is the top floor, and may use every other room.
"""
