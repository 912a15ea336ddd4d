"""A script: a workbook on standard input, its sheets as JSON on standard output.

A cell becomes text, a number, a number with its format as [5, '0" mK"'], or null for a formula that was never
calculated. calamine reads every kind of workbook, and sees neither formats nor hidden rows. So openpyxl reads .xlsx and
xlrd .xls, and for .ods those two things are taken from its XML.
"""

import io
import json
import re
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

MEMORY_BYTES = 1_500_000_000

_TABLE, _OFFICE = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office"))
_SHOWN_NUMBER = re.compile(r"[-+−]?[0-9](?:[0-9.,'’\s]*[0-9])?(?:[eE][-+]?[0-9]+)?")

Place = tuple[int, int]
"""A row and a column, from 0."""


@dataclass
class Sheet:
    name: str
    hidden: bool
    cells: dict[Place, Any] = field(default_factory=dict)
    merged: Iterable[tuple[Place, Place]] = ()
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    shows_formats: bool = True
    stale: bool = False


def _plain(value: Any, number_format: str = "General") -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return value if re.fullmatch(r"(?i)general|[0#.]*", number_format) else [value, number_format]


def _xlsx(content: bytes) -> Iterator[Sheet]:
    sys.modules["numpy"] = sys.modules["PIL"] = None  # type: ignore[assignment]  # optional for openpyxl, and slow
    from openpyxl import load_workbook

    archive = zipfile.ZipFile(io.BytesIO(content))
    settings = archive.read("xl/workbook.xml")
    parts = (archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
    has_formulas = any(re.search(rb"<(?:\w+:)?f[\s>/]", part) for part in parts)
    formulas = load_workbook(io.BytesIO(content), keep_links=False) if has_formulas else None
    for page in load_workbook(io.BytesIO(content), data_only=True, keep_links=False).worksheets:
        sheet = _xlsx_sheet(page)
        if formulas:
            places = [(i - 1, j - 1) for (i, j), cell in formulas[page.title]._cells.items() if cell.data_type == "f"]
            _mark_uncalculated(sheet, page, places, bool(re.search(rb"fullCalcOnLoad=.(?:1|true)", settings)))
            sheet.stale = bool(places and re.search(rb"calcMode=.manual", settings))
        yield sheet


def _xlsx_sheet(page: Any) -> Sheet:
    sheet = Sheet(page.title, page.sheet_state != "visible")
    for (row, column), cell in page._cells.items():  # iter_rows would fill the whole extent
        if cell.value is not None:
            sheet.cells[row - 1, column - 1] = _plain(cell.value, cell.number_format)
            if cell.has_style and cell.data_type == "n" and cell.font.strike:
                sheet.hidden_rows.add(row - 1)
    sheet.merged = [((at.min_row - 1, at.min_col - 1), (at.max_row - 1, at.max_col - 1)) for at in page.merged_cells]
    sheet.hidden_rows |= {row - 1 for row, size in page.row_dimensions.items() if size.hidden or size.height == 0}
    sheet.hidden_columns = [range(size.min - 1, size.max) for size in page.column_dimensions.values() if size.hidden]
    return sheet


def _mark_uncalculated(sheet: Sheet, page: Any, formulas: list[Place], calculation_wanted: bool) -> None:
    """A program that writes formulas saves no result, or else a zero for each and a request to calculate on opening."""
    results = {(i, j): page.cell(i + 1, j + 1) for i, j in formulas}
    calculated = {j for (_, j), cell in results.items() if cell.value}
    for (i, j), cell in results.items():
        is_placeholder = calculation_wanted and cell.value == 0 and j not in calculated
        if is_placeholder or (cell.value is None and cell.data_type == "n"):
            sheet.cells[i, j] = None


def _xls(content: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=sys.stderr)
    for page in book.sheets():
        sheet = Sheet(page.name, page.visibility != 0)
        cells = ((i, j, cell) for i in range(page.nrows) for j, cell in enumerate(page.row(i)) if cell.value != "")
        for i, j, cell in cells:
            style = book.xf_list[cell.xf_index]
            if cell.ctype == xlrd.XL_CELL_NUMBER:
                sheet.cells[i, j] = _plain(cell.value, book.format_map[style.format_key].format_str or "")
                sheet.hidden_rows.update([i] if book.font_list[style.font_index].struck_out else [])
            elif cell.ctype == xlrd.XL_CELL_DATE:
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
                sheet.cells[i, j] = str(moment.time() if cell.value < 1 else moment)
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                sheet.cells[i, j] = xlrd.error_text_from_code[cell.value]
            else:
                sheet.cells[i, j] = str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
        sheet.merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in page.merged_cells]
        sheet.hidden_rows |= {i for i, size in page.rowinfo_map.items() if size.hidden}
        sheet.hidden_columns = [range(j, j + 1) for j, size in page.colinfo_map.items() if size.hidden]
        yield sheet


def _ods(content: bytes) -> Iterator[Sheet]:
    from lxml import etree

    xml = zipfile.ZipFile(io.BytesIO(content)).read("content.xml")
    document = etree.fromstring(xml, etree.XMLParser(resolve_entities=False))
    tables = {
        table.get(f"{_TABLE}name"): table for table in document.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table")
    }
    struck = set(document.xpath("//*[*/@*[local-name()='text-line-through-style'] != 'none']/@*[local-name()='name']"))
    for sheet in _other(content):
        table, height = tables[sheet.name], max((i + 1 for i, _ in sheet.cells), default=0)
        sheet.shows_formats = True
        columns = _repeated(table.iter(f"{_TABLE}table-column"), "columns")
        sheet.hidden_columns = [span for span, column in columns if _is_hidden(column)]
        for span, row in _repeated(table.iter(f"{_TABLE}table-row"), "rows"):
            for i in range(span.start, min(span.stop, height + 1)):
                _ods_row(sheet, i, row, struck)
        yield sheet


def _ods_row(sheet: Sheet, i: int, row: Any, struck: set[str]) -> None:
    sheet.hidden_rows.update([i] if _is_hidden(row) else [])
    for span, cell in _repeated(row, "columns"):
        kind, shown = cell.get(f"{_OFFICE}value-type"), "".join(cell.xpath("*[local-name()='p']//text()"))
        if kind is None and cell.get(f"{_TABLE}formula") and not cell.xpath("*[local-name()='p']"):
            sheet.cells[i, span.start] = None
        elif kind in ("float", "percentage", "currency"):
            sheet.hidden_rows.update([i] if cell.get(f"{_TABLE}style-name") in struck else [])
            for j in span:
                value = sheet.cells.get((i, j))
                if isinstance(value, int | float):
                    sheet.cells[i, j] = _plain(value, "0%" if kind == "percentage" else _format_like(shown, value))


def _format_like(shown: str, value: float) -> str:
    """A format that gives the text which an .ods file keeps beside each number."""
    number = _SHOWN_NUMBER.search(shown)
    if number is None or number[0] == shown:
        return "General"
    thousands = 0
    with suppress(ValueError):  # the mark may be either, so this catches only what is surely shown in thousands
        greatest = abs(float(re.sub(r"[\s'’]|,(?=[0-9]{3}\b)", "", number[0].replace("−", "-")).replace(",", ".")))
        while greatest and abs(value) > 500 * greatest * 1000**thousands:
            thousands += 1
    return f'"{shown[: number.start()]}"0{"," * thousands}"{shown[number.end() :]}"'


def _repeated(elements: Iterable[Any], what: str) -> Iterator[tuple[range, Any]]:
    start = 0
    for element in elements:
        stop = start + int(element.get(f"{_TABLE}number-{what}-repeated", 1))
        yield range(start, stop), element
        start = stop


def _is_hidden(element: Any) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _other(content: bytes) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            rows = enumerate(sheet.to_python(skip_empty_area=False))
            cells = {(i, j): _plain(value) for i, row in rows for j, value in enumerate(row) if value != ""}
            hidden = about.visible != SheetVisibleEnum.Visible
            yield Sheet(about.name, hidden, cells, sheet.merged_cell_ranges or [], shows_formats=False)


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
    for sheet in {"xlsx": _xlsx, "xls": _xls, "ods": _ods, "other": _other}[kind](content):
        rows = _rows(sheet, max_rows, max_columns)
        max_cells -= sum(map(len, rows))
        if max_cells < 0:
            raise MemoryError
        columns = [j for j in range(max_columns) if any(j in span for span in sheet.hidden_columns)]
        about = {name: getattr(sheet, name) for name in ("name", "hidden", "shows_formats", "stale")}
        sheets.append(about | {"rows": rows, "hidden_rows": sorted(sheet.hidden_rows), "hidden_columns": columns})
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
