"""Reads the cells of a table in their units, and keeps the account of how each column was read."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from itertools import compress
from typing import Any

from service.datasets.cells import vocabulary as words
from service.datasets.cells.fixed_points import fixed_point
from service.datasets.cells.numbers import is_number
from service.datasets.cells.units import OPEN_IN_CAPITALS, unit_of
from service.datasets.contents.number_reader import NumberReader
from service.datasets.contents.overloads import BEYOND_ANY_READING, overloads
from service.datasets.grid import Unreadable, quoted
from service.datasets.layout.columns import Column, listed
from service.datasets.layout.table import Table
from service.errors import InvalidInput, abridged
from service.metrology.curves.axes import Affine
from service.schemas.base import Notice
from service.schemas.computing.datasets import ColumnReading, FileOptions, Role, Side

Conversion = Callable[[str, str], Affine]

LONGEST_NAME = 200

_EXAMPLES = {"temperature": "degC or K", "pressure": "kPa or bar", "signal": "ohm, mV or nA", "length": "mm or nm"}


def trimmed(value: float) -> float:
    """Without the noise that a change of unit leaves in the last bit."""
    return float(f"{value:.15g}")


class Reader:
    """A row is given by its index in the table. `rows` are those that are read."""

    def __init__(self, table: Table, numeric: Sequence[Column], options: FileOptions, conversion: Conversion) -> None:
        self.table, self.options, self.conversion = table, options, cache(conversion)
        self.rows: Sequence[int] = range(len(table.rows))
        spellings = {column.index: column.numbers for column in numeric}
        self.numbers = NumberReader(table.grid, spellings, options.decimal, table.warnings)
        self._readings: dict[int, ColumnReading] = {}
        self._as_written: set[Column] = set()
        self._warned: set[str] = set()

    def number(self, column: Column, row: int, spread: bool = False) -> float:
        """As it is written: the value of the cell, or its `spread`."""
        return self.numbers.value(self.table.rows[row], column.index, column.numbers[row], spread)

    def bare(self, column: Column, row: int, least: float, what: str) -> float:
        """The number in a cell that holds no uncertainty of its own."""
        number, spelling, cell = self.number(column, row), column.numbers[row], column.cells[row]
        if spelling and spelling.spread:
            raise self.refusal(column, row, f"{quoted(cell)} holds two numbers, and {what} is one")
        if not least <= number < BEYOND_ANY_READING:
            cause = f"is below {least:g}" if number < least else "is too large"
            raise self.refusal(column, row, f"{quoted(cell)} {cause}, and cannot be {what}")
        return number

    def value(self, column: Column, row: int, unit: str) -> float:
        """In this unit, whichever its cell or its heading has."""
        number, written = self.number(column, row), self.unit_at(column, row)
        if not abs(number) < BEYOND_ANY_READING:
            raise self.refusal(column, row, f"{quoted(column.cells[row])} is too large to be a measured value")
        return number if written in (None, unit) else trimmed(self.change(column, row, str(written), unit)(number))

    def unit_at(self, column: Column, row: int) -> str | None:
        """None where the cell is simply in the unit of its side."""
        if column in self._as_written:
            return None
        if column.units and not (column.units[row] or column.headed_unit) and len(column.cell_units) > 1:
            raise self.refusal(column, row, f"{quoted(column.cells[row])} has no unit, and those around it differ")
        return column.unit_at(row)

    def change(self, column: Column, row: int, source: str, target: str) -> Affine:
        try:
            return self.conversion(source, target)
        except InvalidInput:
            cause = f"{quoted(column.cells[row])} is in {source}, which cannot be converted to {target}"
            raise self.refusal(column, row, cause, "wrong_unit") from None

    def refusal(self, column: Column, row: int, cause: str, code: str = "bad_cell") -> Unreadable:
        return self.numbers.refusal(self.table.rows[row], column.index, cause, code)

    def unit(self, side: Side, columns: Sequence[Column]) -> str:
        """The one unit that all these columns are read in."""
        stated = getattr(self.options, f"{side}_unit")
        written = {unit for each in columns for unit in each.cell_units or {each.heading.unit or ""} if unit}
        if stated and self.options.override_units:
            self._as_written.update(columns if len(written) < 2 else ())
            return str(stated)
        for column in columns:
            self._require_clear(column, side, stated)
        headed = next(filter(None, (column.headed_unit for column in columns)), None)
        if stated and not headed and (len(written) > 1 or written == {"%"}):
            return str(stated)
        unit = headed or next(filter(None, (column.heading.unit for column in columns)), None)
        if unit and stated and unit != (unit_of(stated) or stated):
            message = f"{columns[0]} is in {unit}, so `{side}_unit` is not used"
            self.warn("unit_not_used", message, "Set `override_units` if the file is wrong.")
        for column in columns:
            self.check_spelling(column, f"`{side}_unit` and `override_units`")
        return unit or stated or _implied_unit(columns[0], side)

    def check_spelling(self, column: Column, remedy: str) -> None:
        """Warns where its cells contradict its heading or lack their unit, or where capitals leave a prefix open."""
        if column.headed_unit and (others := column.cell_units - {column.headed_unit}):
            units = " and ".join(sorted(others))
            self.warn("unit_converted", f"{column} has cells in {units}; each is read in the unit that it shows")
        if column.units and not column.headed_unit and not all(compress(column.units, column.numbers)):
            message = f"some cells of {column} show no unit, and are read in {column.heading.unit} like the others"
            self.warn("unit_assumed", message, "Give each its unit.", doubt=self.table.grid.sheet is not None)
        texts = (column.heading.text, *(str(cell) for cell in column.cells if column.units))
        if found := column.heading.unit and next(filter(None, map(OPEN_IN_CAPITALS.search, texts)), None):
            message = f"{quoted(found[0])} in {column} is in capitals, and is read as {column.heading.unit}"
            self.warn("unit_assumed", message, f"Set {remedy} if it is not.")

    def _require_clear(self, column: Column, side: Side, stated: str | None) -> None:
        doubt = column.heading.doubt
        contradicts = bool(doubt and (column.heading.unit or re.search(r"\d| and ", doubt)))
        if doubt and (contradicts or not stated):
            advice = (
                f"set `{side}_unit` to the unit that all its numbers are in" + ", and `override_units`" * contradicts
            )
            raise Unreadable(f"the unit of {column} is not clear from {quoted(doubt)}; {advice}", "ambiguous_unit")
        if doubt:
            self.warn("unit_assumed", f"{quoted(doubt)} in {column} is not understood; it is read in {stated}")

    def leave_out_overloads(self, references: Sequence[Column], readings: Sequence[Column]) -> None:
        """The rows in which either side has a logger's mark."""
        marked: dict[int, Column] = {}
        for columns, other in ((readings, references[0]), (references, readings[0])):
            for column in columns:
                against = [None] * len(column.cells) if len(column.cell_units) > 1 else other.rough
                marked = dict.fromkeys(overloads(column.rough, against), column) | marked
        rows, keep = self.table.rows, set(self.options.keep)
        marked = {i: marked[i] for i in sorted(marked) if rows[i].number not in keep}
        if not marked:
            return
        first, column = next(iter(marked.items()))
        cause = f"{quoted(column.cells[first])} marks an overload or a missing sample"
        self.rows = [i for i in self.rows if i not in marked]
        if not self.rows:
            raise self.refusal(column, first, f"{cause}, and every row has such a mark")
        for i in marked:
            self.table.leave_out(rows[i], "overload")
        lines = abridged([rows[i].number for i in marked], 12)
        message = f"{self.table.grid.place(rows[first].number, column.index + 1)}: {cause}; rows left out: {lines}"
        self.warn(
            "overload_left_out", message, "Name a row in `keep` if it is a reading, or else in `skip`.", doubt=True
        )

    def note(self, column: Column, role: Role, unit: str | None = None, **more: Any) -> None:
        heading = column.heading.text[:LONGEST_NAME] or None
        self._readings[column.index] = ColumnReading(
            number=column.index + 1, heading=heading, role=role, unit=unit, **more
        )

    def warn(self, code: str, message: str, advice: str | None = None, doubt: bool = False) -> None:
        if message not in self._warned:
            self._warned.add(message)
            notice = Notice(code=code, message=message, advice=advice, severity="doubt" if doubt else "note")
            self.table.warnings.append(notice)

    def warn_of_unused(self, columns: Sequence[Column]) -> None:
        """Numbers that were not used are never passed over in silence."""
        unused = [column for column in columns if column.index not in self._readings and not column.hidden]
        if telling := [column for column in unused if column.heading.form or any(map(is_number, column.cells))]:
            self.warn("columns_ignored", f"not used: {listed(telling)}")

    def account(self, columns: Sequence[Column]) -> dict[str, Any]:
        """The fields of a Dataset that say how the file was read. Call it last."""
        for column in columns:
            if column.index not in self._readings:
                self.note(column, "ignored", column.heading.unit)
        grid = self.table.grid
        return {
            "rows": [self.table.rows[i].number for i in self.rows],
            "columns": [self._readings[index] for index in sorted(self._readings)],
            "left_out": sorted(self.table.left_out, key=lambda each: each.row),
            "sheet": grid.sheet,
            "encoding": grid.encoding,
            "separator": grid.separator,
            "decimal": self.numbers.mark,
            "warnings": self.table.warnings,
        }


def _implied_unit(column: Column, side: Side) -> str:
    """A ratio and the names of fixed points need none. The advice suggests no unit that the heading does not."""
    if column.heading.says(words.RATIO):
        return "1"
    if all(map(fixed_point, column.cells)):
        return "K"
    advice = f"set `{side}_unit` to the unit that its numbers are in"
    if column.heading.subject == "t" and column.largest <= 1:
        advice = f"if it is a transmittance, set `content=responsivity`; otherwise {advice}"
    elif examples := _EXAMPLES.get(column.heading.kind or ""):
        advice += f", such as {examples}"
    advice += ", or 1 for an arbitrary scale" * (side == "reading")
    raise Unreadable(f"{column} states no unit; {advice}", "missing_unit")
