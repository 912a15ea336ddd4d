"""From a file's bytes to its points or its responsivity."""

from typing import Any

from pydantic import ValidationError

from service.datasets import raw_data, vocabulary
from service.datasets.columns import SIDES, Side, assign, read_columns
from service.datasets.delimited import read_text
from service.datasets.grid import Grid, Unreadable, quoted
from service.datasets.points import Conversion, PointReader
from service.datasets.table import find_table, has_table
from service.datasets.units import unit_of
from service.datasets.workbook import is_workbook, read_workbook
from service.errors import LimitExceeded
from service.metrology.limits import MAX_POINTS
from service.schemas.base import Notice
from service.schemas.datasets import Dataset, FileOptions
from service.schemas.models import Responsivity


def parse(content: bytes, options: FileOptions, conversion: Conversion) -> Dataset:
    if not content.strip():
        raise Unreadable("the file is empty", "no_table")
    warnings: list[Notice] = []
    grid = (
        _sheet(read_workbook(content), options.sheet) if is_workbook(content) else read_text(content, options, warnings)
    )
    if options.content in raw_data.FIELDS:
        return raw_data.read(grid, options, options.content, warnings)
    table = find_table(grid, set(options.skip))
    if not 0 < len(table.rows) <= MAX_POINTS:
        raise LimitExceeded(f"the table has {len(table.rows)} rows of points; it needs 1 to {MAX_POINTS}")
    warnings += table.warnings
    columns = read_columns(table)
    has_wavelengths = any(each.is_numeric and each.heading.says(vocabulary.WAVELENGTH) for each in columns)
    is_calibration = any(column.is_physical for column in columns)
    kind = options.content or ("responsivity" if has_wavelengths and not is_calibration else "points")
    reader = PointReader(
        table, assign(columns, options, kind == "responsivity", warnings), options, conversion, warnings
    )
    found: dict[str, Any]
    if kind == "responsivity":
        found = _responsivity(reader)
    else:
        units = {side: reader.unit(side) for side in SIDES}
        found = {"units": units, "points": reader.points(units), "responsivity": None}
    return Dataset(
        content=kind,
        **found,
        **raw_data.how_read(table),
        columns=reader.columns(),
        decimal=reader.numbers.mark,
        warnings=warnings,
    )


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


def _responsivity(reader: PointReader) -> dict[str, Any]:
    """Its scale does not matter, so its values need no unit."""
    if reader.options.reference_unit is None and reader.roles.values["reference"].heading.unit is None:
        raise Unreadable("the wavelengths state no unit; set `reference_unit` to nm, um or m", "missing_unit")
    unit = reader.unit("reference")
    reader.note(reader.roles.values["reading"], "reading", "1")
    numbers: dict[Side, list[float]] = {side: reader.values(side) for side in SIDES}
    try:
        stated = {"unit": unit_of(unit), "wavelengths": numbers["reference"], "values": numbers["reading"]}
        responsivity = Responsivity.model_validate(stated)
    except ValidationError as error:
        fault = error.errors()[0]
        place = "/".join(map(str, fault["loc"])) or "values"
        message = f"this is no responsivity ({place}): {fault['msg'].removeprefix('Value error, ')}"
        raise Unreadable(message, "invalid_responsivity") from None
    return {"units": {"reference": responsivity.unit, "reading": "1"}, "points": [], "responsivity": responsivity}
