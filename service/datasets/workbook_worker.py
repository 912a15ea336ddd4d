"""A script: a workbook on standard input, its sheets as JSON on standard output.

A cell becomes text, a number, or {"percent": 0.05} where it is shown as 0.05 %. openpyxl reads .xlsx, because it
tells percentages, errors and formulas without a result from plain and empty cells; calamine reads the other formats.
"""

import io
import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

MEMORY_BYTES = 1_500_000_000

Cells = dict[tuple[int, int], Any]
Span = tuple[tuple[int, int], tuple[int, int]]


class Sheet(NamedTuple):
    name: str
    hidden: bool
    cells: Cells
    """By row and column, from 0."""
    merged: Iterable[Span]


def _plain(value: Any, shown_as: str = "") -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", shown_as):
        return {"percent": float(Decimal(repr(value)) * 100)}
    return value


def _xlsx(content: bytes) -> Iterator[Sheet]:
    sys.modules["numpy"] = sys.modules["PIL"] = None  # type: ignore[assignment]  # optional for openpyxl, and slow
    from openpyxl import load_workbook

    results = load_workbook(io.BytesIO(content), data_only=True, keep_links=False)
    formulas = load_workbook(io.BytesIO(content), keep_links=False)
    for sheet in results.worksheets:
        cells: Cells = {}
        for (row, column), cell in sheet._cells.items():  # iter_rows would fill the whole extent
            if cell.value is not None:
                cells[row - 1, column - 1] = _plain(cell.value, cell.number_format)
            elif cell.data_type == "n" and formulas[sheet.title].cell(row, column).data_type == "f":
                cells[row - 1, column - 1] = "#FORMULA! (never calculated)"
        spans = [((at.min_row - 1, at.min_col - 1), (at.max_row - 1, at.max_col - 1)) for at in sheet.merged_cells]
        yield Sheet(sheet.title, sheet.sheet_state != "visible", cells, spans)


def _other(content: bytes) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            rows = enumerate(sheet.to_python(skip_empty_area=False))
            cells = {(i, j): _plain(value) for i, row in rows for j, value in enumerate(row) if value != ""}
            yield Sheet(about.name, about.visible != SheetVisibleEnum.Visible, cells, sheet.merged_cell_ranges or [])


def _rows(sheet: Sheet, max_rows: int, max_columns: int) -> list[list[Any]]:
    height, width = (max((place[axis] + 1 for place in sheet.cells), default=0) for axis in (0, 1))
    if height > max_rows or width > max_columns:
        raise MemoryError
    rows = [[sheet.cells.get((i, j), "") for j in range(width)] for i in range(height)]
    for (top, left), (bottom, right) in sheet.merged:
        value = sheet.cells.get((top, left), "")
        # A heading holds for all that it spans. A number merged across columns is not a value of each.
        columns = range(left, min(right + 1, width) if isinstance(value, str) else left + 1)
        for row in rows[top : bottom + 1]:
            for column in columns:
                row[column] = value
    return rows


def _sheets(content: bytes, kind: str, max_rows: int, max_columns: int, max_cells: int) -> list[dict[str, Any]]:
    sheets = []
    for sheet in _xlsx(content) if kind == "xlsx" else _other(content):
        rows = _rows(sheet, max_rows, max_columns)
        max_cells -= sum(map(len, rows))
        if max_cells < 0:
            raise MemoryError
        sheets.append({"name": sheet.name, "hidden": sheet.hidden, "rows": rows})
    return sheets


def main() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system can limit a process
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    answer: object
    try:
        answer = _sheets(sys.stdin.buffer.read(), sys.argv[1], *map(int, sys.argv[2:]))
    except MemoryError:
        answer = "too large"
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
