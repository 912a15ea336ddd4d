"""The estimators that turn points into parameters, and the tests of how well they fit.

It may use curves and the rooms below it, and knows no model by name.
"""
