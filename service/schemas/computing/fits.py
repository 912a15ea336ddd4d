"""A fit: points in, parameters with their covariance and a table out."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from service.metrology.fitting.estimation import Method, UncertaintyFrom
from service.metrology.limits import MAX_POINTS
from service.schemas.base import Answer, Flag, Name, NonNegative, Notice, Number, Request
from service.schemas.models import AnyModel, Expression
from service.schemas.values.quantities import Quantity, Rows, Scale, Uncertainty, given
from service.schemas.values.radiation import Radiation, RadiationSetup
from service.schemas.values.tables import Table, TableRequest, Units
from service.schemas.values.uncertainty import CoverageRequest, MonteCarloRequest, on_request

Direction = Literal["up", "down"]


class Point(Request):
    label: Name | None = None
    """Names the point in budgets, warnings and certificates."""
    reference: Quantity
    """The true value."""
    reading: Quantity
    """What the instrument gave."""
    direction: Direction | None = None
    """The series that it belongs to. The model `corrections` takes the hysteresis from the two."""


Points = Annotated[list[Point], Field(min_length=1, max_length=MAX_POINTS)]


class PointCovariance(Request):
    """Matrices of M × M for the M points, added to the points' own uncertainties."""

    reference: Rows | None = None
    """The covariance matrix of the references."""
    reading: Rows | None = None
    """The covariance matrix of the readings."""
    cross: Rows | None = None
    """`cross[i][j]` is the covariance of reference i and reading j."""


class AllowanceEntry(Request):
    reference: Number
    """The reference at which this entry holds, in the reference unit."""
    u: NonNegative
    """The standard uncertainty there."""


class Capability(Request):
    """An expanded uncertainty (k = 2): `constant` + `proportional` × the magnitude of the reference."""

    constant: NonNegative = 0.0
    """The constant part of the expanded uncertainty, in the reference unit."""
    proportional: Annotated[NonNegative, Field(le=1)] = 0.0
    """The proportional part, as a fraction: 1e-4 is 0.01 %."""


class CmcRange(Capability):
    low: Number
    """The lowest reference that it holds for."""
    high: Number
    """The highest reference that it holds for."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high < self.low:
            raise ValueError("`high` is below `low`")
        return self


class Cmc(Capability):
    """The calibration and measurement capability: the least expanded uncertainty that the laboratory may state."""

    ranges: Annotated[list[CmcRange], Field(max_length=100)] = []
    """Where it differs from range to range. The greatest that holds is taken, and beyond them all the nearest."""

    @model_validator(mode="after")
    def _stated(self) -> Self:
        if not (self.constant or self.proportional or self.ranges):
            raise ValueError("give `constant`, `proportional` or `ranges`")
        return self


class Allowance(Uncertainty):
    """A named line in every budget of the curve: non-uniqueness, interpolation error, stability.

    It is one uncertainty for the whole range, an `expression`, or a `table`, in the unit of the reference.
    """

    name: Name
    """The name of its line in the budget."""
    expression: Expression | None = None
    """The standard uncertainty, as a function of the reference `x`."""
    table: Annotated[list[AllowanceEntry], Field(min_length=2, max_length=1000)] | None = None
    """In ascending references, with straight lines between. The end values hold beyond."""
    from_residuals: Flag = False
    """In place of a figure: the scatter that the points' uncertainties do not explain."""
    cmc: Cmc | None = None
    """In place of a figure: whatever brings u up to this capability. A fit's own `cmc` is kept in this form."""
    per_year: Flag = False
    """Its uncertainty is a rate, and grows from `performed_on` to the day of use."""
    per_use: Flag = False
    """Each record that cites the curve draws a source of its own, so it does not cancel between them."""

    @property
    def forms(self) -> list[str]:
        return super().forms + given(self, "expression", "table", "cmc") + ["from_residuals"] * self.from_residuals

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.forms:
            raise ValueError("give its uncertainty, an `expression`, a `table` or `from_residuals`")
        if any(a.reference >= b.reference for a, b in pairwise(self.table or [])):
            raise ValueError("the references of the `table` must ascend")
        if (self.from_residuals or self.cmc) and (self.per_year or given(self, "dof", "distribution")):
            raise ValueError(f"`{self.forms[0]}` is computed, and takes no `per_year`, `dof` or `distribution`")
        return self


MAX_ALLOWANCES = 20
Allowances = Annotated[list[Allowance], Field(max_length=MAX_ALLOWANCES + 1)]  # and one for a CMC


class AsFoundRequest(Request):
    """The series that was taken as the instrument came, before any adjustment."""

    points: Points
    """The fit's model, units, radiation and shared components hold for these too."""
    covariance: PointCovariance | None = None
    """Further covariances of the points as found."""


class FitSettings(Request):
    """All that a fit takes beside its points."""

    model: AnyModel
    """The calibration equation."""
    units: Units
    """The units of the points, and of the table."""
    method: Method = "ols"
    """Ordinary, weighted, or generalised least squares."""
    uncertainty_from: UncertaintyFrom | None = None
    """What the parameters' uncertainty is taken from. By default it is `inputs` where any input is uncertain, and
    `residuals` otherwise."""
    reference_correlation: Literal["full", "none"] | None = None
    """`full` where the references' typed uncertainties are one standard's, so that no fit can average them away.

    With `none` they are independent. They also are when this is left out, and a doubt says so where it matters.
    """
    radiation: Radiation | None = None
    """The band, the setting and the source, for a radiation thermometer that looks at a real source."""
    scale: Scale | None = None
    """The temperature scale. By default it is that of the fixed points and standards, or else ITS-90."""
    allowances: Annotated[list[Allowance], Field(max_length=MAX_ALLOWANCES)] = []
    """Uncertainties that belong to the curve, and not to its points."""
    cmc: Cmc | None = None
    """No table, lookup, certificate or later calibration takes an uncertainty below this."""
    table: TableRequest = TableRequest()
    """The rows to tabulate."""
    coverage: CoverageRequest | None = None
    """The coverage probability, or the fixed k, of the expanded uncertainties."""
    monte_carlo: MonteCarloRequest | None = None
    """Checks the table by fitting every trial again."""


class FitRequest(FitSettings):
    points: Points
    """The pairs of a reference and a reading. With `as_found`, these are the series as left."""
    covariance: PointCovariance | None = None
    """Further covariances of the points."""
    as_found: AsFoundRequest | None = None
    """The series before an adjustment."""
    adjusted: Flag | None = None
    """Whether the instrument was adjusted; true by default where there is an `as_found`."""


class Equation(Answer):
    text: str
    """The equation, as a request would write it."""
    latex: str
    """The equation in LaTeX, for typesetting."""
    note: str
    """Where it holds, or what its symbols are."""


class ModelSummary(Answer):
    type: str
    """The name by which a request chooses this equation."""
    title: str
    """Its name in words."""
    equations: list[Equation]
    """One or more, as a certificate prints them."""
    takes: list[str] = []
    """The conditions of use that its tables, lookups and citations take: `ratio`, `junction` or `detector`."""


class Parameter(Answer):
    name: str
    """The parameter's name in the equation."""
    value: float
    """Its estimate, with every digit."""
    u: float
    """Its standard uncertainty. The parameters are correlated, so take u(T) from the table or the covariance."""
    unit: str | None
    """Its unit; null where that is not known."""


class MeasuredCondition(Parameter):
    """A condition of the calibration that its equation depends on, such as a thermopile's temperature."""

    covariances: list[float]
    """Its covariance with each of the parameters, in their order."""


Condition = MeasuredCondition


class FitQuality(Answer):
    method: Method
    """The estimator: ordinary, weighted, or generalised least squares."""
    uncertainty_from: UncertaintyFrom
    """What the parameters' uncertainty was taken from."""
    dof: int
    """The degrees of freedom: the number of points less the number of fitted parameters."""
    residual_sd: float | None
    """The standard deviation of the model's own residuals; null without degrees of freedom."""
    chi_squared: float | None
    """The χ² of the residuals against their stated covariance; null where there is nothing to test."""
    p_value: float | None
    """The probability of so large a χ², if the model and the uncertainties are right."""


class FittedPoint(Answer):
    label: str | None
    """The label that the request gave the point."""
    reference: float
    """The true value; with `radiation`, what a perfect thermometer of this kind would show."""
    u_reference: float
    """The standard uncertainty of the reference."""
    reading: float
    """What the instrument gave, after any factors."""
    u_reading: float
    """The standard uncertainty of the reading."""
    residual: float | None
    """The reference less the curve's at this reading; null where the curve does not reach the reading."""
    error: float | None
    """Reading − reference, in the reference unit, where both have one dimension."""
    u_error: float | None
    """The standard uncertainty of the error, from those stated for the point. It is at least half the `cmc`."""
    dof_error: float | None
    """The degrees of freedom of `u_error`; null when infinite."""
    source: float | None = on_request()
    """With `radiation`: the temperature of the source."""
    deviation: float | None = on_request()
    """The temperature that the sensor's standard characteristic gives for the reading, less the reference."""
    u_deviation: float | None = on_request()
    """The standard uncertainty of the deviation. It is at least half the `cmc`."""
    dof_deviation: float | None = on_request()
    """The degrees of freedom of `u_deviation`; left out when infinite."""
    direction: Direction | None = on_request()
    """The series that the point belongs to; left out where both series were merged."""
    repeats: int | None = on_request()
    """How many of the request's points were merged into this one."""
    repeatability: float | None = on_request()
    """The standard deviation of their errors within a series, in the reference unit."""
    hysteresis: float | None = on_request()
    """Their mean error going down, less that going up, in the reference unit."""


class AsFound(Answer):
    points: list[FittedPoint]
    """The points that were taken before the adjustment."""


class CurveAnswer(Answer):
    model: ModelSummary
    """The calibration equation."""
    units: Units
    """The units of the references and of the readings."""
    scale: Scale | None = on_request()
    """The temperature scale, where the reference is a temperature."""
    radiation: RadiationSetup | None = on_request()
    """The band and the emissivity setting that it holds for."""
    range: list[float]
    """The lowest and highest calibrated reference."""
    reading_range: list[float]
    """The lowest and highest calibrated reading."""
    parameters: list[Parameter]
    """The parameters of the equation, with their standard uncertainties."""
    conditions: list[MeasuredCondition] | None = on_request()
    """Further uncertain values in the equation, which were measured and not fitted."""
    readout: list[Parameter] | None = on_request()
    """The same curve in the coefficients that readouts and bridges take, where those differ."""
    covariance: list[list[float]]
    """The covariance matrix of the parameters. Keep every digit: it can be close to singular."""
    correlation: list[list[float]]
    """The correlation matrix of the parameters."""
    table: Table
    """The uncertainty along the curve, on the day of the calibration."""
    warnings: list[Notice]
    """What to know before signing it."""
    as_found: AsFound | None = on_request()
    """The series before an adjustment. All else describes the instrument as left."""
    adjusted: bool | None = on_request()
    """Whether the instrument was adjusted; left out where the request does not say."""


class FitAnswer(CurveAnswer):
    fit: FitQuality
    """How well the curve meets the points."""
    points: list[FittedPoint]
    """The points with their residuals, in the order of the request. The model `corrections` merges repeated points."""
