"""How uncertainty is asked for and reported, alike for tables and measurements."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from service.metrology.limits import MAX_TRIALS
from service.metrology.monte_carlo.run import Interval
from service.schemas.base import Answer, Integer, Number, Request
from service.schemas.values.quantities import given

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
    """The coverage probability, such as 0.95. Each k then follows from its degrees of freedom."""
    k: CoverageFactor | None = None
    """A fixed coverage factor, which is used whatever the degrees of freedom."""

    @model_validator(mode="after")
    def _one(self) -> Self:
        if len(given(self, "probability", "k")) != 1:
            raise ValueError("give either `probability` or `k`")
        return self


class MonteCarloRequest(Request):
    trials: Annotated[Integer, Field(ge=100, le=MAX_TRIALS)] = 200_000
    """How many trials to draw."""
    seed: Annotated[Integer, Field(ge=0, le=2**53)] = 0
    """The seed of the random numbers. The same seed gives the same result."""
    interval: Interval = "symmetric"
    """Probabilistically symmetric, or the shortest (JCGM 101, 7.7)."""


class CoverageStatement(Answer):
    probability: float | None
    """The coverage probability that each k was chosen for; null where k was fixed."""
    k: float | None
    """The fixed coverage factor; null where each k follows from its degrees of freedom."""


class BudgetLine(Answer):
    origin: str | None
    """The stored record that the source belongs to; null for one of this request."""
    name: str
    """The name of the source of uncertainty."""
    contribution: float
    """Its contribution to the result's standard uncertainty. A budget's contributions add in quadrature to `u`."""


class MonteCarloResult(Answer):
    mean: float
    """The mean of the trials."""
    u: float
    """The standard deviation of the trials."""
    low: float
    """The lower end of the coverage interval."""
    high: float
    """The upper end of the coverage interval."""
    linear_valid: bool
    """Whether the linear result passes the test of JCGM 101, clause 8, at two significant digits."""
    failed: int
    """Trials that gave no value here. They are left out of the other figures."""


class MonteCarloRun(Answer):
    trials: int
    """How many were drawn."""
    seed: int
    """The seed, with which the run can be repeated."""
    interval: Interval
    """The kind of coverage interval."""
    probability: float
    """The coverage probability of the intervals."""
    failed: int
    """Trials in which any value was missing."""
    covariance: list[list[float]] | None = on_request()
    """The covariance matrix of the values, over the trials that did not fail."""
