"""Finds the columns of the reference and of the reading. It never picks one of two."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from service.datasets.cells import vocabulary as words
from service.datasets.cells.series import SERIES_WORDS, Series, contrasted, series_in
from service.datasets.cells.units import base_of
from service.datasets.grid import Unreadable
from service.datasets.layout.columns import SIDES, Column, listed
from service.schemas.base import Notice
from service.schemas.computing.datasets import Side

_NUMBER = re.compile(r"\b(?:n[or]? )?([0-9]{1,2})(?: ?(?:st|nd|rd|th|er|e))?\b|\b(first|second|third)\b")


@dataclass(frozen=True, eq=False)
class Values:
    """The columns that give one side of the points: one, or one for each series and repeat."""

    columns: list[Column]
    series: list[Series]
    """Of each column."""
    difference: Literal["error", "correction"] | None = None
    """Where the columns hold that, and the side follows from the other one."""

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "Values":
        return cls(list(columns), contrasted([series_in(each.heading.subject) for each in columns]))

    @property
    def first(self) -> Column:
        return self.columns[0]

    @cached_property
    def side(self) -> Side | None:
        """“As found” and “Run 1” name the reading, unless they say of what."""
        return self.first.side or ("reading" if len(self.columns) > 1 and not stem(self.first) else None)

    @cached_property
    def has_repeats(self) -> bool:
        return len(set(self.series)) < len(self.series)

    def within(self, series: Series) -> list[Column]:
        return [column for column, its in zip(self.columns, self.series, strict=True) if its.includes(series)]

    def says(self, pattern: re.Pattern[str]) -> bool:
        return self.first.heading.says(pattern)


def stem(column: Column) -> str:
    """What the columns of one side have in common: “dut” for “DUT reading 2, up”."""
    return words.without(column.heading.subject, *SERIES_WORDS, _NUMBER, words.REPEAT, words.MEAN, words.FILLER)


def find_sides(
    free: list[Column], named: dict[Side, list[Column]], spectral: bool, warnings: list[Notice]
) -> dict[Side, Values]:
    """`named` are the columns that the user has chosen, and `free` those that have no role yet."""
    given = {side: Values.of(columns) for side, columns in named.items()}
    names = [Values.of([column]) for column in free if column.has_fixed_points]
    needed = len(SIDES) - len(given) - bool(names)
    columns = _candidates(free, needed, spectral)
    candidates = [Values.of([each]) for each in columns] if spectral else _grouped(columns)
    if (
        not given
        and len(candidates) == 2
        and not any(each.first.heading.recognised or each.side for each in candidates)
    ):
        first = "wavelengths" if spectral else "reference"
        message = f"no heading says which is which, so {candidates[0].first} is taken for the {first}"
        warnings.append(Notice(code="columns_assumed", message=message, advice="Set `reference_column` if it is not."))
        return dict(zip(SIDES, candidates, strict=True))
    if (
        len(candidates) + len(given) == 1
        and not (names or spectral)
        and (found := _by_difference(free, candidates, given))
    ):
        return found
    reference = given.get("reference")
    if reference is None:
        enough = "reading" in given or len(candidates) > 1
        others = [each for each in candidates if enough or (each.first.is_physical and not names)]
        reference = _one("reference", _reference_choices(others, names, spectral, "reading" in given), free)
    rest = [each for each in candidates if each.first is not reference.first]
    reading = given.get("reading") or _one("reading", _reading_choices(rest), free)
    if any(each.state for each in reference.series) and not any(each.state for each in reading.series):
        if "reference" not in given:  # a standard is often read before and after the instrument
            raise _ambiguous("reference", reference.columns)
        reference = replace(reference, series=[each._replace(state=None) for each in reference.series])
    return {"reference": reference, "reading": reading}


def _candidates(free: list[Column], needed: int, spectral: bool) -> list[Column]:
    numeric = [column for column in free if column.is_numeric and not column.heading.form and not column.is_k]
    values = [each for each in numeric if not (each.heading.says(words.DOF) or each.heading.says(words.ASIDE))]
    measured = [column for column in values if not column.is_counter]
    if len(measured) < needed and not any(each.heading.text for each in values):
        return values
    settings = [each for each in measured if each.heading.says(words.FACTOR) or each.heading.says(words.RANGE)]
    others = [column for column in measured if column.side or column not in settings]
    return others if len(others) >= needed and not spectral else measured


def _grouped(columns: list[Column]) -> list[Values]:
    """Columns that differ only in their series, or in the number of a repeat, give one side together."""
    alike: dict[tuple[str, str], list[Column]] = defaultdict(list)
    for column in columns:
        if any(series_in(column.heading.subject)) or _NUMBER.search(column.heading.subject):
            alike[stem(column), column.heading.kind or ""].append(column)
    groups = [Values.of(each) for each in alike.values() if len(each) > 1]
    counts = {len(each.columns) for each in groups if all(map(_is_repeat, each.columns))}
    groups = [each for each in groups if _is_one_side(each, counts)]
    taken, stems = {column for each in groups for column in each.columns}, {stem(each.first) for each in groups}
    means = {each for each in columns if each.heading.says(words.MEAN) and groups and stem(each) in {"", *stems}}
    singles = [Values.of([column]) for column in columns if column not in taken and column not in means]
    return sorted(groups + singles, key=lambda each: each.first.index)


def _is_repeat(column: Column) -> bool:
    """“Reading 2” is one. “DUT 2” and “Reading of channel 2” may be another instrument."""
    subject = column.heading.subject
    number = _NUMBER.search(subject)
    if number is None:
        return False
    before, after = subject[: number.start()].split(), subject[number.end() :].split()
    counted = (before[-1:] or after[:1] or [""])[0]
    return any(pattern.fullmatch(counted) for pattern in (words.REPEAT, *SERIES_WORDS))


def _is_one_side(group: Values, counts: set[int]) -> bool:
    """`counts` are the sizes of the groups of repeats: as many numbered references go with them."""
    complete = all(len({bool(each[part]) for each in group.series}) == 1 for part in (0, 1))
    distinct = len({each.heading.subject for each in group.columns}) == len(group.columns)
    one_quantity = len({base_of(each.heading.unit) for each in group.columns if each.heading.unit}) <= 1
    paired = group.side == "reference" and len(group.columns) in counts
    repeats = [each for each, its in zip(group.columns, group.series, strict=True) if group.series.count(its) > 1]
    return complete and distinct and one_quantity and (paired or all(map(_is_repeat, repeats)))


def _by_difference(
    free: list[Column], candidates: list[Values], given: dict[Side, Values]
) -> dict[Side, Values] | None:
    """A certificate often gives one side, and the error or the correction there."""
    [known] = [*candidates, *given.values()]
    side = next(iter(given), known.side or "reference")
    numeric = [column for column in free if column.is_numeric and not column.heading.form]
    kinds: tuple[tuple[Literal["error", "correction"], re.Pattern[str]], ...]
    kinds = (("error", words.ERROR), ("correction", words.CORRECTION))
    for kind, pattern in kinds:
        beside = (
            pattern,
            *SERIES_WORDS,
            words.READING,
            words.INSTRUMENT,
            words.TEMPERATURE,
            words.PRESSURE,
            words.FILLER,
        )
        columns = [each for each in numeric if each.heading.says(pattern)]
        columns = [each for each in columns if not words.without(each.heading.subject, *beside)]
        if columns and not (found := Values.of(columns)).has_repeats:
            return {each: known if each == side else replace(found, difference=kind) for each in SIDES}
    return None


def _reference_choices(
    candidates: list[Values], names: list[Values], spectral: bool, alone: bool
) -> list[list[Values]]:
    """From the best evidence to the least."""
    if spectral:
        return [
            [each for each in candidates if each.says(words.WAVELENGTH) or each.first.heading.kind == "length"],
            [each for each in candidates if each.says(words.WAVENUMBER) or each.first.heading.unit == "1/cm"],
            [each for each in candidates if not each.says(words.RESPONSIVITY)],
        ]
    named = [each for each in candidates if each.side == "reference"]
    nominal = [each for each in candidates if each.says(words.NOMINAL)]
    physical = [each for each in candidates if each.first.is_physical and each not in nominal]
    has_signal = any(each.first.heading.kind == "signal" for each in candidates)
    unclaimed = [each for each in candidates if each.side != "reading" and each.first.heading.kind != "signal"]
    shown = {each.first.heading.unit for each in candidates if each.side == "reading"} - {None}
    like_the_reading = [
        each for each in unclaimed if each.first.heading.unit in shown and each not in physical + nominal
    ]
    return [
        [each for each in named if each in physical],
        named,
        [each for each in physical if each.side != "reading"] + like_the_reading,
        physical if has_signal else [],
        nominal,
        names,
        unclaimed if alone or len(unclaimed) < len(candidates) else candidates,
    ]


def _reading_choices(candidates: list[Values]) -> list[list[Values]]:
    plain = [each for each in candidates if each.side != "reference" and not each.says(words.NOMINAL)]
    named = [each for each in plain if each.side == "reading"]
    signals = [each for each in plain if each.first.heading.kind == "signal" or each.says(words.RESPONSIVITY)]
    return [named + [each for each in signals if each not in named and named], signals, plain]


def _one(side: Side, choices: list[list[Values]], free: list[Column]) -> Values:
    found = next(filter(None, choices), [])
    if len(found) > 1:
        raise _ambiguous(side, [column for each in found for column in each.columns])
    if not found:
        message = f"no {side} is found among {listed(free)}; if one of them holds it, set `{side}_column`"
        raise Unreadable(message, "missing_column")
    return found[0]


def _ambiguous(side: Side, columns: list[Column]) -> Unreadable:
    advice = f"set `{side}_column` to one, or to several between commas if they are repeats"
    return Unreadable(f"the {side} could be any of {listed(columns)}; {advice}", "ambiguous_columns")
