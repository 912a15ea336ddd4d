"""Every change of unit becomes a scale and an offset."""

import math
import re
from functools import lru_cache
from itertools import product

from service.errors import InvalidInput
from service.lab.units.meanings import HUMIDITY, TEMPERATURE, TEMPERATURE_DIFFERENCE, Meaning, meanings
from service.metrology.curves.axes import Affine

_BASE_UNITS = {
    "[length]": "m",
    "[mass]": "kg",
    "[time]": "s",
    "[current]": "A",
    TEMPERATURE: "K",
    "[substance]": "mol",
}
_NAMED = {"m^-1*kg*s^-2": "Pa", "m*kg*s^-2": "N"}


def conversion(source: str, target: str, difference: bool = False) -> Affine:
    """The conversion of a value. A `difference`, like an uncertainty, takes the scale alone.

    `C` and `F` are degrees wherever the other unit is a temperature.
    """
    if source == target:
        return Affine()
    pairs = list(product(meanings(source), meanings(target)))
    for there, back in pairs:
        if _dimension(there, difference) == _dimension(back, difference):
            if there.qualifier and back.qualifier and there.qualifier != back.qualifier:
                cause = f"one is {there.qualifier} and the other {back.qualifier}"
                raise InvalidInput(f"a value in {source} cannot be converted to {target}: {cause}", code="wrong_unit")
            return _between(there, back, difference)
    raise InvalidInput(f"a value in {source} cannot be converted to {target}", code="wrong_unit")


def _dimension(meaning: Meaning, difference: bool) -> str:
    return TEMPERATURE if difference and meaning.dimension == TEMPERATURE_DIFFERENCE else meaning.dimension


def _between(there: Meaning, back: Meaning, difference: bool) -> Affine:
    scale = there.to_base.scale / back.to_base.scale
    if (cycles := there.cycles - back.cycles) == back.radians - there.radians:  # such as from rpm to rad/s
        scale *= math.tau**cycles
    offset = round((there.to_base.offset - back.to_base.offset) / back.to_base.scale, 12)
    return Affine(scale, 0.0 if difference else offset)


def convertible(source: str, target: str) -> bool:
    """False also for a mere label, and for a gauge pressure beside an absolute one."""
    try:
        conversion(source, target)
    except InvalidInput:
        return False
    return dimension(source) is not None


def dimension(unit: str) -> str | None:
    """The unit's dimension, or None for a mere label."""
    try:
        return meanings(unit)[0].dimension
    except InvalidInput:
        return None


def in_si(unit: str) -> tuple[str, Affine] | None:
    """The coherent SI unit of its dimension, and the conversion to it; None where it has none, or has two meanings."""
    found = dimension(unit)
    if found == HUMIDITY:
        return "1", Affine(0.01)
    if found is None or (found and not found.startswith("[")) or len(meanings(unit)) > 1:
        return None
    base = re.sub(r"\[\w+\]", lambda name: _BASE_UNITS.get(name[0], "?"), found).replace(" ", "*") or "1"
    meaning = meanings(unit)[0]
    if meaning.radians == 1:
        base = f"rad*{base}".removesuffix("*1")
    return None if "?" in base else (_NAMED.get(base, base), meaning.to_base)


def has_offset(unit: str | None) -> bool:
    """Whether it is a scale of temperature that does not start at absolute zero."""
    return unit is not None and dimension(unit) == TEMPERATURE and meanings(unit)[0].to_base.offset != 0


@lru_cache(maxsize=1024)
def require_absolute(unit: str | None) -> None:
    """A fraction of a value means something only on a scale that starts at zero."""
    if has_offset(unit):
        raise InvalidInput(
            f"a relative uncertainty or a factor is ambiguous for a value in {unit}; give `u`, or work in K",
            code="ambiguous_unit",
        )


def is_degrees_of_angle(unit: str | None) -> bool:
    """Whether it is an angle that a trigonometric function cannot take as it is: degrees, gon, arcminutes, mrad."""
    if unit is None or dimension(unit) != "":
        return False
    meaning = meanings(unit)[0]
    return meaning.cycles == 1 or (meaning.radians == 1 and meaning.to_base.scale != 1)
