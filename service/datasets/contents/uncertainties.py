"""Reads uncertainties, from a column of their own or from the cells of their values, as a Quantity states them."""

import re
from dataclasses import dataclass
from functools import cached_property

from service.datasets.cells.headings import Form
from service.datasets.cells.units import RELATIVE, unit_of
from service.datasets.contents.reader import Reader, trimmed
from service.datasets.grid import Unreadable, quoted
from service.datasets.layout.columns import Column
from service.errors import InvalidInput
from service.schemas.computing.datasets import Side

Stated = dict[str, float]
"""`u`, `u_rel`, or `expanded` with `k`; and perhaps `dof`."""

_NORMAL_FACTORS = {90: 1.645, 99: 2.576}  # by per cent; k = 2 stands for 95
_USUAL_FACTOR = 2.0
_LEAST_K, _GREATEST_K = 0.1, 1000
_INFINITE = re.compile(r"(?i)∞|inf\w*|unendlich")


def standard(stated: Stated, value: float) -> float:
    if "u_rel" in stated:
        return stated["u_rel"] * abs(value)
    return stated["u"] if "u" in stated else stated["expanded"] / stated["k"]


@dataclass(eq=False)
class Uncertainties:
    """Those of one column, for values in `value_unit`."""

    reader: Reader
    column: Column
    value_unit: str
    side: Side | None
    """Whose options hold for it; None for a factor's."""
    factors: Column | None = None
    """A column of k."""
    freedoms: Column | None = None
    in_cells: bool = False
    """Whether they stand beside the values, in the same cells."""

    @cached_property
    def unit(self) -> str:
        """Of the cells that show none."""
        heading, stated = self.column.heading, self._option("unit")
        if self.in_cells:
            return str(stated or self.value_unit)
        if heading.doubt and not stated:
            advice = f"; if it is a plain unit, or % of the value itself, set `u_{self.side}_unit`" if self.side else ""
            message = f"the unit of {self.column} is not clear from {quoted(heading.doubt)}{advice}"
            raise Unreadable(message, "ambiguous_unit")
        if not stated:
            self.reader.check_spelling(self.column, f"`u_{self.side}_unit`" if self.side else "its heading")
        elif self.column.cell_units - {unit_of(str(stated)) or stated}:
            self.reader.warn("unit_not_used", f"cells of {self.column} show their unit, and are read in that")
        if heading.unit == "%" and not stated and not self.reader.table.grid.shows_formats:
            remedy = f"Set `u_{self.side}_unit=relative` if its cells are only formatted so." if self.side else None
            self.reader.warn("unit_assumed", f"{self.column} is taken to hold per cent", remedy)
        return str(stated or heading.unit or ("relative" if heading.relative else self.value_unit))

    @cached_property
    def k(self) -> float | None:
        """None where each row has its own."""
        heading = self.column.heading
        k = self._option("k") or heading.k
        if k is None and self.factors:
            return None
        k = float(k or self._assumed_k(self.column.spread_form if self.in_cells else heading.form))
        if not _LEAST_K <= k <= _GREATEST_K:
            raise Unreadable(f"{self.column} gives the coverage factor {k:g}; set `u_{self.side}_k`", "bad_cell")
        return k

    def at(self, row: int, value: float) -> Stated:
        reader = self.reader
        if self.in_cells:
            number = abs(reader.number(self.column, row, spread=True))
        else:
            number = reader.bare(self.column, row, 0, "an uncertainty")
        scale, is_relative = self.scale(row)
        u, k = trimmed(number * scale), self.k or self._k_at(row)
        if is_relative and unit_of(self.value_unit) in ("degC", "degF"):
            message = f"{self.column} is relative, and is taken as a fraction of the number in {self.value_unit}"
            reader.warn("unit_doubtful", message, "If it is a fraction of the value in K, give it in K.", doubt=True)
            u, is_relative = trimmed(u * abs(value)), False
        stated = {"u_rel": u / k} if is_relative else {"u": u} if k == 1 else {"expanded": u, "k": k}
        if self.freedoms and not _INFINITE.fullmatch(str(self.freedoms.cells[row])):
            stated["dof"] = reader.bare(self.freedoms, row, 1, "a number of degrees of freedom")
        return stated

    def scale(self, row: int) -> tuple[float, bool]:
        """The factor to the value's unit or to a fraction, and whether it is to a fraction."""
        unit, is_relative = self._unit_at(row), self.column.heading.relative
        if unit in RELATIVE and (is_relative or unit != self.value_unit):
            return RELATIVE[unit], True
        if is_relative and unit == "1":
            return 1.0, True
        try:
            return self.reader.conversion(unit, self.value_unit).scale, False
        except InvalidInput:
            advice = f"; set `u_{self.side}_column` to the right column, or to 0" if self.side else ""
            cause = f"is in {unit}, and cannot be the uncertainty of a {self.side or 'factor'} in {self.value_unit}"
            raise Unreadable(f"{self.column} {cause}{advice * (not self.in_cells)}", "wrong_unit") from None

    def _unit_at(self, row: int) -> str:
        column, number = self.column, self.column.numbers[row]
        if self.in_cells and number and number.spread:
            own = number.spread.unit if number.spread.unit != number.unit else None
            return own or str(self._option("unit") or self.reader.unit_at(column, row) or self.value_unit)
        if column.units and (column.units[row] or not self._option("unit")):
            return self.reader.unit_at(column, row) or self.unit
        return self.unit

    def _k_at(self, row: int) -> float:
        assert self.factors is not None
        return self.reader.bare(self.factors, row, 1, "a coverage factor")

    def _assumed_k(self, form: Form | None) -> float:
        is_concise = self.in_cells and all(each.concise for each in self.column.numbers if each and each.spread)
        if form == "standard" or (is_concise and not form):
            return 1.0
        what = f"the uncertainty in {self.column}" if self.in_cells else str(self.column)
        noted, percent = self.reader.table.stated_coverage(), self.column.heading.percent
        if noted and form != "deviation" and not percent:
            k, taken = noted, f"to have k = {noted:g}, as a note in the file says"
        elif form == "expanded" or (percent or 0) >= min(_NORMAL_FACTORS):
            k = _NORMAL_FACTORS.get(percent or 0, _USUAL_FACTOR)
            taken = f"for an expanded uncertainty with k = {k:g}"
        else:
            k, taken = 1.0, "for a standard uncertainty (k = 1)"
        advice = f"Set `u_{self.side}_k` if it is not." if self.side else "State k in its heading if it is not."
        self.reader.warn("coverage_assumed", f"{what} is taken {taken}", advice)
        return k

    def _option(self, name: str) -> str | float | None:
        return getattr(self.reader.options, f"u_{self.side}_{name}") if self.side else None
