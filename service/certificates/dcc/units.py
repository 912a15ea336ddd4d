"""Units in the notation of the Digital SI (D-SI), and back. One that it has no word for is written `|psi`."""

import re
from collections import Counter

from service.certificates.dcc.elements import malformed
from service.certificates.symbols import unit_symbol
from service.spellings import LABELS, standard_spelling, without_qualifier

_PREFIXES = {"f": "femto", "p": "pico", "n": "nano", "µ": "micro", "m": "milli", "c": "centi", "d": "deci"}
_PREFIXES |= {"h": "hecto", "k": "kilo", "M": "mega", "G": "giga"}
_PREFIXED = {"K": "kelvin", "Ω": "ohm", "A": "ampere", "V": "volt", "W": "watt", "Pa": "pascal", "m": "metre"}
_PREFIXED |= {"s": "second", "Hz": "hertz", "N": "newton", "J": "joule", "F": "farad", "H": "henry", "S": "siemens"}
_PREFIXED |= {"T": "tesla", "g": "gram", "mol": "mole", "cd": "candela", "lx": "lux", "rad": "radian", "L": "litre"}
_WORDS = {symbol: f"\\{name}" for symbol, name in _PREFIXED.items()}
_WORDS |= {p + symbol: f"\\{prefix}\\{name}" for symbol, name in _PREFIXED.items() for p, prefix in _PREFIXES.items()}
_WORDS |= {"kg": r"\kilogram", "°C": r"\degreecelsius", "sr": r"\steradian", "%": r"\percent", "ppm": r"\ppm"}
_WORDS |= {"coulomb": r"\coulomb", "farad": r"\farad", "picohenry": r"\pico\henry"}
_WORDS = {symbol: word for symbol, word in _WORDS.items() if symbol not in LABELS | {"F"}}  # pH is no picohenry
_SPELLINGS = {"%RH": "%", "": "1", "count": "1", "a.u.": "1", "delta_degC": "K", "mdelta_degC": "mK"}

# What is read, as a request spells it.
_SYMBOLS = {word: symbol for symbol, word in _WORDS.items()}
_ONLY_READ = ("bar", "weber", "lumen", "becquerel", "gray", "sievert", "tonne", "electron_volt")
_SYMBOLS |= {
    f"\\{prefix}" * bool(prefix) + f"\\{name.replace('_', '')}": prefix + name
    for name in _ONLY_READ
    for prefix in ("", *_PREFIXES.values())
}
_SYMBOLS |= {r"\milli\bar": "mbar", r"\degree": "deg", r"\arcminute": "arcmin", r"\arcsecond": "arcsec"}
_SYMBOLS |= {r"\minute": "min", r"\hour": "h", r"\day": "day", r"\mmhg": "mmHg", r"\decibel": "dB"}
_TOKEN = re.compile(r"(?:\^|\*\*)-?\d+|[*/·()]|[^\s*/·()^]+")

# The units that certificates spell out in base units, by their powers of kg, m, s and A.
_DERIVED = {(1, 2, -3, -2): "Ω", (1, 2, -3, -1): "V", (1, -1, -2, 0): "Pa", (1, 2, -3, 0): "W", (1, 1, -2, 0): "N"}


def to_dsi(*units: str | None) -> str:
    """The product of these units. Within a product or a power, °C is a difference and so kelvin."""
    powers: Counter[str] = Counter()
    for unit in units:
        powers.update(_powers(_spelt(unit or "1")))
    factors = {symbol: power for symbol, power in powers.items() if power}
    if "°C" in factors and (factors != {"°C": 1} or len(units) > 1):
        factors["K"] = factors.get("K", 0) + factors.pop("°C")
    factors = {symbol: power for symbol, power in factors.items() if power}
    if not all(symbol in _WORDS for symbol in factors):
        return "|" + "*".join(symbol + f"^{power}" * (power != 1) for symbol, power in factors.items())
    return (
        "".join(_WORDS[symbol] + f"\\tothe{{{power}}}" * (power != 1) for symbol, power in factors.items()) or r"\one"
    )


def _spelt(unit: str) -> str:
    """A qualifier such as `gauge` describes the quantity, and the SI allows none in a unit."""
    return without_qualifier(standard_spelling(unit))[0]


def _powers(unit: str) -> Counter[str]:
    groups: list[tuple[Counter[str], int]] = [(Counter(), 1)]
    last: Counter[str] = Counter()
    sign = 1
    for token in _TOKEN.findall(unit):
        if token in ("*", "·", "/"):
            sign = -1 if token == "/" else 1
        elif token == "(":
            groups.append((Counter(), sign))
            sign = 1
        elif token[0] in "^*":
            groups[-1][0].update({symbol: power * (int(token.lstrip("^*")) - 1) for symbol, power in last.items()})
        else:
            inner, sign = groups.pop() if token == ")" and len(groups) > 1 else (_factor(token), sign)
            last, sign = Counter({symbol: sign * power for symbol, power in inner.items()}), 1
            groups[-1][0].update(last)
    return groups[0][0] if len(groups) == 1 else Counter({"".join(unit.split()): 1})


def _factor(token: str) -> Counter[str]:
    symbol = unit_symbol(token).replace("μ", "µ")
    symbol = _SPELLINGS.get(symbol, symbol)
    if symbol not in _WORDS and symbol.startswith("u") and f"µ{symbol[1:]}" in _WORDS:
        symbol = f"µ{symbol[1:]}"
    return Counter() if symbol == "1" else Counter({symbol: 1})


def from_dsi(text: str) -> str:
    """As a request would spell it."""
    factor = rf"(\\per)?((?:\\(?:{'|'.join(_PREFIXES.values())})(?=\\))?\\[a-z]+)(?:\\tothe\{{(-?\d{{1,2}})\}})?"
    powers: Counter[str] = Counter()
    sign = 1
    for per, word, power in re.findall(factor, text.lower()):
        sign = -1 if per else sign
        if word != r"\one":
            powers[_SYMBOLS.get(word, "?")] += sign * int(power or 1)
    if "?" in powers or not text or re.sub(factor, "", text.lower()):
        raise malformed(f"the unit {text[:80]} is not one that calchain can read")
    base = (powers["kg"], powers["m"], powers["s"], powers["A"])
    if base in _DERIVED and set(powers) <= {"kg", "m", "s", "A"}:
        powers = Counter({_DERIVED[base]: 1})
    spelt = "*".join(symbol + f"^{power}" * (power != 1) for symbol, power in powers.items() if power)
    return spelt.replace("°C", "degC").replace("Ω", "ohm").replace("µ", "u") or "1"
