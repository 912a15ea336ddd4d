"""A measurement: any system of equations h(Y, X) = 0."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from service.metrology.limits import MAX_EQUATION_LENGTH, MAX_EQUATIONS_LENGTH, MAX_INPUTS, MAX_OUTPUTS
from service.schemas.base import Answer, Day, LongText, Name, Notice, Number, Request
from service.schemas.calibrations import require_order
from service.schemas.quantities import QuantityObject, Rows, Unit
from service.schemas.uncertainty import (
    BudgetLine,
    CoverageRequest,
    CoverageStatement,
    MonteCarloRequest,
    MonteCarloResult,
    MonteCarloRun,
    on_request,
)


class Input(QuantityObject):
    name: Name
    unit: Unit | None = None
    """A label. A cited value or a fixed point is converted to it; without it, a cited value keeps its own."""


class OutputRequest(Request):
    name: Name
    start: Number | None = None
    """Where the search for an implicit solution starts; it decides between several roots."""
    unit: Unit | None = None
    """A label, by which a citation of this output is converted."""


class Correlation(Request):
    between: Annotated[list[Name], Field(min_length=2, max_length=2)]
    r: Annotated[Number, Field(ge=-1, le=1)]


class MeasurementRequest(Request):
    name: Name | None = None
    performed_on: Day | None = None
    valid_until: Day | None = None
    inputs: Annotated[list[Input], Field(min_length=1, max_length=MAX_INPUTS)]
    correlations: list[Correlation] = []
    covariance: Rows | None = None
    """Of the inputs, in their order; added to their own uncertainties."""
    outputs: Annotated[list[OutputRequest], Field(max_length=MAX_OUTPUTS)] = []
    equations: Annotated[
        list[Annotated[LongText, Field(max_length=MAX_EQUATION_LENGTH)]], Field(max_length=MAX_OUTPUTS)
    ] = []
    """One for each output. Without any, the inputs are the outputs."""
    include: Annotated[list[Literal["jacobians"]], Field(max_length=1)] = []
    coverage: CoverageRequest | None = None
    monte_carlo: MonteCarloRequest | None = None

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        require_order(self.performed_on, self.valid_until)
        if sum(map(len, self.equations)) > MAX_EQUATIONS_LENGTH:
            raise ValueError(f"the equations together are longer than the limit of {MAX_EQUATIONS_LENGTH} characters")
        return self


class Output(Answer):
    name: str
    value: float
    unit: str | None
    u: float
    dof: float | None
    """Effective degrees of freedom; null when infinite."""
    k: float
    expanded: float
    budget: list[BudgetLine]
    monte_carlo: MonteCarloResult | None = on_request()


class Measurement(Answer):
    id: str | None
    """Null in a dry run."""
    name: str | None
    performed_on: date | None
    valid_until: date | None
    cites: list[str]
    """The records that it cites directly."""
    outputs: list[Output]
    covariance: list[list[float]]
    correlation: list[list[float]]
    coverage: CoverageStatement
    c_x: list[list[float]] | None = on_request()
    """∂h/∂X, equations by inputs, where h is each equation's left side less its right."""
    c_y: list[list[float]] | None = on_request()
    """∂h/∂Y, equations by outputs."""
    monte_carlo: MonteCarloRun | None = on_request()
    warnings: list[Notice]
