"""How uncertainty is asked for and reported, alike for tables and measurements."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from service.metrology.limits import MAX_TRIALS
from service.metrology.monte_carlo.run import Interval
from service.schemas.base import Answer, Integer, Number, Request
from service.schemas.quantities import given

Probability = Annotated[Number, Field(ge=0.5, le=0.999999)]
CoverageFactor = Annotated[Number, Field(ge=0.5, le=1000)]


def _is_none(value: object) -> bool:
    return value is None


def on_request() -> Any:
    """A field that is left out of an answer when it was not asked for, or does not apply."""
    return Field(default=None, exclude_if=_is_none)


class CoverageRequest(Request):
    """One of the two. Without it, k is Student's t at the probability of k = 2, which is 95.45 %."""

    probability: Probability | None = None
    """Such as 0.95; k then follows from the degrees of freedom."""
    k: CoverageFactor | None = None
    """Used whatever the degrees of freedom."""

    @model_validator(mode="after")
    def _one(self) -> Self:
        if len(given(self, "probability", "k")) != 1:
            raise ValueError("give either `probability` or `k`")
        return self


class MonteCarloRequest(Request):
    trials: Annotated[Integer, Field(ge=100, le=MAX_TRIALS)] = 200_000
    """How many."""
    seed: Annotated[Integer, Field(ge=0, le=2**53)] = 0
    """The same seed gives the same result."""
    interval: Interval = "symmetric"
    """Probabilistically symmetric, or the shortest (JCGM 101, 7.7)."""


class CoverageStatement(Answer):
    probability: float | None
    """What each k was chosen for; null where k was fixed."""
    k: float | None
    """Null where each k follows from its degrees of freedom."""


class BudgetLine(Answer):
    origin: str | None
    """The stored record that the source belongs to; null for one of this request."""
    name: str
    """Of the source of uncertainty."""
    contribution: float
    """A budget's contributions add in quadrature to `u`."""


class MonteCarloResult(Answer):
    mean: float
    """Of the trials."""
    u: float
    """Their standard deviation."""
    low: float
    """The lower end of the coverage interval."""
    high: float
    """Its upper end."""
    linear_valid: bool
    """Whether the linear result passes the test of JCGM 101, clause 8, at two significant digits."""
    failed: int
    """Trials that gave no value here. They are left out of the other figures."""


class MonteCarloRun(Answer):
    trials: int
    """How many were drawn."""
    seed: int
    """Repeats the run."""
    interval: Interval
    """The kind of coverage interval."""
    probability: float
    """That the intervals cover."""
    failed: int
    """Trials in which any value was missing."""
    covariance: list[list[float]] | None = on_request()
    """Of the values, over the trials that did not fail."""
