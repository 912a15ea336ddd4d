"""From a file's bytes to its points, its responsivity or its raw data."""

from typing import Any

from service.datasets.contents import points, raw_data, responsivity
from service.datasets.contents.reader import Conversion, Reader
from service.datasets.formats.delimited import read_text
from service.datasets.formats.workbook import is_workbook, read_workbook
from service.datasets.grid import Grid, Unreadable, quoted
from service.datasets.layout.columns import read_columns
from service.datasets.layout.roles import assign
from service.datasets.layout.table import find_table, has_table
from service.datasets.watch import time_limit
from service.errors import LimitExceeded
from service.metrology.limits import MAX_POINTS
from service.schemas.base import Notice
from service.schemas.computing.datasets import Dataset, FileOptions


def parse(content: bytes, options: FileOptions, conversion: Conversion, as_stated: bool = False) -> Dataset:
    """With `as_stated`, a budget's total is read in place of its lines."""
    if not content.strip():
        raise Unreadable("the file is empty", "no_table")
    warnings: list[Notice] = []
    with time_limit():
        if is_workbook(content):
            grid = _sheet(read_workbook(content), options.sheet)
            warnings += _what_a_sheet_may_hide(grid)
        else:
            grid = read_text(content, options, warnings)
        if options.content in raw_data.FIELDS:
            found = raw_data.read(grid, options, conversion, warnings)
        else:
            found = _points_or_responsivity(grid, options, conversion, as_stated, warnings)
    return Dataset.model_validate({"points": [], "responsivity": None} | found)


def _points_or_responsivity(
    grid: Grid, options: FileOptions, conversion: Conversion, as_stated: bool, warnings: list[Notice]
) -> dict[str, Any]:
    table = find_table(grid, options, warnings)
    if not 0 < len(table.rows) <= MAX_POINTS:
        raise LimitExceeded(f"the table has {len(table.rows)} rows of points; it needs 1 to {MAX_POINTS}")
    columns = responsivity.with_transmittance(read_columns(table), options.content == "responsivity")
    content = options.content or ("responsivity" if responsivity.is_responsivity(columns) else "points")
    roles = assign(columns, options, warnings, spectral=content == "responsivity", as_stated=as_stated)
    read = responsivity.read if content == "responsivity" else points.read
    return {"content": content} | read(Reader(table, roles.numeric, options, conversion), roles, columns)


def _sheet(grids: list[Grid], name: str | None) -> Grid:
    if name is not None:
        found = [grid for grid in grids if grid.sheet == name]
    else:
        found = [grid for grid in grids if not grid.hidden and has_table(grid)]
    if len(found) == 1:
        return found[0]
    listed = ", ".join(quoted(grid.sheet or "") for grid in (found or grids)[:20])
    if found:
        raise Unreadable(f"the sheets {listed} each hold a table; set `sheet`", "several_tables")
    raise Unreadable(f"of the sheets {listed}, none " + (f"is {quoted(name)}" if name else "shows a table"), "no_table")


def _what_a_sheet_may_hide(grid: Grid) -> list[Notice]:
    found = []
    if grid.stale:
        message = "the workbook is calculated only on demand, so its formulas may show old results"
        advice = "Set its calculation to automatic, and save it."
        found.append(Notice(code="formulas_stale", message=message, severity="doubt", advice=advice))
    if not grid.shows_formats:
        message = "in this kind of workbook, hidden rows and units in the cells' formats cannot be seen"
        found.append(Notice(code="formats_unseen", message=message, advice="Save it as .xlsx if it has any."))
    return found
