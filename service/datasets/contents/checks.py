"""The last guards: they look at the numbers that were read, whatever the headings say."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from service.datasets.cells.fixed_points import fixed_point, kelvin_of
from service.datasets.cells.numbers import last_place
from service.datasets.cells.units import unit_of
from service.datasets.contents.reader import Reader
from service.datasets.contents.uncertainties import Uncertainties, standard
from service.datasets.layout.budget import Line
from service.datasets.layout.columns import Column, numbered
from service.datasets.watch import watched
from service.errors import InvalidInput
from service.schemas.computing.datasets import Side

_AS_LARGE = 0.3  # of the value
_NEAR_ZERO = 0.05  # of the greatest value: such a row says nothing of the ratio
_AGREEMENT = 0.15  # between a total and its lines, beyond the rounding of the total
_SAME = 0.03  # between one line and the sum of the others
_NEAR_A_FIXED_POINT = 2  # K


class Measured(NamedTuple):
    """One side of one point."""

    row: int
    value: float
    lines: dict[Column, float]
    """The standard uncertainty that each column gives it."""
    scatter: float = 0.0
    """Of the mean of its repeats."""

    @property
    def u(self) -> float:
        return math.hypot(self.scatter, *self.lines.values())


def check_sizes(reader: Reader, side: Side, points: Sequence[Measured]) -> None:
    """An uncertainty as large as its value is a misread value, and one that is always zero is a missing one."""
    greatest = max(abs(point.value) for point in points)
    telling = [point for point in points if abs(point.value) > _NEAR_ZERO * greatest]
    columns = dict.fromkeys(column for point in points for column in point.lines)
    for column in watched(columns):
        ratios = [point.lines[column] / abs(point.value) for point in telling if column in point.lines]
        if ratios and min(ratios) >= _AS_LARGE:
            message = f"{column} is read as the uncertainty of the {side}, and on every row is about as large or larger"
            advice = f"If it holds something else, set `u_{side}_column`. If its unit is another, set `u_{side}_unit`."
            reader.warn("uncertainty_doubtful", message, advice, doubt=True)
    if columns and not any(point.u for point in points):
        message = f"{next(iter(columns))} is zero on every row, so the {side} is taken as exact"
        reader.warn("uncertainty_doubtful", message, f"Fill it in, or set `u_{side}_column=0`.", doubt=True)


def check_for_a_sum(reader: Reader, side: Side, points: Sequence[Measured]) -> None:
    """A total under a heading that is not known would be counted beside its own lines."""
    columns = list(points[0].lines)
    if len(columns) < 3:
        return
    largest = max(columns, key=points[0].lines.__getitem__)
    pairs = ((point.lines.get(largest, 0.0), math.hypot(*point.lines.values())) for point in watched(points))
    if all(one and math.isclose(one, math.sqrt(max(whole**2 - one**2, 0)), rel_tol=_SAME) for one, whole in pairs):
        others = numbered([column for column in columns if column is not largest])
        message = f"{largest} equals the other uncertainties of the {side} combined, and is counted beside them"
        reader.warn(
            "uncertainty_doubtful", message, f"If it is their total, set `u_{side}_column={others}`.", doubt=True
        )


def check_total(reader: Reader, total: Line, units: dict[Side, str], points: Sequence[dict[Side, Measured]]) -> None:
    """A total may cover its own side or both. Where the other is in another quantity, it is only an upper bound."""
    side = total.side
    other: Side = "reading" if side == "reference" else "reference"
    stated = Uncertainties(reader, total.column, units[side], None, total.k)
    scale = None
    with suppress(InvalidInput):
        scale = reader.conversion(units[other], units[side]).scale
    for point in watched(points):
        row, value, own = point[side].row, point[side].value, point[side].u
        if total.column.numbers[row] is None:
            continue
        u = standard(stated.at(row, value), value)
        slack = _AGREEMENT * u + u * last_place(total.column.cells[row]) / (total.column.rough[row] or math.inf)
        both = math.hypot(own, point[other].u * scale) if scale else max(own, u * bool(point[other].u))
        if min(abs(u - own), abs(u - both)) > slack:
            place = reader.table.grid.place(reader.table.rows[row].number)
            message = f"{place}: {total.column} gives u = {u:.2g}, and the columns that are used give {both:.2g}"
            advice = (
                f"To use it in their place, set `u_{side}_column={total.column.index + 1}` and `u_{other}_column=0`."
            )
            reader.warn("columns_disagree", message, advice, doubt=True)
            return


def check_fixed_points(reader: Reader, labels: Column, unit: str, references: Sequence[Measured]) -> None:
    """A point that is labelled Cu shows whether its number is in kelvin or in Celsius."""
    other = {"K": "degC", "degC": "K"}.get(unit_of(unit) or "")
    for row, value, *_ in references:
        name = fixed_point(labels.cells[row])
        if other and name and abs(reader.conversion(other, "K")(value) - kelvin_of(name)) < _NEAR_A_FIXED_POINT:
            place = reader.table.grid.place(reader.table.rows[row].number)
            message = f"{place}: {value:g} is the {name} point in {other}, and is read in {unit}"
            reader.warn("unit_doubtful", message, doubt=True)
            return
