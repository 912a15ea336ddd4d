"""Units as they are printed: `m*K^2` is m·K², and `degC` is °C."""

import re

from service.certificates.rounding import superscript

_SPELLINGS = (
    (r"\b(?:deg(?:ree)?_?C(?:elsius)?|celsius)\b", "°C"),
    (r"\b(?:deg(?:ree)?_?F(?:ahrenheit)?|fahrenheit)\b", "°F"),
    (r"\bkelvin\b", "K"),
    (r"\b([umkMG]?)[oO]hm\b", r"\1Ω"),
    (r"\bu(?=(?:m|A|V|W|s|g|F|Pa|bar|Ω)\b)", "µ"),
    (r"\bpercent\b", "%"),
)


def unit_symbol(unit: str | None) -> str:
    """Empty for the unit one, and where there is none."""
    if unit is None or unit == "1":
        return ""
    for spelling, symbol in _SPELLINGS:
        unit = re.sub(spelling, symbol, unit)
    unit = re.sub(r"(?:\^|\*\*)(-?\d+)(?![.\d])", lambda power: superscript(power[1]), unit)
    return re.sub(r"(?<!\*)\*(?!\*)", "·", unit)


def over_unit(quantity: str, symbol: str) -> str:
    """The label of an axis or a column, in quantity calculus."""
    if not symbol:
        return quantity
    return f"{quantity} / ({symbol})" if re.search("[/· ]", symbol) else f"{quantity} / {symbol}"


def fine_unit(reference_unit: str, largest: float) -> tuple[str, float]:
    """The symbol and factor for differences up to `largest`: small ones of temperature are in millikelvin."""
    symbol = unit_symbol(reference_unit)
    return ("mK", 1e3) if symbol in ("K", "°C") and 0 < largest < 0.02 else (symbol, 1.0)
