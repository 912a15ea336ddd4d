"""Numbers as people write them."""

import re
from functools import lru_cache
from typing import NamedTuple

from service.datasets.cells.units import unit_in_any_case
from service.schemas.computing.datasets import DecimalMark

OVERLOAD = re.compile(
    r"(?i)[-+]? ?(?:o\.?l\.?|0l|ovld|ovl|ovf|ovr|oor|(?:over|under) ?(?:load|flow|range)?|out of range|open(?: t/?c)?|"
    r"burn ?out|hhhh+|llll+|u?eberlauf|überlauf|[<>]{3,})"
)
NO_VALUE = re.compile(rf"(?i)n/?[av]|n\.a\.|nan|[-+]?inf|null|none|\?+|#.*|err(?:or)?|{OVERLOAD.pattern[4:]}")

_PLAIN = str.maketrans("−–‑‐－＋⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹０１２３４５６７８９．，", "-----+-+01234567890123456789.,")
_SPACERS = " \u00a0\u2009\u202f'’"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,{_SPACERS}]*[0-9])?[.,]?)"
    r"(?:(?:[eEdD]|\s*[x×*·]\s*10\s*(?:\^|\*\*))(?P<exponent>[-+]?[0-9]{1,3}))?\s*(?P<unit>[^0-9]*)"
)
_SIMPLE = re.compile(r"-?[0-9]{1,30}(?:[.,][0-9]{1,30})?(?:[eE][-+]?[0-9]{1,3})?")
_SURELY_POINT = re.compile(r"-?[0-9]{1,30}\.(?![0-9]{3}$)[0-9]{1,30}(?:[eE][-+]?[0-9]{1,3})?")
_LONGEST = 80  # characters
_PLUS_MINUS = re.compile(r"\s*(?:±|\+/?[-−])\s*")
_BRACKETED = re.compile(r"\((?P<pair>[^()]+)\)(?P<tail>.*)")
_CONCISE = re.compile(r"(?P<value>[^()]*[0-9]) ?\((?P<spread>[0-9][0-9., ]*)\)(?P<tail>.*)")
_SUPERSCRIPT_START = re.compile("(?<=[0-9])(?=[⁻⁺⁰¹²³⁴-⁹]+(?![⁰¹²³⁴-⁹C]))")


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    """Digits are grouped in threes, or not at all: “12 5” is two numbers, not one."""
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<by>[{_SPACERS}{other}])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
    fraction = rf"[0-9]*|(?:[0-9]{{3}}[{_SPACERS}])+[0-9]{{1,4}}"
    return re.compile(rf"(?P<whole>{whole})(?:[{mark}](?P<fraction>{fraction}))?")


_GRAMMARS: dict[DecimalMark, re.Pattern[str]] = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}


class Measure(NamedTuple):
    """A number, with the unit that its cell carries."""

    value: float
    unit: str | None = None
    """A known unit's name, or else the text that the cell's format shows after the number."""

    def __str__(self) -> str:
        return f"{self.value:.15g} {self.unit or ''}".rstrip()


Cell = str | Measure
"""Trimmed text, or a workbook's number."""


class Spelling(NamedTuple):
    """What a text is worth under each decimal mark that can read it."""

    values: dict[DecimalMark, float]
    unit: str | None
    grouped: bool
    """Whether a point or a comma can be grouping its thousands."""
    spread: "Spelling | None" = None
    """The uncertainty that the same cell holds."""
    concise: bool = False
    """Whether that stands in brackets, and is thus a standard uncertainty (GUM 7.2.2)."""

    @property
    def ambiguous(self) -> bool:
        parts = (self, self.spread or self)
        return any(len({part.values[mark] for mark in self.values}) > 1 for part in parts)


@lru_cache(maxsize=1024)
def spelling(text: str) -> Spelling | None:
    """None if it is no number."""
    if _SURELY_POINT.fullmatch(text):  # most cells of a long file
        return Spelling({"point": float(text)}, None, False)
    if len(text) > _LONGEST:
        return None
    return _alone(text) or _concise(text) or _plus_minus(text)


def _concise(text: str) -> Spelling | None:
    """“100.0039(10)” has u = 0.0010, and so has “100.0039(0.0010)”."""
    found = _CONCISE.fullmatch(text)
    value = found and _alone(found["value"] + found["tail"])
    if not found or not value or re.search("[eEdD×]", found["value"]):
        return None
    spreads: dict[DecimalMark, float] = {}
    for mark in value.values:
        character, digits = "." if mark == "point" else ",", found["spread"].replace(" ", "")
        places = sum(map(str.isdigit, found["value"].partition(character)[2]))
        if digits.isdigit() and places:
            digits = digits.zfill(places + 1)
            digits = digits[:-places] + character + digits[-places:]
        if (spread := _alone(digits + found["tail"])) and mark in spread.values:
            spreads[mark] = spread.values[mark]
    return _paired(value, Spelling(spreads, value.unit, False), concise=True)


def _plus_minus(text: str) -> Spelling | None:
    """“0.01 ± 0.005”, “(0.01 ± 0.005) °C”, “0.01 °C ± 5 mK” or “100 ± 0.1 %”."""
    bracketed = _BRACKETED.fullmatch(text)
    parts = _PLUS_MINUS.split(bracketed["pair"] if bracketed else text)
    if len(parts) != 2:
        return None
    value, spread = (_alone(part + (bracketed["tail"] if bracketed else "")) for part in parts)
    if not (value and spread):
        return None
    return _paired(value, spread._replace(unit=spread.unit or value.unit), concise=False)


def _paired(value: Spelling, spread: Spelling, concise: bool) -> Spelling | None:
    values = {mark: number for mark, number in value.values.items() if mark in spread.values}
    return value._replace(values=values, spread=spread, concise=concise) if values else None


def _alone(text: str) -> Spelling | None:
    plain = text if text.isascii() else _SUPERSCRIPT_START.sub("^", text.replace("⁰C", "°C")).translate(_PLAIN)
    found = _NUMBER.fullmatch(plain.removeprefix("'"))
    unit = unit_in_any_case(found["unit"]) if found and found["unit"] else None
    if not found or (found["unit"] and unit is None):
        return None
    values, grouped = {}, False
    for mark, grammar in _GRAMMARS.items():
        parts = grammar.fullmatch(found["digits"])
        if parts and not (found["exponent"] and parts["by"]):
            whole, fraction = (re.sub("[^0-9]", "", parts[part] or "") for part in ("whole", "fraction"))
            values[mark] = float(f"{found['sign']}0{whole}.{fraction}e{found['exponent'] or 0}")
            grouped |= parts["by"] in (".", ",")
    return Spelling(values, unit, grouped) if values else None


def is_number(cell: Cell) -> bool:
    if isinstance(cell, Measure):
        return True
    return cell != "" and (_SIMPLE.fullmatch(cell) is not None or spelling(cell) is not None)


def spelt(cell: Cell) -> Spelling | None:
    """As `spelling`, for a workbook's number too."""
    if isinstance(cell, Measure):
        return Spelling(dict.fromkeys(_GRAMMARS, cell.value), cell.unit, False)
    return spelling(cell.removeprefix("±").lstrip()) if cell else None


def roughly(number: Spelling | None) -> float | None:
    """For judging a table's layout, before its decimal mark is settled: no mark is taken to group thousands."""
    return min(number.values.values(), key=abs) if number else None


def unit_in(cell: Cell) -> str | None:
    """The unit beside the number, or whatever text a workbook's format puts there."""
    if isinstance(cell, str) and _SIMPLE.fullmatch(cell):
        return None
    number = spelt(cell)
    return number.unit if number else None


def last_place(cell: Cell) -> float:
    """What its last digit is worth: 0.01 for “20.10”."""
    text = f"{cell.value:.12g}" if isinstance(cell, Measure) else cell.translate(_PLAIN)
    found = re.search(r"[0-9]*(?:[.,]([0-9]+)|[0-9])(?:[eE]([-+]?[0-9]{1,2}))?", text)
    return 10.0 ** (int(found[2] or 0) - len(found[1] or "")) if found else 0.0


def is_whole(cell: Cell) -> bool:
    """Whether it is written as a count or a channel's number would be: digits alone."""
    return str(cell).isascii() and str(cell).isdigit() and is_number(cell)


def is_mostly_digits(text: str) -> bool:
    return sum(map(str.isdigit, text)) > sum(map(str.isalpha, text))
