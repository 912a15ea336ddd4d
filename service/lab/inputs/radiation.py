"""A request's `radiation` or `target`, as the quantities of a balance of radiance."""

import math
from dataclasses import dataclass, replace

import numpy as np

from service.errors import InvalidInput
from service.lab import units
from service.lab.inputs.entries import Entry, naming_the_row
from service.lab.inputs.quantities import Resolver
from service.lab.records.results import Calibrated
from service.metrology.arrays import Array
from service.metrology.curves.axes import Affine
from service.metrology.thermometry import radiance
from service.metrology.thermometry.radiance import WIDEST_BAND, Balance, View
from service.metrology.uncertainty.sources import Uncertain, stack
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.values.quantities import Quantity, QuantityObject
from service.schemas.values.radiation import Band, Radiation, RadiationSetup, Target, TransferStandard

_WAVELENGTHS = (1e-7, 1e-3)  # m
_WITHOUT_EFFECT = 300.0  # K: stands in for a temperature that the balance multiplies by zero
_ROOM_IN_CELSIUS = (0.0, 45.0)  # as kelvin, this is colder than a shield of liquid nitrogen
_ROOM_IN_KELVIN = (291.0, 299.5)  # as degrees Celsius, this is an oven, but at no round setting


@dataclass(frozen=True, eq=False)
class Conversion:
    """A balance with its quantities, between temperatures in the reference unit."""

    balance: Balance
    quantities: Uncertain
    to_kelvin: Affine

    def __call__(self, given: Estimates, pointer: str) -> Estimates:
        """`pointer` has `{}` in the place of the row, for a refusal."""
        ones = np.ones(len(given))
        kelvin = given.scaled(self.to_kelvin(given.values), ones * self.to_kelvin.scale)
        found = naming_the_row(kelvin, lambda rows: self.balance.propagate(rows, self.quantities), pointer.format)
        return found.scaled(self.to_kelvin.back(found.values), ones / self.to_kelvin.scale)

    def of_trials(self, given: Array, quantities: Array) -> Array:
        return self.to_kelvin.back(self.balance(self.to_kelvin(given), quantities))


@dataclass(frozen=True, eq=False)
class Viewing:
    """How a thermometer looked at the source in its calibration."""

    expected: Conversion  # from a point's stated reference to what a perfect instrument shows
    source: Conversion | None  # to the source's temperature, where the stated reference is not that already
    setup: RadiationSetup
    band: Uncertain


def viewing(stated: Radiation, unit: str, resolver: Resolver) -> Viewing:
    """Each of its Quantities is resolved once, so it is one source for all points."""
    view, quantities = View(), _Quantities(resolver, unit, "/radiation")
    quantities.add_band(view, stated.band, "the thermometer")
    quantities.add_setting(view, stated.setting, stated.detector, "the thermometer")
    quantities.add_emissivity(view, stated.emissivity, "the source")
    standard = quantities.add_standard(view, stated.standard) if stated.standard else None
    quantities.add_surroundings([view, standard or view], stated.surroundings)

    band, names = stack([quantities[view.wavelength], quantities[view.sigma]]), quantities.names
    setup = RadiationSetup(
        wavelength=band.values[0],
        sigma=band.values[1],
        u_wavelength=band.u[0],
        u_sigma=band.u[1],
        shortest=stated.band.shortest,
        longest=stated.band.longest,
        setting=stated.setting,
        distance=stated.distance,
        source_diameter=stated.source_diameter,
        emissivity=quantities[view.emissivity].values[0],
        surroundings=None if stated.surroundings is None else quantities.in_reference_unit(view.surroundings),
        detector=None if stated.detector is None else quantities.in_reference_unit(view.detector),
    )
    if standard is None:
        return Viewing(quantities.converting(radiance.shown_from_source(view, names)), None, setup, band)
    expected = quantities.converting(radiance.shown_from_standard(view, standard, names))
    return Viewing(expected, quantities.converting(radiance.source_from_shown(standard, names)), setup, band)


def to_target(stated: Target, calibrated: Calibrated, resolver: Resolver) -> Conversion:
    """From a row's reference to the true temperature of the surface."""
    view, setup, quantities = View(), calibrated.radiation, _Quantities(resolver, calibrated.units.reference, "/target")
    if setup and stated.band:
        raise InvalidInput("the calibration states the band, so leave it out here", pointer="/target/band")
    if setup and calibrated.band:
        quantities[view.wavelength], quantities[view.sigma] = calibrated.band[:1], calibrated.band[1:]
    elif band := stated.band or (setup and _band_of(setup)):
        quantities.add_band(view, band, "the thermometer")
    else:
        message = "this calibration was made without `radiation`, so give the thermometer's `band`, and its `setting`"
        raise InvalidInput(message, code="no_band", pointer="/target/band")
    setting = stated.setting or (setup.setting if setup else 1.0)
    quantities.add_setting(view, setting, stated.detector, "the thermometer in use")
    quantities.add_emissivity(view, stated.emissivity, "the target")
    quantities.add_surroundings([view], stated.surroundings, "the target")
    return quantities.converting(radiance.source_from_shown(view, quantities.names))


def _band_of(setup: RadiationSetup) -> Band:
    """An imported band, whose sources did not come with it."""
    return Band(
        wavelength=QuantityObject(value=setup.wavelength, u=setup.u_wavelength),
        sigma=QuantityObject(value=setup.sigma, u=setup.u_sigma),
    )


class _Quantities(dict[str, Uncertain]):
    """The quantities of a balance by their names in it, with temperatures in kelvin."""

    def __init__(self, resolver: Resolver, unit: str, pointer: str) -> None:
        if not units.is_temperature(unit):
            message = f"this is for a thermometer, but the reference is in {unit}"
            raise InvalidInput(message, code="wrong_unit", pointer=pointer)
        self._resolver, self._unit, self._pointer = resolver, unit, pointer
        self._to_kelvin = units.conversion(unit, "K")

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self)

    def converting(self, balance: Balance) -> Conversion:
        return Conversion(balance, stack(list(self.values())), self._to_kelvin)

    def in_reference_unit(self, name: str) -> float:
        return round(self._to_kelvin.back(float(self[name].values[0])), 10)

    def add_band(self, view: View, band: Band, owner: str, within: str = "") -> None:
        pointer = f"{self._pointer}{within}/band"
        wavelength, sigma = band.wavelength or 0.0, band.sigma or 0.0
        if band.shortest and band.longest:
            wavelength, sigma = (band.shortest + band.longest) / 2, (band.longest - band.shortest) / math.sqrt(12)
        both = self._resolver.few(
            [
                Entry(wavelength, "m", f"wavelength of {owner}", f"{pointer}/wavelength"),
                Entry(sigma, "m", f"bandwidth of {owner}", f"{pointer}/sigma"),
            ]
        )
        mean, width = both.values
        if not _WAVELENGTHS[0] <= mean <= _WAVELENGTHS[1]:
            raise InvalidInput(f"the band is in metres, so {mean:g} is not plausible; 8 µm is 8e-6", pointer=pointer)
        if not 0 <= width <= WIDEST_BAND * mean:
            message = f"σ/λ₀ is {width / mean:.2g}, and the balance of radiance holds from 0 to {WIDEST_BAND}"
            raise InvalidInput(message, pointer=pointer)
        self[view.wavelength], self[view.sigma] = both[:1], both[1:]

    def add_setting(self, view: View, setting: float, detector: Quantity | None, owner: str, within: str = "") -> None:
        pointer = f"{self._pointer}{within}/detector"
        if detector is None and setting != 1:
            message = (
                f"with a setting of {setting:g}, the reading depends on the temperature of the `detector`; give it"
            )
            raise InvalidInput(message, code="missing_temperature", pointer=pointer)
        self[view.setting] = Uncertain.exact(np.array([setting]))
        self[view.detector] = self._temperature(detector, f"detector of {owner}", pointer)

    def add_emissivity(self, view: View, stated: Quantity, owner: str, within: str = "") -> None:
        pointer = f"{self._pointer}{within}/emissivity"
        emissivity = self[view.emissivity] = self._resolver.few([Entry(stated, "1", f"emissivity of {owner}", pointer)])
        if not 0 < emissivity.values[0] <= 1:
            message = f"an emissivity lies above 0 and at most at 1, and this is {emissivity.values[0]:g}"
            raise InvalidInput(message, pointer=pointer)

    def add_surroundings(self, views: list[View], stated: Quantity | None, owner: str = "the source") -> None:
        pointer, emissivities = f"{self._pointer}/surroundings", stack([self[view.emissivity] for view in views])
        if stated is None and ((emissivities.values != 1).any() or emissivities.u.any()):
            message = f"unless its emissivity is exactly 1, {owner} reflects its `surroundings`; give their temperature"
            raise InvalidInput(message, code="missing_temperature", pointer=pointer)
        self[views[0].surroundings] = self._temperature(stated, f"surroundings of {owner}", pointer)

    def add_standard(self, view: View, stated: TransferStandard) -> View:
        """The standard's view, which shares with the thermometer's all that it does not state otherwise."""
        standard = replace(view, setting="standard's setting", detector="standard's detector")
        if stated.band:
            other = replace(standard, wavelength="standard's wavelength", sigma="standard's sigma")
            self.add_band(other, stated.band, "the standard", "/standard")
            own, its = (stack([self[each.wavelength], self[each.sigma]]) for each in (view, other))
            if (own.values != its.values).any() or own.u.any() or its.u.any():
                standard = other
        if stated.emissivity is not None:
            standard = replace(standard, emissivity="emissivity in the standard's band")
            self.add_emissivity(standard, stated.emissivity, "the source in the standard's band", "/standard")
        self.add_setting(standard, stated.setting, stated.detector, "the standard", "/standard")
        return standard

    def _temperature(self, stated: Quantity | None, name: str, pointer: str) -> Uncertain:
        if stated is None:
            return Uncertain.exact(np.array([_WITHOUT_EFFECT]))
        value = self._resolver.few([Entry(stated, self._unit, name, pointer)])
        kelvin = self._to_kelvin(value.values)
        if kelvin[0] <= 0:
            raise InvalidInput("this is not above absolute zero", code="out_of_domain", pointer=pointer)
        self._question_unit(float(value.values[0]), name, pointer)
        return value.propagate(kelvin, np.array([[self._to_kelvin.scale]]))

    def _question_unit(self, number: float, name: str, pointer: str) -> None:
        """People type a room in the scale that they think in, whatever the reference is in."""
        (low, high), meant = (_ROOM_IN_KELVIN, "K") if self._to_kelvin.offset else (_ROOM_IN_CELSIUS, "°C")
        if low <= number <= high:
            message = f"the {name} is taken to be at {number:g} {self._unit}, which looks like a room in {meant}"
            advice = f"Give it in the unit of the reference, which is {self._unit}."
            self._resolver.notices.append(
                Notice(code="maybe_other_unit", message=message, pointer=pointer, severity="doubt", advice=advice)
            )
