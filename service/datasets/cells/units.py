"""Units as files spell them.

The list is closed on purpose: a general parser would read “(a)” as years and “(ref)” as nothing good.
Any other unit can be stated by the user.
"""

import re
from functools import lru_cache
from typing import Literal

from service.spellings import standard_spelling, without_qualifier

Kind = Literal["temperature", "pressure", "signal", "length", "fraction", "other"]

RELATIVE = {"%": 1e-2, "ppm": 1e-6, "relative": 1.0}

_PREFIXES = {"f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "c": -2, "h": 2, "k": 3, "M": 6, "G": 9}
_PREFIXED: dict[str, tuple[Kind, str]] = {
    "K": ("temperature", "um"),
    "ohm": ("signal", "umkMG"),
    "A": ("signal", "fpnum"),
    "V": ("signal", "numk"),
    "W": ("signal", "pnumk"),
    "Hz": ("signal", "mkMG"),
    "Pa": ("pressure", "mhkMG"),
    "bar": ("pressure", "umk"),
    "torr": ("pressure", "m"),
    "m": ("length", "numc"),
    "g": ("other", "umk"),
    "N": ("other", "mkM"),
}
_KINDS: dict[str, Kind] = {
    prefix + base: kind for base, (kind, prefixes) in _PREFIXED.items() for prefix in ("", *prefixes)
}
_KINDS |= {"degC": "temperature", "degF": "temperature", "psi": "pressure", "mmHg": "pressure"}
_KINDS |= {"mV/V": "signal", "pF": "signal", "nF": "signal", "1": "signal", "%": "fraction", "ppm": "fraction"}
_KINDS |= dict.fromkeys(("atm", "inHg", "inH2O", "mmH2O", "cmH2O", "mH2O"), "pressure")
_KINDS |= dict.fromkeys(("N*m", "cN*m", "kN*m", "lbf", "lbf*ft", "lbf*in", "kgf", "rpm", "m/s", "lx", "dB"), "other")
_KINDS |= dict.fromkeys(("L/min", "L/h", "mL/min", "m^3/h", "sccm", "slm", "1/cm"), "other")

# In capitals, a prefix may be milli or mega, and PA the pascal or the picoampere.
_BY_CAPITALS = {unit.upper(): unit for unit in _KINDS}
OPEN_IN_CAPITALS = re.compile(r"(?<![A-Za-z])(?:M(?:OHMS?|[VAKW](?:DC|AC)?)|PA)(?![A-Za-z])")

_DEGREE = r"(?:°|º|˚|⁰|o|deg(?:rees?|rés?|res?)?|grad)"
_WORDS = {
    "degC": rf"{_DEGREE}?celsius|{_DEGREE}?c|℃|°с",
    "degF": rf"{_DEGREE}?fahrenheit|{_DEGREE}f|℉",
    "K": rf"kelvins?|{_DEGREE}k",
    "mK": r"millikelvins?|m°c",
    "V": r"volts?",
    "mV": r"millivolts?",
    "uV": r"microvolts?",
    "A": r"amps?|amp[eè]res?",
    "Pa": r"pascals?|pa",
    "kPa": r"kpa",
    "hPa": r"hpa",
    "bar": r"bar",
    "mbar": r"mbar",
    "psi": r"psi",
    "torr": r"torr",
    "kohm": r"kohm|kilo?ohm",
    "um": r"microns?",
    "%": r"percent|prozent|%r[hf]|%hr",
    "ppm": r"ppm|uV/V|uA/A|u(?:ohm|Ω)/ohm",
    "1/cm": r"cm\^?[-⁻−][1¹]",
    "1": r"au|arbu(?:nits?)?|arb|arbitraryunits?|counts?|cts|digits?|dimensionless",
}
_WORD = re.compile("|".join(f"({pattern})" for pattern in _WORDS.values()), re.IGNORECASE)
_SUPERSCRIPTS = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹−–", "-+0123456789--")
POWER_OF_TEN = re.compile(
    r"(?<![\d.])(?:10\s*(?:\^|\*\*)\s*|1[eE]|10(?=[-−⁻⁺¹²³⁴-⁹]))([-−+⁻⁺]?[0-9⁰¹²³⁴-⁹]{1,2})(?!\d)"
)


@lru_cache(maxsize=1024)
def unit_of(text: str) -> str | None:
    """The unit's name as a fit takes it, or None if the text is no known unit."""
    text = text.strip()
    if len(text) > 30:
        return None
    if power := POWER_OF_TEN.match(text):
        return _scaled(int(power[1].translate(_SUPERSCRIPTS)), unit_of(text[power.end() :] or "1"))
    spelt = standard_spelling(text).replace("·", "*")
    text = re.sub(r"[\s._]", "", text).replace("µ", "u").replace("μ", "u").replace("\u212a", "K")
    text = re.sub("(?i:ohms?)$|[Ωω\u2126]$", "ohm", text)
    if text in _KINDS:
        return text
    if (found := _WORD.fullmatch(text)) and found.lastindex:
        return list(_WORDS)[found.lastindex - 1]
    # Of the laboratories' spellings, those that are mere words or symbols in a heading are left out: “k”, “Vp”.
    is_word = len(text) < 3 and text != "Nm"
    return spelt if not is_word and without_qualifier(spelt)[0] in _KINDS else None


@lru_cache(maxsize=1024)
def unit_in_any_case(text: str) -> str | None:
    """For text that stands where only a unit would. Many loggers write capitals alone: “MV”, “KOHM”, “MADC”."""
    if (unit := unit_of(text)) or not text.isupper():
        return unit
    letters, current = re.fullmatch(r"(?s)(.*?) ?(DC|AC|RMS)?", text.strip()).groups("")  # type: ignore[union-attr]
    unit = _BY_CAPITALS.get(re.sub("OHMS$", "OHM", letters)) if len(letters) > 1 else None
    return unit_of(unit + current) if unit else None


def _scaled(exponent: int, base: str | None) -> str | None:
    """10⁻⁹ A is nA."""
    if base == "1":
        return {-2: "%", -6: "ppm"}.get(exponent)
    prefixes = _PREFIXED[base][1] if base in _PREFIXED else ""
    return next((f"{prefix}{base}" for prefix in prefixes if _PREFIXES[prefix] == exponent), None)


def kind_of(unit: str | None) -> Kind | None:
    return _KINDS.get(without_qualifier(unit or "")[0])


def base_of(unit: str) -> str:
    """Equal for two known units of one dimension."""
    unit, _ = without_qualifier(unit)
    if kind_of(unit) in ("temperature", "pressure"):
        return _KINDS[unit]
    return unit[1:] if unit[1:] in _PREFIXED and unit not in _PREFIXED else unit
