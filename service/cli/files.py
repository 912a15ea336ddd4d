"""Reads a laboratory's file, and says how it was read."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import get_origin

from service.cli.printing import warn
from service.cli.requests import Json, as_options, validated
from service.errors import CalchainError, InvalidInput
from service.lab import units
from service.lab.inputs import datasets
from service.schemas.computing.datasets import ColumnReading, Dataset, FileOptions

UNIT_OPTIONS = ("reference_unit", "reading_unit")
READ_OPTIONS = FileOptions.model_fields
_POINT = re.compile(r"(/as_found)?/points/(\d+)(.*)")


def read_options(texts: list[str] | None) -> Json:
    """What each `--read NAME=VALUE` says. An option that takes a list is repeated."""
    options: Json = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        name = name.replace("-", "_")
        if not equals:
            raise InvalidInput(f"--read takes NAME=VALUE, and not {text!r}")
        if name not in READ_OPTIONS:
            raise InvalidInput(f"--read {name} is not known here; it takes {', '.join(READ_OPTIONS)}")
        is_list = get_origin(READ_OPTIONS[name].annotation) is list
        options[name] = [*options.get(name, []), value] if is_list else value
    return options


def parsed(file: Path, options: Json, flags: dict[str, str] | None = None) -> Dataset:
    """How it was read goes to standard error. `flags` has the command's own flag for any of the options."""

    def spelt(text: str) -> str:
        text = as_options(text, UNIT_OPTIONS if flags is None else (), READ_OPTIONS)
        for name, own in (flags or {}).items():
            text = text.replace(f"--read {name}=", f"{own} ")
        return text

    try:
        dataset = datasets.parse(file.read_bytes(), validated(FileOptions, options))
    except InvalidInput as error:
        option = f"--read {error.pointer[1:]}: " if error.pointer and error.pointer[1:] in options else ""
        raise InvalidInput(f"{file}: {option}{spelt(error.message)}") from None
    used = [_described(column) for column in dataset.columns if column.role != "ignored"]
    print(f"Read {len({*dataset.rows, *dataset.as_found_rows})} rows: {', '.join(used)}", file=sys.stderr)
    warn([each for each in dataset.warnings if each.code != "as_found_apart"], spelt)  # both series are passed on
    return dataset


def _described(column: ColumnReading) -> str:
    series = [each.replace("_", " ") for each in (column.state, column.direction) if each]
    words = f"{column.heading or f'column {column.number}'} as {column.role}"
    return words + (f" in {column.unit}" if column.unit else "") + (f" ({', '.join(series)})" if series else "")


def require_unit(what: str, stated: str, wanted: str) -> None:
    """A file's numbers are passed on as they are, so their unit may differ in its spelling alone."""
    to_wanted = units.conversion(stated, wanted) if units.convertible(stated, wanted) else None
    if stated != wanted and not (to_wanted and to_wanted.scale == 1 and to_wanted.offset == 0):
        raise InvalidInput(f"the file has {what} in {stated}, and they are needed in {wanted}")


@contextmanager
def naming_rows(file: Path, dataset: Dataset | None) -> Iterator[None]:
    """A refusal of a point names the row of the file that it came from."""
    try:
        yield
    except CalchainError as error:
        if dataset and (found := _POINT.fullmatch(error.pointer or "")):
            as_found, index, within = found.groups()
            row = (dataset.as_found_rows if as_found else dataset.rows)[int(index)]
            error.pointer = ", ".join(filter(None, (str(file), f"row {row}", within.removeprefix("/"))))
        raise
