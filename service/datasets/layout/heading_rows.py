"""Finds the rows of headings above a table, also where the headings are numbers."""

import re
from itertools import pairwise
from typing import Literal, NamedTuple

from service.datasets.cells import vocabulary as words
from service.datasets.cells.fixed_points import fixed_point
from service.datasets.cells.headings import Heading, fits_units_row, is_all_known, read_heading, unit_cell
from service.datasets.cells.numbers import NO_VALUE, is_whole, roughly, spelt
from service.datasets.grid import Row

MOST_HEADING_ROWS = 4

_SAMPLE = 50  # rows that the first is compared with
_MOST_WORDS = 6  # in a heading over other headings
_FAR = 5  # times the greatest of the other numbers in its column


class HeadingRows(NamedTuple):
    names: list[Row]
    """Top down."""
    units: Row | None
    remarks: list[Row]
    """Those among them whose words are not known, such as a second language."""

    @property
    def numbers(self) -> set[int]:
        return {row.number for row in (*self.names, self.units) if row}

    def headings(self, width: int) -> list[Heading]:
        return [
            read_heading(
                [self._name(row, i) for row in self.names],
                str(self.units[i]) if self.units else "",
                [str(row[i]) for row in self.remarks],
            )
            for i in range(width)
        ]

    def _name(self, row: Row, index: int) -> str:
        """In an upper row, a heading holds for the blank cells to its right."""
        if row is not self.names[-1] and self.names[-1][index] != "":
            return next((str(row[left]) for left in range(index, -1, -1) if row[left] != ""), "")
        return str(row[index])


def is_units(row: Row) -> bool:
    texts = [str(cell) for cell in row.filled]
    fitting = [text for text in texts if fits_units_row(text)]
    if set(texts) - set(fitting) and any(text in ("W", "V") for text in fitting):  # names, as in “T, W, V”
        return False
    return any(unit_cell(text) for text in texts if text != "1") and len(fitting) > len(texts) / 2


def recognised(row: Row) -> int:
    """How many of its cells read as headings. “Serial:” and a title that spans the table do not."""
    if row.numeric or any(str(cell).endswith(":") for cell in row.filled):
        return 0
    return sum(read_heading([str(cell)]).recognised for cell in set(row.filled))


def heading_rows(above: list[Row], numeric: frozenset[int], numbered: int | None = None) -> HeadingRows:
    """Among the rows `above` the points, whose numbers are in these columns. Line `numbered` is known to be one."""
    names: list[Row] = []
    remarks: list[Row] = []
    units = None
    for row in reversed(above[-MOST_HEADING_ROWS:]):
        spans = len(set(row.filled)) > 1 and any(row[index] != "" for index in numeric)
        is_named = spans and recognised(row) > (1 if row.comment or any(map(recognised, names)) else 0)
        if names and row.number != numbered and _is_prose(row, names[0]):
            break
        if row.number != numbered and not names and units is None and is_units(row):
            units = row
        elif row.number == numbered or is_named or (_groups(row, names[0]) if names else units and _counts_up(row)):
            names.insert(0, row)
        elif names:
            break
        elif spans and not row.comment and (not row.numeric or (units and _is_whole(row))):
            remarks.append(row)
    unknown = [row for row in remarks if all(row[index] != "" for index in numeric)]
    return HeadingRows(names or unknown[:1], units, remarks)


def _is_prose(row: Row, below: Row) -> bool:
    """A title with a comma in it falls into cells too, and its words must not reach the headings below."""
    texts = [str(cell) for cell in row.filled]
    if (row.comment and not below.comment) or any(len(text.split()) > _MOST_WORDS for text in texts):
        return True
    if all(is_all_known(read_heading([text]).subject) for text in texts):
        return False
    kinds = [heading.kind for cell in below.filled if not (heading := read_heading([str(cell)])).form]
    if kinds.count("signal") == 1 == kinds.count("temperature") + kinds.count("pressure"):  # these need no help
        return True
    is_sentence = texts[0][0].isupper() and any(re.match("[a-z]{3}", text) for text in texts[1:])
    return is_sentence or row.number + 1 < below.number or (row[0] != "" and len(row.cells) < len(below.cells))


def _groups(row: Row, below: Row) -> bool:
    """Whether it puts one heading over some of the columns, as “Reading / kPa” over “up” and “down”."""
    if row.number + 1 != below.number or row[0] != "" or row.numeric or row.comment:
        return False
    headings = [read_heading([str(cell)]) for cell in set(row.filled)]
    return all(is_all_known(each.subject) and not each.doubt for each in headings)


def judge_first_row(rows: list[Row], numeric: frozenset[int], named: bool) -> Literal["heading", "doubtful", "point"]:
    """Whether the first of a table's rows holds the numbers of channels, runs or instruments.

    `named` says that it has headings above it.
    """
    first, others = rows[0], [row for row in rows[1:_SAMPLE] if row.numeric >= numeric]
    if not others or not first.numeric or any(map(fixed_point, first.cells)):
        return "point"
    if lacking := [str(first[index]) for index in numeric - first.numeric]:
        return "heading" if _heads_in_part(first, lacking, named) else "point"
    if not _is_whole(first) or len({first[index] for index in numeric}) < len(numeric):
        return "point"
    counts_up = _counts_up(first)
    unlike = [all(_has_decimals(row, index) for row in others) for index in numeric]
    zeros = [is_unlike for index, is_unlike in zip(numeric, unlike, strict=True) if str(first[index]) == "0"]
    if zeros and not counts_up and (named or not all(zeros)):  # the ice point, or the start of a log
        return "point"
    if counts_up and all(unlike):
        return "heading"
    astray = any(_is_astray(first, others, index) for index in numeric)
    return "doubtful" if (any(unlike) and (counts_up or astray or not named)) or (counts_up and astray) else "point"


def _heads_in_part(row: Row, lacking: list[str], named: bool) -> bool:
    """It has these cells where the rows below have numbers, so it is either headings or a damaged point."""
    if not any(lacking):
        return _counts_up(row)
    if not all(re.match(r"[^\W\d]", text) and not NO_VALUE.fullmatch(text) for text in lacking if text):
        return False
    if words.MEAN.search(label := words.plain(" ".join(lacking))) or words.EXTREME.search(label):
        return False
    is_known = any(read_heading([text]).recognised for text in lacking)
    return _counts_up(row) and is_known if named else is_known or _is_whole(row)


def _is_whole(row: Row) -> bool:
    return all(is_whole(row[index]) for index in row.numeric)


def _counts_up(row: Row) -> bool:
    """As “101, 102” does, or “1, 2, 3, 1, 2, 3”. “0, 1” is a point of W."""
    if len(row.numeric) < 2 or not _is_whole(row):
        return False
    numbers = [int(str(row[index])) for index in sorted(row.numeric)]
    return numbers != [0, 1] and numbers[1] > numbers[0] and all(b in (a + 1, numbers[0]) for a, b in pairwise(numbers))


def _has_decimals(row: Row, index: int) -> bool:
    return not is_whole(str(row[index]).lstrip("-+"))


def _is_astray(first: Row, others: list[Row], index: int) -> bool:
    """Whether it breaks the order that the rest of the column has, or lies far beyond it."""
    value, *rest = (roughly(spelt(row[index])) or 0.0 for row in (first, *others))
    steps = {b > a for a, b in pairwise(rest) if a != b}
    return value > _FAR * max(map(abs, rest)) or (len(steps) == 1 and (rest[0] > value) not in steps)
