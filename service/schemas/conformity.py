"""Statements of conformity: a decision rule, and its decision at each point."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from service.metrology.conformity import Outcome
from service.schemas.base import Answer, Name, Number, Request
from service.schemas.quantities import given
from service.schemas.uncertainty import CoverageRequest


class Limit(Request):
    """`constant` + `proportional` × the magnitude of the reference, or of the reading, in the reference unit."""

    constant: Number = 0.0
    proportional: Annotated[Number, Field(ge=-1, le=1)] = 0.0
    """A fraction: 0.002 is 0.2 %."""
    of: Literal["reference", "reading"] = "reference"

    @model_validator(mode="after")
    def _stated(self) -> Self:
        if not self.model_fields_set & {"constant", "proportional"}:
            raise ValueError("give `constant`, `proportional` or both")
        return self


class ConformityRequest(Request):
    """Limits on the error, reading − reference: a `tolerance`, or signed `lower` and `upper` limits."""

    tolerance: Limit | None = None
    """The error may be this large in either direction."""
    lower: Limit | None = None
    upper: Limit | None = None
    guard_band: Annotated[Number, Field(ge=0, le=10)] = 0.0
    """As a multiple of the error's expanded uncertainty. With 0, the rule is simple acceptance."""
    statement: Literal["binary", "non-binary"] = "binary"
    """`non-binary` has conditional outcomes, within one guard band of a tolerance limit."""
    specification: Name | None = None
    """Where the limits come from."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.tolerance is None) != bool(given(self, "lower", "upper")):
            raise ValueError("give either `tolerance`, or one or both of `lower` and `upper`")
        if self.tolerance and min(self.tolerance.constant, self.tolerance.proportional) < 0:
            raise ValueError("a `tolerance` is not negative; signed limits are `lower` and `upper`")
        if self.statement == "non-binary" and not self.guard_band:
            raise ValueError("a `non-binary` statement needs a `guard_band`")
        return self


class DecisionRule(ConformityRequest):
    """A rule as a certificate applied it."""

    coverage: CoverageRequest | None = None
    """Of the expanded uncertainty that the guard band is a multiple of."""


class Decision(Answer):
    """In the reference unit. A limit is null where there is none."""

    label: str | None
    reference: float
    error: float
    expanded: float
    tolerance_lower: float | None
    tolerance_upper: float | None
    acceptance_lower: float | None
    acceptance_upper: float | None
    probability: float
    """That the true error lies within the tolerance (JCGM 106)."""
    outcome: Outcome


class Conformity(Answer):
    rule: DecisionRule
    decisions: list[Decision]
    """One for each point, in their order."""
    outcome: Outcome
    """The worst of them."""
