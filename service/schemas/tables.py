"""Tables of u(T): a calibration in use."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from service.errors import CalchainError
from service.metrology.limits import MAX_ROWS
from service.schemas.base import Answer, Day, Flag, Name, Notice, Number, Positive, Request
from service.schemas.quantities import Quantity, RecordId, Unit, given
from service.schemas.uncertainty import (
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
    """Of the true value: `K`, `degC`, `degF`, `Pa`, …"""
    reading: Unit
    """Of what the instrument gives: `nA`, `ohm`, `degC`, …; `1` for a ratio or an arbitrary scale."""


class TableRequest(Request):
    """One of `references`, `readings`, or `start`, `stop` and `step`. By default, round references over the range."""

    references: Annotated[list[Number], Field(min_length=1, max_length=MAX_ROWS)] | None = None
    readings: Annotated[list[Quantity], Field(min_length=1, max_length=MAX_ROWS)] | None = None
    start: Number | None = None
    stop: Number | None = None
    step: Positive | None = None
    """References from `start` to `stop`, both included."""
    ratio: Flag = False
    """For an SPRT: the user measures the triple point afresh, so the readings are W and R_tpw drops out."""
    include: Annotated[list[Extra], Field(max_length=3)] = []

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
    coverage: CoverageRequest | None = None
    monte_carlo: MonteCarloRequest | None = None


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
    reading: float
    u: float
    """The standard uncertainty of the reference: the calibration's, and the reading's where it has one."""
    dof: float | None
    """Effective degrees of freedom; null when infinite."""
    k: float
    expanded: float
    extrapolated: bool
    slope: float
    """d reference / d reading: dT/dR for a resistance thermometer."""
    ratio: float | None = on_request()
    """W, for an SPRT."""
    budget: list[BudgetLine] | None = on_request()
    sensitivities: Sensitivities | None = on_request()
    monte_carlo: MonteCarloResult | None = on_request()


class Table(Answer):
    rows: list[Row]
    covariance: list[list[float]] | None = on_request()
    """Of the rows' references."""
    coverage: CoverageStatement
    monte_carlo: MonteCarloRun | None = on_request()


class Evaluation(Table):
    calibration_id: str
    units: Units
    warnings: list[Notice]


class Lookup(Request):
    """An instrument by `instrument_id` or `serial`, with `references` or `readings`."""

    instrument_id: RecordId | None = None
    serial: Name | None = None
    manufacturer: Name | None = None
    """Where several instruments have this serial number."""
    on: Day | None = None
    """Today by default."""
    references: Annotated[list[Number], Field(min_length=1, max_length=100)] | None = None
    readings: Annotated[list[Number], Field(min_length=1, max_length=100)] | None = None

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
    coverage: CoverageRequest | None = None


class Refusal(Answer):
    code: str
    detail: str

    @classmethod
    def of(cls, error: CalchainError) -> Self:
        return cls(code=error.code, detail=error.message)


class LookupOutcome(Answer):
    """Exactly one of the two is not null."""

    result: Evaluation | None
    error: Refusal | None


class Batch(Answer):
    items: list[LookupOutcome]
    """In the order of the request."""
