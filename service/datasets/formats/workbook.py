"""Workbooks to cells.

A few kilobytes can unpack to gigabytes, or name a cell so far out that the parser aborts its process. So the
sizes are checked before anything is unpacked, and the parsing is done by `workbook_worker` in a process of its own.
"""

import io
import json
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from service.datasets.cells.numbers import Cell, Measure
from service.datasets.formats.decoding import tidy
from service.datasets.formats.number_formats import as_shown
from service.datasets.grid import MAX_CELLS, MAX_FILE_COLUMNS, MAX_FILE_ROWS, UNCALCULATED, Grid, Row, Unreadable
from service.datasets.watch import checkpoint, watched
from service.errors import TooLarge

MAX_UNPACKED_BYTES = 30_000_000
MAX_MEMBERS = 2_000

_SECONDS_BETWEEN_CHECKS = 0.1
_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TOO_LARGE = f"a sheet may have {MAX_FILE_ROWS} rows and {MAX_FILE_COLUMNS} columns, and a workbook {MAX_CELLS} cells"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(content: bytes) -> list[Grid]:
    """A grid for each sheet."""
    done = _run_worker(content)
    answer: Any = json.loads(done.stdout) if done.returncode == 0 else "damaged"
    if answer == "too large" or b"memory allocation" in done.stderr:
        raise TooLarge(_TOO_LARGE)
    if answer == "damaged":
        raise _damaged()
    return [
        Grid(
            _rows(sheet["rows"], set(sheet["hidden_rows"])),
            sheet=tidy(sheet["name"]),
            hidden=sheet["hidden"],
            hidden_columns=frozenset(sheet["hidden_columns"]),
            shows_formats=sheet["shows_formats"],
            stale=sheet["stale"],
        )
        for sheet in answer
    ]


def _run_worker(content: bytes) -> subprocess.CompletedProcess[bytes]:
    worker = Path(__file__).with_name("workbook_worker.py")
    limits = map(str, (MAX_FILE_ROWS, MAX_FILE_COLUMNS, MAX_CELLS))
    command, pipe = [sys.executable, "-P", str(worker), _kind(content), *limits], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process, ThreadPoolExecutor(1) as thread:
        output = thread.submit(process.communicate, content)
        try:
            while not wait([output], _SECONDS_BETWEEN_CHECKS).done:
                checkpoint()
        finally:
            process.kill()
    return subprocess.CompletedProcess(command, process.returncode, *output.result())


def _kind(content: bytes) -> str:
    if content.startswith(_COMPOUND_FILE):
        return "xls"
    members = _members(content)
    return "xlsx" if "xl/workbook.xml" in members else "ods" if "content.xml" in members else "other"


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


def _rows(rows: list[list[Any]], hidden: set[int]) -> list[Row]:
    found = []
    for index, values in enumerate(watched(rows)):
        cells = tuple(map(_cell, values))
        if first := next(filter(None, cells), None):
            is_comment = isinstance(first, str) and first.startswith("# ") and not first[2:].isdigit()
            found.append(Row(index + 1, cells, is_comment, index in hidden))
    return found


def _cell(value: str | float | list[Any] | None) -> Cell:
    if value is None:
        return UNCALCULATED
    if isinstance(value, str):
        return " ".join(tidy(value).split())
    return as_shown(float(value[0]), tidy(value[1])) if isinstance(value, list) else Measure(float(value))
