"""The tolerance classes of thermocouples (IEC 60584-1) and of industrial platinum sensors (IEC 60751:2008).

The figures are those on which manufacturers' tables agree; the standards themselves were not read.
"""

from typing import Literal, NamedTuple

from service.errors import InvalidInput

ClassName = Literal["1", "2", "3", "AA", "A", "B", "C"]
Construction = Literal["wire", "film"]
PLATINUM = "platinum"  # any other sensor is a thermocouple, named by its type

_ROUNDING = 1e-9  # °C: what a change of unit may have added to a point at the end of a range


class ToleranceClass(NamedTuple):
    """From `low` to `high`, the deviation may be the greater of `least` and `constant` + `slope` |t|, all in °C."""

    low: float
    high: float
    least: float = 0.0
    slope: float = 0.0
    constant: float = 0.0

    def tolerance(self, celsius: float) -> float | None:
        """None outside the range, where the class states nothing."""
        if not self.low - _ROUNDING <= celsius <= self.high + _ROUNDING:
            return None
        return max(self.least, self.constant + self.slope * abs(celsius))


_NICKEL = {
    "1": ToleranceClass(-40, 1000, 1.5, 0.004),
    "2": ToleranceClass(-40, 1200, 2.5, 0.0075),
    "3": ToleranceClass(-200, 40, 2.5, 0.015),
}
_RHODIUM = {
    "1": ToleranceClass(0, 1600, 1.0, 0.003, constant=-2.3),  # 1 + 0.003 (t − 1100) above 1100 °C
    "2": ToleranceClass(0, 1600, 1.5, 0.0025),
}
_THERMOCOUPLES = {
    "B": {"2": ToleranceClass(600, 1700, 1.5, 0.0025), "3": ToleranceClass(600, 1700, 4.0, 0.005)},
    "E": {"1": ToleranceClass(-40, 800, 1.5, 0.004), "2": ToleranceClass(-40, 900, 2.5, 0.0075), "3": _NICKEL["3"]},
    "J": {"1": ToleranceClass(-40, 750, 1.5, 0.004), "2": ToleranceClass(-40, 750, 2.5, 0.0075)},
    "K": _NICKEL,
    "N": _NICKEL,
    "R": _RHODIUM,
    "S": _RHODIUM,
    "T": {
        "1": ToleranceClass(-40, 350, 0.5, 0.004),
        "2": ToleranceClass(-40, 350, 1.0, 0.0075),
        "3": ToleranceClass(-200, 40, 1.0, 0.015),
    },
}
_PLATINUM_LIMITS = {"AA": (0.1, 0.0017), "A": (0.15, 0.002), "B": (0.3, 0.005), "C": (0.6, 0.01)}
_PLATINUM_RANGES = {
    "wire": {"AA": (-50, 250), "A": (-100, 450), "B": (-196, 600), "C": (-196, 600)},
    "film": {"AA": (0, 150), "A": (-30, 300), "B": (-50, 500), "C": (-50, 600)},
}


def standard_of(name: ClassName) -> str:
    """The standard that defines this class."""
    return "IEC 60751" if name in _PLATINUM_LIMITS else "IEC 60584-1"


def find(sensor: str, name: ClassName, construction: Construction | None) -> ToleranceClass:
    """The class of this name, for `PLATINUM` (wire-wound by default) or for a type of thermocouple."""
    if sensor != PLATINUM:
        classes = _THERMOCOUPLES.get(sensor, {})
        if name not in classes:
            has = f"the classes {', '.join(classes)}" if classes else "no classes"
            raise InvalidInput(f"IEC 60584-1 gives a type {sensor} thermocouple {has}", code="no_such_class")
        return classes[name]
    if name not in _PLATINUM_LIMITS:
        names = ", ".join(_PLATINUM_LIMITS)
        raise InvalidInput(f"IEC 60751 gives a platinum sensor the classes {names}", code="no_such_class")
    constant, slope = _PLATINUM_LIMITS[name]
    return ToleranceClass(*_PLATINUM_RANGES[construction or "wire"][name], slope=slope, constant=constant)
