"""A file as rows of cells, before anything is made of them."""

from dataclasses import dataclass
from typing import NamedTuple

from service.errors import InvalidInput
from service.schemas.datasets import Separator

MAX_FILE_ROWS = 25_000
MAX_FILE_COLUMNS = 100
MAX_CELLS = 500_000


class Measure(NamedTuple):
    """A number, with the unit that its cell carries."""

    value: float
    unit: str | None = None

    def __str__(self) -> str:
        return f"{self.value:.15g} {self.unit or ''}".rstrip()


Cell = str | Measure
"""Trimmed text, or a workbook's number."""


class Unreadable(InvalidInput):
    """Its message names the place in the file."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message, code=code)


@dataclass(frozen=True)
class Row:
    number: int
    cells: tuple[Cell, ...]
    comment: bool = False

    def __getitem__(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def width(self) -> int:
        """Up to the last cell that holds something."""
        return max((index + 1 for index, cell in enumerate(self.cells) if cell != ""), default=0)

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
    shows_percent: bool = True
    """False where a cell formatted as a percentage cannot be told from a plain number."""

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
