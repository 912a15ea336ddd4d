"""Simulated pyrometers, and the raw data of the national one. Every run gives the same figures."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from service.metrology.arrays import Array, Vector

Json = dict[str, Any]


class Cell(NamedTuple):
    celsius: float  # of its cavity
    u: float  # of its realisation
    kind: str  # the plateau that defines the fixed point


@dataclass(frozen=True)
class Pyrometer:
    """By its true A (m), B (m·K) and C (nA), and the part of its signal that it loses for each nA."""

    a: float
    b: float
    c: float
    saturation: float = 0.0

    def linear_signal(self, celsius: Array) -> Array:
        """That of a blackbody, if the detector did not saturate."""
        return self.c / np.expm1(0.014388 / (self.a * (celsius + 273.15) + self.b))

    def shown(self, linear: Array) -> Array:
        """The signal that it gives instead."""
        return linear * (1 - self.saturation * linear)

    def reading(self, celsius: float, noise: float) -> Json:
        """`noise` is relative."""
        signal = self.shown(self.linear_signal(np.array(celsius))) * (1 + 0.7 * noise * math.sin(celsius))
        return {"value": float(f"{signal:.6g}"), "u_rel": noise}


NATIONAL, TRANSFER = Pyrometer(6.495e-7, 6e-7, 3.6e6, saturation=4e-7), Pyrometer(8.98e-7, 4e-6, 2.1e5)
CELLS = {
    "Cu": Cell(1084.66, 0.02, "freeze"),
    "Co-C": Cell(1324.21, 0.04, "melt"),
    "Pt-C": Cell(1738.33, 0.06, "melt"),
    "Re-C": Cell(2474.21, 0.12, "melt"),
}
CAVITY: Json = {
    "temperature": {"fixed_point": "Re-C"},
    "unit": "degC",
    "emissivity": {"value": 0.85, "u": 0.05},
    "conductivity": {"value": 36, "u_rel": 0.25},
    "thickness": {"value": 3, "u": 0.1},
    "aperture_radius": 1.5,
    "length": 34,
    "length_unit": "mm",
    "angle": 30,
}
EFFECT: Json = {"diameters": [2, 3, 6, 12, 25, 50], "values": [-4e-5, 0, 7e-5, 1.3e-4, 1.9e-4, 2.4e-4], "u_rel": 0.1}
PROFILE: Json = {
    "positions": [-20, -15, -10, -7.5, -5, 0, 5, 7.5, 10, 15, 20],
    "values": [0, 0.03, 0.41, 0.86, 0.97, 1, 0.97, 0.85, 0.39, 0.03, 0],
}
_SIZE_OF_SOURCE = 1.00016  # what that effect and that profile give
_NOISE = 1e-5  # of the national pyrometer's signal


def _logged(signals: Vector, seed: int) -> list[float]:
    noisy = NATIONAL.shown(signals) * np.random.default_rng(seed).normal(1, _NOISE, len(signals))
    return [float(f"{each:.7g}") for each in noisy]


_FLUXES = np.geomspace(0.1, 650, 12)
ADDITIONS: Json = {
    "first": _logged(_FLUXES, 1),
    "second": _logged(1.1 * _FLUXES, 2),
    "both": _logged(2.1 * _FLUXES, 3),
    "unit": "nA",
}


def plateau_log(name: str, cycles: int = 4) -> Json:
    """The national pyrometer's log of a cell that melts for six minutes, undercools, and freezes for five."""
    x, later = np.linspace(-1, 1, 72), np.linspace(0, 1, 60)
    melt = 0.04 * x + 0.05 * x**3 + 2 * x**31
    freeze = -3 * np.exp(-40 * later) - 0.01 * later - 2 * later**30
    over, under = np.array([5, 9, 13, 15, 15, 13, 9, 5, 1, -2]), np.array([-5, -9, -13, -15, -15, -13, -9, -5])
    parts = [under[4:]]
    for i in range(cycles):
        repeat = 0.004 * math.sin(2 * i + 1)
        parts += [melt + repeat, over, freeze - freeze.max() + repeat, under]
    celsius = CELLS[name].celsius + np.concatenate(parts)
    values = _logged(_SIZE_OF_SOURCE * NATIONAL.linear_signal(celsius), int(celsius[0]))
    return {"times": list(range(0, 5 * len(values), 5)), "values": values, "unit": "nA"}
