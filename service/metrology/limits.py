"""The limits on a computation. docs/limits.md states them for users."""

MAX_POINTS = 20_000
MAX_CORRELATED_POINTS = 1_000  # with a full covariance, with gls, or as nodes
MAX_ROWS = 100_000
MAX_DETAILED_ROWS = 1_000  # with a covariance, a budget, sensitivities or Monte Carlo
MAX_BUDGET_LINES = 200
MAX_SENSITIVITIES = 20_000_000  # elements of any one dense matrix

MAX_EXPRESSION_LENGTH = 2_000
MAX_EXPRESSION_DEPTH = 50
MAX_PARAMETERS = 30
MAX_INPUTS = 1_000
MAX_OUTPUTS = 200
MAX_EQUATIONS_LENGTH = 50_000  # all of a measurement's equations together

MAX_TRIALS = 10_000_000
MAX_SAMPLES = 50_000_000  # trials × outputs, which are all kept for the coverage intervals
MAX_WORK = 20_000_000_000  # trials × the arithmetic operations of one trial
