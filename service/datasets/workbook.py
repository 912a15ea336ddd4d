"""Workbooks to cells.

A few kilobytes can unpack to gigabytes, or name a cell so far out that the parser aborts its process. So the
sizes are checked before anything is unpacked, and the parsing is done by `workbook_worker` in a process of its own.
"""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from service.datasets.decoding import tidy
from service.datasets.grid import MAX_CELLS, MAX_FILE_COLUMNS, MAX_FILE_ROWS, Cell, Grid, Measure, Row, Unreadable
from service.errors import TooLarge

MAX_UNPACKED_BYTES = 30_000_000
MAX_MEMBERS = 2_000
SECONDS = 60

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TOO_LARGE = f"a sheet may have {MAX_FILE_ROWS} rows and {MAX_FILE_COLUMNS} columns, and a workbook {MAX_CELLS} cells"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(content: bytes) -> list[Grid]:
    """A grid for each sheet."""
    xlsx = content.startswith(_ZIP) and "xl/workbook.xml" in _members(content)
    worker = Path(__file__).with_name("workbook_worker.py")
    limits = map(str, (MAX_FILE_ROWS, MAX_FILE_COLUMNS, MAX_CELLS))
    command = [sys.executable, "-P", str(worker), "xlsx" if xlsx else "other", *limits]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise TooLarge(f"the workbook was not read within {SECONDS} s; save the table alone") from None
    answer: Any = json.loads(done.stdout) if done.returncode == 0 else "damaged"
    if answer == "too large" or b"memory allocation" in done.stderr:
        raise TooLarge(_TOO_LARGE)
    if answer == "damaged":
        raise _damaged()
    return [
        Grid(_rows(sheet["rows"]), sheet=tidy(sheet["name"]), hidden=sheet["hidden"], shows_percent=xlsx)
        for sheet in answer
    ]


def _damaged() -> Unreadable:
    message = "this is no readable workbook: it is damaged, protected by a password, or another kind of document"
    return Unreadable(message, "unsupported_file")


def _members(content: bytes) -> list[str]:
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise _damaged() from None
    size = sum(member.file_size for member in members)
    if size > MAX_UNPACKED_BYTES or len(members) > MAX_MEMBERS:
        raise TooLarge(
            f"the workbook would unpack to {size / 1e6:.0f} MB in {len(members)} parts, and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e6:.0f} MB in {MAX_MEMBERS}; save the table alone"
        )
    return [member.filename for member in members]


def _rows(rows: list[list[Any]]) -> list[Row]:
    converted = (Row(number, tuple(map(_cell, cells))) for number, cells in enumerate(rows, 1))
    return [Row(row.number, row.cells, comment=str(row.filled[0]).startswith("# ")) for row in converted if row.filled]


def _cell(value: str | float | dict[str, float]) -> Cell:
    if isinstance(value, str):
        return " ".join(tidy(value).split())
    return Measure(value["percent"], "%") if isinstance(value, dict) else Measure(float(value))
