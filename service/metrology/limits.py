"""The limits on a computation. docs/limits.md states them for users."""

import time

from service.errors import LimitExceeded

MAX_POINTS = 20_000
MAX_CORRELATED_POINTS = 1_000  # with a full covariance, with gls, or as nodes
MAX_ROWS = 100_000
MAX_DETAILED_ROWS = 1_000  # with a covariance, a budget, sensitivities or Monte Carlo
MAX_BUDGET_LINES = 200
MAX_FUNCTION_VALUES = 1_000_000  # rows × points, with sensitivities
MAX_SENSITIVITIES = 20_000_000  # elements of any one dense matrix
MAX_CONDITION = 1e12  # of a scaled Jacobian: rounding then stays below 10⁻³ of an uncertainty

MAX_EXPRESSION_LENGTH = 2_000
MAX_EXPRESSION_DEPTH = 50
MAX_PARAMETERS = 30
MAX_INPUTS = 1_000
MAX_OUTPUTS = 200
MAX_EQUATION_LENGTH = 20_000
MAX_EQUATIONS_LENGTH = 500_000  # all of a measurement's equations together
MAX_PLANNED_POINTS = 100
MAX_SUBSETS = 5_000
MAX_COMPARED = 100  # calibrations in a drift, and references in a drift or a comparison

MAX_TRIALS = 10_000_000
MAX_SAMPLES = 50_000_000  # trials × outputs, which are all kept for the coverage intervals
MAX_WORK = 30_000_000_000  # trials × the arithmetic operations of one trial

# What the work of a trial is reckoned from, in additions. They are rough figures from profiles.
SUMMARY_COST = 50  # of keeping and sorting one output
USUAL_STEPS = 4  # to a trial's solution
PRODUCTS_AN_ADDITION = 4  # within a matrix product, which BLAS does that much faster

SOLVER_SECONDS = 30
MONTE_CARLO_SECONDS = 300


class Deadline:
    """The last defence of a worker, for iterations whose length cannot be known beforehand."""

    def __init__(self, task: str, seconds: float = SOLVER_SECONDS) -> None:
        self._task, self._seconds, self._end = task, seconds, time.monotonic() + seconds

    def check(self) -> None:
        if time.monotonic() > self._end:
            message = f"{self._task} did not finish within the limit of {self._seconds:g} s"
            raise LimitExceeded(message, code="time_limit")
