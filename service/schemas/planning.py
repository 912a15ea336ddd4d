"""Choosing an equation and its points before anything is measured."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from service.metrology.fitting.estimation import Method
from service.metrology.limits import MAX_DETAILED_ROWS, MAX_PLANNED_POINTS
from service.metrology.models.sakuma_hattori import Variant
from service.metrology.thermometry.its90 import C2
from service.schemas.base import Answer, Integer, Name, NonNegative, Notice, Number, Request
from service.schemas.fits import Equation, ModelSummary
from service.schemas.importing import Span
from service.schemas.models import AnyModel, Responsivity, SecondRadiationConstant
from service.schemas.quantities import Quantity, Uncertainty, Unit
from service.schemas.tables import Units

RowCount = Annotated[Integer, Field(ge=2, le=MAX_DETAILED_ROWS)]


class PlannedPoint(Request):
    label: Name | None = None
    reference: Quantity
    reading: Quantity | None = None
    """By default, what a typical instrument would read."""


class Plan(Request):
    units: Units
    points: Annotated[list[PlannedPoint], Field(min_length=1, max_length=MAX_PLANNED_POINTS)]
    reading_uncertainty: Uncertainty | None = None
    """Of each reading that is not given."""
    wavelength: Annotated[Number, Field(ge=1e-7, le=1e-3)] | None = None
    """Of the pyrometer, in m, where its readings are not given."""
    range: Span | None = None
    """The references over which u matters; by default those of the points."""

    @model_validator(mode="after")
    def _readings(self) -> Self:
        if len({point.reading is None for point in self.points}) > 1:
            raise ValueError("give every point a `reading`, or none")
        if self.reading_uncertainty is not None and self.points[0].reading is not None:
            raise ValueError("`reading_uncertainty` is for readings that are not given; give each its own")
        return self


class Scheme(Request):
    name: Name | None = None
    model: AnyModel
    method: Method = "ols"


class DerivativeBound(Request):
    order: Annotated[Integer, Field(ge=1, le=MAX_PLANNED_POINTS)]
    bound: NonNegative
    """The largest that this derivative of the true curve can be, in magnitude."""


class SchemesRequest(Plan):
    schemes: Annotated[list[Scheme], Field(min_length=1, max_length=20)]
    rows: RowCount = 101
    """Spread evenly over the range."""
    derivative_bounds: Annotated[list[DerivativeBound], Field(max_length=MAX_PLANNED_POINTS)] = []


class ErrorBound(Answer):
    """|error| < Δxᴺ max|y⁽ᴺ⁾| / 4N, between the points (White 2017, eq. 10)."""

    order: int
    """N, the number of points in each polynomial."""
    spacing: float
    """Δx, the largest gap."""
    factor: float
    """Δxᴺ / 4N."""
    bound: float | None
    """Where the request bounds the derivative of this order."""


class SchemeResult(Answer):
    name: str
    model: ModelSummary
    u: list[float]
    """At each of `references`. It leaves out the error of the equation itself."""
    worst_u: float
    worst_at: float
    amplification: float | None
    """The worst u between the points, as a multiple of the least certain point's."""
    largest_sensitivity: float
    """The largest |Fᵢ| between the points. Above 1, a point's error is amplified."""
    exact_powers: list[int]
    """The powers of the equation's argument that the scheme reproduces without error."""
    error_bound: ErrorBound | None
    """Null for a scheme that is not a Lagrange polynomial."""


class SchemesAnswer(Answer):
    references: list[float]
    schemes: list[SchemeResult]
    chebyshev: list[float]
    """As many points, spaced so that one polynomial through them all amplifies least (White 2017, eq. 8)."""
    warnings: list[Notice]


class SubsetsRequest(Plan):
    model: AnyModel
    method: Method = "ols"
    size: Annotated[Integer, Field(ge=1, le=MAX_PLANNED_POINTS)]
    """The number of points to use."""
    required: Annotated[list[Name], Field(max_length=MAX_PLANNED_POINTS)] = []
    """Labels of points that every subset has."""
    best: Annotated[Integer, Field(ge=1, le=1000)] = 10
    """How many subsets to return."""


class Subset(Answer):
    labels: list[str]
    worst_u: float
    worst_at: float


class SubsetsAnswer(Answer):
    subsets: list[Subset]
    """The least worst u first."""
    searched: int
    unusable: int
    """Subsets to which the model cannot be fitted, or whose curve does not span the range."""
    warnings: list[Notice]


class ResponsivityRequest(Request):
    responsivity: Responsivity
    unit: Unit
    """Of the temperatures."""
    range: Span
    rows: RowCount = 101
    fixed_points: Annotated[list[Quantity], Field(max_length=MAX_PLANNED_POINTS)] = []
    """Temperatures at which to fit each variant of the Sakuma–Hattori equation; only their values count."""
    anchor: Quantity | None = None
    """The other temperature of each mean effective wavelength; by default the low end of the range."""
    refractive_index: Annotated[Number, Field(ge=0.99, le=5)] = 1.0
    c2: SecondRadiationConstant = C2


class Wavelengths(Answer):
    """Effective wavelengths at one temperature, in m."""

    reference: float
    signal: float
    """Ramnath 2022, eq. 14, with K = 1."""
    limiting: float
    mean: float
    extended: float
    linear_residual: float
    """Of the extended wavelength, from a straight line in 1/T (Saunders 2001, Fig. 4)."""
    quadratic_residual: float


class Estimate(Answer):
    name: str
    value: float


class VariantError(Answer):
    variant: Variant
    parameters: list[Estimate]
    errors: list[float]
    """At each row: the temperature that the fitted equation gives, less the true one."""
    worst_error: float
    """In magnitude, over the range."""


class ResponsivityAnswer(Answer):
    mean_wavelength: float
    """λ₀, in m."""
    sigma: float
    """The standard deviation of the responsivity, in m."""
    estimates: list[Estimate]
    """A, B and C for a narrow band (Ramnath 2022, eqs. 17–19)."""
    rows: list[Wavelengths]
    fixed_point_signals: list[float]
    variants: list[VariantError]
    warnings: list[Notice]


class ModelField(Answer):
    """One of a model's own fields in a request."""

    name: str
    """Its key."""
    kind: Literal["number", "integer", "flag", "text", "choice", "quantity", "object"]
    """Of its value, or of each value in its list. A `quantity` is a number, or an object with its uncertainty."""
    description: str
    """What it means."""
    required: bool
    """Otherwise it may be left out."""
    default: Any = None
    """What leaving it out means; null where only the description can say."""
    choices: list[str] = []
    """The values of a `choice`."""
    minimum: float | None = None
    """Of a number."""
    maximum: float | None = None
    """Of a number."""
    unit: str | None = None
    """Of a `quantity`: a unit, `the reference unit` or `the reading unit`."""
    items: tuple[int, int] | None = None
    """For a list, the least and the most values that it takes; null for one value."""
    fields: list["ModelField"] = []
    """Those of an `object`."""


class SuitedUnits(Answer):
    temperature: bool
    """The reference must be a temperature, and the reading must not."""
    readings: list[str]
    """A unit of each dimension that is usual for the reading, the commonest first; empty if any will do."""
    indication: bool
    """The reading must have the dimension of the reference."""


class ModelEntry(Answer):
    type: str
    """As a request names it."""
    title: str
    """Its name in words."""
    description: str
    """What it is for."""
    source: str
    """Where it was published."""
    residual: str
    """What is minimised."""
    options: list[str]
    """The names of its further fields in a request."""
    fields: list[ModelField]
    """Those that a fit takes, described so that a form can be built from them."""
    suits: SuitedUnits
    """The units that it is meant for."""
    equations: list[Equation]
    """Those of the `example`."""
    example: dict[str, Any]
    """A simulated calibration, which `POST /v1/fits` takes as it is."""


class AssignedValue(Answer):
    """A thermodynamic temperature. Its uncertainty is one source, common to all laboratories."""

    kelvin: float
    """The assigned temperature; for a eutectic, that of the point of inflection of its melt."""
    u: float
    """Its standard uncertainty, in K."""
    source: str
    """Where it was published."""


class FixedPoint(Answer):
    name: str
    """As `fixed_point` takes it."""
    state: str
    """`triple`, `melting` or `freezing`."""
    scale: Literal["ITS-90", "thermodynamic"]
    """Of `kelvin` and `celsius`."""
    kelvin: float
    """Its temperature in K."""
    celsius: float
    """Its temperature in °C."""
    assigned: AssignedValue | None
    """Its thermodynamic temperature, where one has been assigned."""
    reference_ratio: float | None
    """W_r, within the range of the platinum thermometer."""
    subranges: list[str]
    """Those of `its90-sprt` that use it."""
