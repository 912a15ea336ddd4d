"""The calibration equations, as a request names them."""

from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from service.metrology.curves.axes import Axes
from service.metrology.curves.model import Model
from service.metrology.limits import MAX_EXPRESSION_LENGTH, MAX_PARAMETERS, MAX_POINTS
from service.metrology.models import MODELS
from service.metrology.models.prediction import Predicts
from service.metrology.models.sakuma_hattori import Variant
from service.metrology.models.user_expression import Unknown
from service.metrology.thermometry import radiometry
from service.metrology.thermometry.its90 import C2, SUBRANGES
from service.schemas.base import Integer, Name, Number, Positive, Request, Text
from service.schemas.quantities import Quantity, Unit

SecondRadiationConstant = Annotated[Number, Field(ge=0.0143, le=0.0145)]
Expression = Annotated[Text, Field(max_length=MAX_EXPRESSION_LENGTH)]
_METRES = {"m": 1.0, "um": 1e-6, "nm": 1e-9}


class Specification(Request):
    """Its fields are the settings of the model of this `type`, but for the Quantities that it holds."""

    type: str
    held_fields: ClassVar[tuple[str, ...]] = ()

    def quantities(self) -> list[tuple[str, Quantity, str | None, str]]:
        """Each held Quantity's name, value, unit and place in the model."""
        return [(name, held, "m", name) for name in self.held_fields if (held := getattr(self, name)) is not None]

    def without_quantities(self) -> Self:
        """What is left to state once the parameters are known."""
        return self.model_copy(update=dict.fromkeys(self.held_fields))

    def spectrum(self) -> "Responsivity | None":
        """The measured responsivity that is part of the equation, and that a certificate must therefore state."""
        return None

    def settings(self) -> dict[str, Any]:
        return {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in self
            if name not in ("type", *self.held_fields)
        }

    def build(self, axes: Axes) -> Model:
        return MODELS[self.type](axes=axes, held=tuple(name for name, *_ in self.quantities()), **self.settings())


class SakumaHattoriModel(Specification):
    """S = C / (exp(c₂ / (A T + B)) − 1), and its variants with a fourth parameter. It needs no starting values."""

    type: Literal["sakuma-hattori"]
    variant: Variant = "standard"
    c2: SecondRadiationConstant = C2
    """In m·K."""
    residual: Literal["log", "signal"] = "log"
    sigma: Quantity | None = None
    """The known standard deviation of the responsivity, in m: two points then suffice."""
    wavelength: Quantity | None = None
    """The known mean wavelength, in m: with `sigma`, one point suffices."""

    held_fields = ("sigma", "wavelength")

    @model_validator(mode="after")
    def _scheme(self) -> Self:
        if self.wavelength is not None and self.sigma is None:
            raise ValueError("a known `wavelength` needs a known `sigma` too")
        if self.sigma is not None and self.variant != "standard":
            raise ValueError("a known `sigma` goes with the `standard` variant only")
        return self


class Responsivity(Request):
    """A relative spectral responsivity: straight lines between the samples, and zero beyond them."""

    unit: Literal["m", "um", "nm"]
    """Of the wavelengths, as measured in the medium."""
    wavelengths: Annotated[list[Positive], Field(min_length=2, max_length=MAX_POINTS)]
    """Ascending or descending."""
    values: Annotated[list[Number], Field(min_length=2, max_length=MAX_POINTS)]

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if len(self.wavelengths) != len(self.values):
            raise ValueError(f"there are {len(self.wavelengths)} wavelengths, but {len(self.values)} values")
        directions = {(b > a) - (b < a) for a, b in pairwise(self.wavelengths)}
        if directions not in ({1}, {-1}):
            raise ValueError("the wavelengths must be in order, with none repeated")
        if not all(1e-7 <= end * _METRES[self.unit] <= 1e-3 for end in (self.wavelengths[0], self.wavelengths[-1])):
            raise ValueError("the wavelengths must lie between 100 nm and 1 mm; check their `unit`")
        if not 1e-30 < max(self.values) < 1e30 or -min(self.values) > max(self.values) / 10:
            raise ValueError("a responsivity is positive, but for noise")
        return self

    def build(self) -> radiometry.Responsivity:
        step = 1 if self.wavelengths[0] < self.wavelengths[1] else -1
        metres = tuple(wavelength * _METRES[self.unit] for wavelength in self.wavelengths[::step])
        return radiometry.Responsivity(metres, tuple(self.values[::step]))


class PlanckIntegralModel(Specification):
    """Planck's law integrated over a measured responsivity. With one point at Ag, Au or Cu it is ITS-90."""

    type: Literal["planck-integral"]
    responsivity: Responsivity
    c2: SecondRadiationConstant = C2
    """In m·K."""
    refractive_index: Quantity | None = None
    """Of the medium in which the wavelengths were measured; exactly 1 by default."""
    wavelength_shift: Quantity | None = None
    """Added to every wavelength, in m: `{"value": 0, "u": 3e-11}` is a scale that is uncertain by 0.03 nm."""

    held_fields = ("refractive_index", "wavelength_shift")

    def quantities(self) -> list[tuple[str, Quantity, str | None, str]]:
        index = 1.0 if self.refractive_index is None else self.refractive_index
        return [
            ("refractive index", index, "1", "refractive_index"),
            ("wavelength scale", self.wavelength_shift or 0.0, "m", "wavelength_shift"),
        ]

    def spectrum(self) -> Responsivity:
        return self.responsivity

    def settings(self) -> dict[str, Any]:
        return {"responsivity": self.responsivity.build(), "c2": self.c2}


class SprtModel(Specification):
    """The ITS-90 deviation functions. Readings are resistances, or W with the water point read as 1."""

    type: Literal["its90-sprt"]
    subranges: Annotated[list[Literal[*SUBRANGES]], Field(min_length=1, max_length=2)]  # type: ignore[valid-type]
    """One, or one on each side of the water point."""
    order: Annotated[Integer, Field(ge=1, le=7)] | None = None
    """Keep only this many terms of each deviation function."""


class CallendarVanDusenModel(Specification):
    """R = R0 (1 + A t + B t² + C (t − 100) t³). C is fitted where a point lies below −10 °C."""

    type: Literal["callendar-van-dusen"]
    nominal: Positive | None = None
    """The nominal R0 in the reading unit, such as 100. Each point then has its deviation from IEC 60751."""


class SteinhartHartModel(Specification):
    """1/T as a polynomial in ln R."""

    type: Literal["steinhart-hart"]
    powers: Annotated[list[Annotated[Integer, Field(ge=0, le=9)]], Field(min_length=2, max_length=10)] = [0, 1, 3]
    """Of ln R."""

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if len(set(self.powers)) < len(self.powers):
            raise ValueError("a power is repeated")
        return self


class PolynomialModel(Specification):
    """c0 + c1 (x − origin) + … + cn (x − origin)ⁿ."""

    type: Literal["polynomial"]
    degree: Annotated[Integer, Field(ge=0, lt=MAX_PARAMETERS)]
    origin: Number = 0.0
    predicts: Predicts = "reference"
    """`reference` or `correction` (reference − reading) from the reading, or `reading` from the reference."""


class ExpressionParameter(Request):
    name: Name
    start: Number | None = None
    """Where the fit starts from."""
    held: Quantity | None = None
    """Instead of `start`: the parameter is not fitted, and the uncertainty of this Quantity is propagated."""
    unit: Unit | None = None
    """A label."""

    @model_validator(mode="after")
    def _fitted_or_held(self) -> Self:
        if self.start is not None and self.held is not None:
            raise ValueError("a parameter has a `start` or is `held`, not both")
        return self


class ExpressionModel(Specification):
    """The user's own equation."""

    type: Literal["expression"]
    expression: Expression
    """In `x` and the parameters."""
    parameters: Annotated[list[ExpressionParameter], Field(min_length=1, max_length=MAX_PARAMETERS)]
    predicts: Predicts = "reference"
    """`reference` or `correction` (reference − reading) from the reading, or `reading` from the reference."""

    def quantities(self) -> list[tuple[str, Quantity, str | None, str]]:
        return [
            (each.name, each.held, each.unit, f"parameters/{i}/held")
            for i, each in enumerate(self.parameters)
            if each.held is not None
        ]

    def without_quantities(self) -> Self:
        bare = [ExpressionParameter(name=each.name, unit=each.unit) for each in self.parameters]
        return self.model_copy(update={"parameters": bare})

    def settings(self) -> dict[str, Any]:
        unknowns = tuple(Unknown(each.name, each.start, each.unit) for each in self.parameters)
        return super().settings() | {"parameters": unknowns}


class InterpolationModel(Specification):
    """The reference as a function of the reading, through every point."""

    type: Literal["linear", "local-cubic", "lagrange", "natural-spline"]


AnyModel = Annotated[
    SakumaHattoriModel
    | PlanckIntegralModel
    | SprtModel
    | CallendarVanDusenModel
    | SteinhartHartModel
    | PolynomialModel
    | ExpressionModel
    | InterpolationModel,
    Field(discriminator="type"),
]
