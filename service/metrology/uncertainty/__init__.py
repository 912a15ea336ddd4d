"""Values with sensitivities to named sources, and the budgets and correlations that follow from them.

It may use only arrays and limits.
"""
