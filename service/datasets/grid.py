"""A file as rows of cells, before anything is made of them."""

from dataclasses import dataclass
from functools import cached_property

from service.datasets.cells.numbers import Cell, is_number
from service.errors import InvalidInput
from service.schemas.computing.datasets import DecimalMark, Separator

MAX_FILE_ROWS = 25_000
MAX_FILE_COLUMNS = 100
MAX_CELLS = 500_000

UNCALCULATED = "#FORMULA!"
"""Stands for a formula whose result the workbook does not hold."""


class Unreadable(InvalidInput):
    """Its message names the place in the file."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message, code=code)


@dataclass(frozen=True)
class Row:
    number: int
    cells: tuple[Cell, ...]
    comment: bool = False
    hidden: bool = False
    """Hidden, filtered out or struck out in its sheet."""

    def __getitem__(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @cached_property
    def width(self) -> int:
        """Up to the last cell that holds something."""
        return max((index + 1 for index, cell in enumerate(self.cells) if cell != ""), default=0)

    @cached_property
    def numeric(self) -> frozenset[int]:
        """The columns in which it has a number, or a formula that should have given one."""
        return frozenset(index for index, cell in enumerate(self.cells) if is_number(cell) or cell == UNCALCULATED)

    @property
    def text(self) -> str:
        return " | ".join(map(str, self.filled))


@dataclass(frozen=True)
class Grid:
    rows: list[Row]
    """Without the blank ones."""
    separator: Separator | None = None
    encoding: str | None = None
    sheet: str | None = None
    hidden: bool = False
    hidden_columns: frozenset[int] = frozenset()
    shows_formats: bool = True
    """False where hidden rows and the cells' formats, such as per cent, cannot be seen."""
    stale: bool = False
    """Whether its formulas are calculated only on demand, so that their results may be old."""
    decimal: DecimalMark | None = None
    """Where the file declares it."""
    preamble: tuple[Row, ...] = ()
    """Rows that the file's format sets apart from its table."""

    def place(self, row: int, column: int | None = None) -> str:
        """As the user's editor or spreadsheet names it."""
        if self.sheet is None:
            return f"line {row}" if column is None else f"line {row}, column {column}"
        where = f"row {row}" if column is None else f"cell {_letters(column)}{row}"
        return f"sheet {quoted(self.sheet)}, {where}"


def _letters(column: int) -> str:
    rest, last = divmod(column - 1, 26)
    return (_letters(rest) if rest else "") + chr(ord("A") + last)


def quoted(cell: Cell) -> str:
    """The user's text, short enough for a message."""
    text = " ".join(str(cell).split())
    return f"“{text if len(text) <= 60 else text[:59] + '…'}”"
