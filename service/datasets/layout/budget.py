"""Gives each column of uncertainties to the value that it belongs to, as its own uncertainty or as a budget's line."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from service.datasets.cells import vocabulary as words
from service.datasets.cells.series import SERIES_WORDS, Series, series_in
from service.datasets.cells.units import RELATIVE, base_of
from service.datasets.grid import Unreadable
from service.datasets.layout.columns import SIDES, Column, listed
from service.datasets.layout.sides import Values
from service.schemas.base import Notice
from service.schemas.computing.datasets import Side

_OF_A_VALUE = (
    *(words.REFERENCE, words.STANDARD, words.INSTRUMENT, words.READING, words.TEMPERATURE, words.PRESSURE),
    *(words.SIGNAL, words.RATIO, words.MEAN, words.COMBINED),
    re.compile(r"\b(?:90|of|the|in|en|de|du|la|d|der|des|value|wert|valeur|its|measurement|mesure|k|p)\b"),
)


@dataclass(frozen=True, eq=False)
class Line:
    """A column of uncertainties."""

    column: Column
    side: Side
    name: str | None = None
    """Of a component. None for the value's own uncertainty."""
    series: Series = field(default_factory=Series)
    k: Column | None = None
    dof: Column | None = None


@dataclass
class Budget:
    lines: list[Line]
    totals: list[Line]
    """Columns that sum up the lines. They are checked against them, and not added."""


def find_budget(
    free: list[Column],
    values: dict[Side, Values],
    named: dict[Side, list[Column]],
    as_stated: bool,
    warnings: list[Notice],
) -> Budget:
    """With `as_stated`, a total is preferred to its lines, as a certificate's U is."""
    lines = [Line(column, side, _name(column, values)) for side, columns in named.items() for column in columns]
    found = [] if len(named) == len(SIDES) else _uncertainties(free, values)
    totals = [column for column in found if _is_total(column)]
    if len(found) - len(totals) < 2:
        totals = []
    elif totals and as_stated:
        found, totals = totals, []
    found = [column for column in found if column not in totals]
    unclaimed: list[Column] = []
    for column in found:
        if (
            side := _side_of(column, values) or _by_position(column, values, len(found), unclaimed)
        ) is None and not named:
            message = f"{column} does not say whose uncertainty it is; set `u_reference_column` or `u_reading_column`"
            raise Unreadable(message, "ambiguous_columns")
        if side and side not in named and not _is_scatter(column, values[side]):
            lines.append(Line(column, side, _name(column, values)))
    lines += [Line(column, _side_of(column, values) or "reading") for column in totals]
    lines = _with_neighbours(_with_series(lines, values), free)
    budget = Budget([], [line for line in lines if line.column in totals])
    for side in SIDES:
        own = [line for line in lines if line.side == side and line.column not in totals]
        budget.lines += _as_listed(own) if side in named else _without_doubles(own, budget.totals)
    if guessed := [line.column for line in budget.lines if line.column in unclaimed]:
        message = f"no heading says whose uncertainty is in {listed(guessed)}, so it is taken for the reading's"
        warnings.append(
            Notice(code="columns_assumed", message=message, advice="Set `u_reference_column` if it is not.")
        )
    return budget


def subject_of(column: Column) -> str:
    """What it is the uncertainty of. That of an error or a correction is the point's."""
    return words.without(column.heading.subject, *SERIES_WORDS, words.ERROR, words.CORRECTION, words.BUDGET)


def _uncertainties(free: list[Column], values: dict[Side, Values]) -> list[Column]:
    """Without those of another column, such as the room's temperature."""
    ours = {subject_of(column) for each in values.values() for column in each.columns}
    others = {subject_of(each) for each in free if not (each.heading.form or each.heading.says(words.RESOLUTION))}
    others -= {"", *ours}
    found = [each for each in free if each.heading.form and not each.is_blank and subject_of(each) not in others]
    is_budget = sum(_name(column, values) is not None for column in found) > 1
    return [column for column in found if is_budget or not words.ASIDE.search(subject_of(column))]


def _name(column: Column, values: dict[Side, Values]) -> str | None:
    """None where its heading names a value, or nothing."""
    heading = column.heading
    ours = {word for each in values.values() for word in each.first.heading.subject.split()}
    if set(words.without(subject_of(column), *_OF_A_VALUE).split()) - ours:
        return heading.name or heading.text
    return heading.evaluation


def _is_total(column: Column) -> bool:
    heading = column.heading
    is_bare = not words.without(subject_of(column), words.FILLER) and not heading.evaluation
    return heading.combined or (heading.form == "expanded" and is_bare)


def _is_scatter(column: Column, value: Values) -> bool:
    """Repeats bring their own scatter, and a column of it would count it twice."""
    heading = column.heading
    return value.has_repeats and (
        heading.form == "deviation" or heading.evaluation == "type A" or heading.says(words.SCATTER)
    )


def _side_of(column: Column, values: dict[Side, Values]) -> Side | None:
    heading, subject = column.heading, subject_of(column)
    is_relative = heading.relative or heading.unit in RELATIVE
    unit, is_component = None if is_relative else heading.unit, _name(column, values) is not None

    def has_unit(value: Values) -> bool:
        return bool(unit and value.first.heading.unit and base_of(value.first.heading.unit) == base_of(unit))

    tests: list[Callable[[Side, Values], bool]] = [
        lambda _, value: bool(subject) and any(subject_of(each) == subject for each in value.columns),
        lambda _, value: is_component and has_unit(value),  # “u(reference junction) / µV” is the reading's
        lambda side, _: column.side == side,
        lambda _, value: has_unit(value),
        lambda _, value: heading.kind is not None and heading.kind == _kind(value),
        lambda _, value: is_component and is_relative and _kind(value) != "temperature",
    ]
    for test in tests:
        if len(sides := [side for side, value in values.items() if test(side, value)]) == 1:
            return sides[0]
    return None


def _kind(value: Values) -> str | None:
    return "temperature" if value.first.has_fixed_points else value.first.heading.kind


def _by_position(column: Column, values: dict[Side, Values], count: int, unclaimed: list[Column]) -> Side | None:
    """It follows its value. After both, it may be either's, which matters unless they are of one kind."""
    before = sorted((each.first.index, side) for side, each in values.items() if each.first.index < column.index)
    if len(before) == 1 or (before and count > 1 and _name(column, values) is None):
        return before[-1][1]
    reference, reading = (values[side] for side in SIDES)
    relative = column.heading.relative or column.heading.unit in RELATIVE
    kinds = {_kind(reference), _kind(reading)} - {None}
    alike = reference.first.heading.unit == reading.first.heading.unit is not None
    alike |= bool(reference.difference or reading.difference)
    if not (alike or (len(kinds) == 1 and reading.side) or (relative and "temperature" in kinds)):
        return None
    unclaimed.append(column)
    return "reading"


def _with_series(lines: list[Line], values: dict[Side, Values]) -> list[Line]:
    """A heading may name its series. Columns that are headed alike each go with the values before them."""
    known = {part for each in values.values() for series in each.series for part in series}
    alike = Counter((line.side, line.column.heading.text) for line in lines)
    placed = []
    for line in lines:
        state, direction = series_in(line.column.heading.subject)
        series = Series(state if state in known else None, direction if direction in known else None)
        value = values[line.side]
        before = [its for each, its in zip(value.columns, value.series, strict=True) if each.index < line.column.index]
        if before and alike[line.side, line.column.heading.text] > 1:
            series = series.completed_by(before[-1])
        placed.append(replace(line, series=series))
    return placed


def _with_neighbours(lines: list[Line], free: list[Column]) -> list[Line]:
    """A line's k or degrees of freedom: the next such column, or the only one where there is no doubt whose."""
    factors = [column for column in free if column.is_k and any(column.numbers)]
    freedoms = [column for column in free if column.heading.says(words.DOF) and any(column.numbers)]

    def beside(line: Line, found: list[Column], rivals: list[Line]) -> Column | None:
        index = line.column.index
        later = [each.column.index for each in rivals if each.column.index > index]
        after = [column for column in found if index < column.index < min(later, default=column.index + 1)]
        is_sole = len(found) == 1 and all(each.side == line.side and each.name == line.name for each in rivals)
        return after[0] if after else found[0] if is_sole else None

    expanded = [line for line in lines if line.column.heading.form in ("expanded", "open")]
    return [
        replace(
            line, k=beside(line, factors, expanded) if line in expanded else None, dof=beside(line, freedoms, lines)
        )
        for line in lines
    ]


def _rivals(line: Line, lines: list[Line]) -> list[Line]:
    """The other lines of some point that it serves."""
    overlapping = (each for each in lines if each.series.includes(line.series) or line.series.includes(each.series))
    return [each for each in overlapping if each is not line]


def _as_listed(lines: list[Line]) -> list[Line]:
    """Of several columns that the user lists, each is a component."""
    return [
        replace(
            line, name=(line.name or line.column.heading.text or str(line.column)) if _rivals(line, lines) else None
        )
        for line in lines
    ]


def _without_doubles(lines: list[Line], totals: list[Line]) -> list[Line]:
    """A value has one uncertainty of its own. Of u beside U, one is used and the other joins the `totals`."""
    dropped: set[Line] = set()
    for line in lines:
        rivals = _rivals(line, lines)
        if len(rivals) == 1 and _is_total(line.column) and line not in dropped:
            forms = (line.column.heading.form, rivals[0].column.heading.form)
            if forms == ("expanded", "standard") and rivals[0].name is None:
                checked = rivals[0] if line.k or line.column.heading.k else line
                dropped.add(checked)
                totals.append(checked)
            elif not _is_total(rivals[0].column) and (rivals[0].name or forms[1] == "deviation"):
                dropped.add(rivals[0])
    kept = [line for line in lines if line not in dropped]
    for line in kept:
        if line.name is None and (doubles := [each for each in _rivals(line, kept) if each.name is None]):
            raise Unreadable(
                f"{line.column} and {doubles[0].column} both look like the uncertainty of the {line.side}; set "
                f"`u_{line.side}_column` to one, or to several between commas if they are the lines of a budget",
                "ambiguous_columns",
            )
    is_budget = sum(line.name is not None for line in kept) > 1
    return [line if is_budget or _rivals(line, kept) else replace(line, name=None) for line in kept]
