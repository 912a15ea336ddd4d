"""Tells rows of statistics from points: by their labels, and in any language by their arithmetic."""

import math
import re
from collections.abc import Collection
from functools import cached_property
from itertools import takewhile
from typing import Literal

import numpy as np

from service.datasets.cells import vocabulary as words
from service.datasets.cells.fixed_points import fixed_point
from service.datasets.cells.numbers import Cell, is_number, last_place, roughly, spelt
from service.datasets.grid import Row
from service.datasets.watch import watched

Verdict = Literal["summary", "computed", "stranger"]
"""A `summary` is no point. The others may be: one equals a statistic, and one is labelled unlike the rest."""

_MOST_FOOTERS = 10
_COARSEST = 0.01  # of a column's range: a number with fewer digits than that would match by chance
_EXTREMES = {"min", "max"}
_COPIES = {*_EXTREMES, "median"}  # which a repeated point matches too
_STATISTICS = (words.STATISTIC, words.MEAN, words.EXTREME)
_OF_WHAT = (words.ERROR, words.READING, words.QUALIFIER, re.compile(r"\b(?:of|the|all|values?|werte?|valeurs?)\b"))


def names_statistic(row: Row) -> bool:
    return any(map(_is_statistic, _labels(row)))


def judge(rows: list[Row], numeric: frozenset[int], keep: Collection[int]) -> dict[int, Verdict]:
    """By row number, for those of a table's rows that are not plain points."""
    named = {
        row.number: row for row in watched(rows) if row.number not in keep and row.numeric and names_statistic(row)
    }
    rest = [row for row in rows if row.number not in named]
    if not rest:
        return {}
    verdicts = _footers(rest, keep)
    body = _Body([row for row in rest if row.number not in verdicts])
    for number, row in named.items():  # a balance's greatest load is called “Max” too
        may_be_point = len(numeric - row.numeric) == 0 and all(map(_is_extreme, filter(_is_statistic, _labels(row))))
        is_extreme = not may_be_point or any(body.matched(row, index) & _EXTREMES for index in body.varying(row))
        verdicts[number] = "summary" if is_extreme else "stranger"
    return verdicts


def _labels(row: Row) -> list[str]:
    return [str(cell) for index, cell in enumerate(row.cells) if cell != "" and index not in row.numeric]


def _bare(label: str) -> str:
    return words.plain(re.sub(r"[(\[].*[)\]]", "", label[:100].replace("Ø", "mean").replace("x̄", "mean")))


def _is_statistic(label: str) -> bool:
    bare = _bare(label)
    return any(pattern.search(bare) for pattern in _STATISTICS) and not words.without(bare, *_STATISTICS, *_OF_WHAT)


def _is_extreme(label: str) -> bool:
    return not words.without(_bare(label), words.EXTREME)


class _Body:
    """The rows that a footer would sum up. A column's statistics are computed when they are first asked for."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows
        self._statistics: dict[int, dict[str, float]] = {}
        self._shapes: dict[int, set[str]] = {}

    def statistics(self, index: int) -> dict[str, float]:
        if index not in self._statistics:
            numbers = (roughly(spelt(row[index])) for row in watched(self.rows))
            self._statistics[index] = _statistics([each for each in numbers if each is not None])
        return self._statistics[index]

    def varying(self, row: Row) -> list[int]:
        return [index for index in row.numeric if self.statistics(index).get("range")]

    def matched(self, row: Row, index: int) -> set[str]:
        """The statistics of the column that the cell equals, to its last digit."""
        value, statistics = roughly(spelt(row[index])), self.statistics(index)
        if value is None or not statistics:
            return set()
        tolerance = min(last_place(row[index]) / 2, _COARSEST * statistics["range"]) * (1 + 1e-6)
        return {name for name, each in statistics.items() if math.isclose(each, value, abs_tol=tolerance)}

    def computed(self, row: Row) -> set[str]:
        """The statistics that all of its numbers equal."""
        common: set[str] | None = None
        for index in sorted(row.numeric):
            common = self.matched(row, index) if common is None else common & self.matched(row, index)
            if not common:
                break
        return common or set()

    def is_unlike(self, row: Row, index: int) -> bool:
        """Whether the others are all filled, all blank or numbered alike there, and it is not.

        The first row is passed over, since it may hold particulars.
        """
        if index not in self._shapes:
            self._shapes[index] = {_shape(each[index]) for each in self.rows[1:][-_MOST_FOOTERS:]}
        shapes = self._shapes[index]
        if row[index] == "":
            return "" not in shapes
        return len(shapes) == 1 and shapes != {_shape(row[index])} and all("9" in each or not each for each in shapes)

    @cached_property
    def is_unbroken(self) -> bool:
        return self.rows[-1].number - self.rows[0].number == len(self.rows) - 1

    def is_continued_by(self, row: Row) -> bool:
        """30 after 0, 10 and 20 is their sum, and also the next step."""
        index = min(row.numeric)
        a, b, c = (roughly(spelt(each[index])) or 0.0 for each in (*self.rows[-2:], row))
        return math.isclose(c - b, b - a, rel_tol=0.05)


def _statistics(numbers: list[float]) -> dict[str, float]:
    if len(numbers) < 2 or not max(map(abs, numbers)) < 1e100:
        return {}
    values = np.array(numbers)
    deviation = values.std(ddof=1)
    found = {"mean": values.mean(), "median": np.median(values), "min": values.min(), "max": values.max()}
    found |= {"sum": values.sum(), "range": np.ptp(values), "count": np.float64(len(values))}
    found |= {"s": deviation, "σ": values.std(), "variance": deviation**2, "s/√n": deviation / math.sqrt(len(values))}
    return {name: float(each) for name, each in found.items()}


def _shape(cell: Cell) -> str:
    return "9" if is_number(cell) else re.sub("[0-9]+", "9", re.sub(r"[^\W\d]+", "a", str(cell)))


def _footers(rows: list[Row], keep: Collection[int]) -> dict[int, Verdict]:
    """The longest run of last rows of which none is a plain point, each judged against the rows above the run."""
    for start in range(max(len(rows) - _MOST_FOOTERS, 2), len(rows)):
        body, run = _Body(rows[:start]), [row for row in rows[start:] if row.number not in keep]
        apart = body.is_unbroken and rows[start].number > rows[start - 1].number + 1
        found = list(takewhile(bool, (_evidence(row, body, apart) for row in run)))
        if len(found) < len(run) or set(found) <= {"copy"}:
            continue
        computed: Verdict = "summary" if "summary" in found else "computed"
        return {
            row.number: "stranger" if each == "stranger" else computed for row, each in zip(run, found, strict=True)
        }
    return {}


def _evidence(row: Row, body: _Body, apart: bool) -> Verdict | Literal["copy"] | None:
    """A `copy` of the greatest or least point is a footer only in the company of others."""
    if not row.numeric or any(map(fixed_point, row.cells)):
        return None
    unlike = {index for index in range(row.width) if index not in row.numeric and body.is_unlike(row, index)}
    label = [index for index in range(min(row.numeric)) if row[index] != ""]
    is_counted = bool(label) and "9" in _shape(row[label[0]])
    computed = body.computed(row)
    if computed:
        is_worded = bool(label) and not is_counted
        is_telling = is_worded or bool(computed - _COPIES and not body.is_continued_by(row))
        if unlike or (apart and is_telling):
            return "summary"
        return "computed" if is_telling and len(body.rows) > 2 else "copy"
    hints = any(pattern.search(_bare(str(row[index]))) for index in label for pattern in (words.MEAN, words.EXTREME))
    return "stranger" if not is_counted and (hints or unlike.intersection(label) or (apart and label)) else None
