"""Units, at the edge: every change of unit becomes a scale and an offset."""

import math
import re
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from service.errors import InvalidInput, pointing_at
from service.metrology.curves.axes import Affine, Axes
from service.schemas.tables import Units

if TYPE_CHECKING:
    from pint import UnitRegistry


class _Meaning(NamedTuple):
    dimension: str
    to_base: Affine


_TEMPERATURE = "[temperature]"
_ALIASES = {"°C": "degC", "℃": "degC", "celsius": "degC", "°F": "degF", "℉": "degF", "fahrenheit": "degF"}

# Exact, and known without loading pint. The last few are scales that convert to nothing else.
_KNOWN = {
    "K": _Meaning(_TEMPERATURE, Affine()),
    "degC": _Meaning(_TEMPERATURE, Affine(1.0, 273.15)),
    "degF": _Meaning(_TEMPERATURE, Affine(5 / 9, 459.67 * 5 / 9)),
    "1": _Meaning("", Affine()),
    **{name: _Meaning("count", Affine()) for name in ("count", "counts", "ADU")},
    **{name: _Meaning("relative humidity", Affine()) for name in ("%RH", "%rh")},
    **{name: _Meaning(name, Affine()) for name in ("a.u.", "pH", "dB", "dBm")},
}
_BASE_UNITS = {
    "[length]": "m",
    "[mass]": "kg",
    "[time]": "s",
    "[current]": "A",
    _TEMPERATURE: "K",
    "[substance]": "mol",
}
_NAMED = {"m^-1*kg*s^-2": "Pa", "m*kg*s^-2": "N"}

# pint does arithmetic on what it parses, so it sees only names and small exponents.
_POWER = r"(?:(?:\^|\*\*)-?\d\d?)?"
_TERM = rf"\(*(?:(?:°?[^\W\d]\w*⁻?[¹²³⁴]?|[%°]){_POWER}|1)(?:\){_POWER})*"
_PLAIN = re.compile(rf"{_TERM}(?:(?: ?[*/·] ?| ){_TERM})*")


def axes(units: Units) -> Axes:
    with pointing_at("/units/reference"):
        reference = _meaning(units.reference)
    with pointing_at("/units/reading"):
        reading = _meaning(units.reading)
    return Axes(
        _ALIASES.get(units.reference, units.reference),
        _ALIASES.get(units.reading, units.reading),
        reference.to_base if reference.dimension == _TEMPERATURE else None,
        conversion(units.reading, units.reference) if reading.dimension == reference.dimension else None,
    )


def conversion(source: str, target: str) -> Affine:
    """Of a value. A difference, and so an uncertainty, takes the scale alone."""
    if source == target:
        return Affine()
    (dimension, there), (wanted, back) = _meaning(source), _meaning(target)
    if dimension != wanted:
        raise InvalidInput(f"a value in {source} cannot be converted to {target}", code="wrong_unit")
    return Affine(there.scale / back.scale, round((there.offset - back.offset) / back.scale, 12))


def dimension(unit: str) -> str | None:
    """None for a mere label."""
    try:
        return _meaning(unit).dimension
    except InvalidInput:
        return None


def in_si(unit: str) -> tuple[str, Affine] | None:
    """The coherent SI unit of its dimension, and the conversion to it; None where it has none."""
    found = dimension(unit)
    if found == "relative humidity":
        return "1", Affine(0.01)
    if found is None or (found and not found.startswith("[")):
        return None
    base = re.sub(r"\[\w+\]", lambda name: _BASE_UNITS.get(name[0], "?"), found).replace(" ", "*") or "1"
    return None if "?" in base else (_NAMED.get(base, base), _meaning(unit).to_base)


@lru_cache(maxsize=1024)
def require_absolute(unit: str | None) -> None:
    """A fraction of a value means something only on a scale that starts at zero."""
    if unit is not None and dimension(unit) == _TEMPERATURE and _meaning(unit).to_base.offset != 0:
        raise InvalidInput(
            f"a relative uncertainty or a factor is ambiguous for a value in {unit}; give `u`, or work in K",
            code="ambiguous_unit",
        )


@lru_cache(maxsize=1024)
def _meaning(unit: str) -> _Meaning:
    if known := _KNOWN.get(_ALIASES.get(unit, unit)):
        return known
    unknown = InvalidInput(
        f"{unit!r} is not a known unit. Write, for example, K, degC, degF, ohm, nA, mV, kPa or W/(m^2*sr), "
        "and 1 for a ratio or an arbitrary scale",
        code="unknown_unit",
    )
    if not _PLAIN.fullmatch(unit):
        raise unknown
    try:
        parsed = _registry().parse_units(unit)
        zero, one, two = (_registry().Quantity(value, parsed).to_base_units().magnitude for value in (0.0, 1.0, 2.0))
    except Exception as error:  # pint's parser raises many kinds
        raise unknown from error
    if not (1e-100 < one - zero < 1e100 and math.isclose(two - one, one - zero, rel_tol=1e-9)):
        raise unknown
    for scale in (_KNOWN["degC"], _KNOWN["degF"]):  # under another of their names
        if math.isclose(zero, scale.to_base.offset):
            return scale
    powers = sorted(parsed.dimensionality.items())
    name = " ".join(base if power == 1 else f"{base}^{power:g}" for base, power in powers)
    is_difference = name == _TEMPERATURE and "delta_" in str(parsed)
    return _Meaning("temperature difference" if is_difference else name, Affine(float(f"{one - zero:.15g}"), zero))


@cache
def _registry() -> "UnitRegistry[Any]":
    import pint

    return pint.UnitRegistry()
