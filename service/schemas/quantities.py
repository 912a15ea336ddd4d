"""A Quantity: any value that can be uncertain, or cited from a stored record."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from service.metrology.thermometry.its90 import FIXED_POINTS
from service.metrology.uncertainty.sources import DIVISORS, Distribution
from service.schemas.base import Flag, Name, NonNegative, Number, Positive, Request

Unit = Annotated[Name, Field(max_length=60)]
RecordId = Annotated[Name, Field(max_length=64)]
Dof = Annotated[Number, Field(ge=1)]
Rows = list[list[Number]]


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
        return self.u or 0.0 if self.half_width is None else self.half_width / DIVISORS[self.shape]


class Component(Uncertainty):
    """A further line in a value's budget."""

    name: Name
    shared: Flag = False
    """Shared components of one name are one source throughout the request."""

    @model_validator(mode="after")
    def _has_uncertainty(self) -> Self:
        if not self.forms:
            raise ValueError("give its uncertainty: `u`, `u_rel`, `expanded` with `k`, or `half_width`")
        return self


class Factor(Component):
    """What the observed value was scaled by: an emissivity, a size-of-source or a non-linearity factor.

    The value is divided by it (Ramnath 2022, eq. 20), so an emissivity of 0.9997 raises the signal.
    """

    value: Annotated[Positive, Field(ge=1e-6, le=1e6)]


class QuantityObject(Uncertainty):
    """One of `value`, `observations`, `fixed_point`, `calibration` or `measurement`, with its uncertainty."""

    value: Number | None = None
    observations: Annotated[list[Number], Field(min_length=2)] | None = None
    """Type A: their mean, with s/√n and n − 1 degrees of freedom."""
    fixed_point: Literal[*FIXED_POINTS] | None = None  # type: ignore[valid-type]
    """The ITS-90 temperature of this point, in the request's unit."""
    calibration: RecordId | None = None
    """A stored calibration. The value is what it makes of `reading`, with all its correlations."""
    reading: "Quantity | None" = None
    """In the reading unit of the cited calibration."""
    ratio: Flag = False
    """For a cited SPRT: `reading` is a W, formed with a fresh triple-point measurement."""
    measurement: RecordId | None = None
    """A stored measurement. The value is its `output`, with all its correlations."""
    output: Name | None = None
    components: Annotated[list[Component], Field(max_length=200)] = []
    factors: Annotated[list[Factor], Field(max_length=20)] = []

    @model_validator(mode="after")
    def _one_value(self) -> Self:
        kinds = given(self, "value", "observations", "fixed_point", "calibration", "measurement")
        if len(kinds) != 1:
            raise ValueError("give exactly one of `value`, `observations`, `fixed_point`, `calibration`, `measurement`")
        for record, part in (("calibration", "reading"), ("measurement", "output")):
            if len(given(self, record, part)) == 1:
                raise ValueError(f"`{record}` and `{part}` go together")
        if self.ratio and self.calibration is None:
            raise ValueError("`ratio` describes the `reading` of a cited calibration")
        if self.forms and kinds[0] not in ("value", "fixed_point"):
            raise ValueError(
                f"`{kinds[0]}` brings its own uncertainty; put `{self.forms[0]}` into `components` to add to it"
            )
        return self


def _kind(value: Any) -> str:
    return "object" if isinstance(value, dict | QuantityObject) else "number"


Quantity = Annotated[Annotated[Number, Tag("number")] | Annotated[QuantityObject, Tag("object")], Discriminator(_kind)]
QuantityObject.model_rebuild()
