"""The raw data of an analysis: a log, a size-of-source effect, a furnace's profile, or flux additions."""

import re
from dataclasses import replace
from datetime import date
from typing import Any

from service.datasets.cells.numbers import Cell, Measure
from service.datasets.cells.units import RELATIVE, unit_of
from service.datasets.contents.reader import Conversion, Reader
from service.datasets.grid import Grid, Row, Unreadable, quoted
from service.datasets.layout.columns import Column, listed, named_columns, read_columns, with_units
from service.datasets.layout.table import Table, find_table
from service.datasets.watch import watched
from service.schemas.base import Notice
from service.schemas.computing.datasets import FileOptions

# The lists of each kind, as its analysis names them.
FIELDS = {
    "log": ("times", "values"),
    "effect": ("diameters", "values"),
    "profile": ("positions", "values"),
    "additions": ("first", "second", "both"),
}

_ENDS = 1_000  # rows
_DAY = 86_400
_SECONDS = {"ms": 1e-3, "s": 1, "sec": 1, "seconds": 1, "min": 60, "minutes": 60, "h": 3600, "hours": 3600}
_CLOCK = re.compile(
    r"(?:(?P<day>\d{4}-\d\d-\d\d)[ T]|[\d./]{6,10} )?(?P<h>\d+):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[AaPp])[Mm]|Z|(?P<zone>[-+]\d\d):?\d\d)?"
)


def read(grid: Grid, options: FileOptions, conversion: Conversion, warnings: list[Notice]) -> dict[str, Any]:
    """The fields of the Dataset. The first list is what the options call the reference, and the last the reading."""
    content = str(options.content)
    grid, clock = _with_seconds(grid, options) if content == "log" else (grid, None)
    table, columns = _table(grid, options, warnings)
    chosen = [_in_full(each, table) for each in _chosen(columns, options, FIELDS[content], clock, warnings)]
    reader = Reader(table, chosen, options, conversion)
    if content == "log":
        units = ["s", _unit(chosen[1:], options)]
        scales = [1 if chosen[0].index == clock else _time_scale(chosen[0], options), 1]
    elif content == "additions":
        units, scales = [_unit(chosen, options)] * 3, [1, 1, 1]
    else:  # the effect is a fraction, and the profile's scale does not matter
        units = [chosen[0].heading.unit or options.reference_unit or "1", "1"]
        scales = [1, RELATIVE.get(chosen[1].heading.unit or options.reading_unit or "", 1)]
    reader.leave_out_overloads(chosen[:1], chosen[1:])
    raw: dict[str, Any] = {"unit": units[-1]} if content in ("log", "additions") else {}
    for field, column, unit, scale in zip(FIELDS[content], chosen, units, scales, strict=True):
        raw[field] = [reader.value(column, row, column.heading.unit or unit) * scale for row in watched(reader.rows)]
        reader.note(column, "reference" if column is chosen[0] else "reading", unit)
    found = {"content": content, "raw": raw, "units": {"reference": units[0], "reading": units[-1]}}
    return found | reader.account(columns)


def _table(grid: Grid, options: FileOptions, warnings: list[Notice]) -> tuple[Table, list[Column]]:
    """In a long file, only the ends and the rows of another shape are examined for headings and notes.

    The rest are data, so a cell there that is no number is refused when it is read.
    """
    middle, skip = grid.rows[_ENDS:-_ENDS], set(options.skip)
    width = len(middle[0].cells) if middle else 0
    data = [row for row in middle if len(row.cells) == width and not (row.comment or row.hidden or row.number in skip)]
    taken = {row.number for row in data}
    table = find_table(replace(grid, rows=[row for row in grid.rows if row.number not in taken]), options, warnings)
    columns = read_columns(table)
    table.rows = sorted(table.rows + data, key=lambda row: row.number)
    return table, columns


def _in_full(column: Column, table: Table) -> Column:
    """With the rows that were not examined."""
    if len(column.cells) == len(table.rows):
        return column
    own, following = (
        Column(i, table.headings[i], [row[i] for row in table.rows])
        for i in (column.index, min(column.index + 1, len(table.headings) - 1))
    )
    return with_units(own, [following])


def _chosen(
    columns: list[Column], options: FileOptions, fields: tuple[str, ...], clock: int | None, warnings: list[Notice]
) -> list[Column]:
    """Those that the options name, and the other columns of numbers in their order if there are just enough."""
    first, last = (_named(columns, name, options, warnings) for name in ("reference_column", "reading_column"))
    first = first or (None if clock is None else columns[clock])
    if first is not None and first is last:
        raise Unreadable("one column is named for two roles", "unknown_column")
    free = [each for each in columns if each.is_numeric and each not in (first, last)]
    if len(fields) == 3 and first and last:
        free = [each for each in free if first.index < each.index < last.index]
    elif first and last:
        free = []
    elif first is None and last and fields == FIELDS["log"]:  # a logger's first column, before all its channels
        free = [each for each in free[:1] if each.index == 0]
    chosen = [each for each in (first, *free, last) if each]
    if len(chosen) != len(fields):
        options_left = [name for name, each in (("`reference_column`", first), ("`reading_column`", last)) if not each]
        numeric = listed([each for each in columns if each.is_numeric])
        advice = f"; set {' and '.join(options_left)}" if options_left and len(chosen) > len(fields) else ""
        raise Unreadable(f"{', '.join(fields)} need a column each, and there are {numeric}{advice}", "unknown_column")
    return chosen


def _named(columns: list[Column], option: str, options: FileOptions, warnings: list[Notice]) -> Column | None:
    found = named_columns(columns, option, text, warnings) if (text := getattr(options, option)) else []
    if len(found) > 1:
        raise Unreadable(f"`{option}` names one column of raw data, and not several", "unknown_column")
    return next(iter(found), None)


def _unit(columns: list[Column], options: FileOptions) -> str:
    stated = set() if options.override_units else {each.heading.unit for each in columns if each.heading.unit}
    if len(stated) > 1:
        raise Unreadable(f"the signals are in {' and '.join(sorted(stated))}, and need one unit", "ambiguous_unit")
    if stated and options.reading_unit and unit_of(options.reading_unit) not in stated:
        message = f"the file says {stated.pop()}, and `reading_unit` {options.reading_unit}"
        raise Unreadable(f"{message}; set `override_units` if the file is wrong", "ambiguous_unit")
    if unit := next(iter(stated), options.reading_unit):
        return unit
    raise Unreadable(f"{columns[-1]} states no unit; set `reading_unit`", "missing_unit")


def _time_scale(column: Column, options: FileOptions) -> float:
    """Plain numbers are seconds, unless the heading or the options say otherwise."""
    written = [word for word in re.findall("[a-z]+", column.heading.text.lower()) if word in _SECONDS]
    unit = options.reference_unit or (written[-1] if written else "s")
    if unit not in _SECONDS:
        raise Unreadable(
            f"`reference_unit` is that of the times: ms, s, min or h, and not {quoted(unit)}", "wrong_unit"
        )
    return _SECONDS[unit]


def _with_seconds(grid: Grid, options: FileOptions) -> tuple[Grid, int | None]:
    """The grid with its column of clock times, if it has one, as seconds from the first; and that column."""
    middle = grid.rows[len(grid.rows) // 2].cells if grid.rows else ()
    column = next((i for i, cell in enumerate(middle) if _seconds(cell) is not None), None)
    if column is None:
        return grid, None
    rows: list[Row] = []
    start: float | None = None
    days, last = 0, 0.0
    skip = set(options.skip)
    for row in watched(grid.rows):
        is_title = start is None and not row.numeric
        is_sample = not (is_title or row.comment or row.number in skip)
        if is_sample and (now := _seconds(row[column])) is not None:
            start = now if start is None else start
            if now + days * _DAY - start < last - _DAY / 2:  # past midnight
                days += 1
            last = round(now + days * _DAY - start, 6)
            row = replace(row, cells=(*row.cells[:column], Measure(last), *row.cells[column + 1 :]))
        rows.append(row)
    return replace(grid, rows=rows), column


def _seconds(cell: Cell) -> float | None:
    """A date counts only as YYYY-MM-DD: in other forms, days cannot be told from months."""
    found = _CLOCK.fullmatch(str(cell))
    if found is None:
        return None
    try:
        day = (date.fromisoformat(found["day"]) - date(2000, 1, 1)).days if found["day"] else 0
    except ValueError:
        return None
    hours = int(found["h"]) % 12 + 12 * (found["half"] in "Pp") if found["half"] else int(found["h"])
    minutes = 60 * (hours - int(found["zone"] or 0)) + int(found["m"])
    return day * _DAY + 60 * minutes + float((found["s"] or "0").replace(",", "."))
