"""Makes the points of a table whose columns have their roles: one from each row for each of its series."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import ValidationError

from service.datasets.cells.series import Series, series_of
from service.datasets.contents import checks
from service.datasets.contents.checks import Measured
from service.datasets.contents.quantities import SideReader, is_blank
from service.datasets.contents.reader import LONGEST_NAME, Reader
from service.datasets.grid import Unreadable
from service.datasets.layout.columns import SIDES, Column, listed, numbered
from service.datasets.layout.roles import Roles
from service.datasets.watch import watched
from service.errors import LimitExceeded
from service.metrology.limits import MAX_POINTS
from service.schemas.computing.datasets import Side
from service.schemas.computing.fits import Point


class _Read(NamedTuple):
    point: Point
    series: Series
    line: int
    sides: dict[Side, Measured]


def read(reader: Reader, roles: Roles, columns: list[Column]) -> dict[str, Any]:
    """The fields of the Dataset."""
    values = roles.values
    given = [side for side in SIDES if not values[side].difference]
    units = {side: reader.unit(side, values[side].columns) for side in given}
    units = {side: units.get(side) or units[given[0]] for side in SIDES}
    reader.leave_out_overloads(values["reference"].columns, values["reading"].columns)
    order = sorted(SIDES, key=lambda side: side not in given)
    sides = [SideReader(reader, roles, side, units[side]) for side in order]
    places = list(_places(reader, roles))
    if len(places) > MAX_POINTS:
        raise LimitExceeded(f"the table gives {len(places)} points, and the limit is {MAX_POINTS}")
    found = [_point(reader, roles, sides, row, series) for row, series in watched(places)]
    _check(reader, roles, units, found)
    _say_what_was_assumed(reader, roles)
    is_adjusted = len({each.series.state for each in found}) > 1
    before = [each for each in found if is_adjusted and each.series.state == "as_found"]
    after = [each for each in found if not is_adjusted or each.series.state != "as_found"]
    if before:
        message = "the file has a series as found and one as left; the points are those as left"
        reader.warn("as_found_apart", message, "Give a fit the answer's `as_found` too.")
    for column in roles.series:
        reader.note(column, "series")
    if roles.label:
        reader.note(roles.label, "label")
    reader.warn_of_unused(columns)
    return reader.account(columns) | {
        "units": units,
        "points": [each.point for each in after],
        "rows": [each.line for each in after],
        "as_found": {"points": [each.point for each in before]} if before else None,
        "as_found_rows": [each.line for each in before],
    }


def _places(reader: Reader, roles: Roles) -> Iterator[tuple[int, Series]]:
    """Up before down, each in the file's order. A series may lack a row that another has."""
    references, readings = (roles.values[side] for side in SIDES)
    pairs = (b.completed_by(a) for b in dict.fromkeys(readings.series) for a in dict.fromkeys(references.series))
    across = sorted(dict.fromkeys(pairs), key=lambda series: series.direction == "down")
    for series in across:
        if not references.within(series):
            message = f"{listed(readings.within(series))} has no reference among {listed(references.columns)}"
            raise Unreadable(f"{message}; set `reading_column` to those that have one", "missing_column")
    down_the_rows = _series_of_rows(reader, roles)

    def lacks(row: int, series: Series) -> bool:
        return any(all(is_blank(column, row) for column in each.within(series)) for each in (references, readings))

    for series in across:
        for row in watched(reader.rows):
            if len(across) > 1 and lacks(row, series) and not all(lacks(row, each) for each in across):
                reader.warn("cells_blank", f"the series of {readings.within(series)[0]} has no point where it is blank")
            else:
                yield row, series.completed_by(down_the_rows[row])


def _series_of_rows(reader: Reader, roles: Roles) -> list[Series]:
    found = reader.table.sections()
    for column in roles.series:
        current = Series()
        for row, cell in enumerate(column.cells):
            current = series_of(str(cell)) if cell != "" else current
            found[row] = current.completed_by(found[row])
    return found


def _point(reader: Reader, roles: Roles, sides: list[SideReader], row: int, series: Series) -> _Read:
    stated: dict[str, Any] = {"direction": series.direction} if series.direction else {}
    if roles.label and (label := str(roles.label.cells[row])):
        stated["label"] = label[:LONGEST_NAME]
    measured: dict[Side, Measured] = {}
    for each in sides:
        other = next((known.value for known in measured.values()), 0.0)
        stated[each.side], measured[each.side] = each.read(row, series, other)
    line = reader.table.rows[row].number
    try:
        return _Read(Point.model_validate(stated), series, line, measured)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = f"the {fault['loc'][-1]} of its {fault['loc'][0]} is not valid ({fault['msg']})"
        raise Unreadable(f"{reader.table.grid.place(line)}: {cause}", "bad_cell") from None


def _check(reader: Reader, roles: Roles, units: dict[Side, str], found: list[_Read]) -> None:
    for side in SIDES:
        measured = [each.sides[side] for each in found]
        checks.check_sizes(reader, side, measured)
        checks.check_for_a_sum(reader, side, measured)
    for total in roles.budget.totals:
        checks.check_total(reader, total, units, [each.sides for each in found if total.series.includes(each.series)])
    if roles.label:
        checks.check_fixed_points(reader, roles.label, units["reference"], [each.sides["reference"] for each in found])


def _say_what_was_assumed(reader: Reader, roles: Roles) -> None:
    for side, values in roles.values.items():
        if values.has_repeats and getattr(reader.options, f"{side}_column") is None:
            message = f"{listed(values.columns)} are taken for repeats of one {side}"
            reader.warn("columns_assumed", message, f"If they are several instruments, set `{side}_column` to one.")
        if values.has_repeats and (
            own := [each.column for each in roles.budget.lines if each.side == side and not each.name]
        ):
            message = f"{listed(own)} is added to the scatter of the repeats, which it may include already"
            reader.warn("columns_assumed", message)
        if values.difference:
            rule = "reading − reference" if values.difference == "error" else "reference − reading"
            reader.warn("columns_assumed", f"the {side} follows from {listed(values.columns)}, taken as {rule}")
    factors = [factor.column for factor in roles.factors]
    if factors and reader.options.factor_column is None:
        advice = "Set `factor_column=0` if the readings are corrected already."
        reader.warn("columns_assumed", f"the reading is to be divided by {listed(factors)}", advice)
    lines = [line.column for line in roles.budget.lines if line.name] + factors
    if lines and not roles.shared:
        message = f"the lines of the budget (columns {numbered(lines)}) are taken as independent from point to point"
        reader.warn("correlation_assumed", message, "Name in `shared` each that is one effect for all points.")
