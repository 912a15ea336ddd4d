"""The models of radiation thermometers that give a signal."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from service.metrology.limits import MAX_POINTS
from service.metrology.models.sakuma_hattori import ResidualIn, Variant
from service.metrology.thermometry import linearity, radiometry
from service.metrology.thermometry.its90 import C2
from service.schemas.base import Flag, Number, Positive, Request
from service.schemas.models.specification import READING_UNIT, REFERENCE_UNIT, Held, Specification
from service.schemas.values.quantities import Quantity, QuantityObject, RecordId

SecondRadiationConstant = Annotated[Number, Field(ge=0.0143, le=0.0145)]
_METRES = {"m": 1.0, "um": 1e-6, "nm": 1e-9}


class Linearity(Request):
    """The function that makes the signals linear, in calibration and in use."""

    measurement: RecordId
    """The id of the measurement that an analysis of non-linearity stored."""

    def held(self) -> list[Held]:
        """Its outputs, as the equation's parameters."""
        outputs = [
            *((name, "1") for name in linearity.COEFFICIENTS),
            ("lowest", READING_UNIT),
            ("highest", READING_UNIT),
        ]
        return [
            Held(name, QuantityObject(measurement=self.measurement, output=output), unit, "linearity")
            for name, (output, unit) in zip(linearity.NAMES, outputs, strict=True)
        ]


class SignalModel(Specification):
    """What the two models have in common."""

    c2: SecondRadiationConstant = C2
    """The second radiation constant, in m·K. The default is the value that ITS-90 prescribes."""
    linearity: Linearity | None = None
    """A stored analysis of the detector's non-linearity. It corrects the signals in calibration and in use alike."""
    among_parameters: Annotated[list[Literal["detector", "linearity"]], Field(max_length=2)] = []
    """For an import only: the equation has these, and their values are among its `parameters`."""

    def has(self, part: str) -> bool:
        """Whether the equation has this part, be it as a Quantity or among its parameters."""
        return getattr(self, part, None) is not None or part in self.among_parameters

    def _held(self) -> list[Held]:
        return self._own_held() + (self.linearity.held() if self.linearity else [])

    def _own_held(self) -> list[Held]:
        return super()._held()

    def without_quantities(self) -> Self:
        parts = [part for part in ("detector", "linearity") if self.has(part)]
        stated = {"linearity": None, "among_parameters": parts} if parts else {}
        return super().without_quantities().model_copy(update=stated)

    def settings(self) -> dict[str, Any]:
        own = {
            name: value for name, value in super().settings().items() if name not in ("linearity", "among_parameters")
        }
        return own | {"has_linearity": self.has("linearity")}


class SakumaHattoriModel(SignalModel):
    """S = C / (exp(c₂ / (A T + B)) − 1), and its variants with a fourth parameter. It needs no starting values."""

    type: Literal["sakuma-hattori"]
    """The name that selects this model."""
    variant: Variant = "standard"
    """The form of the exponent. All but `standard` add a fourth parameter, D, for a wide band or a long range."""
    residual: ResidualIn | None = None
    """What is minimised, and so what the noise is taken to be even in: a fraction of the signal (`log`, the default),
    the `signal` (the default with a `detector`), or the `temperature` (the default with an `offset` alone)."""
    sigma: Quantity | None = None
    """The known standard deviation of the responsivity, in m: two points then suffice."""
    wavelength: Quantity | None = None
    """The known mean wavelength, in m: with `sigma`, one point suffices."""
    detector: Quantity | None = None
    """For a thermopile, whose signal is relative to its detector: that temperature, in the reference unit."""
    offset: Flag = False
    """Fit a constant offset of the signal too, S0."""

    held_fields = {"sigma": "m", "wavelength": "m", "detector": REFERENCE_UNIT}

    @model_validator(mode="after")
    def _scheme(self) -> Self:
        if self.wavelength is not None and self.sigma is None:
            raise ValueError("a known `wavelength` needs a known `sigma` too")
        if self.sigma is not None and self.variant != "standard":
            raise ValueError("a known `sigma` goes with the `standard` variant only")
        if self.residual == "log" and (self.offset or self.has("detector")):
            raise ValueError("with a `detector` or an `offset`, the `residual` is in the `signal` or the `temperature`")
        if self.has("detector") and self.has("linearity"):
            raise ValueError("`linearity` holds for a positive signal, and one relative to a `detector` need not be")
        return self

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"has_detector": self.has("detector")}


class Responsivity(Request):
    """A relative spectral responsivity: straight lines between the samples, and zero beyond them."""

    unit: Literal["m", "um", "nm"]
    """The unit of the wavelengths."""
    wavelengths: Annotated[list[Positive], Field(min_length=2, max_length=MAX_POINTS)]
    """The wavelengths as measured in the medium, ascending or descending."""
    values: Annotated[list[Number], Field(min_length=2, max_length=MAX_POINTS)]
    """The responsivity at each wavelength, on any scale."""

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
        """The same in metres, ascending."""
        step = 1 if self.wavelengths[0] < self.wavelengths[1] else -1
        metres = tuple(wavelength * _METRES[self.unit] for wavelength in self.wavelengths[::step])
        return radiometry.Responsivity(metres, tuple(self.values[::step]))


class PlanckIntegralModel(SignalModel):
    """Planck's law integrated over a measured responsivity. With one point at Ag, Au or Cu it is ITS-90."""

    type: Literal["planck-integral"]
    """The name that selects this model."""
    responsivity: Responsivity
    """The thermometer's relative spectral responsivity."""
    refractive_index: Quantity | None = None
    """The index of the medium in which the wavelengths were measured: about 1.00027 for air; exactly 1 by default."""
    wavelength_shift: Quantity | None = None
    """Added to every wavelength, in m: `{"value": 0, "u": 3e-11}` is a scale that is uncertain by 0.03 nm."""

    held_fields = {"refractive_index": "1", "wavelength_shift": "m"}

    @model_validator(mode="after")
    def _no_detector(self) -> Self:
        if self.has("detector"):
            raise ValueError("only `sakuma-hattori` has a `detector`")
        return self

    def _own_held(self) -> list[Held]:
        index = 1.0 if self.refractive_index is None else self.refractive_index
        return [
            Held("refractive index", index, "1", "refractive_index"),
            Held("wavelength scale", self.wavelength_shift or 0.0, "m", "wavelength_shift"),
        ]

    def spectrum(self) -> Responsivity:
        return self.responsivity

    def settings(self) -> dict[str, Any]:
        own = {"responsivity": self.responsivity.build(), "index_is_stated": self.refractive_index is not None}
        return super().settings() | own
