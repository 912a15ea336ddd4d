"""Gives each column its role: by the user's word, or else by its heading. It never picks one of two."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from service.datasets import vocabulary as words
from service.datasets.fixed_points import fixed_point
from service.datasets.grid import Cell, Measure, Unreadable, quoted
from service.datasets.headings import Heading, unit_cell
from service.datasets.numbers import is_number, spelling, unit_in
from service.datasets.table import Table
from service.datasets.units import RELATIVE, base_of
from service.errors import abridged
from service.schemas.base import Notice
from service.schemas.datasets import FileOptions

Side = Literal["reference", "reading"]
SIDES: tuple[Side, Side] = ("reference", "reading")
_OF_THE_ERROR = re.compile(r"\b(?:err(?:or|eur)?|fehler|\w*abweichung|ecart|corr\w*|korrekt\w*|dev(?:iation)?)\b")


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    heading: Heading
    cells: list[Cell]

    @property
    def is_numeric(self) -> bool:
        return sum(map(is_number, self.cells)) >= min(2, len(self.cells))

    @property
    def has_fixed_points(self) -> bool:
        return any(map(fixed_point, self.cells)) and all(fixed_point(cell) or is_number(cell) for cell in self.cells)

    @property
    def is_k(self) -> bool:
        return self.heading.subject == "k" or self.heading.says(words.COVERAGE_FACTOR)

    @property
    def is_physical(self) -> bool:
        return self.heading.kind in ("temperature", "pressure")

    @property
    def side(self) -> Side | None:
        """Where its heading names one."""
        says = self.heading.says
        if says(words.INSTRUMENT):
            return "reading"
        if says(words.REFERENCE) or says(words.STANDARD):
            return "reference"
        return "reading" if says(words.READING) else None

    def __str__(self) -> str:
        return f"column {self.index + 1}" + (f" ({quoted(self.heading.text)})" if self.heading.text else "")


@dataclass(frozen=True)
class Roles:
    columns: list[Column]
    values: dict[Side, Column]
    uncertainties: dict[Side, Column]
    label: Column | None

    def beside(self, uncertainty: Column, wanted: Callable[[Column], bool]) -> Column | None:
        """Its k or its degrees of freedom: the next such column, or the only one where there is no doubt whose."""
        found = [column for column in self.columns if wanted(column) and any(map(is_number, column.cells))]
        others = [column.index for column in self.uncertainties.values() if column.index > uncertainty.index]
        after = [
            column for column in found if uncertainty.index < column.index < min(others, default=len(self.columns))
        ]
        return after[0] if after else found[0] if len(found) == 1 and len(self.uncertainties) == 1 else None


def read_columns(table: Table) -> list[Column]:
    columns = [Column(i, heading, [row[i] for row in table.rows]) for i, heading in enumerate(table.headings)]
    columns = [_with_unit(column, columns[column.index + 1 : column.index + 2]) for column in columns]
    return [_as_voltage(_as_deviation(column, columns), columns) for column in columns]


def assign(columns: list[Column], options: FileOptions, spectral: bool, warnings: list[Notice]) -> Roles:
    fields = [f"{role}_column" for role in (*SIDES, "u_reference", "u_reading", "label")]
    stated = {
        name: named_column(columns, name, text) for name in fields if (text := getattr(options, name)) is not None
    }
    taken = [column for column in stated.values() if column]
    if len(set(taken)) < len(taken):
        raise Unreadable("one column is named for two roles", "unknown_column")
    free = [column for column in columns if column not in taken]
    given = {side: column for side in SIDES if (column := stated.get(f"{side}_column"))}
    values = _values(free, given, spectral, warnings)
    free = [column for column in free if column not in values.values()]
    uncertainties = {side: column for side in SIDES if (column := stated.get(f"u_{side}_column"))}
    open_sides = [] if spectral else [side for side in SIDES if f"u_{side}_column" not in stated]
    uncertainties |= _uncertainties(free, values, open_sides, warnings)
    label = stated["label_column"] if "label_column" in stated else _label(free)
    return Roles(columns, values, uncertainties, label)


def _with_unit(column: Column, following: Sequence[Column]) -> Column:
    """A unit may stand in each cell, or in the next column."""
    units = {unit for cell in column.cells if (unit := unit_in(cell))}
    if following and column.is_numeric and not units and not following[0].is_numeric:
        beside = {unit_cell(str(cell)) for cell in following[0].cells if cell != ""}
        if following[0].heading.says(words.UNIT) or not (None in beside or following[0].heading.text):
            units = {unit or "?" for unit in beside}
    heading = column.heading
    if heading.text.strip() in ("±", "+/-"):
        heading = replace(heading, form="open")
    if heading.unit and units:
        units.add(heading.unit)
    if len(units) > 1 or "?" in units:
        return replace(column, heading=replace(heading, unit=None, doubt=" and ".join(sorted(units))))
    return replace(column, heading=replace(heading, unit=units.pop()) if units else heading)


def _as_deviation(column: Column, columns: list[Column]) -> Column:
    """“Tstd” beside “T” is a standard deviation if it is small, and otherwise the standard's temperature."""
    base = re.sub(r"\bstd\b", "", column.heading.subject).strip()
    if column.heading.form or base == column.heading.subject:
        return column
    siblings = [
        each for each in columns if each.heading.subject == base or (not base and each.index == column.index - 1)
    ]
    if any(_largest(column) < 0.1 * _largest(each) for each in siblings):
        return replace(column, heading=replace(column.heading, form="deviation", subject=base))
    return column


def _as_voltage(column: Column, columns: list[Column]) -> Column:
    """“U / mV” is a voltage where there is no other signal for it to be the uncertainty of."""
    heading = column.heading
    is_symbol = heading.form == "expanded" and not (
        heading.k or heading.percent or words.UNCERTAINTY.search(words.fold(heading.text))
    )
    others = [each for each in columns if each.index != column.index and each.is_numeric and not each.heading.form]
    if (
        is_symbol
        and base_of(heading.unit or "") == "V"
        and all(each.heading.kind not in ("signal", None) or _is_counter(each) for each in others)
    ):
        return replace(column, heading=replace(heading, form=None))
    return column


def _largest(column: Column) -> float:
    spelt = (spelling(cell) for cell in column.cells if isinstance(cell, str))
    numbers = [cell.value for cell in column.cells if isinstance(cell, Measure)]
    return max(map(abs, numbers + [min(each.values.values(), key=abs) for each in spelt if each]), default=0.0)


def named_column(columns: list[Column], option: str, text: str) -> Column | None:
    if text == "0" and option.startswith(("u_", "label")):
        return None
    for matches in (
        lambda column: str(column.index + 1) == text,
        lambda column: column.heading.text == text,
        lambda column: re.split(r"\s*[/(\[]", column.heading.text)[0] == text,
        lambda column: column.heading.text.casefold() == text.casefold(),
    ):
        if len(found := list(filter(matches, columns))) == 1:
            return found[0]
    raise Unreadable(f"`{option}`: {quoted(text)} does not name one of {_listed(columns)}", "unknown_column")


def _listed(columns: Sequence[Column]) -> str:
    return abridged(columns, 12)


def _is_counter(column: Column) -> bool:
    heading = column.heading
    if heading.says(words.LABEL) and not (heading.unit or heading.kind or column.side or heading.says(words.NOMINAL)):
        return True
    counts = [str(cell) for cell in column.cells]
    series = ([str(first + i) for i in range(len(counts))] for first in (0, 1))
    return column.index == 0 and not heading.recognised and counts in series


def _candidates(free: list[Column], needed: int) -> list[Column]:
    numeric = [column for column in free if column.is_numeric and not column.heading.form and not column.is_k]
    numeric = [column for column in numeric if not column.heading.says(words.DOF)]
    values = [column for column in numeric if not column.heading.says(words.ASIDE)]
    measured = [column for column in values if not _is_counter(column)]
    return measured if len(measured) >= needed or any(each.heading.text for each in values) else values


def _values(
    free: list[Column], given: dict[Side, Column], spectral: bool, warnings: list[Notice]
) -> dict[Side, Column]:
    names = [column for column in free if column.has_fixed_points]
    candidates = _candidates(free, 2 - len(given) - bool(names))
    if not given and len(candidates) == 2 and not any(each.heading.recognised for each in candidates):
        first = "wavelengths" if spectral else "reference"
        message = f"no heading says which is which, so {candidates[0]} is taken for the {first}; set `reference_column`"
        warnings.append(Notice(code="columns_assumed", message=f"{message} if it is not"))
        return dict(zip(SIDES, candidates, strict=True))
    reference = given.get("reference")
    if reference is None:
        enough = "reading" in given or len(candidates) > 1
        others = [column for column in candidates if enough or (column.is_physical and not names)]
        reference = _one("reference", _reference_choices(others, names, spectral, "reading" in given), free)
    rest = [column for column in candidates if column is not reference]
    return {"reference": reference, "reading": given.get("reading") or _one("reading", _reading_choices(rest), free)}


def _reference_choices(
    candidates: list[Column], names: list[Column], spectral: bool, alone: bool
) -> list[list[Column]]:
    """From the best evidence to the least."""
    if spectral:
        return [[each for each in candidates if each.heading.says(words.WAVELENGTH) or each.heading.kind == "length"]]
    named = [column for column in candidates if column.side == "reference"]
    nominal = [column for column in candidates if column.heading.says(words.NOMINAL)]
    physical = [column for column in candidates if column.is_physical and column not in nominal]
    has_signal = any(column.heading.kind == "signal" for column in candidates)
    unclaimed = [each for each in candidates if each.side != "reading" and each.heading.kind != "signal"]
    return [
        [column for column in named if column in physical],
        named,
        [column for column in physical if column.side != "reading"],
        physical if has_signal else [],
        nominal,
        names,
        unclaimed if alone or len(unclaimed) < len(candidates) else candidates,
    ]


def _reading_choices(candidates: list[Column]) -> list[list[Column]]:
    plain = [each for each in candidates if each.side != "reference" and not each.heading.says(words.NOMINAL)]
    named = [column for column in plain if column.side == "reading"]
    signals = [each for each in plain if each.heading.kind == "signal" or each.heading.says(words.RESPONSIVITY)]
    return [named + [column for column in signals if column not in named and named], signals, plain]


def _one(side: Side, choices: list[list[Column]], free: list[Column]) -> Column:
    found = next(filter(None, choices), [])
    if len(found) > 1:
        raise Unreadable(f"the {side} could be any of {_listed(found)}; set `{side}_column`", "ambiguous_columns")
    if not found:
        raise Unreadable(f"no {side} is found among {_listed(free)}; set `{side}_column`", "missing_column")
    return found[0]


def _uncertainties(
    free: list[Column], values: dict[Side, Column], open_sides: list[Side], warnings: list[Notice]
) -> dict[Side, Column]:
    found: dict[Side, Column] = {}
    stated = [column for column in free if column.heading.form and any(cell != "" for cell in column.cells)]
    for column in stated if open_sides else []:
        subject = _OF_THE_ERROR.sub("", column.heading.subject).strip()
        elsewhere = any(subject == each.heading.subject != "" for each in free if not each.heading.form)
        if words.ASIDE.search(subject) or (
            elsewhere and all(subject != each.heading.subject for each in values.values())
        ):
            continue
        side = _side_of(column, values) or _by_position(column, values, len(stated), warnings)
        if side in found:
            raise Unreadable(
                f"{found[side]} and {column} both look like the uncertainty of the {side}; set `u_{side}_column`",
                "ambiguous_columns",
            )
        if side in open_sides:
            found[side] = column
    return found


def _side_of(column: Column, values: dict[Side, Column]) -> Side | None:
    heading = column.heading
    unit = heading.unit if heading.unit not in RELATIVE else None
    tests: list[Callable[[Side, Column], bool]] = [
        lambda _, value: bool(heading.subject) and value.heading.subject == heading.subject,
        lambda side, _: column.side == side,
        lambda _, value: bool(unit and value.heading.unit and base_of(value.heading.unit) == base_of(unit)),
        lambda _, value: heading.kind is not None and heading.kind == _kind(value),
    ]
    for test in tests:
        if len(sides := [side for side, value in values.items() if test(side, value)]) == 1:
            return sides[0]
    return None


def _kind(value: Column) -> str | None:
    return "temperature" if value.has_fixed_points else value.heading.kind


def _by_position(column: Column, values: dict[Side, Column], count: int, warnings: list[Notice]) -> Side:
    """It follows its value. After both, it may be either's, which matters unless they are of one kind."""
    before = sorted((side for side in SIDES if values[side].index < column.index), key=lambda side: values[side].index)
    if len(before) == 1 or (before and count > 1):
        return before[-1]
    relative = column.heading.relative or column.heading.unit in RELATIVE
    kinds = {_kind(value) for value in values.values()} - {None}
    alike = values["reference"].heading.unit == values["reading"].heading.unit is not None
    if not (alike or (len(kinds) == 1 and values["reading"].side) or (relative and "temperature" in kinds)):
        raise Unreadable(
            f"{column} does not say whose uncertainty it is; set `u_reference_column` or `u_reading_column`",
            "ambiguous_columns",
        )
    message = f"{column} does not say whose uncertainty it is, and is taken for the reading's"
    warnings.append(Notice(code="columns_assumed", message=message))
    return "reading"


def _label(free: list[Column]) -> Column | None:
    texts = [
        each for each in free if not each.is_numeric and not each.heading.form and not each.heading.says(words.UNIT)
    ]
    texts = [each for each in texts if not each.heading.says(words.ASIDE) and "" not in each.cells]
    texts = [each for each in texts if not each.heading.says(words.DOF)]
    named = [column for column in texts if column.heading.says(words.LABEL) or any(map(fixed_point, column.cells))]
    distinct = [column for column in texts if len(set(column.cells)) > len(column.cells) / 2]
    counters = [column for column in free if column.is_numeric and column.heading.text and _is_counter(column)]
    return next(iter(named + distinct + counters), None)
