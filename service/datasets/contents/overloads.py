"""Numbers that a logger writes in place of a reading: for an overload, an open sensor or a missing sample."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence

from service.datasets.watch import watched

BEYOND_ANY_READING = 1e30  # SCPI writes 9.9e37, and others 1e38 or the greatest single-precision number

_NINES = re.compile(r"9{2,}|8{4,}")
_LIMITS = {"32767", "32768", "65535", "2147483647", "2147483648", "4294967295"}  # of integers, at any scale
_MISSING = (-127, -6999, -7999)  # of one-wire thermometers, and of field loggers
_LEAST_MARK = 99
_ROUND_MARK = 1e9  # from here up, a number of two digits such as 9.9e9 may be a mark
_MARGIN = 0.25  # of the number itself
_ALONE = 3  # times the greatest ordinary number


def overloads(values: Sequence[float | None], against: Sequence[float | None]) -> set[int]:
    """The indices of the marks among the values, which were taken `against` those others.

    999.9 is a reading at 1000 °C and a mark at 20 °C. So a number that looks like a mark is one only where it is far
    from what its neighbours lead one to expect.
    """
    suspects = {i: value for i, value in enumerate(watched(values)) if value is not None and _looks_like_one(value)}
    if not suspects:
        return set()
    pairs = enumerate(zip(against, values, strict=True))
    ordinary = {x: y for i, (x, y) in pairs if x is not None and y is not None and i not in suspects}
    places = sorted(x for x in ordinary if abs(x) < BEYOND_ANY_READING)
    greatest = max(map(abs, ordinary.values()), default=0.0)

    def is_mark(value: float, place: float | None) -> bool:
        if abs(value) >= BEYOND_ANY_READING:
            return True
        # Both channels may show one mark, but a decade box at 1e9 may well read 1e9.
        if place is None or len(places) < 2 or (place == value and not math.log10(abs(value)).is_integer()):
            return bool(ordinary) and abs(value) > _ALONE * greatest
        at = min(max(bisect_left(places, place), 1), len(places) - 1)
        expected = _expected(place, *((x, ordinary[x]) for x in places[at - 1 : at + 1]))
        return not min(expected) - _MARGIN * abs(value) <= value <= max(expected) + _MARGIN * abs(value)

    return {i for i, value in watched(suspects.items()) if is_mark(value, against[i])}


def _looks_like_one(value: float) -> bool:
    if not _LEAST_MARK <= abs(value) < BEYOND_ANY_READING:
        return abs(value) >= BEYOND_ANY_READING
    digits = f"{abs(value):.11e}".partition("e")[0].replace(".", "").rstrip("0")
    is_round = abs(value) >= _ROUND_MARK and len(digits) <= 2
    return bool(_NINES.fullmatch(digits)) or digits in _LIMITS or is_round or value in _MISSING


def _expected(place: float, low: tuple[float, float], high: tuple[float, float]) -> list[float]:
    """The two neighbours, a straight line through them, and an exponential as a thermistor or a pyrometer has."""
    (x0, y0), (x1, y1) = low, high
    steps = (place - x0) / (x1 - x0)
    expected = [y0, y1, y0 + steps * (y1 - y0)]
    if y0 * y1 > 0 and 1e-6 < y1 / y0 < 1e6 and abs(steps) < 5:
        expected.append(y0 * (y1 / y0) ** steps)
    return expected
