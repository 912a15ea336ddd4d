"""The International Temperature Scale of 1990 (Preston-Thomas, Metrologia 27 (1990) 3–10, Tables 1, 4 and 5)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import Expr, Operation, exp, gradient, horner, log, substitute, symbol
from service.metrology.arrays import Array

C2 = 0.014388  # m·K
WATER = 273.16  # K
ICE = 273.15  # K: 0 °C


class FixedPoint(NamedTuple):
    state: str
    kelvin: float
    ratio: float | None = None  # W_r, within the platinum thermometer's range


FIXED_POINTS = {
    "H2": FixedPoint("triple", 13.8033, 0.00119007),
    "Ne": FixedPoint("triple", 24.5561, 0.00844974),
    "O2": FixedPoint("triple", 54.3584, 0.09171804),
    "Ar": FixedPoint("triple", 83.8058, 0.21585975),
    "Hg": FixedPoint("triple", 234.3156, 0.84414211),
    "H2O": FixedPoint("triple", WATER, 1.0),
    "Ga": FixedPoint("melting", 302.9146, 1.11813889),
    "In": FixedPoint("freezing", 429.7485, 1.60980185),
    "Sn": FixedPoint("freezing", 505.078, 1.89279768),
    "Zn": FixedPoint("freezing", 692.677, 2.5689173),
    "Al": FixedPoint("freezing", 933.473, 3.3760086),
    "Ag": FixedPoint("freezing", 1234.93, 4.28642053),
    "Au": FixedPoint("freezing", 1337.33),
    "Cu": FixedPoint("freezing", 1357.77),
}


@dataclass(frozen=True)
class Subrange:
    number: int  # as certificates number the coefficients
    low: float
    high: float
    points: tuple[str, ...]
    terms: tuple[tuple[str, str], ...]  # each coefficient of the deviation function, with its term


_A, _B, _C = ("a", "(W - 1)"), ("b", "(W - 1)^2"), ("c", "(W - 1)^3")


def _logarithms(first: int, count: int) -> tuple[tuple[str, str], ...]:
    return tuple((f"c{i + 1}", f"log(W)^{first + i}".removesuffix("^1")) for i in range(count))


SUBRANGES = {
    "H2-H2O": Subrange(
        1, 13.8033, WATER, ("H2", "17 K", "20.3 K", "Ne", "O2", "Ar", "Hg", "H2O"), (_A, _B, *_logarithms(3, 5))
    ),
    "Ne-H2O": Subrange(2, 24.5561, WATER, ("H2", "Ne", "O2", "Ar", "Hg", "H2O"), (_A, _B, *_logarithms(1, 3))),
    "O2-H2O": Subrange(3, 54.3584, WATER, ("O2", "Ar", "Hg", "H2O"), (_A, _B, *_logarithms(2, 1))),
    "Ar-H2O": Subrange(4, 83.8058, WATER, ("Ar", "Hg", "H2O"), (_A, ("b", "(W - 1)*log(W)"))),
    "Hg-Ga": Subrange(5, 234.3156, 302.9146, ("Hg", "H2O", "Ga"), (_A, _B)),
    "H2O-Ag": Subrange(6, 273.15, 1234.93, ("H2O", "Sn", "Zn", "Al", "Ag"), (_A, _B, _C, ("d", "(W - W_Al)^2"))),
    "H2O-Al": Subrange(7, 273.15, 933.473, ("H2O", "Sn", "Zn", "Al"), (_A, _B, _C)),
    "H2O-Zn": Subrange(8, 273.15, 692.677, ("H2O", "Sn", "Zn"), (_A, _B)),
    "H2O-Sn": Subrange(9, 273.15, 505.078, ("H2O", "In", "Sn"), (_A, _B)),
    "H2O-In": Subrange(10, 273.15, 429.7485, ("H2O", "In"), (_A,)),
    "H2O-Ga": Subrange(11, 273.15, 302.9146, ("H2O", "Ga"), (_A,)),
}

# fmt: off
A = (-2.13534729, 3.1832472, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322, 0.28021362,
     0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134)
B = (0.183324722, 0.240975303, 0.209108771, 0.190439972, 0.142648498, 0.077993465, 0.012475611, -0.032267127,
     -0.075291522, -0.05647067, 0.076201285, 0.123893204, -0.029201193, -0.091173542, 0.001317696, 0.026025526)
C = (2.78157254, 1.64650916, -0.1371439, -0.00649767, -0.00234444, 0.00511868, 0.00187982, -0.00204472,
     -0.00046122, 0.00045724)
D = (439.932854, 472.41802, 37.684494, 7.472018, 2.920828, 0.005184, -0.963864, -0.188732, 0.191203, 0.049025)
# fmt: on

_T, _W = symbol("T"), symbol("W")


class ReferenceFunction:
    """W_r(T) on one side of the water point, with its exact inverse."""

    def __init__(self, name: str, ratio: Expr, rough_inverse: Expr, span: tuple[float, float]) -> None:
        self._ratio, self._slope = ratio, gradient(ratio, ["T"])[0]
        self._with_slope = Program(["T"], [self._ratio, self._slope])
        self._rough_inverse = Program(["W"], [rough_inverse])
        self._span = span
        self.temperature = Operation(name, self._invert, lambda t, w: (1 / substitute(self._slope, {"T": t}),), 300)

    def ratio(self, kelvin: Expr) -> Expr:
        return substitute(self._ratio, {"T": kelvin})

    def __call__(self, kelvin: Array) -> Array:
        return self._with_slope([kelvin])[0]

    def _invert(self, ratio: Array) -> Array:
        """Newton's method: the scale's inverse polynomials err by 0.13 mK, and serve only as the start."""
        kelvin = self._rough_inverse([np.clip(ratio, *self._span)])[0]
        for _ in range(20):
            value, slope = self._with_slope([kelvin])
            step = (value - ratio) / slope
            kelvin = kelvin - step
            unsettled = np.abs(step) > 1e-8 * kelvin  # the error after such a step is below rounding
            if not unsettled.any():
                break
        return np.where(unsettled | (slope <= 0), np.nan, kelvin)


# Eqs. 9a and 9b, then 10a and 10b, each started within the ratios for which its inverse polynomial holds.
BELOW_WATER = ReferenceFunction(
    "t90_below_water",
    exp(horner(A, (log(_T / WATER) + 1.5) / 1.5)),
    WATER * horner(B, (_W ** (1 / 6) - 0.65) / 0.35),
    (0.001, 1.001),
)
ABOVE_WATER = ReferenceFunction(
    "t90_above_water", horner(C, (_T - 754.15) / 481), 273.15 + horner(D, (_W - 2.64) / 1.64), (0.999, 4.3)
)


def reference_ratio(kelvin: Array) -> Array:
    return np.where(kelvin < WATER, BELOW_WATER(kelvin), ABOVE_WATER(kelvin))
