"""Numbers as people write them, and which mark is the decimal one."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from service.datasets.grid import Cell, Grid, Measure, Row, Unreadable, quoted
from service.datasets.units import unit_of
from service.schemas.base import Notice
from service.schemas.datasets import DecimalMark

LARGEST = 1e100

_PLAIN = str.maketrans("−–‑‐－＋⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹０１２３４５６７８９．，", "-----+-+01234567890123456789.,")
_SPACERS = " \u00a0\u2009\u202f'’"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,{_SPACERS}]*[0-9])?[.,]?)"
    r"(?:(?:[eEdD]|\s*[x×*·]\s*10\s*(?:\^|\*\*))(?P<exponent>[-+]?[0-9]{1,3}))?\s*(?P<unit>[^0-9]*)"
)
_SUPERSCRIPT_START = re.compile("(?<=[0-9])(?=[⁻⁺⁰¹²³⁴-⁹]+(?![⁰¹²³⁴-⁹C]))")


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    """Digits are grouped in threes, or not at all: “12 5” is two numbers, not one."""
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<by>[{_SPACERS}{other}])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
    fraction = rf"[0-9]*|(?:[0-9]{{3}}[{_SPACERS}])+[0-9]{{1,4}}"
    return re.compile(rf"(?P<whole>{whole})(?:[{mark}](?P<fraction>{fraction}))?")


_GRAMMARS: dict[DecimalMark, re.Pattern[str]] = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}


class Spelling(NamedTuple):
    """What a text is worth under each decimal mark that can read it."""

    values: dict[DecimalMark, float]
    unit: str | None
    grouped: bool
    """Whether a point or a comma can be grouping its thousands."""

    @property
    def ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


@lru_cache(maxsize=4096)
def spelling(text: str) -> Spelling | None:
    """None if it is no number."""
    if len(text) > 80:
        return None
    plain = text if text.isascii() else _SUPERSCRIPT_START.sub("^", text.replace("⁰C", "°C")).translate(_PLAIN)
    found = _NUMBER.fullmatch(plain.removeprefix("'"))
    unit = unit_of(found["unit"]) if found and found["unit"] else None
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
    return isinstance(cell, Measure) or (cell != "" and spelling(cell) is not None)


def unit_in(cell: Cell) -> str | None:
    number = cell if isinstance(cell, Measure) else spelling(cell)
    return number.unit if number else None


class NumberReader:
    """Reads the columns of one table.

    “1,234” and “1.234” are read by the mark that the other numbers of their column show, or else those of
    the other columns. Where nothing shows it, or where only a thousands separator would fit, the user must say.
    """

    def __init__(
        self, grid: Grid, rows: list[Row], columns: Iterable[int], stated: DecimalMark | None, warnings: list[Notice]
    ) -> None:
        self._grid, self._stated = grid, stated
        self._spellings = {index: self._column(rows, index) for index in columns}
        self._shown = {
            index: {mark for each in column for mark in each.values if len(each.values) == 1}
            for index, column in self._spellings.items()
        }
        self._marks = set().union(*self._shown.values())
        self._grouped = any(
            each.grouped and len(each.values) == 1 for column in self._spellings.values() for each in column
        )
        self._settled: dict[tuple[int, DecimalMark], DecimalMark | None] = {}
        if stated is None and len(self._marks) > 1:
            message = "some numbers have a decimal point and others a decimal comma; each was read as it is written"
            warnings.append(Notice(code="mixed_decimal_marks", message=message))

    @staticmethod
    def _column(rows: list[Row], index: int) -> list[Spelling]:
        return [found for row in rows if isinstance(cell := row[index], str) and (found := spelling(cell))]

    @property
    def mark(self) -> DecimalMark | None:
        """Null where the file shows none, or both."""
        return self._stated or (next(iter(self._marks)) if len(self._marks) == 1 else None)

    def read(self, row: Row, index: int) -> float:
        cell = row[index]
        value = cell.value if isinstance(cell, Measure) else self._parse(cell, row, index)
        if not abs(value) <= LARGEST:
            raise self.refusal(row, index, f"{quoted(cell)} is too large")
        return value

    def refusal(self, row: Row, index: int, cause: str, code: str = "bad_cell") -> Unreadable:
        return Unreadable(f"{self._grid.place(row.number, index + 1)}: {cause}", code)

    def _parse(self, text: str, row: Row, index: int) -> float:
        number = spelling(text)
        if number is None:
            raise self.refusal(row, index, f"{self._why_not(text)}; correct it, or leave the row out with `skip`")
        if self._stated and self._stated not in number.values:
            raise self.refusal(row, index, f"{quoted(text)} is no number with a decimal {self._stated}")
        if self._stated or not number.ambiguous:
            return number.values[self._stated or next(iter(number.values))]
        if mark := self._settle(index, "comma" if "," in text else "point"):
            return number.values[mark]
        low, high = sorted(number.values.values(), key=abs)
        cause = f"{quoted(text)} could be {low:g} or {high:g}; set `decimal` to point or comma"
        raise self.refusal(row, index, cause, "ambiguous_number")

    def _why_not(self, text: str) -> str:
        if not text:
            formula = "" if self._grid.sheet is None else ", or holds a formula that gave no number"
            return f"the cell is empty{formula}"
        if re.search(r"[0-9]\s*(±|\+/?-|\([0-9]+\))", text):
            return f"{quoted(text)} holds an uncertainty, which needs a column of its own"
        return f"{quoted(text)} is not a number"

    def _settle(self, index: int, written: DecimalMark) -> DecimalMark | None:
        """The decimal mark of a column, for a cell whose only mark is followed by three digits."""
        if (index, written) not in self._settled:
            self._settled[index, written] = self._weigh(index, written)
        return self._settled[index, written]

    def _weigh(self, index: int, written: DecimalMark) -> DecimalMark | None:
        if self._marks == {written} or self._shown[index] == {written}:
            return written
        if len(self._marks) == 1 and self._grouped:
            return next(iter(self._marks))
        # A point is the decimal mark unless something hints that it groups thousands.
        whole = any(len(each.values) == 2 and not each.ambiguous for each in self._spellings[index])
        separator = self._grid.separator
        hinted = self._marks or (separator != "comma" and (whole or separator in ("semicolon", None)))
        return "point" if written == "point" and not hinted else None
