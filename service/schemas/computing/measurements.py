"""A measurement: any system of equations h(Y, X) = 0."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from service.metrology.limits import MAX_EQUATION_LENGTH, MAX_EQUATIONS_LENGTH, MAX_INPUTS, MAX_OUTPUTS
from service.schemas.base import Answer, Day, Flag, LongText, Name, Notice, Number, Request
from service.schemas.computing.calibrations import require_order
from service.schemas.values.quantities import Dof, QuantityObject, Rows, Scale, Unit
from service.schemas.values.uncertainty import (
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
    """The input's name in the equations and in the budgets."""
    difference: Flag = False
    """It is a difference of temperatures, and converts between K, °C and °F without the offset."""
    unit: Unit | None = None
    """A label. A cited value or a fixed point is converted to it; without it, a cited value keeps its own."""


class OutputRequest(Request):
    name: Name
    """The output's name in the equations, by which it is also cited."""
    difference: Flag = False
    """It is a difference of temperatures, and converts between K, °C and °F without the offset."""
    start: Number | None = None
    """Where the search for an implicit solution starts; it decides between several roots."""
    unit: Unit | None = None
    """A label, by which a citation of this output is converted."""


class Correlation(Request):
    between: Annotated[list[Name], Field(min_length=2, max_length=2)]
    """The names of two inputs."""
    r: Annotated[Number, Field(ge=-1, le=1)]
    """Their correlation coefficient."""


class MeasurementRequest(Request):
    name: Name | None = None
    """Names the measurement in lists and in certificates' chains."""
    performed_on: Day | None = None
    """The day of the measurement."""
    valid_until: Day | None = None
    """The last day on which it may be cited without a warning."""
    inputs: Annotated[list[Input], Field(min_length=1, max_length=MAX_INPUTS)]
    """Each is a Quantity with a name."""
    correlations: list[Correlation] = []
    """Correlation coefficients between pairs of inputs."""
    covariance: Rows | None = None
    """A covariance matrix of the inputs, in their order. It is added to their own uncertainties."""
    covariance_dof: Dof | None = None
    """The degrees of freedom of `covariance`, where it was estimated from data; infinite by default."""
    outputs: Annotated[list[OutputRequest], Field(max_length=MAX_OUTPUTS)] = []
    """What the equations are solved for."""
    equations: Annotated[
        list[Annotated[LongText, Field(max_length=MAX_EQUATION_LENGTH)]], Field(max_length=MAX_OUTPUTS)
    ] = []
    """One for each output. Without any, the inputs are the outputs."""
    scale: Scale | None = None
    """The temperature scale of its fixed points and its results; by default that of what it names and cites."""
    include: Annotated[list[Literal["jacobians"]], Field(max_length=1)] = []
    """`jacobians` adds `c_x` and `c_y` to the answer."""
    coverage: CoverageRequest | None = None
    """The coverage probability, or the fixed k, of the expanded uncertainties."""
    monte_carlo: MonteCarloRequest | None = None
    """Checks the linear result by solving every trial again."""

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        require_order(self.performed_on, self.valid_until)
        if self.covariance_dof and self.covariance is None:
            raise ValueError("`covariance_dof` describes a `covariance`, and none is given")
        if sum(map(len, self.equations)) > MAX_EQUATIONS_LENGTH:
            raise ValueError(f"the equations together are longer than the limit of {MAX_EQUATIONS_LENGTH} characters")
        return self


class Output(Answer):
    name: str
    """The name by which this output is cited."""
    value: float
    """The best estimate of the output."""
    unit: str | None
    """Its unit; null where none was given."""
    difference: bool | None = on_request()
    """True where it is a difference of temperatures."""
    u: float
    """Its standard uncertainty."""
    dof: float | None
    """Effective degrees of freedom; null when infinite."""
    k: float
    """The coverage factor."""
    expanded: float
    """The expanded uncertainty, which is k times u."""
    budget: list[BudgetLine]
    """The sources of its uncertainty, with the largest contribution first."""
    monte_carlo: MonteCarloResult | None = on_request()
    """What the trials give."""


class Measurement(Answer):
    id: str | None
    """The permanent id, by which later records cite this measurement; null in a dry run."""
    name: str | None
    """The name that the request gave it."""
    performed_on: date | None
    """The day of the measurement, if the request gave one."""
    valid_until: date | None
    """The last day on which it may be cited without a warning, if the request gave one."""
    used_on: date | None = on_request()
    """Without `performed_on`: the day that was taken for a cited allowance `per_year`."""
    scale: Scale | None = on_request()
    """The temperature scale, where it is known."""
    cites: list[str]
    """The records that it cites directly."""
    outputs: list[Output]
    """The results, in the order of the request."""
    covariance: list[list[float]]
    """The covariance matrix of the outputs."""
    correlation: list[list[float]]
    """The correlation matrix of the outputs."""
    coverage: CoverageStatement
    """What the expanded uncertainties cover."""
    c_x: list[list[float]] | None = on_request()
    """∂h/∂X, equations by inputs, where h is each equation's left side less its right."""
    c_y: list[list[float]] | None = on_request()
    """∂h/∂Y, equations by outputs."""
    monte_carlo: MonteCarloRun | None = on_request()
    """The run, where one was asked for."""
    warnings: list[Notice]
    """What to know before relying on it."""
