"""A Quantity: any value that can be uncertain, or cited from a stored record."""

import statistics
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from service.metrology.thermometry.assigned import ASSIGNED_POINTS
from service.metrology.thermometry.its90 import FIXED_POINTS
from service.metrology.uncertainty.sources import DIVISORS, Distribution
from service.schemas.base import Flag, Name, NonNegative, Number, Positive, Request

Unit = Annotated[Name, Field(max_length=60)]
RecordId = Annotated[Name, Field(max_length=64)]
Dof = Annotated[Number, Field(ge=1)]
Rows = list[list[Number]]
Scale = Literal["ITS-90", "thermodynamic"]

LEAST_FACTOR = 1e-6


def given(request: Request, *names: str) -> list[str]:
    return [name for name in names if getattr(request, name) is not None]


class Uncertainty(Request):
    u: NonNegative | None = None
    """Standard uncertainty, in the unit of the value, as a difference."""
    u_rel: NonNegative | None = None
    """Standard uncertainty as a fraction of the value. Refused for °C and °F."""
    expanded: NonNegative | None = None
    """Expanded uncertainty; needs `k`."""
    k: Annotated[Number, Field(ge=0.1, le=1000)] | None = None
    """The coverage factor of `expanded`."""
    half_width: NonNegative | None = None
    """Half the width of a bounded `distribution`."""
    distribution: Distribution | None = None
    """By default `rectangular` for a `half_width`, and `normal` otherwise."""
    dof: Dof | None = None
    """Degrees of freedom; infinite by default."""

    @model_validator(mode="after")
    def _one_uncertainty(self) -> Self:
        if len(forms := self.forms) > 1:
            raise ValueError(f"give only one of {' and '.join(forms)}; further uncertainties go into `components`")
        if (self.expanded is None) != (self.k is None):
            raise ValueError("`expanded` and `k` go together")
        if self.half_width is not None and self.distribution == "normal":
            raise ValueError("a normal distribution has no `half_width`; give `u`, or `expanded` with `k`")
        if not forms and (loose := given(self, "distribution", "dof")):
            raise ValueError(f"`{loose[0]}` describes an uncertainty, and none is given")
        return self

    @property
    def forms(self) -> list[str]:
        return given(self, "u", "u_rel", "expanded", "half_width")

    @property
    def shape(self) -> Distribution:
        return self.distribution or ("normal" if self.half_width is None else "rectangular")

    def standard(self, value: float) -> float:
        """A relative uncertainty keeps the sign of the value: a shared gain moves −5 and +5 apart."""
        if self.u_rel is not None:
            return self.u_rel * value
        if self.expanded is not None and self.k is not None:
            return self.expanded / self.k
        if self.half_width is not None:
            return self.half_width / DIVISORS[self.shape]
        return self.u or 0.0


class Component(Uncertainty):
    """A further line in a value's budget: an uncertainty, or a stored correction that is added to the value."""

    name: Name
    """The name of its line in the budget."""
    shared: Flag = False
    """Shared components of one name are one source throughout the request."""
    measurement: RecordId | None = None
    """In place of an uncertainty: a stored measurement, whose `output` is taken with all its correlations."""
    output: Name | None = None
    """The name of that measurement's result."""

    @model_validator(mode="after")
    def _stated_or_cited(self) -> Self:
        if len(given(self, "measurement", "output")) == 1:
            raise ValueError("`measurement` and `output` go together")
        if self.measurement and self.forms:
            raise ValueError(f"`measurement` brings its own uncertainty, so leave out `{self.forms[0]}`")
        if not (self.measurement or self.forms):
            raise ValueError("give its uncertainty: `u`, `u_rel`, `expanded` with `k`, or `half_width`")
        return self


class Factor(Component):
    """What the observed value was scaled by, such as a size-of-source factor or a window's transmittance.

    The value is divided by it (Ramnath 2022, eq. 20), so a transmittance of 0.98 raises the signal.
    """

    value: Annotated[Positive, Field(ge=LEAST_FACTOR, le=1 / LEAST_FACTOR)] | None = None
    """The value of the factor. It is left out where the factor is a stored `measurement`."""

    @model_validator(mode="after")
    def _one_value(self) -> Self:
        if len(given(self, "value", "measurement")) != 1:
            raise ValueError("give a factor either its `value`, or a `measurement` with its `output`")
        return self


class QuantityObject(Uncertainty):
    """One of `value`, `observations`, `fixed_point`, `calibration` or `measurement`, with its uncertainty."""

    value: Number | None = None
    """The estimate, in the unit that the request gives for it."""
    observations: Annotated[list[Number], Field(min_length=2)] | None = None
    """Type A: their mean, with s/√n and n − 1 degrees of freedom."""
    fixed_point: Literal[*(FIXED_POINTS | ASSIGNED_POINTS)] | None = None  # type: ignore[valid-type]
    """The temperature of this point, in the request's unit. An uncertainty given here is that of its realisation."""
    calibration: RecordId | None = None
    """A stored calibration. The value is what it makes of `reading`, with all its correlations."""
    reading: "Quantity | None" = None
    """What the cited standard gave, in the reading unit of its calibration."""
    indicated: "Quantity | None" = None
    """Instead of `reading`: what a readout that holds the calibration's coefficients shows, in this value's unit."""
    ratio: Flag = False
    """For a cited SPRT: `reading` is a W, formed with a fresh triple-point measurement."""
    junction: "Quantity | None" = None
    """For a cited thermocouple: the temperature of its reference junction, in its calibration's unit."""
    detector: "Quantity | None" = None
    """For a cited thermopile: the temperature of its detector, in its calibration's unit."""
    measurement: RecordId | None = None
    """A stored measurement. The value is its `output`, with all its correlations."""
    output: Name | None = None
    """The name of that measurement's result."""
    resolution: Positive | None = None
    """The step of the display: a rectangular component with u = step/√12 (GUM F.2.2.1)."""
    components: Annotated[list[Component], Field(max_length=200)] = []
    """Further lines of its budget."""
    factors: Annotated[list[Factor], Field(max_length=20)] = []
    """The value is divided by each."""

    @property
    def typed_value(self) -> float | None:
        """Its `value`, or the mean of its `observations`. A cited value and a fixed point have none."""
        return statistics.fmean(self.observations) if self.observations else self.value

    @model_validator(mode="after")
    def _one_value(self) -> Self:
        kinds = given(self, "value", "observations", "fixed_point", "calibration", "measurement")
        if len(kinds) != 1:
            raise ValueError("give exactly one of `value`, `observations`, `fixed_point`, `calibration`, `measurement`")
        if len(given(self, "measurement", "output")) == 1:
            raise ValueError("`measurement` and `output` go together")
        if self.forms and kinds[0] not in ("value", "fixed_point"):
            raise ValueError(
                f"`{kinds[0]}` brings its own uncertainty; put `{self.forms[0]}` into `components` to add to it"
            )
        return self

    @model_validator(mode="after")
    def _citation(self) -> Self:
        if len(given(self, "reading", "indicated")) != (self.calibration is not None):
            raise ValueError("`calibration` goes together with either `reading` or `indicated`")
        if self.calibration is None and (self.ratio or given(self, "junction", "detector")):
            raise ValueError("`ratio`, `junction` and `detector` describe the `reading` of a cited calibration")
        if self.calibration is not None and self.resolution is not None:
            raise ValueError("`resolution` belongs within the `reading`, or within `indicated`")
        return self


def _kind(value: Any) -> str:
    return "object" if isinstance(value, dict | QuantityObject) else "number"


Quantity = Annotated[Annotated[Number, Tag("number")] | Annotated[QuantityObject, Tag("object")], Discriminator(_kind)]
QuantityObject.model_rebuild()
