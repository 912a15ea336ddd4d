"""Statements of conformity: a decision rule, and its decision at each point."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from service.metrology.conformity import Outcome
from service.metrology.thermometry.tolerance_classes import ClassName, Construction
from service.schemas.base import Answer, Name, Number, Request
from service.schemas.values.quantities import Unit, given
from service.schemas.values.uncertainty import CoverageRequest

Judged = Literal["error", "deviation"]


class Limit(Request):
    """A constant and a proportion of the reference or of the reading: their sum, or the greater of the two."""

    constant: Number = 0.0
    """The constant part of the limit, in the `unit` of the rule."""
    proportional: Annotated[Number, Field(ge=-1, le=1)] = 0.0
    """The proportional part of the limit, as a fraction: 0.002 is 0.2 %."""
    of: Literal["reference", "reading"] = "reference"
    """Whose magnitude, in the `unit` of the rule, `proportional` is a fraction of."""
    combine: Literal["sum", "greater"] = "sum"
    """`greater` takes the part of greater magnitude, as in "±1.5 °C or ±0.4 %, whichever is greater"."""

    @model_validator(mode="after")
    def _stated(self) -> Self:
        if not self.model_fields_set & {"constant", "proportional"}:
            raise ValueError("give `constant`, `proportional` or both")
        if self.combine == "greater" and self.constant * self.proportional <= 0:
            raise ValueError("`greater` chooses between a `constant` and a `proportional` of the same sign; give both")
        return self


class ConformityRequest(Request):
    """A `tolerance`, signed `lower` and `upper` limits, or a `class`.

    They apply to the error, reading − reference, or to a sensor's deviation from its standard characteristic.
    """

    model_config = ConfigDict(serialize_by_alias=True)

    tolerance: Limit | None = None
    """The error may be this large in either direction."""
    lower: Limit | None = None
    """The least error that is tolerated, with its sign."""
    upper: Limit | None = None
    """The greatest error that is tolerated, with its sign."""
    unit: Unit | None = None
    """The unit of the limits, where it is not the calibration's reference unit: 0.2 % in °C is not 0.2 % in K."""
    tolerance_class: ClassName | None = Field(default=None, alias="class")
    """A class of IEC 60584-1 for a thermocouple, or of IEC 60751 for `callendar-van-dusen` with a `nominal`."""
    construction: Construction | None = None
    """How a platinum sensor is built, on which the range of its class depends. It is `wire` by default."""
    guard_band: Annotated[Number, Field(ge=0, le=10)] = 0.0
    """The guard band, as a multiple of the error's expanded uncertainty. With 0, the rule is simple acceptance."""
    statement: Literal["binary", "non-binary"] = "binary"
    """`non-binary` has conditional outcomes, within one guard band of a tolerance limit."""
    specification: Name | None = None
    """Where the limits come from."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len(given(self, "tolerance", "tolerance_class")) + bool(given(self, "lower", "upper")) != 1:
            raise ValueError("give either `tolerance`, or one or both of `lower` and `upper`, or `class`")
        if self.tolerance and min(self.tolerance.constant, self.tolerance.proportional) < 0:
            raise ValueError("a `tolerance` is not negative; signed limits are `lower` and `upper`")
        if self.statement == "non-binary" and not self.guard_band:
            raise ValueError("a `non-binary` statement needs a `guard_band`")
        if self.construction and not (self.tolerance_class or "").isalpha():
            raise ValueError("`construction` goes with a `class` of IEC 60751: AA, A, B or C")
        if self.unit and self.tolerance_class:
            raise ValueError("a `class` has its own limits, and takes no `unit`")
        return self


class DecisionRule(ConformityRequest):
    """A rule as a certificate applied it."""

    coverage: CoverageRequest | None = None
    """The coverage of the expanded uncertainty that the guard band is a multiple of."""

    @classmethod
    def of(cls, request: ConformityRequest, coverage: CoverageRequest | None) -> Self:
        """The rule that a request states, at this coverage."""
        return cls.model_validate(request.model_dump() | {"coverage": coverage})


class Decision(Answer):
    """At one point, in the calibration's reference unit."""

    label: str | None
    """The label of the point, if it has one."""
    reference: float
    """The true value at the point."""
    error: float
    """What is judged: the point's error, or its deviation."""
    expanded: float
    """The expanded uncertainty of `error`."""
    tolerance_lower: float | None
    """The least error that is tolerated here; null where there is no such limit."""
    tolerance_upper: float | None
    """The greatest error that is tolerated here; null where there is no such limit."""
    acceptance_lower: float | None
    """The lower tolerance limit plus the guard band. Null without that limit, or without an acceptance interval."""
    acceptance_upper: float | None
    """The upper tolerance limit less the guard band. Null without that limit, or without an acceptance interval."""
    no_acceptance_interval: bool = False
    """The guard band is wider than the tolerance, so that no error could pass."""
    probability: float | None
    """The probability that the true error lies within the tolerance (JCGM 106); null where there is no verdict."""
    outcome: Outcome
    """The verdict at this point. It is `no_verdict` where the point lies outside the range of the class."""


class Conformity(Answer):
    rule: DecisionRule
    """The decision rule, as it was applied."""
    judged: Judged = "error"
    """What was judged: the error, or the `deviation` of a sensor with a standard characteristic."""
    decisions: list[Decision]
    """One for each point, in their order."""
    outcome: Outcome
    """The worst of them; `no_verdict` only where no point has one."""
