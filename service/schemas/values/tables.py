"""Tables of u(T): a calibration in use."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from service.errors import CalchainError
from service.metrology.limits import MAX_ROWS
from service.schemas.base import Answer, Day, Flag, Name, Notice, Number, Positive, Request
from service.schemas.values.quantities import Quantity, RecordId, Scale, Unit, given
from service.schemas.values.radiation import Target, TargetTemperature
from service.schemas.values.uncertainty import (
    BudgetLine,
    CoverageRequest,
    CoverageStatement,
    MonteCarloRequest,
    MonteCarloResult,
    MonteCarloRun,
    on_request,
)

Extra = Literal["covariance", "budget", "sensitivities"]
MAX_LOOKUPS = 1_000


class Units(Request):
    reference: Unit
    """The unit of the true value, such as `K`, `degC`, `degF` or `Pa`."""
    reading: Unit
    """The unit of what the instrument gives, such as `nA`, `ohm` or `degC`; `1` for a ratio or an arbitrary scale."""


class ConditionsOfUse(Request):
    junction: Quantity | None = None
    """For a thermocouple: the temperature of its reference junction, in the reference unit; 0 °C by default."""
    detector: Quantity | None = None
    """For a thermopile: the temperature of its detector, in the reference unit; as in the calibration by default."""


class TableRequest(ConditionsOfUse):
    """One of `references`, `readings`, or `start`, `stop` and `step`. By default, round references over the range."""

    references: Annotated[list[Number], Field(min_length=1, max_length=MAX_ROWS)] | None = None
    """True values, for which the rows give the readings."""
    readings: Annotated[list[Quantity], Field(min_length=1, max_length=MAX_ROWS)] | None = None
    """What the instrument gave. A reading's own uncertainty joins that of its row."""
    start: Number | None = None
    """The first reference."""
    stop: Number | None = None
    """The last reference."""
    step: Positive | None = None
    """References from `start` to `stop`, both included."""
    ratio: Flag = False
    """For an SPRT: the user measures the triple point afresh, so the readings are W and R_tpw drops out."""
    include: Annotated[list[Extra], Field(max_length=3)] = []
    """Further results: the rows' `covariance`, each one's `budget`, and its `sensitivities` to the points."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if len(given(self, "start", "stop", "step")) in (1, 2):
            raise ValueError("`start`, `stop` and `step` go together")
        if len(given(self, "references", "readings", "start")) > 1:
            raise ValueError("give only one of `references`, `readings`, or `start`, `stop` and `step`")
        if self.start is not None and self.stop is not None and self.stop < self.start:
            raise ValueError("`stop` is below `start`")
        return self


class EvaluateRequest(TableRequest):
    on: Day | None = None
    """The day of use, for an allowance `per_year`; today by default."""
    target: Target | None = None
    """For a radiation thermometer: a real surface, whose true temperature each row then gives."""
    coverage: CoverageRequest | None = None
    """The coverage probability, or the fixed k, of the expanded uncertainties."""
    monte_carlo: MonteCarloRequest | None = None
    """Checks the rows by fitting every trial again."""


class Sensitivities(Answer):
    """One entry for each calibration point, in the order of the request."""

    functions: list[float]
    """White's Fᵢ: the weight of the point in the quantity that the model's residual is in."""
    references: list[float]
    """∂(the row's reference) / ∂(the point's reference)."""
    readings: list[float]
    """∂(the row's reference) / ∂(the point's reading)."""


class Row(Answer):
    reference: float
    """The true value that belongs to the reading."""
    reading: float
    """What the instrument gives."""
    u: float
    """The standard uncertainty of the reference: the calibration's, and the reading's where it has one."""
    dof: float | None
    """Effective degrees of freedom; null when infinite."""
    k: float
    """The coverage factor."""
    expanded: float
    """The expanded uncertainty, which is k times u."""
    extrapolated: bool
    """Whether the row lies outside the calibrated range."""
    slope: float
    """d reference / d reading: dT/dR for a resistance thermometer."""
    ratio: float | None = on_request()
    """The resistance ratio W, for an SPRT."""
    target: TargetTemperature | None = on_request()
    """The true temperature of the surface that the request describes."""
    budget: list[BudgetLine] | None = on_request()
    """The sources of the row's uncertainty, with the largest contribution first."""
    sensitivities: Sensitivities | None = on_request()
    """How the row depends on each calibration point."""
    monte_carlo: MonteCarloResult | None = on_request()
    """What the trials give."""


class Table(Answer):
    rows: list[Row]
    """One row for each reference or reading, in the order of the request."""
    covariance: list[list[float]] | None = on_request()
    """The covariance matrix of the rows' references."""
    coverage: CoverageStatement
    """What the expanded uncertainties cover."""
    monte_carlo: MonteCarloRun | None = on_request()
    """The run, where one was asked for."""


class Evaluation(Table):
    calibration_id: str
    """The calibration that gave it."""
    units: Units
    """The units of the references and of the readings."""
    scale: Scale | None = on_request()
    """The temperature scale, where the reference is a temperature."""
    on: date | None = on_request()
    """The day of use that was taken, where the uncertainty grows with time."""
    warnings: list[Notice]
    """What to know before using it, with the recalls and the doubts of the calibration and of all that it rests on."""


class Lookup(ConditionsOfUse):
    """An instrument by `instrument_id` or `serial`, with `references` or `readings`."""

    instrument_id: RecordId | None = None
    """The instrument's id in the register."""
    serial: Name | None = None
    """The instrument's serial number, instead of its id."""
    manufacturer: Name | None = None
    """The manufacturer, where several instruments have this serial number."""
    on: Day | None = None
    """The day of use, which decides the calibration in force; today by default."""
    references: Annotated[list[Number], Field(min_length=1, max_length=100)] | None = None
    """True values; by default, round ones across the range."""
    readings: Annotated[list[Number], Field(min_length=1, max_length=100)] | None = None
    """Instead of references: what the instrument gave."""
    target: Target | None = None
    """For a radiation thermometer: a real surface, whose true temperature each row then gives."""

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if len(given(self, "instrument_id", "serial")) != 1:
            raise ValueError("give either `instrument_id` or `serial`")
        if self.manufacturer is not None and self.serial is None:
            raise ValueError("`manufacturer` goes with `serial`")
        if len(given(self, "references", "readings")) > 1:
            raise ValueError("give `references` or `readings`, not both")
        return self


class BatchRequest(Request):
    lookups: Annotated[list[Lookup], Field(min_length=1, max_length=MAX_LOOKUPS)]
    """The lookups to make. Each has its own result or error."""
    coverage: CoverageRequest | None = None
    """The coverage probability, or the fixed k, for all the lookups."""


class Refusal(Answer):
    code: str
    """The cause, from the list of error codes. It is stable, so programs should branch on it."""
    detail: str
    """The cause, in words."""

    @classmethod
    def of(cls, error: CalchainError) -> Self:
        return cls(code=error.code, detail=error.message)


class LookupOutcome(Answer):
    """Exactly one of the two is not null."""

    result: Evaluation | None
    """The table of this lookup; null where it was refused."""
    error: Refusal | None
    """Why this lookup was refused; null where it has a result."""


class Batch(Answer):
    items: list[LookupOutcome]
    """One outcome for each lookup, in the order of the request."""
