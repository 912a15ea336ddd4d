"""A table's columns with what their headings and cells say. Each cell is looked at a fixed number of times."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from service.datasets.cells import vocabulary as words
from service.datasets.cells.fixed_points import fixed_point
from service.datasets.cells.headings import Form, Heading, unit_cell
from service.datasets.cells.numbers import Cell, Spelling, is_number, roughly, spelt, unit_in
from service.datasets.cells.series import series_in
from service.datasets.cells.units import base_of, kind_of
from service.datasets.grid import UNCALCULATED, Unreadable, quoted
from service.datasets.layout.table import Table
from service.datasets.watch import watched
from service.errors import abridged
from service.schemas.base import Notice
from service.schemas.computing.datasets import Side

SIDES: tuple[Side, Side] = ("reference", "reading")

_SMALL = 0.1  # of the values, for a standard deviation
_PLUS_MINUS = ("±", "+/-")


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    heading: Heading
    """Where it states no unit itself, it has the commonest of its cells."""
    cells: list[Cell]
    units: tuple[str | None, ...] = ()
    """Of each cell, where any has one of its own."""
    headed_unit: str | None = None
    """The unit that the heading itself states."""
    spread_form: Form | None = None
    """What the heading calls the uncertainties that stand in its cells, as in “R ± U”."""
    hidden: bool = False

    @cached_property
    def is_numeric(self) -> bool:
        """A single number is a particular, such as a serial number, unless it begins a series or a repeat."""
        may_be_short = any(series_in(self.heading.subject)) or self.heading.says(words.REPEAT)
        least = 1 if may_be_short and self.heading.unit else min(2, len(self.cells))
        numbers = (cell for cell in self.cells if is_number(cell) or cell == UNCALCULATED)
        return len(list(islice(numbers, least))) == least

    @cached_property
    def is_blank(self) -> bool:
        return all(cell == "" for cell in self.cells)

    @cached_property
    def cell_units(self) -> set[str]:
        return set(filter(None, self.units))

    @cached_property
    def numbers(self) -> list[Spelling | None]:
        return [spelt(cell) for cell in watched(self.cells)]

    @cached_property
    def rough(self) -> list[float | None]:
        return [roughly(number) for number in self.numbers]

    @cached_property
    def largest(self) -> float:
        return max((abs(number) for number in self.rough if number), default=0.0)

    @cached_property
    def has_spreads(self) -> bool:
        """Whether any cell holds an uncertainty beside its value."""
        marked = (cell for cell in self.cells if isinstance(cell, str) and ("(" in cell or "±" in cell or "+" in cell))
        return any((number := spelt(cell)) and number.spread for cell in marked)

    @cached_property
    def has_fixed_points(self) -> bool:
        return all(is_number(cell) or fixed_point(cell) for cell in self.cells) and any(map(fixed_point, self.cells))

    @cached_property
    def is_k(self) -> bool:
        subject = words.without(self.heading.subject, words.AS_FOUND, words.AS_LEFT, words.UP, words.DOWN)
        return subject == "k" or self.heading.says(words.COVERAGE_FACTOR)

    @cached_property
    def is_physical(self) -> bool:
        return self.heading.kind in ("temperature", "pressure")

    @cached_property
    def is_counter(self) -> bool:
        heading = self.heading
        if heading.says(words.LABEL) and not (heading.unit or heading.kind or self.side or heading.says(words.NOMINAL)):
            return True
        if self.index or heading.recognised:
            return False
        return any(all(str(cell) == str(i) for i, cell in enumerate(self.cells, first)) for first in (0, 1))

    @cached_property
    def side(self) -> Side | None:
        """Where its heading names one."""
        says = self.heading.says
        if says(words.INSTRUMENT) and not (says(words.TEST) and (says(words.REFERENCE) or says(words.STANDARD))):
            return "reading"
        if says(words.REFERENCE) or says(words.STANDARD):
            return "reference"
        return "reading" if says(words.READING) else None

    def unit_at(self, row: int) -> str | None:
        """Of the cell at this index of the table's rows."""
        return (self.units[row] if self.units else None) or self.heading.unit

    def reheaded(self, **changes: object) -> "Column":
        return replace(self, heading=replace(self.heading, **changes))  # type: ignore[arg-type]

    def __str__(self) -> str:
        return f"column {self.index + 1}" + (f" ({quoted(self.heading.text)})" if self.heading.text else "")


def listed(columns: Sequence[Column]) -> str:
    return abridged(columns, 12)


def numbered(columns: Sequence[Column]) -> str:
    """As an option takes them."""
    return ",".join(str(column.index + 1) for column in columns)


def read_columns(table: Table) -> list[Column]:
    columns = [
        Column(i, heading, [row[i] for row in table.rows], hidden=i in table.grid.hidden_columns)
        for i, heading in enumerate(watched(table.headings))
    ]
    columns = [with_units(each, columns[each.index + 1 : each.index + 2]) for each in watched(columns)]
    columns = [_with_plus_minus(each, columns[each.index - 1] if each.index else None) for each in watched(columns)]
    columns = [_as_uncertainty_of_p(_as_deviation(column, columns), columns) for column in watched(columns)]
    return [_as_voltage(column, columns) for column in columns]


def with_units(column: Column, following: Sequence[Column]) -> Column:
    """A unit may stand in each cell, in each cell's format, or in the next column."""
    written = [unit_in(cell) for cell in column.cells]
    if following and column.is_numeric and not any(written) and _holds_units(following[0]):
        written = [unit_cell(str(cell)) or str(cell) or None for cell in following[0].cells]
    counts = Counter(filter(None, written))
    column = replace(column, headed_unit=column.heading.unit)
    if unknown := sorted(unit for unit in counts if kind_of(unit) is None):
        column = column.reheaded(doubt=" and ".join(sorted(counts)) if len(counts) > 1 else unknown[0])
    if unknown or not counts:
        return column
    return replace(column, units=tuple(written)).reheaded(unit=column.heading.unit or counts.most_common(1)[0][0])


def _holds_units(column: Column) -> bool:
    if column.is_numeric or column.heading.says(words.UNIT):
        return not column.is_numeric
    return not column.heading.text and all(unit_cell(str(cell)) for cell in column.cells if cell != "")


def _with_plus_minus(column: Column, before: Column | None) -> Column:
    """The sign ± makes an uncertainty of what follows it: in a heading, in every cell, or as a column of its own."""
    heading = column.heading
    if column.has_spreads:
        return replace(column, spread_form=heading.form).reheaded(form=None)
    if heading.form or heading.says(words.ASIDE):
        return column
    signed = heading.text.startswith(_PLUS_MINUS) or all(str(cell).startswith("±") for cell in column.cells)
    follows = before is not None and all(cell in _PLUS_MINUS for cell in before.cells)
    return column.reheaded(form="open") if (signed or follows) and any(column.numbers) else column


def _as_deviation(column: Column, columns: list[Column]) -> Column:
    """“Tstd” beside “T” is a standard deviation if it is small, and otherwise the standard's temperature."""
    base = re.sub(r"\bstd\b", "", column.heading.subject).strip()
    if column.heading.form or base == column.heading.subject:
        return column
    siblings = [
        each
        for each in columns
        if words.without(each.heading.subject, words.MEAN) == base or (not base and each.index == column.index - 1)
    ]
    if any(column.largest < _SMALL * each.largest for each in siblings):
        return column.reheaded(form="deviation", subject=base)
    return column


def _as_uncertainty_of_p(column: Column, columns: list[Column]) -> Column:
    """“up” is u(p) only where it is small beside “p”, and no column says “down”."""
    heading = column.heading
    if heading.subject != "up" or any(each.heading.says(words.DOWN) for each in columns):
        return column
    if any(each.heading.subject == "p" and column.largest < _SMALL * each.largest for each in columns):
        return column.reheaded(form="standard" if heading.text.startswith("u") else "expanded", subject="p")
    return column


def _as_voltage(column: Column, columns: list[Column]) -> Column:
    """“U / mV” is a voltage where there is no other signal for it to be the uncertainty of."""
    heading = column.heading
    if heading.form != "expanded" or base_of(heading.unit or "") != "V":
        return column
    if heading.k or heading.percent or words.UNCERTAINTY.search(words.fold(heading.text)):
        return column
    others = [each for each in columns if each.index != column.index and each.is_numeric and not each.heading.form]
    if all(each.heading.kind not in ("signal", None) or each.is_counter for each in others):
        return column.reheaded(form=None)
    return column


def named_columns(columns: list[Column], option: str, text: str, warnings: list[Notice]) -> list[Column]:
    """What an option names: one column, several between commas, or none by 0."""
    if text == "0" and option.startswith(("u_", "label", "factor")):
        return []
    names = [text] if _named(columns, text) else [name.strip() for name in text.split(",")]
    found = []
    for name in names:
        if (column := _named(columns, name)) is None:
            raise Unreadable(f"`{option}`: {quoted(name)} does not name one of {listed(columns)}", "unknown_column")
        if namesakes := [each for each in columns if each.heading.text == name and each is not column]:
            message = f"`{option}`: {name} is taken to mean {column}, and not {namesakes[0]}"
            warnings.append(Notice(code="columns_assumed", message=message))
        found.append(column)
    return found


def _named(columns: list[Column], text: str) -> Column | None:
    for matches in (
        lambda column: str(column.index + 1) == text,
        lambda column: column.heading.text == text,
        lambda column: re.split(r"\s*[/(\[]", column.heading.text)[0] == text,
        lambda column: column.heading.text.casefold() == text.casefold(),
        lambda column: re.match(rf"{re.escape(text)}[ /]", column.heading.text),
        lambda column: text.isdigit() and text in column.heading.text.split(),
    ):
        if len(found := list(filter(matches, columns))) == 1:
            return found[0]
    return None
