"""Numbers as a certificate prints them (GUM 7.2.6; SI Brochure, 5.4.4).

Rounding is decimal, from the shortest text that gives the float, so 0.0995 is a tie and goes up.
"""

import re
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

THIN_SPACE = "\u202f"
ALL_DIGITS = 17
MOST_TYPED_DIGITS = 10
NEGLIGIBLE_U = 1e-14  # of a value: an uncertainty below this is floating point's own
_UNCERTAINTY_DIGITS = 2
_SOUND_DIGITS = 12  # of a computed uncertainty
_CLEAN_DIGITS = 14  # of a value that a change of unit has passed through
_PLAIN_POWERS = range(-5, 9)  # of ten: numbers of these sizes are printed without an exponent
_FINEST_PLAIN_PLACE = -12
_LONGEST_UNGROUPED = 4  # digits
_WIDE = Context(prec=700, rounding=ROUND_HALF_UP)  # any float, to the place of any other
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def exact(value: float) -> Decimal:
    return Decimal(repr(float(value))).normalize(_WIDE)


def to_place(value: float, place: int) -> Decimal:
    """To a multiple of 10^place."""
    return _WIDE.quantize(exact(value), Decimal(1).scaleb(place))


def significant(value: float, digits: int) -> Decimal:
    """The place is found after rounding: to two digits, 9.96 is 10 and not 10.0."""
    if value == 0:
        return Decimal(0)
    rounded = Context(prec=digits, rounding=ROUND_HALF_UP).plus(exact(value))
    return _WIDE.quantize(rounded, Decimal(1).scaleb(rounded.adjusted() - digits + 1))


def uncertainty(u: float) -> Decimal:
    """Two digits. The last bits of a computation do not decide a tie."""
    return significant(float(f"{u:.{_SOUND_DIGITS}g}"), _UNCERTAINTY_DIGITS)


def last_place(number: Decimal) -> int:
    return int(number.as_tuple().exponent)


def as_typed(value: float) -> Decimal:
    """Without the noise of a conversion in its last bits."""
    return significant(value, _CLEAN_DIGITS).normalize(_WIDE)


def matching(value: float, u: float) -> Decimal:
    """To the last digit of its rounded uncertainty. A value without one keeps its digits."""
    if u <= NEGLIGIBLE_U * abs(value):
        return as_typed(value)
    return to_place(value, last_place(uncertainty(u)))


def was_typed(value: float) -> bool:
    """Whether it has no more digits than an instrument shows. A computed value has all that a float holds."""
    return len(as_typed(value).as_tuple().digits) <= MOST_TYPED_DIGITS


def stated(value: float, u: float) -> Decimal:
    """With its own digits if it was typed, and else to match its uncertainty."""
    return as_typed(value) if was_typed(value) else matching(value, u)


def trimmed(value: float, u: float) -> Decimal:
    """With its own digits, or to match its uncertainty if that is shorter."""
    return max(as_typed(value), matching(value, u), key=last_place)


def padded(value: float, u: float) -> Decimal:
    """As `stated`, and with zeros as far as the last digit of this uncertainty."""
    return _to_at_least(stated(value, u), last_place(uncertainty(u)))


def readings(values: Sequence[float], u: Sequence[float], resolutions: Sequence[float | None]) -> list[Decimal]:
    """Readings with the digits that the instrument showed.

    A float forgets the zeros of 100.00. They come back from the resolution, or else from the other readings, as far
    as the uncertainty leaves room for them.
    """
    finest = min((last_place(as_typed(value)) for value in values if was_typed(value)), default=0)

    def place(u: float, resolution: float | None) -> int:
        if resolution and was_typed(resolution):
            return last_place(as_typed(resolution))
        return max(finest, last_place(uncertainty(u))) if u else finest

    return [
        _to_at_least(as_typed(value), place(each, step)) if was_typed(value) else matching(value, each)
        for value, each, step in zip(values, u, resolutions, strict=True)
    ]


def _to_at_least(number: Decimal, place: int) -> Decimal:
    return to_place(float(number), min(last_place(number), place, 0))


class Printed(NamedTuple):
    """A number, split where a column is aligned."""

    whole: str
    fraction: str = ""  # with its decimal point
    exponent: str = ""

    def __str__(self) -> str:
        power = f" × 10{superscript(self.exponent.replace('−', '-'))}" if self.exponent else ""
        return self.whole + self.fraction + power


def superscript(digits: str) -> str:
    return digits.translate(_SUPERSCRIPTS)


def needs_exponent(number: Decimal) -> bool:
    if not number:
        return last_place(number) < _FINEST_PLAIN_PLACE
    return number.adjusted() not in _PLAIN_POWERS


def printed(number: Decimal, *, scientific: bool | None = None) -> Printed:
    if scientific is None:
        scientific = needs_exponent(number)
    if scientific and not number:
        return Printed("0")
    exponent = number.adjusted() if scientific else 0
    whole, _, fraction = f"{number.copy_abs().scaleb(-exponent, _WIDE):f}".partition(".")
    return Printed(
        ("−" if number < 0 else "") + _grouped(whole[::-1])[::-1],
        f".{_grouped(fraction)}" if fraction else "",
        str(exponent).replace("-", "−") if exponent else "",
    )


def column(numbers: Sequence[Decimal | None]) -> list[Printed]:
    """In one notation. A missing number is a dash."""
    present = [number for number in numbers if number]
    is_too_fine = any(last_place(number) < _FINEST_PLAIN_PLACE for number in present)
    scientific = is_too_fine or (bool(present) and needs_exponent(max(present, key=abs)))
    return [Printed("–") if number is None else printed(number, scientific=scientific or None) for number in numbers]


def in_words(value: float) -> str:
    """A number that was given, for a sentence."""
    return str(printed(as_typed(value)))


def percentage(probability: float) -> Printed:
    """To a tenth of a per cent, and never a certainty."""
    if probability > 0.999:
        return Printed("> 99", ".9")
    return Printed("< 0", ".1") if probability < 0.001 else printed(to_place(100 * probability, -1))


def coverage_percentage(probability: float) -> Printed:
    """To a hundredth of a per cent, which tells the 95.45 of k = 2 from 95."""
    return Printed("> 99", ".99") if probability > 0.9999 else printed(to_place(100 * probability, -2))


def _grouped(digits: str) -> str:
    return digits if len(digits) <= _LONGEST_UNGROUPED else THIN_SPACE.join(re.findall(r"\d{1,3}", digits))
