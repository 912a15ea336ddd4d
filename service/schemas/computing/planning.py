"""Choosing an equation and its points before anything is measured."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from service.metrology.fitting.estimation import Method
from service.metrology.limits import MAX_DETAILED_ROWS, MAX_PLANNED_POINTS
from service.metrology.models.sakuma_hattori import Variant
from service.metrology.thermometry.its90 import C2
from service.schemas.base import Answer, Integer, Name, NonNegative, Notice, Number, Request
from service.schemas.computing.fits import Equation, ModelSummary
from service.schemas.computing.importing import Span
from service.schemas.models import AnyModel, Responsivity, SecondRadiationConstant
from service.schemas.values.quantities import Quantity, Uncertainty, Unit
from service.schemas.values.tables import Units

RowCount = Annotated[Integer, Field(ge=2, le=MAX_DETAILED_ROWS)]


class PlannedPoint(Request):
    label: Name | None = None
    """Names the point, so that `required` and the ranked subsets can refer to it."""
    reference: Quantity
    """The true value at which it would be measured, with the uncertainty that is expected there."""
    reading: Quantity | None = None
    """What the instrument would give. By default it is what a typical instrument would read."""


class Plan(Request):
    units: Units
    """The units of the planned references and readings."""
    points: Annotated[list[PlannedPoint], Field(min_length=1, max_length=MAX_PLANNED_POINTS)]
    """The points that could be measured."""
    reading_uncertainty: Uncertainty | None = None
    """The uncertainty of each reading, where the readings are not given."""
    wavelength: Annotated[Number, Field(ge=1e-7, le=1e-3)] | None = None
    """The pyrometer's wavelength in metres, where its readings are not given."""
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
    """Names the scheme in the answer. By default it is the type of its model."""
    model: AnyModel
    """The equation that this scheme fits to the points."""
    method: Method = "ols"
    """The estimator: ordinary, weighted, or generalised least squares."""


class DerivativeBound(Request):
    order: Annotated[Integer, Field(ge=1, le=MAX_PLANNED_POINTS)]
    """Which derivative is bounded. A polynomial through N points needs the Nth."""
    bound: NonNegative
    """The largest that this derivative of the true curve can be, in magnitude."""


class SchemesRequest(Plan):
    schemes: Annotated[list[Scheme], Field(min_length=1, max_length=20)]
    """The equations and estimators to compare. Each is fitted to all the points."""
    rows: RowCount = 101
    """How many references to give u at. They are spread evenly over the range."""
    derivative_bounds: Annotated[list[DerivativeBound], Field(max_length=MAX_PLANNED_POINTS)] = []
    """What is known of the true curve, from which each scheme's `error_bound` gets its `bound`."""


class ErrorBound(Answer):
    """|error| < Δxᴺ max|y⁽ᴺ⁾| / 4N, between the points (White 2017, eq. 10)."""

    order: int
    """N, the number of points in each polynomial."""
    spacing: float
    """Δx, the largest gap."""
    factor: float
    """Δxᴺ / 4N, which the bound of the derivative is multiplied by."""
    bound: float | None
    """The largest error of interpolation; null unless the request bounds the derivative of this order."""


class SchemeResult(Answer):
    name: str
    """The name that the request gave the scheme, or else the type of its model."""
    model: ModelSummary
    """The equation that was fitted."""
    u: list[float]
    """The standard uncertainty at each of `references`. It leaves out the error of the equation itself."""
    worst_u: float
    """The largest of the values in `u`."""
    worst_at: float
    """The reference at which u is largest."""
    amplification: float | None
    """The worst u between the points, as a multiple of the least certain point's."""
    largest_sensitivity: float
    """The largest |Fᵢ| between the points. Above 1, a point's error is amplified."""
    exact_powers: list[int]
    """The powers of the equation's argument that the scheme reproduces without error."""
    error_bound: ErrorBound | None
    """The bound on the error of interpolation; null for a scheme that is not a Lagrange polynomial."""


class SchemesAnswer(Answer):
    references: list[float]
    """The references at which each scheme's u is given, in ascending order."""
    schemes: list[SchemeResult]
    """One result for each scheme, in the order of the request."""
    chebyshev: list[float]
    """As many points, spaced so that one polynomial through them all amplifies least (White 2017, eq. 8)."""
    warnings: list[Notice]
    """What was found in the planned points, and in the records that they cite."""


class SubsetsRequest(Plan):
    model: AnyModel
    """The equation that is fitted to each subset."""
    method: Method = "ols"
    """The estimator: ordinary, weighted, or generalised least squares."""
    size: Annotated[Integer, Field(ge=1, le=MAX_PLANNED_POINTS)]
    """The number of points to use."""
    required: Annotated[list[Name], Field(max_length=MAX_PLANNED_POINTS)] = []
    """Labels of points that every subset has."""
    best: Annotated[Integer, Field(ge=1, le=1000)] = 10
    """How many subsets to return."""


class Subset(Answer):
    labels: list[str]
    """The points of this subset, in the order of the request."""
    worst_u: float
    """The largest standard uncertainty over the range, in the reference unit."""
    worst_at: float
    """The reference at which u is largest."""


class SubsetsAnswer(Answer):
    subsets: list[Subset]
    """The best subsets, beginning with the one whose `worst_u` is smallest."""
    searched: int
    """How many subsets were tried, including the unusable ones."""
    unusable: int
    """Subsets to which the model cannot be fitted, or whose curve does not span the range."""
    warnings: list[Notice]
    """What was found in the planned points, and in the records that they cite."""


class ResponsivityRequest(Request):
    responsivity: Responsivity
    """The pyrometer's relative spectral responsivity."""
    unit: Unit
    """The unit of all the temperatures in the request and in the answer."""
    range: Span
    """The lowest and the highest temperature to analyse."""
    rows: RowCount = 101
    """How many temperatures to tabulate. They are spread evenly over the range."""
    fixed_points: Annotated[list[Quantity], Field(max_length=MAX_PLANNED_POINTS)] = []
    """Temperatures at which to fit each variant of the Sakuma–Hattori equation; only their values count."""
    anchor: Quantity | None = None
    """The other temperature of each mean effective wavelength; by default the low end of the range."""
    refractive_index: Annotated[Number, Field(ge=0.99, le=5)] = 1.0
    """The refractive index of the medium in which the wavelengths were measured; 1 for vacuum."""
    c2: SecondRadiationConstant = C2
    """The second radiation constant in m·K. The default is the value that ITS-90 defines."""


class Wavelengths(Answer):
    """Effective wavelengths at one temperature, in m."""

    reference: float
    """The temperature of this row, in the unit of the request."""
    signal: float
    """The signal of a blackbody at this temperature (Ramnath 2022, eq. 14, with K = 1)."""
    limiting: float
    """The limiting effective wavelength at this one temperature (Ramnath 2022, eq. 23)."""
    mean: float
    """The mean effective wavelength between this temperature and the `anchor`."""
    extended: float
    """The extended effective wavelength, with which Planck's law gives the signal itself."""
    linear_residual: float
    """How far the extended wavelength lies from a straight line in 1/T (Saunders 2001, Fig. 4)."""
    quadratic_residual: float
    """How far the extended wavelength lies from a parabola in 1/T."""


class Estimate(Answer):
    name: str
    """The parameter's name in the Sakuma–Hattori equation."""
    value: float
    """Its value, for wavelengths in metres and temperatures in kelvin."""


class VariantError(Answer):
    variant: Variant
    """The form of the Sakuma–Hattori equation that was fitted."""
    parameters: list[Estimate]
    """Its parameters, as fitted to the exact signals at the fixed points."""
    errors: list[float]
    """At each row: the temperature that the fitted equation gives, less the true one."""
    worst_error: float
    """The largest magnitude among the `errors`."""


class ResponsivityAnswer(Answer):
    mean_wavelength: float
    """The mean wavelength λ₀ of the responsivity, in m."""
    sigma: float
    """The standard deviation of the responsivity, in m."""
    estimates: list[Estimate]
    """A, B and C for a narrow band (Ramnath 2022, eqs. 17–19)."""
    rows: list[Wavelengths]
    """The signal and the effective wavelengths at each temperature, in ascending order."""
    fixed_point_signals: list[float]
    """The signal at each of the request's `fixed_points`, on the scale of the rows' signals."""
    variants: list[VariantError]
    """The error of each form of the equation between the fixed points; empty without `fixed_points`."""
    warnings: list[Notice]
    """Says whether the band is too wide for the estimates, and which variants could not be fitted."""


class ModelField(Answer):
    """One of a model's own fields in a request."""

    name: str
    """The field's key in the request's `model`."""
    kind: Literal["number", "integer", "flag", "text", "choice", "quantity", "object"]
    """The type of its value, or of each value in its list. A `quantity` is a number, or an object with its
    uncertainty."""
    description: str
    """What it means."""
    required: bool
    """Whether a request must give it."""
    default: Any = None
    """What leaving it out means; null where only the description can say."""
    choices: list[str] = []
    """The values of a `choice`."""
    minimum: float | None = None
    """The least value that a number may have."""
    maximum: float | None = None
    """The greatest value that a number may have."""
    unit: str | None = None
    """The unit of a `quantity`: a unit, `the reference unit` or `the reading unit`."""
    items: tuple[int, int] | None = None
    """For a list, the least and the most values that it takes; null for one value."""
    fields: list["ModelField"] = []
    """The fields within an `object`."""


class SuitedUnits(Answer):
    temperature: bool
    """The reference must be a temperature, and the reading must not."""
    readings: list[str]
    """A unit of each dimension that is usual for the reading, the commonest first; empty if any will do."""
    indication: bool
    """The reading must have the dimension of the reference."""


class ModelEntry(Answer):
    type: str
    """The name by which a request chooses this equation."""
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
    """The fields that a fit takes, described so that a form can be built from them."""
    suits: SuitedUnits
    """The units that it is meant for."""
    equations: list[Equation]
    """The equations of the `example`."""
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
    """The name that a Quantity's `fixed_point` takes."""
    state: str
    """`triple`, `melting` or `freezing`."""
    scale: Literal["ITS-90", "thermodynamic"]
    """The temperature scale of `kelvin` and `celsius`."""
    kelvin: float
    """Its temperature in K."""
    celsius: float
    """Its temperature in °C."""
    assigned: AssignedValue | None
    """Its thermodynamic temperature, where one has been assigned."""
    reference_ratio: float | None
    """W_r, within the range of the platinum thermometer."""
    subranges: list[str]
    """The sub-ranges of `its90-sprt` that use it."""
