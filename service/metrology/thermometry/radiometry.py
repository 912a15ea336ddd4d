"""Planck's law through a measured spectral responsivity (Ramnath 2022, eqs. 14–19 and 22–23)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.errors import InvalidInput
from service.metrology.arrays import Matrix, Vector

C1 = 1.191042972e-16  # W·m²/sr: the first radiation constant for spectral radiance, 2hc²

_NODES_PER_PANEL = 12
_PANEL = 0.05  # of the wavelength: Planck's law is then a polynomial to 10⁻⁹ wherever c₂/λT < 60


@dataclass(frozen=True)
class Responsivity:
    """s(λ), as straight lines between samples at ascending wavelengths in metres."""

    wavelengths: tuple[float, ...]
    values: tuple[float, ...]

    @cached_property
    def quadrature(self) -> tuple[Vector, Vector]:
        """Nodes and weights with Σ wⱼ f(λⱼ) = ∫ s f dλ for smooth f, however jagged s is.

        On each panel f is replaced by its Legendre series, whose products with s are integrated exactly.
        """
        samples, legendre = np.array(self.wavelengths), np.polynomial.legendre
        panels = int(np.ceil(np.log(samples[-1] / samples[0]) / _PANEL))
        edges = np.geomspace(samples[0], samples[-1], panels + 1)
        x, w = legendre.leggauss(_NODES_PER_PANEL)
        to_series = legendre.legvander(x, len(x) - 1).T * w * (np.arange(len(x)) + 0.5)[:, None]
        nodes, weights = [], []
        for middle, half in zip((edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2, strict=True):
            cuts = np.union1d([middle - half, middle + half], samples[np.abs(samples - middle) < half])
            widths = np.diff(cuts)[:, None] / 2
            at = (cuts[:-1, None] + widths * (1 + x)).ravel()
            masses = (widths * w).ravel() * np.interp(at, samples, self.values)
            nodes.append(middle + half * x)
            weights.append(masses @ legendre.legvander((at - middle) / half, len(x) - 1) @ to_series)
        return np.concatenate(nodes), np.concatenate(weights)

    @property
    def area(self) -> float:
        return float(self.quadrature[1].sum())

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean wavelength λ₀, and the standard deviation σ."""
        nodes, weights = self.quadrature
        if self.area > 0:
            mean = weights @ nodes / self.area
            if mean > 0 and (variance := weights @ (nodes - mean) ** 2 / self.area) > 0:
                return float(mean), float(variance**0.5)
        raise InvalidInput("the responsivity is zero, or mostly negative")


@dataclass(frozen=True)
class Pyrometer:
    """An ideal pyrometer with this responsivity and K = 1, in a medium of refractive index n."""

    responsivity: Responsivity
    n: float
    c2: float

    def signal(self, kelvin: Vector) -> Vector:
        """Eq. 14."""
        return self._radiance(kelvin) @ self.responsivity.quadrature[1]

    def sakuma_hattori(self) -> tuple[float, float, float]:
        """The narrow-band estimates of A, B and C: eqs. 17–19."""
        mean, sigma = self.responsivity.moments
        bandwidth = (sigma / mean) ** 2
        c = C1 / (self.n**2 * mean**5) * (1 + 15 * bandwidth) * self.responsivity.area
        return self.n * mean * (1 - 6 * bandwidth), self.c2 / 2 * bandwidth, c

    def limiting_wavelength(self, kelvin: Vector) -> Vector:
        """Eq. 23."""
        nodes, weights = self.responsivity.quadrature
        return self.signal(kelvin) / (self._radiance(kelvin) @ (weights / nodes))

    def mean_wavelength(self, kelvin: Vector, anchor: float) -> Vector:
        """1/λ_m is the mean of 1/λ_T over 1/T between the two temperatures: eq. 24, as it should read."""
        x, w = np.polynomial.legendre.leggauss(24)
        reciprocals = 1 / anchor + (1 / kelvin - 1 / anchor)[:, None] * (1 + x) / 2
        return 2 / ((1 / self.limiting_wavelength(1 / reciprocals.ravel())).reshape(-1, len(x)) @ w)

    def extended_wavelength(self, kelvin: Vector) -> Vector:
        """λ_x in S = C / (exp(c₂ / n λ_x T) − 1), with C = c₁ ∫ s / n² λ⁵ dλ (Saunders 2001, Fig. 3)."""
        nodes, weights = self.responsivity.quadrature
        c = C1 / self.n**2 * (weights @ nodes**-5)
        extended: Vector = self.c2 / (self.n * kelvin * np.log1p(c / self.signal(kelvin)))
        return extended

    def _radiance(self, kelvin: Vector) -> Matrix:
        """Eq. 15, as (temperatures, nodes)."""
        nodes = self.responsivity.quadrature[0]
        with np.errstate(over="ignore"):
            radiance: Matrix = C1 / (self.n**2 * nodes**5 * np.expm1(self.c2 / (self.n * nodes * kelvin[:, None])))
        return radiance
