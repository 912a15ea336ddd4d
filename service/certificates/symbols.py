"""Units as they are printed: `m*K^2` is m·K², and `degC` is °C."""

import math
import re
from typing import NamedTuple

from service.certificates.rounding import MOST_TYPED_DIGITS, in_words, significant, superscript
from service.metrology.curves.axes import Affine

_SPELLINGS = (
    (r"\b(?:delta_)?(?:deg(?:ree)?[_ ]?C(?:elsius)?|celsius)\b|℃", "°C"),
    (r"\b(?:delta_)?(?:deg(?:ree)?[_ ]?F(?:ahrenheit)?|fahrenheit)\b|℉", "°F"),
    (r"\bkelvin\b", "K"),
    (r"\b([umkMG]?)[oO]hms?\b", r"\1Ω"),
    (r"\bu(?=(?:m|A|V|W|s|g|F|K|Pa|bar|Ω)\b)", "µ"),
    (r"\bpercent\b", "%"),
)
_MILLIKELVIN_BELOW = 0.02  # K
_CONVERTED_DIGITS = 4
_NOISE = 2e-14  # of the greater of a value and an offset: what adding them may leave


class Shown(NamedTuple):
    """A printed unit, and the conversion to it from the calibration's."""

    symbol: str
    change: Affine = Affine()

    def __call__(self, value: float) -> float:
        return _clean(self.change(value), self.change.offset)

    def back(self, value: float) -> float:
        """From the printed unit to the calibration's."""
        return _clean(self.change.back(value), self.change.offset / self.change.scale)

    @property
    def scale(self) -> float:
        """What a difference or an uncertainty is multiplied by."""
        return self.change.scale

    @property
    def converts(self) -> bool:
        """Whether a printed number differs from the calibration's."""
        return self.change != Affine()


class Display(NamedTuple):
    """The units of one certificate, or of one plot."""

    reference: Shown
    reading: Shown
    difference: Shown  # of references

    def as_given(self, difference: float, unit: str) -> str:
        """A difference of references in the calibration's `unit`, and in the printed one where that differs in size."""
        given, shown = with_unit(difference, unit), self.reference
        if math.isclose(shown.scale, 1):
            return given
        return f"{given} ({with_unit(float(significant(difference * shown.scale, _CONVERTED_DIGITS)), shown.symbol)})"


def unit_symbol(unit: str | None) -> str:
    """Empty for the unit one, and where there is none."""
    if unit is None or unit == "1":
        return ""
    for spelling, symbol in _SPELLINGS:
        unit = re.sub(spelling, symbol, unit)
    unit = re.sub(r"(?:\^|\*\*)(-?\d+)(?![.\d])", lambda power: superscript(power[1]), unit)
    return re.sub(r"(?<!\*)\*(?!\*)", "·", unit)


def with_unit(number: str | float, unit: str) -> str:
    """For a sentence. A number keeps the digits that it was given with."""
    return f"{number if isinstance(number, str) else in_words(number)}\u00a0{unit_symbol(unit)}".rstrip("\u00a0")


def over_unit(quantity: str, symbol: str) -> str:
    """The label of an axis or a column, in quantity calculus."""
    if not symbol:
        return quantity
    return f"{quantity} / ({symbol})" if re.search("[/· ]", symbol) else f"{quantity} / {symbol}"


def fine_unit(reference_unit: str, largest: float) -> Shown:
    """The unit for differences up to `largest`: small ones of temperature are in millikelvin."""
    symbol = unit_symbol(reference_unit)
    return Shown("mK", Affine(1e3)) if symbol in ("K", "°C") and 0 < largest < _MILLIKELVIN_BELOW else Shown(symbol)


def _clean(value: float, offset: float) -> float:
    """273.16 − 273.15 is 0.01, and not 0.010 000 000 000 048. A measured value keeps all its digits."""
    if not offset:
        return value
    size = max(abs(value), abs(offset))
    short = round(value, MOST_TYPED_DIGITS - 1 - math.floor(math.log10(size)))
    return short if abs(short - value) <= _NOISE * size else value
