"""Radiation thermometers that show a temperature: how they were calibrated, and the surfaces that they look at."""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from service.schemas.base import Answer, NonNegative, Number, Positive, Request
from service.schemas.values.quantities import Quantity, given
from service.schemas.values.uncertainty import BudgetLine, MonteCarloResult, on_request

Setting = Annotated[Number, Field(ge=0.01, le=1.5)]


class Band(Request):
    """A thermometer's spectral band in metres: `from` and `to`, or `wavelength` and `sigma`."""

    model_config = ConfigDict(serialize_by_alias=True)

    shortest: Positive | None = Field(default=None, alias="from")
    """The shortest wavelength of a flat band, such as 8e-6."""
    longest: Positive | None = Field(default=None, alias="to")
    """The longest wavelength of a flat band, such as 14e-6."""
    wavelength: Quantity | None = None
    """The mean wavelength of the responsivity."""
    sigma: Quantity | None = None
    """The standard deviation of the responsivity."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        stated = given(self, "shortest", "longest", "wavelength", "sigma")
        if stated not in (["shortest", "longest"], ["wavelength", "sigma"]):
            raise ValueError("give either `from` and `to`, or `wavelength` and `sigma`")
        if self.shortest and self.longest and self.longest < self.shortest:
            raise ValueError("`to` is below `from`")
        return self


class TransferStandard(Request):
    """A radiation thermometer whose corrected readings are the references."""

    band: Band | None = None
    """The standard's band. By default it is that of the thermometer under calibration."""
    setting: Setting = 1.0
    """Its emissivity setting."""
    detector: Quantity | None = None
    """The temperature of its detector; needed where its setting is not 1."""
    emissivity: Quantity | None = None
    """The source's emissivity in the standard's band. By default it is the same value as in the thermometer's band, and
    the same source of uncertainty."""


class Radiation(Request):
    """Turns each reference, the source's temperature, into what a perfect thermometer of this kind would show.

    Temperatures are in the reference unit, and each Quantity is one source of uncertainty for all points.
    """

    band: Band
    """The band of the thermometer under calibration."""
    setting: Setting = 1.0
    """Its emissivity setting."""
    detector: Quantity | None = None
    """The temperature of its detector; needed where the setting is not 1."""
    emissivity: Quantity = 1.0
    """The emissivity of the source."""
    surroundings: Quantity | None = None
    """The temperature of what the source reflects; needed unless its emissivity is exactly 1."""
    standard: TransferStandard | None = None
    """Where the references are what another radiation thermometer shows."""
    distance: Positive | None = None
    """The distance from the thermometer to the source, in metres. It is only stated."""
    source_diameter: Positive | None = None
    """The diameter of the source, in metres. It is only stated."""


class RadiationSetup(Request):
    """What a radiation thermometer's calibration holds for. Lengths are in metres."""

    wavelength: Positive
    """The mean wavelength of its band."""
    sigma: NonNegative
    """The standard deviation of its band, which is the width over √12 where the band is flat."""
    u_wavelength: NonNegative = 0.0
    """The standard uncertainty of `wavelength`."""
    u_sigma: NonNegative = 0.0
    """The standard uncertainty of `sigma`."""
    shortest: Positive | None = None
    """Where the band was given as flat: its shortest wavelength."""
    longest: Positive | None = None
    """Its longest wavelength."""
    setting: Setting = 1.0
    """The emissivity setting."""
    distance: Positive | None = None
    """The distance from the thermometer to the source."""
    source_diameter: Positive | None = None
    """The diameter of the source's aperture, or of its plate."""
    emissivity: Positive | None = None
    """The emissivity of the source."""
    surroundings: Number | None = None
    """The temperature of what the source reflected, in the reference unit."""
    detector: Number | None = None
    """The temperature of the detector, in the reference unit."""


class Target(Request):
    """A real surface that the thermometer looks at. Temperatures are in the reference unit."""

    emissivity: Quantity
    """The emissivity of the surface, in the thermometer's band."""
    surroundings: Quantity | None = None
    """The temperature of what it reflects; needed unless its emissivity is exactly 1."""
    detector: Quantity | None = None
    """The temperature of the detector; needed where the setting is not 1."""
    setting: Setting | None = None
    """The emissivity setting in use; by default that of the calibration."""
    band: Band | None = None
    """Only for a calibration that was made without `radiation`, and so has no band."""


class TargetTemperature(Answer):
    """The true temperature of the surface, in the reference unit."""

    value: float
    """The temperature, which follows from the row's reference by the balance of radiance."""
    u: float
    """Its standard uncertainty, with those of the emissivity, the surroundings and the detector."""
    dof: float | None
    """Effective degrees of freedom; null when infinite."""
    k: float
    """The coverage factor."""
    expanded: float
    """The expanded uncertainty, which is k times u."""
    budget: list[BudgetLine] | None = on_request()
    """The sources of its uncertainty, with the largest contribution first."""
    monte_carlo: MonteCarloResult | None = on_request()
    """What the trials give."""
