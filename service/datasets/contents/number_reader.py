"""Settles which mark is the decimal one, and refuses a cell that is no number."""

from collections.abc import Iterable, Mapping

from service.datasets.cells.numbers import OVERLOAD, Spelling
from service.datasets.grid import UNCALCULATED, Grid, Row, Unreadable, quoted
from service.datasets.watch import watched
from service.schemas.base import Notice
from service.schemas.computing.datasets import DecimalMark


class NumberReader:
    """Reads the columns of one table.

    “1,234” and “1.234” are read by the mark that the other numbers of their column show, or else those of
    the other columns. Where nothing shows it, or where only a thousands separator would fit, the user must say.
    """

    def __init__(
        self,
        grid: Grid,
        columns: Mapping[int, Iterable[Spelling | None]],
        stated: DecimalMark | None,
        warnings: list[Notice],
    ) -> None:
        self._grid, self._stated = grid, stated or grid.decimal
        self._spellings = {index: list(filter(None, column)) for index, column in watched(columns.items())}
        self._shown = {
            index: {mark for each in column for mark in each.values if len(each.values) == 1}
            for index, column in self._spellings.items()
        }
        self._marks = set().union(*self._shown.values())
        self._grouped = any(
            each.grouped and len(each.values) == 1 for column in self._spellings.values() for each in column
        )
        self._settled: dict[tuple[int, DecimalMark], DecimalMark | None] = {}
        if self._stated is None and len(self._marks) > 1:
            message = "some numbers have a decimal point and others a decimal comma; each was read as it is written"
            warnings.append(Notice(code="mixed_decimal_marks", message=message))

    @property
    def mark(self) -> DecimalMark | None:
        """Null where the file shows none, or both."""
        return self._stated or (next(iter(self._marks)) if len(self._marks) == 1 else None)

    def value(self, row: Row, index: int, number: Spelling | None, spread: bool = False) -> float:
        """The cell's value, or its `spread`."""
        if number is None:
            raise self.refusal(row, index, self._why_not(str(row[index])))
        part = number.spread if spread and number.spread else number
        return part.values[self._mark(number, row, index)]

    def refusal(self, row: Row, index: int, cause: str, code: str = "bad_cell") -> Unreadable:
        return Unreadable(f"{self._grid.place(row.number, index + 1)}: {cause}", code)

    def _mark(self, number: Spelling, row: Row, index: int) -> DecimalMark:
        text = row[index]
        if self._stated and self._stated not in number.values:
            raise self.refusal(row, index, f"{quoted(text)} is no number with a decimal {self._stated}")
        if self._stated or not number.ambiguous:
            return self._stated or next(iter(number.values))
        if mark := self._settle(index, "comma" if "," in str(text) else "point"):
            return mark
        unsure = number.spread if number.spread and len(set(number.values.values())) == 1 else number
        low, high = sorted(unsure.values.values(), key=abs)
        cause = f"{quoted(text)} could be {low:g} or {high:g}; set `decimal` to point or comma"
        raise self.refusal(row, index, cause, "ambiguous_number")

    def _why_not(self, text: str) -> str:
        if text == UNCALCULATED:
            return "its formula was never calculated; open the workbook, recalculate all of it, and save it"
        if not text:
            cause = "the cell is empty" + (
                "" if self._grid.sheet is None else ", or holds a formula that gave no number"
            )
        elif OVERLOAD.fullmatch(text):
            cause = f"{quoted(text)} marks an overload or a broken sensor, and is no reading"
        else:
            cause = f"{quoted(text)} is not a number"
        return f"{cause}; correct it, or leave the row out with `skip`"

    def _settle(self, index: int, written: DecimalMark) -> DecimalMark | None:
        """The decimal mark of a column, for a cell whose only mark is followed by three digits."""
        if (index, written) not in self._settled:
            self._settled[index, written] = self._weigh(index, written)
        return self._settled[index, written]

    def _weigh(self, index: int, written: DecimalMark) -> DecimalMark | None:
        if self._marks == {written} or self._shown[index] == {written}:
            return written
        if len(self._marks) == 1 and self._grouped:
            return next(iter(self._marks))
        # A point is the decimal mark unless something hints that it groups thousands.
        whole = any(len(each.values) == 2 and not each.ambiguous for each in self._spellings[index])
        separator = self._grid.separator
        hinted = self._marks or (separator != "comma" and (whole or separator in ("semicolon", None)))
        return "point" if written == "point" and not hinted else None
