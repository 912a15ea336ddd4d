"""Finds the table among a file's rows: its headings, its data, and what stands around them.

A row with numbers is a point, or is refused, or is named in a warning.
"""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from service.datasets.cells.fixed_points import fixed_point
from service.datasets.cells.headings import Heading, coverage_factors
from service.datasets.cells.numbers import NO_VALUE, is_mostly_digits, is_number
from service.datasets.cells.series import Series, contrasted, series_of
from service.datasets.grid import Grid, Row, Unreadable, quoted
from service.datasets.layout import summaries
from service.datasets.layout.heading_rows import HeadingRows, heading_rows, is_units, judge_first_row, recognised
from service.datasets.watch import watched
from service.errors import abridged
from service.schemas.base import Notice
from service.schemas.computing.datasets import FileOptions, LeftOut, Reason

_MOST_WARNINGS = 20
_LONGEST_TEXT = 200
_RULE = re.compile(r"[-=_*+:| ]*[-=_*]{3}[-=_*+:| ]*")
_STARTS_AS_DATA = re.compile(r"[-+−]?[.,]?[0-9]|\S+[\s,;|]+[-+−]?[0-9][\d.,eE+-]*[\s,;|]+[-+−]?[0-9]")


@dataclass
class Table:
    grid: Grid
    warnings: list[Notice]
    headings: list[Heading] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)

    def leave_out(self, row: Row, reason: Reason, warn: bool = False) -> None:
        self.left_out.append(LeftOut(row=row.number, text=row.text[:_LONGEST_TEXT], reason=reason))
        if warn and len(self.warnings) < _MOST_WARNINGS:
            message = f"{self.grid.place(row.number)} is taken for a {reason}, and not a point: {quoted(row.text)}"
            advice = "If it is a point, name it in `keep`." if _is_point(row) and reason != "title" else None
            self.warnings.append(Notice(code="row_left_out", message=message, advice=advice))

    def question(self, row: Row, why: str, doubt: bool = True) -> None:
        """The row stays a point, and the answer says that it may be none."""
        self.warnings.append(
            Notice(
                code="row_doubtful",
                message=f"{self.grid.place(row.number)} is taken for a point, though {why}: {quoted(row.text)}",
                severity="doubt" if doubt else "note",
                advice="Name it in `skip` if it is no point, or in `keep` if it is one.",
            )
        )

    def stated_coverage(self) -> float | None:
        """The coverage factor that the titles and notes give, if they give just one."""
        notes = (each.text for each in self.left_out if each.reason in ("title", "comment", "note"))
        factors = {k for text in notes for k in coverage_factors(text)}
        return factors.pop() if len(factors) == 1 else None

    def sections(self) -> list[Series]:
        """For each row, the series that lines such as “As found” and “As left” above it name."""
        notes = [each for each in self.left_out if each.reason in ("title", "comment", "note")]
        named = contrasted([series_of(each.text) for each in notes])
        titles = sorted(((each.row, series) for each, series in zip(notes, named, strict=True)), reverse=True)
        found, current = [], Series()
        for row in self.rows:
            while titles and titles[-1][0] < row.number:
                current = titles.pop()[1].completed_by(current)
            found.append(current)
        return contrasted(found)


def has_table(grid: Grid) -> bool:
    return any(_is_point(row) for row in grid.rows if not row.comment)


def find_table(grid: Grid, options: FileOptions, warnings: list[Notice]) -> Table:
    table, keep = Table(grid, warnings), set(options.keep)
    rows = _visible(table, options)
    start = sum(row.number <= (options.heading_row or 0) for row in rows)
    points = [row for row in watched(rows[start:]) if not row.comment and _is_point(row)]
    if not points:
        raise _no_table(table, options)
    plain = [row for row in watched(points) if not summaries.names_statistic(row)] or points
    [(numeric, _)] = Counter(row.numeric for row in plain).most_common(1)
    first, head = _head(table, rows, start + _first_point(rows[start:], numeric), numeric, options)
    table.headings = head.headings(max(row.width for row in (*points, *head.names)))
    for row in watched(rows[:first]):
        if row.number not in head.numbers:
            below = bool(head.names) and head.names[0].number < row.number and not (head.units or row.comment)
            atop = bool(head.names) and row.number + 1 == head.names[0].number and not row.comment
            may_matter = below or _is_point(row) or (atop and recognised(row) > 1)
            table.leave_out(row, "comment" if row.comment else "title", may_matter)
    last = max(row.number for row in plain if row.numeric >= numeric)
    for row in watched(rows[first:]):
        if row.number in keep or _belongs(table, row, head, numeric, trailing=row.number > last):
            table.rows.append(row)
    _sort_out_summaries(table, numeric, keep)
    _require_width(table, max((row.width for row in head.names), default=0), numeric)
    return table


def _no_table(table: Table, options: FileOptions) -> Unreadable:
    reasons = {each.reason for each in table.left_out}
    advice = "; if the file has a table, set `separator`" * (table.grid.sheet is None)
    if "hidden" in reasons:
        advice = ", but for hidden ones; set `hidden=use` if they are the points"
    elif "skipped" in reasons or options.heading_row:
        advice = ", once `skip` and `heading_row` are applied"
    return Unreadable(f"no row holds two numbers, or a fixed point and a number{advice}", "no_table")


def _visible(table: Table, options: FileOptions) -> list[Row]:
    """Without rules, and without what the user skips or the sheet hides."""
    skip, keep, rows, hidden = set(options.skip), set(options.keep), [], []
    for row in table.grid.preamble:
        table.leave_out(row, "title")
    for row in watched(table.grid.rows):
        if row.number in skip:
            table.leave_out(row, "skipped")
        elif row.number in keep:
            rows.append(replace(row, comment=False))
        elif row.hidden and row.numeric and options.hidden != "use":
            table.leave_out(row, "hidden")
            hidden.append(row.number)
        elif not _is_rule(row):
            rows.append(row)
    if hidden and options.hidden is None:
        message = f"rows that are hidden or struck out in the sheet are left out: {abridged(hidden, 12)}"
        advice = "Set `hidden=use` to read them, or `hidden=skip` to confirm this."
        table.warnings.append(Notice(code="hidden_left_out", message=message, severity="doubt", advice=advice))
    return rows


def _head(
    table: Table, rows: list[Row], first: int, numeric: frozenset[int], options: FileOptions
) -> tuple[int, HeadingRows]:
    """Where the points begin, and the headings above them. The first row of numbers may be one of those."""
    head, row = heading_rows(rows[:first], numeric, options.heading_row), rows[first]
    if options.heading_row is not None or row.number in options.keep:
        return first, head
    verdict = judge_first_row(rows[first:], numeric, named=bool(head.names))
    if verdict == "doubtful":
        table.question(row, "its whole numbers may be those of channels or instruments")
    if verdict != "heading":
        return first, head
    message = f"{table.grid.place(row.number)} is taken for headings, and not a point: {quoted(row.text)}"
    table.warnings.append(
        Notice(code="heading_assumed", message=message, advice="If it is a point, name it in `keep`.")
    )
    return first + 1, heading_rows(rows[: first + 1], numeric, row.number)


def _is_point(row: Row) -> bool:
    return len(row.numeric) > 1 or (len(row.numeric) == 1 and any(map(fixed_point, row.cells)))


def _is_rule(row: Row) -> bool:
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in row.filled)


def _may_be_point(row: Row, numeric: frozenset[int]) -> bool:
    """A damaged point must be refused, and not taken for a heading or a note."""
    if row.numeric & numeric:
        return any(str(row[index]) != "1" for index in row.numeric) or not is_units(row)
    if len(set(row.filled)) == 1 and not NO_VALUE.fullmatch(str(row.filled[0])):
        return bool(fixed_point(row.filled[0])) or _is_damaged(row.text)
    return all(_is_damaged(str(row[index])) for index in numeric) or any(map(fixed_point, row.cells))


def _is_damaged(text: str) -> bool:
    """Whether it stands in the place of a number, and not of a word."""
    if NO_VALUE.fullmatch(text):
        return True
    is_date = re.fullmatch(r"\d{1,4}[-./]\d\d?[-./]\d{2,4}(?:[ T][\d:]+)?", text)
    is_channel = re.fullmatch(r"[0-9]+ ?[(\[][^0-9]+[)\]]", text)  # “101 (°C)”
    return bool(_STARTS_AS_DATA.match(text)) and is_mostly_digits(text) and not (is_date or is_channel)


def _first_point(rows: list[Row], numeric: frozenset[int]) -> int:
    matching = [i for i, row in enumerate(rows) if not row.comment and _is_point(row) and row.numeric >= numeric]
    first = matching[0]
    # Particulars above the headings may hold numbers too.
    above = watched(rows[: matching[len(matching) // 2]])
    headed = next(
        (i for i, row in enumerate(above) if recognised(row) > 1 or (not row.numeric and is_units(row))), None
    )
    if headed is not None and headed > first:
        first = next(i for i in matching if i > headed)
    for i in reversed(range(first)):
        if rows[i].comment:
            continue
        if not _may_be_point(rows[i], numeric):
            break
        first = i
    return first


def _belongs(table: Table, row: Row, head: HeadingRows, numeric: frozenset[int], trailing: bool) -> bool:
    """Whether a row below the headings stays in the table. One that does not is listed."""
    is_text = len(set(row.filled)) == 1
    if row.comment:
        table.leave_out(row, "comment", _is_point(row))
    elif trailing and _is_particular(row, numeric):
        table.leave_out(row, "summary" if summaries.names_statistic(row) else "note", warn=True)
    elif _may_be_point(row, numeric):
        return True
    elif trailing or is_text or any(each and row.cells == each.cells for each in (*head.names, head.units)):
        table.leave_out(row, "note", not (trailing and is_text) or is_mostly_digits(row.text))
    elif recognised(row) > 1 or is_units(row):
        raise Unreadable(
            f"{table.grid.place(row.number)}: {quoted(row.text)} begins a second table; keep one table to a file",
            "several_tables",
        )
    else:
        return True
    return False


def _is_particular(row: Row, numeric: frozenset[int]) -> bool:
    """As “Humidity, 45”: a word where the points have a number, and too few numbers to be a point."""
    label = row.filled[0]
    if len(row.numeric) != 1 or is_number(label) or fixed_point(label) or NO_VALUE.fullmatch(str(label)):
        return False
    return row.cells.index(label) in numeric and bool(re.match(r"[^\W\d]{2}", str(label)))


def _sort_out_summaries(table: Table, numeric: frozenset[int], keep: set[int]) -> None:
    verdicts = summaries.judge(table.rows, numeric, keep)
    for row in table.rows:
        verdict = verdicts.get(row.number)
        if verdict == "summary":
            table.leave_out(row, "summary", warn=True)
        elif verdict == "computed":
            table.question(row, "it equals a statistic of the rows above", doubt=False)
        elif verdict == "stranger":
            table.question(row, "its label sets it apart from the others")
    table.rows = [row for row in table.rows if verdicts.get(row.number) != "summary"]


def _require_width(table: Table, named: int, numeric: frozenset[int]) -> None:
    """A decimal comma between commas, or a stray separator, moves every later cell."""
    if table.grid.sheet is not None:
        return
    width = named or max(numeric) + 1
    for row in table.rows:
        if max(row.numeric, default=0) >= width:
            hint = "; a decimal comma needs another separator, or quotes" * (table.grid.separator == "comma")
            raise Unreadable(
                f"{table.grid.place(row.number)} has {row.width} cells, and the table has {width} columns{hint}",
                "bad_row",
            )
