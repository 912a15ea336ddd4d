"""What a unit means: its dimension, and the way to the coherent SI unit. pint is asked last."""

import math
import re
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from service.errors import InvalidInput
from service.metrology.curves.axes import Affine
from service.spellings import LABELS, standard_spelling, without_qualifier

if TYPE_CHECKING:
    from pint import UnitRegistry


class Meaning(NamedTuple):
    dimension: str
    to_base: Affine = Affine()
    qualifier: str | None = None  # gauge, absolute, rms, …
    cycles: float = 0  # the power of the cycle or the revolution in it, and
    radians: float = 0  # that of the radian: the SI gives neither a dimension, and they differ by 2π


TEMPERATURE = "[temperature]"
TEMPERATURE_DIFFERENCE = "temperature difference"
HUMIDITY = "relative humidity"
_VOLTAGE = "[current]^-1 [length]^2 [mass] [time]^-3"

# Exact, and known without loading pint.
_KNOWN = {
    "K": Meaning(TEMPERATURE),
    "degC": Meaning(TEMPERATURE, Affine(1.0, 273.15)),
    "degF": Meaning(TEMPERATURE, Affine(5 / 9, 459.67 * 5 / 9)),
    "V": Meaning(_VOLTAGE),
    "mV": Meaning(_VOLTAGE, Affine(1e-3)),
    "uV": Meaning(_VOLTAGE, Affine(1e-6)),
    "1": Meaning(""),
    "count": Meaning("count"),
    "%RH": Meaning(HUMIDITY),
    "slm": Meaning("standard flow"),
    "sccm": Meaning("standard flow", Affine(1e-3)),
}
# To pint, a gauss converts to no tesla, and mcd is a microday.
_DEFINITIONS = ("Gs = 1e-4 * tesla", "mcd = 1e-3 * candela", "ppb = 1e-9")

# pint does arithmetic on what it parses, so it sees only names and small exponents.
_POWER = r"(?:(?:\^|\*\*)-?\d\d?)?"
_TERM = rf"\(*(?:(?:°?[^\W\d]\w*⁻?[¹²³⁴]?|[%°]){_POWER}|1)(?:\){_POWER})*"
_PLAIN = re.compile(rf"{_TERM}(?:(?: ?[*/·] ?| ){_TERM})*")
_WORD = re.compile(r"a\.u\.|%[A-Za-z]\w*|°?[^\W\d¹²³⁴][^\W¹²³⁴]*")
_BARE_LETTER = re.compile(r"(?<![\w°])[CF]\b")

# What pint finds in an abbreviation that it does not know: `R` is the gas constant, and `fh` a femtohour.
_CONSTANTS = {"speed_of_light", "boltzmann_constant", "molar_gas_constant", "planck_constant", "elementary_charge"}
_NEVER_PREFIXED = {"year", "day", "hour", "minute", "pint", "carat", "fermi", "cup", "point", "mile", "thou", "micron"}
_UNUSED_PREFIXES = {"ronna", "quetta", "ronto", "quecto", "yotta", "yocto", "zetta", "zepto"}
_TURNS = {"turn", "revolutions_per_minute", "revolutions_per_second"}


@lru_cache(maxsize=1024)
def meanings(unit: str) -> tuple[Meaning, ...]:
    """A unit has one meaning, unless it holds a bare C or F: then coulombs or farads come first, and degrees second."""
    spelt, qualifier = without_qualifier(standard_spelling(unit))
    readings = dict.fromkeys([spelt, _BARE_LETTER.sub(r"deg\g<0>", spelt)])
    found = tuple(meaning._replace(qualifier=qualifier) for each in readings if (meaning := _meaning(each)))
    if not found:
        raise InvalidInput(
            f"{unit!r} is not a known unit. Write, for example, K, degC, degF, ohm, nA, mV, kPa or W/(m^2*sr), "
            "and 1 for a ratio or an arbitrary scale",
            code="unknown_unit",
        )
    return found


def _meaning(spelt: str) -> Meaning | None:
    if spelt in _KNOWN:
        return _KNOWN[spelt]
    labels = LABELS | {"%RH", "slm", "sccm"}
    if not _PLAIN.fullmatch(_WORD.sub(lambda word: "1" if word[0] in labels else word[0], spelt)):
        return None
    words = _WORD.findall(spelt)
    if labels.intersection(words) or any(map(_is_misread, words)):
        return Meaning(spelt)  # a dimension of its own
    return _from_pint(spelt)


def _is_misread(word: str) -> bool:
    parses = sorted(_registry().parse_unit_name(word), key=lambda parse: parse[0] != "")  # a whole name comes first
    return any(
        name in _CONSTANTS or prefix in _UNUSED_PREFIXES or (prefix != "" and name in _NEVER_PREFIXED)
        for prefix, name, _ in parses[:1]
    )


def _from_pint(spelt: str) -> Meaning | None:
    try:
        parsed = _registry().parse_units(spelt)
        in_base = [_registry().Quantity(value, parsed).to_base_units() for value in (0.0, 1.0, 2.0)]
    except Exception:  # pint's parser raises many kinds
        return None
    zero, one, two = (each.magnitude for each in in_base)
    if not (1e-100 < one - zero < 1e100 and math.isclose(two - one, one - zero, rel_tol=1e-9)):
        return None
    for scale in (_KNOWN["degC"], _KNOWN["degF"]):  # under another of their names
        if math.isclose(zero, scale.to_base.offset) and math.isclose(one - zero, scale.to_base.scale):
            return scale
    powers = sorted(parsed.dimensionality.items())
    dimension = " ".join(base if power == 1 else f"{base}^{power:g}" for base, power in powers)
    if dimension == TEMPERATURE and "delta_" in str(parsed):
        dimension = TEMPERATURE_DIFFERENCE
    factors: dict[str, Any] = dict(_registry().Quantity(1.0, parsed).unit_items())
    turns = sum(power for name, power in factors.items() if name in _TURNS)  # to pint, each is 2π radians
    cycles = turns + sum(power for name, power in factors.items() if name.endswith("hertz"))
    radians: Any = dict(in_base[1].unit_items()).get("radian", 0) - turns
    return Meaning(dimension, Affine(float(f"{(one - zero) / math.tau**turns:.15g}"), zero), None, cycles, radians)


@cache
def _registry() -> "UnitRegistry[Any]":
    import pint

    registry: UnitRegistry[Any] = pint.UnitRegistry()
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry
