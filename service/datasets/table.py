"""Finds the table among a file's rows: its headings, its data, and what stands around them."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from service.datasets import vocabulary
from service.datasets.fixed_points import fixed_point
from service.datasets.grid import Grid, Row, Unreadable, quoted
from service.datasets.headings import Heading, fits_units_row, read_heading, unit_cell
from service.datasets.numbers import is_number
from service.schemas.base import Notice
from service.schemas.datasets import LeftOut

_MOST_HEADING_ROWS = 4
_RULE = re.compile(r"[-=_*+:| ]*[-=_*]{3}[-=_*+:| ]*")
_NO_VALUE = re.compile(r"(?i)n/?[av]|n\.a\.|nan|-?inf|null|none|\?+|#.*|over(?:load|flow|range)|err(?:or)?")
_STARTS_AS_DATA = re.compile(r"[-+−]?[.,]?[0-9]|\S+[\s,;|]+[-+−]?[0-9][\d.,eE+-]*[\s,;|]+[-+−]?[0-9]")


@dataclass
class Table:
    grid: Grid
    headings: list[Heading]
    rows: list[Row]
    left_out: list[LeftOut] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def has_table(grid: Grid) -> bool:
    return any(_is_point(row) for row in grid.rows if not row.comment)


def find_table(grid: Grid, skip: Collection[int]) -> Table:
    rows = [row for row in grid.rows if row.number not in skip and not _is_rule(row)]
    points = [row for row in rows if not row.comment and _is_point(row)]
    if not points:
        raise Unreadable(
            "no row holds two numbers, or a fixed point and a number; if the file has a table, set `separator`",
            "no_table",
        )
    [(numeric, _)] = Counter(map(_numeric, points)).most_common(1)
    first = _first_point(rows, numeric)
    names, units = _heading_rows(rows[max(first - _MOST_HEADING_ROWS, 0) : first], numeric)
    width = max(row.width for row in (*points, *names))
    table = Table(grid, _headings(names, units, width), [])
    table.left_out += [_left_out(row, "skipped") for row in grid.rows if row.number in skip]
    for row in rows[:first]:
        if row not in (*names, units):
            below_headings = bool(names) and names[0].number < row.number and units is None and not row.comment
            _leave_out(table, row, "comment" if row.comment else "title", below_headings or _is_point(row))
    for row in rows[first:]:
        _take(table, row, names, numeric, row.number > points[-1].number)
    _require_width(table, max((row.width for row in names), default=0), numeric)
    table.left_out.sort(key=lambda each: each.row)
    return table


def _numeric(row: Row) -> frozenset[int]:
    return frozenset(index for index, cell in enumerate(row.cells) if is_number(cell))


def _is_point(row: Row) -> bool:
    count = len(_numeric(row))
    return count > 1 or (count == 1 and any(map(fixed_point, row.cells)))


def _is_rule(row: Row) -> bool:
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in row.filled)


def _is_units(row: Row) -> bool:
    texts = [str(cell) for cell in row.filled]
    fitting = [text for text in texts if fits_units_row(text)]
    if set(texts) - set(fitting) and any(text in ("W", "V") for text in fitting):  # names, as in “T, W, V”
        return False
    return any(unit_cell(text) for text in texts if text != "1") and len(fitting) > len(texts) / 2


def _recognised(row: Row) -> int:
    """How many of its cells read as headings. “Serial:” and a title that spans the table do not."""
    if _numeric(row) or any(str(cell).endswith(":") for cell in row.filled):
        return 0
    return sum(read_heading([str(cell)]).recognised for cell in set(row.filled))


def _may_be_point(row: Row, numeric: frozenset[int]) -> bool:
    """A damaged point must be refused, and not taken for a heading or a note."""
    if _numeric(row) & numeric:
        return not _is_units(row) or any(is_number(cell) and str(cell) != "1" for cell in row.filled)
    if len(set(row.filled)) == 1 and not _NO_VALUE.fullmatch(str(row.filled[0])):
        return bool(fixed_point(row.filled[0]) or (_STARTS_AS_DATA.match(row.text) and _mostly_digits(row.text)))
    cells = [str(row[index]) for index in numeric]
    damaged = [_NO_VALUE.fullmatch(cell) or (_STARTS_AS_DATA.match(cell) and _mostly_digits(cell)) for cell in cells]
    return all(damaged) or any(map(fixed_point, row.cells))


def _mostly_digits(text: str) -> bool:
    is_date = re.fullmatch(r"\d{1,4}[-./]\d\d?[-./]\d{2,4}(?:[ T][\d:]+)?", text)
    return not is_date and sum(map(str.isdigit, text)) > sum(map(str.isalpha, text))


def _first_point(rows: list[Row], numeric: frozenset[int]) -> int:
    matching = [i for i, row in enumerate(rows) if not row.comment and _is_point(row) and _numeric(row) >= numeric]
    first = matching[0]
    # Particulars above the headings may hold numbers too.
    headed = next((i for i, row in enumerate(rows[: matching[len(matching) // 2]]) if _recognised(row) > 1), None)
    if headed is not None and headed > first:
        first = next(i for i in matching if i > headed)
    for i in reversed(range(first)):
        if rows[i].comment:
            continue
        if not _may_be_point(rows[i], numeric):
            break
        first = i
    return first


def _heading_rows(above: list[Row], numeric: frozenset[int]) -> tuple[list[Row], Row | None]:
    """The rows of names, top down, and the row of units."""
    names: list[Row] = []
    units = unknown = None
    for row in reversed(above):
        spans = len(set(row.filled)) > 1 and any(row[index] != "" for index in numeric)
        if not names and units is None and _is_units(row):
            units = row
        elif spans and _recognised(row) > (1 if names or row.comment else 0):
            names.insert(0, row)
        elif names:
            break
        elif spans and not _numeric(row) and all(row[index] != "" for index in numeric) and not row.comment:
            unknown = unknown or row
    return names or ([unknown] if unknown else []), units


def _headings(names: list[Row], units: Row | None, width: int) -> list[Heading]:
    def cell(row: Row, index: int) -> str:
        """In an upper row, a heading holds for the blank cells to its right."""
        if row is not names[-1] and names[-1][index] != "":
            return next((str(row[left]) for left in range(index, -1, -1) if row[left] != ""), "")
        return str(row[index])

    return [read_heading([cell(row, i) for row in names], str(units[i]) if units else "") for i in range(width)]


def _take(table: Table, row: Row, names: list[Row], numeric: frozenset[int], trailing: bool) -> None:
    label = vocabulary.fold(str(row.filled[0]))
    if row.comment:
        _leave_out(table, row, "comment", _is_point(row))
    elif _numeric(row) and not is_number(row.filled[0]) and vocabulary.SUMMARY.fullmatch(label.strip(" :")):
        _leave_out(table, row, "summary", True)
    elif _may_be_point(row, numeric):
        table.rows.append(row)
    elif trailing or len(set(row.filled)) == 1 or any(row.cells == each.cells for each in names):
        _leave_out(table, row, "note", not trailing or len(set(row.filled)) > 1)
    elif _recognised(row) > 1 or _is_units(row):
        raise Unreadable(
            f"{table.grid.place(row.number)}: {quoted(row.text)} begins a second table; keep one table to a file",
            "several_tables",
        )
    else:
        table.rows.append(row)


def _left_out(row: Row, reason: str) -> LeftOut:
    return LeftOut.model_validate({"row": row.number, "text": row.text[:200], "reason": reason})


def _leave_out(table: Table, row: Row, reason: str, warn: bool) -> None:
    table.left_out.append(_left_out(row, reason))
    if warn and len(table.warnings) < 20:
        message = f"{table.grid.place(row.number)} is taken for a {reason}, and not a point: {quoted(row.text)}"
        table.warnings.append(Notice(code="row_left_out", message=message))


def _require_width(table: Table, named: int, numeric: frozenset[int]) -> None:
    """A decimal comma between commas, or a stray separator, moves every later cell."""
    if table.grid.sheet is not None:
        return
    width = named or max(numeric) + 1
    for row in table.rows:
        if max(_numeric(row), default=0) >= width:
            hint = "; a decimal comma needs another separator, or quotes" * (table.grid.separator == "comma")
            raise Unreadable(
                f"{table.grid.place(row.number)} has {row.width} cells, and the table has {width} columns{hint}",
                "bad_row",
            )
