"""Gives each column its role: by the user's word, or else by its heading."""

from dataclasses import dataclass
from typing import NamedTuple

from service.datasets.cells import vocabulary as words
from service.datasets.cells.fixed_points import fixed_point
from service.datasets.cells.headings import read_heading
from service.datasets.cells.series import SERIES_WORDS, series_of
from service.datasets.grid import Unreadable, quoted
from service.datasets.layout.budget import Budget, find_budget, subject_of
from service.datasets.layout.columns import SIDES, Column, listed, named_columns
from service.datasets.layout.sides import Values, find_sides
from service.schemas.base import Notice
from service.schemas.computing.datasets import FileOptions, Side

_MOST_QUANTITIES = 6
_SIDE_WORDS = (words.REFERENCE, words.READING)
_NAMED = (*SIDES, "u_reference", "u_reading", "factor", "label")


class Factor(NamedTuple):
    """What the reading is divided by, and its uncertainty."""

    column: Column
    uncertainty: Column | None


@dataclass(frozen=True)
class Roles:
    values: dict[Side, Values]
    budget: Budget
    factors: list[Factor]
    resolution: Column | None
    series: list[Column]
    """Columns whose cells name the series of their rows."""
    label: Column | None
    shared: list[Column]

    @property
    def numeric(self) -> list[Column]:
        """Those whose numbers are read."""
        found = [column for each in self.values.values() for column in each.columns]
        found += [line.column for line in self.budget.lines]
        return found + [column for factor in self.factors for column in factor if column]


def assign(
    columns: list[Column], options: FileOptions, warnings: list[Notice], *, spectral: bool, as_stated: bool
) -> Roles:
    named = {
        role: named_columns(columns, f"{role}_column", text, warnings)
        for role in _NAMED
        if (text := getattr(options, f"{role}_column")) is not None
    }
    taken = [column for each in named.values() for column in each]
    if len(set(taken)) < len(taken):
        raise Unreadable("one column is named for two roles", "unknown_column")
    if "reference" not in named:
        _require_upright(columns)
    free = _shown([column for column in columns if column not in taken], options, warnings)
    values = find_sides(free, {side: named[side] for side in SIDES if side in named}, spectral, warnings)
    free = [column for column in free if not any(column in each.columns for each in values.values())]
    if spectral:
        return Roles(values, Budget([], []), [], None, [], None, [])
    factors = _factors(free, named.get("factor"), values["reading"])
    free = [column for column in free if not any(column in factor for factor in factors)]
    given = {side: named[f"u_{side}"] for side in SIDES if f"u_{side}" in named}
    budget = find_budget(free, values, given, as_stated, warnings)
    series = [column for column in free if _names_series(column)]
    free = [column for column in free if column not in series]
    label = next(iter(named["label"]), None) if "label" in named else _label(free)
    shared = [column for text in options.shared for column in named_columns(columns, "shared", text, warnings)]
    usable = {line.column for line in budget.lines} | {column for factor in factors for column in factor}
    if strays := [column for column in shared if column not in usable]:
        raise Unreadable(f"`shared`: {strays[0]} is not read as an uncertainty or a factor", "unknown_column")
    return Roles(values, budget, factors, _resolution(free, values["reading"], budget), series, label, shared)


def _require_upright(columns: list[Column]) -> None:
    """With its headings down the first column, no choice of columns would read the table."""
    first, *others = columns
    if first.is_numeric or any(column.heading.recognised for column in others):
        return
    headings = [read_heading([str(cell)]) for cell in first.cells[:_MOST_QUANTITIES]]
    named = {each.text for each in headings if each.subject and (each.unit or any(map(each.says, _SIDE_WORDS)))}
    if len(named) > 1:
        message = f"the headings {', '.join(map(quoted, sorted(named)))} stand in a column"
        raise Unreadable(f"{message}; save the table transposed, with one point to a row", "no_table")


def _shown(columns: list[Column], options: FileOptions, warnings: list[Notice]) -> list[Column]:
    if options.hidden == "use":
        return columns
    if options.hidden is None and (hidden := [each for each in columns if each.hidden and each.is_numeric]):
        message = f"columns that are hidden in the sheet are left out: {listed(hidden)}"
        advice = "Set `hidden=use` to read them, or `hidden=skip` to confirm this."
        warnings.append(Notice(code="hidden_left_out", message=message, severity="doubt", advice=advice))
    return [column for column in columns if not column.hidden]


def _factors(free: list[Column], named: list[Column] | None, reading: Values) -> list[Factor]:
    """An emissivity is a factor of a signal where it has an uncertainty. Otherwise it may be a mere setting."""
    uncertainties = {subject_of(column): column for column in free if column.heading.form and not column.is_blank}
    if named is not None:
        return [Factor(column, uncertainties.get(subject_of(column) or "?")) for column in named]
    found = [each for each in free if each.is_numeric and not each.heading.form and each.heading.says(words.FACTOR)]
    found = [column for column in found if subject_of(column) in uncertainties and not reading.first.is_physical]
    return [Factor(column, uncertainties[subject_of(column)]) for column in found]


def _resolution(free: list[Column], reading: Values, budget: Budget) -> Column | None:
    """It completes repeats or a budget. One stated uncertainty is taken to include it."""
    found = [each for each in free if each.is_numeric and not each.heading.form and each.heading.says(words.RESOLUTION)]
    lines = [line for line in budget.lines if line.side == "reading"]
    if len(found) != 1 or found[0].side == "reference" or not (reading.has_repeats or lines):
        return None
    return None if any(not line.name or line.column.heading.says(words.RESOLUTION) for line in lines) else found[0]


def _names_series(column: Column) -> bool:
    """Its cells say no more than “up” and “down”, or “as found” and “as left”. A blank goes on as above."""
    if column.is_numeric or column.cells[0] == "":
        return False
    texts = {str(cell) for cell in column.cells if cell != ""}
    if not all(any(series_of(text)) for text in texts):
        return False
    is_bare = not any(words.without(words.plain(text), *SERIES_WORDS, words.FILLER) for text in texts)
    return len(set(map(series_of, texts))) > 1 or (is_bare and column.heading.says(words.DIRECTION))


def _label(free: list[Column]) -> Column | None:
    texts = [each for each in free if not each.is_numeric and not each.heading.form and "" not in each.cells]
    texts = [each for each in texts if not any(map(each.heading.says, (words.UNIT, words.ASIDE, words.DOF)))]
    named = [column for column in texts if column.heading.says(words.LABEL) or any(map(fixed_point, column.cells))]
    distinct = [column for column in texts if len(set(column.cells)) > len(column.cells) / 2]
    counters = [column for column in free if column.is_numeric and column.heading.text and column.is_counter]
    return next(iter(named + distinct + counters), None)
