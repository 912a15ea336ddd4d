"""Reads one side of each point as a Quantity: a value, repeats or a fixed point, with its budget."""

import math
import re
from collections.abc import Iterator
from typing import Any

from service.datasets.cells.fixed_points import fixed_point, kelvin_of
from service.datasets.cells.series import Series
from service.datasets.cells.units import RELATIVE, unit_of
from service.datasets.contents.checks import Measured
from service.datasets.contents.reader import LONGEST_NAME, Reader, trimmed
from service.datasets.contents.uncertainties import Stated, Uncertainties, standard
from service.datasets.grid import Unreadable
from service.datasets.layout.budget import Line
from service.datasets.layout.columns import Column, listed
from service.datasets.layout.roles import Factor, Roles
from service.schemas.computing.datasets import Role, Side
from service.schemas.values.quantities import LEAST_FACTOR

Json = dict[str, Any]

_BLANK = re.compile(r"(?i)[-–—/]*|n/?a|n\.a\.")
_OWN_ROLES: dict[Side, Role] = {"reference": "u_reference", "reading": "u_reading"}


def is_blank(column: Column, row: int) -> bool:
    """Whether the cell says that nothing was measured."""
    return column.numbers[row] is None and bool(_BLANK.fullmatch(str(column.cells[row])))


class SideReader:
    """Reads the references of a table, or its readings. Making one enters its columns in the reader's account."""

    def __init__(self, reader: Reader, roles: Roles, side: Side, unit: str) -> None:
        self.reader, self.roles, self.side, self.unit = reader, roles, side, unit
        self.values = roles.values[side]
        self._lines = {
            line: Uncertainties(reader, line.column, unit, side, line.k, line.dof)
            for line in roles.budget.lines
            if line.side == side
        }
        self._spreads = {
            column: Uncertainties(reader, column, unit, side, in_cells=True)
            for column in self.values.columns
            if column.has_spreads
        }
        self._factors = {
            factor: factor.uncertainty and Uncertainties(reader, factor.uncertainty, "1", None)
            for factor in (roles.factors if side == "reading" else ())
        }
        self._resolution = roles.resolution if side == "reading" else None
        self._refuse_what_conflicts()
        self._note_columns()

    def read(self, row: int, series: Series, other: float = 0.0) -> tuple[Json, Measured]:
        """`other` is the value of the other side, for a side that is given as an error or a correction."""
        columns = self.values.within(series)
        filled = [column for column in columns if not is_blank(column, row)] or columns
        if len(filled) < len(columns):
            self._warn_of_blank(next(column for column in columns if column not in filled), "fewer repeats")
        quantity, value, scatter = self._value(filled, row, other)
        measured = Measured(row, value, {}, scatter)
        for column, name, stated in self._uncertainties(filled[0], row, series, value):
            measured.lines[column] = standard(stated, value)
            if name is None and "observations" not in quantity and column not in self.roles.shared:
                quantity |= stated
            else:
                quantity.setdefault("components", []).append(self._component(name, column) | stated)
        if self._factors:
            quantity["factors"] = [self._factor(factor, row) for factor in self._factors]
        if self._resolution and (step := self._step(self._resolution, row)):
            quantity["resolution"] = step
            measured.lines[self._resolution] = step / math.sqrt(12)  # GUM F.2.2.1
        return quantity, measured

    def _value(self, columns: list[Column], row: int, other: float) -> tuple[Json, float, float]:
        """The Quantity without its uncertainties, its value, and the standard deviation of that as a mean."""
        first, reader = columns[0], self.reader
        if self.side == "reference" and (name := fixed_point(first.cells[row])):
            return {"fixed_point": name}, reader.change(first, row, "K", self.unit)(kelvin_of(name)), 0.0
        if self.values.difference:
            # VIM 2.16 and 2.53: the error is reading − reference, and the correction its opposite.
            sign = 1 if (self.values.difference == "error") == (self.side == "reading") else -1
            scale = reader.change(first, row, reader.unit_at(first, row) or self.unit, self.unit).scale
            numbers = [trimmed(other + sign * reader.number(first, row) * scale)]
        else:
            numbers = [reader.value(column, row, self.unit) for column in columns]
        count, mean = len(numbers), math.fsum(numbers) / len(numbers)
        if count == 1:
            return {"value": numbers[0]}, mean, 0.0
        variance = math.fsum((each - mean) ** 2 for each in numbers) / (count - 1)
        return {"observations": numbers}, mean, math.sqrt(variance / count)

    def _uncertainties(
        self, values: Column, row: int, series: Series, value: float
    ) -> Iterator[tuple[Column, str | None, Stated]]:
        if spreads := self._spreads.get(values):
            if (number := values.numbers[row]) and number.spread:
                yield values, None, spreads.at(row, value)
            else:
                self.reader.warn("cells_blank", f"some cells of {values} state no uncertainty, and are taken as exact")
        lines = [line for line in self._lines if line.series.includes(series)]
        if self._lines and not lines:
            message = (
                f"{listed([line.column for line in self._lines])} is for one series, and another has no uncertainty"
            )
            self.reader.warn("uncertainty_doubtful", message, "Give each series a column of its own.", doubt=True)
        for line in lines:
            if line.name and is_blank(line.column, row):
                self._warn_of_blank(line.column, "no such component")
            else:
                yield line.column, line.name, self._lines[line].at(row, value)

    def _step(self, column: Column, row: int) -> float:
        scale = self.reader.change(column, row, column.unit_at(row) or self.unit, self.unit).scale
        return trimmed(self.reader.bare(column, row, 0, "a resolution") * scale)

    def _component(self, name: str | None, *columns: Column | None) -> Json:
        name = name or next((each.heading.text for each in columns if each), "") or f"u of the {self.side}"
        is_shared = any(column in self.roles.shared for column in columns)
        return {"name": name[:LONGEST_NAME]} | ({"shared": True} if is_shared else {})

    def _factor(self, factor: Factor, row: int) -> Json:
        column, uncertainties = factor.column, self._factors[factor]
        scale = RELATIVE.get(column.unit_at(row) or "", 1.0)
        value = trimmed(self.reader.bare(column, row, LEAST_FACTOR / scale, "a factor") * scale)
        stated = uncertainties.at(row, value) if uncertainties else {"u": 0.0}
        return self._component(column.heading.name or str(column), *factor) | {"value": value} | stated

    def _warn_of_blank(self, column: Column, meaning: str) -> None:
        self.reader.warn("cells_blank", f"{column} has blank cells, so those points have {meaning}")

    def _refuse_what_conflicts(self) -> None:
        own = [line.column for line in self._lines if line.name is None]
        if self._spreads and (own or self.values.has_repeats):
            rival = (
                f"and so does {own[0]}; set `u_{self.side}_column=0` to use the cells'" if own else "and has repeats"
            )
            raise Unreadable(f"{next(iter(self._spreads))} holds uncertainties, {rival}", "ambiguous_columns")
        if self._factors and unit_of(self.unit) in ("degC", "degF"):
            message = f"a reading in {self.unit} cannot be divided by {next(iter(self._factors)).column}"
            raise Unreadable(f"{message}; set `factor_column=0`, and give the fit its `radiation`", "wrong_unit")
        if self.values.difference and self.values.first.heading.unit in RELATIVE.keys() - {self.unit}:
            message = f"{self.values.first} is relative, and does not say to what; add a column with the {self.side}"
            raise Unreadable(message, "missing_column")

    def _note_columns(self) -> None:
        reader, values, side = self.reader, self.values, self.side
        for column, series in zip(values.columns, values.series, strict=True):
            more: Json = series._asdict() | ({"k": self._spreads[column].k} if column in self._spreads else {})
            if values.difference:
                reader.note(column, values.difference, column.heading.unit or self.unit, side=side, **more)
            else:
                reader.note(column, side, self.unit, **more)
        for line in self._lines:
            self._note_line(line)
        for factor, uncertainties in self._factors.items():
            name = factor.column.heading.name or None
            reader.note(factor.column, "factor", factor.column.heading.unit, side=side, name=name)
            if uncertainties:
                reader.note(
                    uncertainties.column, "u_factor", uncertainties.unit, k=uncertainties.k, side=side, name=name
                )
        if self._resolution:
            reader.note(self._resolution, "resolution", self._resolution.heading.unit or self.unit, side=side)

    def _note_line(self, line: Line) -> None:
        read = self._lines[line]
        more: Json = line.series._asdict() | ({"side": self.side, "name": line.name} if line.name else {})
        self.reader.note(line.column, "component" if line.name else _OWN_ROLES[self.side], read.unit, k=read.k, **more)
        if line.k and read.k is None:
            self.reader.note(line.k, "k")
        if line.dof:
            self.reader.note(line.dof, "dof")
