"""Reads the numbers of a table whose columns have their roles."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from service.datasets import vocabulary as words
from service.datasets.columns import SIDES, Column, Roles, Side
from service.datasets.fixed_points import fixed_point
from service.datasets.grid import Row, Unreadable, quoted
from service.datasets.numbers import NumberReader
from service.datasets.table import Table
from service.datasets.units import RELATIVE, unit_of
from service.errors import InvalidInput, abridged
from service.metrology.curves.axes import Affine
from service.metrology.thermometry.its90 import FIXED_POINTS
from service.schemas.base import Notice
from service.schemas.datasets import ColumnReading, FileOptions, Role

Conversion = Callable[[str, str], Affine]


@dataclass
class PointReader:
    table: Table
    roles: Roles
    options: FileOptions
    conversion: Conversion
    warnings: list[Notice]
    readings: dict[int, ColumnReading] = field(default_factory=dict)

    def __post_init__(self) -> None:
        numeric = [column.index for column in (*self.roles.values.values(), *self.roles.uncertainties.values())]
        self.numbers = NumberReader(self.table.grid, self.table.rows, numeric, self.options.decimal, self.warnings)

    def unit(self, side: Side) -> str:
        column, stated = self.roles.values[side], getattr(self.options, f"{side}_unit")
        heading = column.heading
        unit = heading.unit or ("1" if heading.says(words.RATIO) and not stated else None)
        contradicts = bool(heading.doubt and (heading.unit or re.search(r"\d| and ", heading.doubt)))
        if stated and self.options.override_units:
            unit = stated
        elif heading.doubt and (contradicts or not stated):
            raise Unreadable(
                f"the unit of {column} is not clear from {quoted(heading.doubt)}; set `{side}_unit`"
                + " and `override_units`" * contradicts,
                "ambiguous_unit",
            )
        elif heading.doubt:
            self._warn("unit_assumed", f"{quoted(heading.doubt)} in {column} is not understood; it is read in {stated}")
        elif unit and stated and unit != (unit_of(stated) or stated):
            self._warn("unit_not_used", f"{column} is in {unit}, so `{side}_unit` is not used; see `override_units`")
        unit = unit or stated or ("K" if all(map(fixed_point, column.cells)) else None)
        if unit is None:
            hint = "K or degC" if side == "reference" else "nA, ohm, or 1 for an arbitrary scale"
            raise Unreadable(f"{column} states no unit; set `{side}_unit`, such as {hint}", "missing_unit")
        self.note(column, side, unit)
        return str(unit)

    def values(self, side: Side) -> list[float]:
        return [self.numbers.read(row, self.roles.values[side].index) for row in self.table.rows]

    def points(self, units: dict[Side, str]) -> list[dict[str, Any]]:
        spreads = {side: self._uncertainties(side, units[side]) for side in self.roles.uncertainties}
        points = []
        for i, row in enumerate(self.table.rows):
            point: dict[str, Any] = {}
            if self.roles.label and (label := str(row[self.roles.label.index])):
                point["label"] = label[:200]
            for side in SIDES:
                index = self.roles.values[side].index
                name = fixed_point(row[index]) if side == "reference" else None
                value = {"fixed_point": name} if name else {"value": self.numbers.read(row, index)}
                point[side] = value | (spreads[side][i] if side in spreads else {})
            points.append(point)
        if self.roles.label:
            self.note(self.roles.label, "label")
            self._check_fixed_points(points, units["reference"])
        return points

    def columns(self) -> list[ColumnReading]:
        """Call it last. Numbers that were not used are never passed over in silence."""
        unused = [column for column in self.roles.columns if column.index not in self.readings]
        if telling := [column for column in unused if column.is_numeric or column.heading.form]:
            self._warn("columns_ignored", f"not used: {abridged(telling, 12)}")
        for column in unused:
            self.note(column, "ignored", column.heading.unit)
        return [self.readings[index] for index in sorted(self.readings)]

    def _uncertainties(self, side: Side, value_unit: str) -> list[dict[str, float]]:
        column = self.roles.uncertainties[side]
        unit, scale, relative = self._scale(column, side, value_unit)
        k, factors = self._coverage(column, side)
        self.note(column, "u_reference" if side == "reference" else "u_reading", unit, k)
        freedom = self.roles.beside(column, lambda each: each.heading.says(words.DOF))
        spreads = []
        for row, factor in zip(self.table.rows, factors, strict=True):
            u = float(f"{self._at_least(row, column, 0, 'an uncertainty') * scale:.15g}")
            spread = {"u_rel": u / factor} if relative else {"u": u} if factor == 1 else {"expanded": u, "k": factor}
            if freedom and not re.fullmatch(r"(?i)∞|inf\w*|unendlich", str(row[freedom.index])):
                spread["dof"] = self._at_least(row, freedom, 1, "a number of degrees of freedom")
            spreads.append(spread)
        if freedom:
            self.note(freedom, "dof")
        return spreads

    def _at_least(self, row: Row, column: Column, least: float, what: str) -> float:
        cell = row[column.index]
        if isinstance(cell, str) and cell.startswith("±"):
            row = replace(row, cells=(*row.cells[: column.index], cell[1:].strip()))
        value = self.numbers.read(row, column.index)
        if value < least:
            raise self.numbers.refusal(row, column.index, f"{quoted(cell)} is below {least:g}, and cannot be {what}")
        return value

    def _scale(self, column: Column, side: Side, value_unit: str) -> tuple[str, float, bool]:
        """Its unit, the factor to the value's unit or to a fraction, and whether it is a fraction."""
        heading, stated = column.heading, getattr(self.options, f"u_{side}_unit")
        if heading.doubt and not stated:
            message = f"the unit of {column} is not clear from {quoted(heading.doubt)}; set `u_{side}_unit`"
            raise Unreadable(message, "ambiguous_unit")
        unit = stated or heading.unit or ("relative" if heading.relative else value_unit)
        if unit == "%" and not stated and not self.table.grid.shows_percent:
            self._warn(
                "unit_assumed",
                f"{column} is taken to hold per cent; set `u_{side}_unit=relative` if its cells are only formatted so",
            )
        if unit in RELATIVE and (heading.relative or unit != value_unit):
            return unit, RELATIVE[unit], True
        if heading.relative and unit == "1":
            return "relative", 1.0, True
        try:
            return unit, self.conversion(unit, value_unit).scale, False
        except InvalidInput:
            message = f"{column} is in {unit}, and cannot be the uncertainty of a {side} in {value_unit}"
            raise Unreadable(f"{message}; set `u_{side}_column` or `u_{side}_unit`", "wrong_unit") from None

    def _coverage(self, column: Column, side: Side) -> tuple[float | None, list[float]]:
        heading, rows = column.heading, self.table.rows
        k = getattr(self.options, f"u_{side}_k") or heading.k
        factors = self.roles.beside(column, lambda each: each.is_k)
        if k is None and factors and heading.form in ("expanded", "open"):
            self.note(factors, "k")
            return None, [self._at_least(row, factors, 1, "a coverage factor") for row in rows]
        if k is None and heading.form == "expanded":
            k = {90: 1.645, 99: 2.576}.get(heading.percent or 95, 2.0)
            self._warn(
                "coverage_assumed",
                f"{column} is taken for an expanded uncertainty with k = {k:g}; set `u_{side}_k` if it is not",
            )
        elif k is None and heading.form != "standard":
            self._warn(
                "coverage_assumed",
                f"{column} is taken for a standard uncertainty (k = 1); set `u_{side}_k` if it is not",
            )
        if k is not None and not 0.1 <= k <= 1000:
            raise Unreadable(f"{column} gives the coverage factor {k:g}; set `u_{side}_k`", "bad_cell")
        return k or 1.0, [k or 1.0] * len(rows)

    def _check_fixed_points(self, points: list[dict[str, Any]], unit: str) -> None:
        """A point that is labelled Cu shows whether its number is in kelvin or in Celsius."""
        other = {"K": "degC", "degC": "K"}.get(unit_of(unit) or "")
        for row, point in zip(self.table.rows, points, strict=True):
            name, value = fixed_point(point.get("label", "")), point["reference"].get("value")
            if other and name and value and abs(self.conversion(other, "K")(value) - FIXED_POINTS[name].kelvin) < 2:
                place = self.table.grid.place(row.number)
                self._warn("unit_doubtful", f"{place}: {value:g} is the {name} point in {other}, and is read in {unit}")
                return

    def note(self, column: Column, role: Role, unit: str | None = None, k: float | None = None) -> None:
        heading = column.heading.text[:200] or None
        self.readings[column.index] = ColumnReading(number=column.index + 1, heading=heading, role=role, unit=unit, k=k)

    def _warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code=code, message=message))
