"""The balance of radiance at a radiation thermometer that shows a temperature.

    setting · S(shown) + (1 − setting) S(detector) = ε S(source) + (1 − ε) S(surroundings)

The left side is what the instrument assumes that it receives, and the right side what it does receive. S is the
Sakuma–Hattori equation for its band, with A and B from Ramnath 2022, eqs. 17–18. Temperatures are in kelvin.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from service.errors import NoSolution
from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import Expr, expm1, gradient, if_negative, log1p, symbol
from service.metrology.arrays import Array
from service.metrology.thermometry.its90 import C2
from service.metrology.uncertainty.sources import Uncertain
from service.metrology.uncertainty.structured import Estimates

WIDEST_BAND = 0.35  # σ/λ₀, a little short of where A changes its sign


@dataclass(frozen=True)
class View:
    """One thermometer looking at the source. Each field is the name of a quantity in the balance."""

    wavelength: str = "wavelength"
    sigma: str = "sigma"
    setting: str = "setting"
    detector: str = "detector"
    emissivity: str = "emissivity"
    surroundings: str = "surroundings"

    def signal(self, kelvin: Expr) -> Expr:
        a, b = self._coefficients()
        return 1 / expm1(C2 / (a * kelvin + b))

    def temperature(self, signal: Expr) -> Expr:
        """The inverse of `signal`, and NaN where no positive signal is left."""
        a, b = self._coefficients()
        return (C2 / log1p(1 / if_negative(signal, np.nan, signal)) - b) / a

    def received_from(self, source: Expr) -> Expr:
        return self._mixed(self.emissivity, source, self.surroundings)

    def received_when_showing(self, shown: Expr) -> Expr:
        return self._mixed(self.setting, shown, self.detector)

    def source(self, received: Expr) -> Expr:
        return self._unmixed(self.emissivity, received, self.surroundings)

    def shown(self, received: Expr) -> Expr:
        return self._unmixed(self.setting, received, self.detector)

    def _mixed(self, share: str, kelvin: Expr, background: str) -> Expr:
        return symbol(share) * self.signal(kelvin) + (1 - symbol(share)) * self.signal(symbol(background))

    def _unmixed(self, share: str, received: Expr, background: str) -> Expr:
        return self.temperature((received - (1 - symbol(share)) * self.signal(symbol(background))) / symbol(share))

    def _coefficients(self) -> tuple[Expr, Expr]:
        wavelength, sigma = symbol(self.wavelength), symbol(self.sigma)
        bandwidth = sigma * sigma / (wavelength * wavelength)
        return wavelength * (1 - 6 * bandwidth), C2 / 2 * bandwidth


class Balance:
    """One temperature as a function of another, and of the named `quantities`."""

    def __init__(self, function: Expr, quantities: tuple[str, ...]) -> None:
        names = [_GIVEN, *quantities]
        self._value = Program(names, [function])
        self._gradient = Program(names, [function, *gradient(function, names)])

    def __call__(self, given: Array, quantities: Array) -> Array:
        """For Monte Carlo: (rows, trials) from (rows, trials) and (quantities, trials). NaN where there is none."""
        return self._value([given, *quantities])[0]

    def propagate(self, given: Estimates, quantities: Uncertain) -> Estimates:
        results = self._gradient.stacked([given.values, *quantities.values], given.values.shape)
        sound = np.isfinite(results).all(axis=0) & (results[0] > 0) & (given.values > 0)
        if not sound.all():
            raise NoSolution(
                f"at {given.values[np.argmin(sound)]:.7g} K the balance of radiance leaves no positive signal; "
                "check the emissivities, and the temperatures of the surroundings and the detector",
                code="no_signal",
            )
        return given.scaled(results[0], results[1]).depending_on(quantities, results[2:].T)


_GIVEN = "the given temperature"


@cache
def shown_from_source(view: View, quantities: tuple[str, ...]) -> Balance:
    """What a perfect thermometer shows of a source at a known temperature."""
    return Balance(view.shown(view.received_from(symbol(_GIVEN))), quantities)


@cache
def source_from_shown(view: View, quantities: tuple[str, ...]) -> Balance:
    """The true temperature of a surface, from what a perfect thermometer shows of it."""
    return Balance(view.source(view.received_when_showing(symbol(_GIVEN))), quantities)


@cache
def shown_from_standard(view: View, standard: View, quantities: tuple[str, ...]) -> Balance:
    """What a perfect thermometer shows, from what the standard shows of the same source.

    With one band and one emissivity both receive the same, so the emissivity and the surroundings cancel exactly.
    """
    received = standard.received_when_showing(symbol(_GIVEN))
    if (view.wavelength, view.sigma, view.emissivity) != (standard.wavelength, standard.sigma, standard.emissivity):
        received = view.received_from(standard.source(received))
    return Balance(view.shown(received), quantities)
