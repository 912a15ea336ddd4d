"""Tables, numbers and warnings for a person at a terminal. Warnings go to standard error."""

import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import TypeVar

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Column, Table

from service.certificates import rounding
from service.schemas.base import Notice
from service.schemas.register.records import RecordSummary

Item = TypeVar("Item")
_NEVER_WRAP = 10_000  # columns
_LISTING_ROUTE = re.compile("`?GET /v1/instruments/(out-of-tolerance|standards)`?")


def _console(stderr: bool = False) -> Console:
    return Console(width=_NEVER_WRAP, stderr=stderr, markup=False, emoji=False, highlight=False)


def show_columns(title: str, columns: Mapping[str, Sequence[str]], left: int = 0) -> None:
    """The first `left` columns are words. No number is ever cut short to fit the terminal."""
    headings = (Column(name, justify="left" if i < left else "right") for i, name in enumerate(columns))
    grid = Table(*headings, box=box.SIMPLE_HEAD, show_edge=False)
    for row in zip(*columns.values(), strict=True):
        grid.add_row(*row)
    console = _console()
    console.print(f"\n{title}", style="bold")
    console.print(grid)


def show_list(title: str, items: Sequence[Item], columns: Mapping[str, Callable[[Item], object]]) -> None:
    """One line for each item. A column in which every cell is empty is left out."""
    cells = {name: [" ".join(str(cell(item) or "").split()) for item in items] for name, cell in columns.items()}
    if items:
        show_columns(title, {name: texts for name, texts in cells.items() if any(texts)}, left=len(cells))
    else:
        print(f"\n{title}: none.")


def show_records(title: str, records: Sequence[RecordSummary]) -> None:
    def state(record: RecordSummary) -> str:
        words = {
            "withdrawn": record.withdrawn,
            "recalled": record.upstream_withdrawn and not record.withdrawn,
            "doubtful": record.doubts,
            "imported": record.imported,
        }
        return ", ".join(word for word, holds in words.items() if holds)

    columns: dict[str, Callable[[RecordSummary], object]] = {
        "id": lambda each: each.id,
        "serial": lambda each: each.instrument_serial,
        "name": lambda each: each.name or each.instrument_name,
        "performed on": lambda each: each.performed_on,
        "valid until": lambda each: each.valid_until,
        "certificate": lambda each: each.certificate_number,
        "state": state,
    }
    show_list(title, records, columns)


def warn(warnings: Sequence[Notice], spelt: Callable[[str], str] = str) -> None:
    """Doubts come last, each set apart. `spelt` puts the command's options in place of the API's fields."""
    sys.stdout.flush()
    console = _console(stderr=True)
    for warning in sorted(warnings, key=lambda each: each.severity == "doubt"):
        start, message = f"warning ({warning.code}):", spelt(warning.message)
        if warning.severity == "doubt":
            console.print(f"\n{start} DOUBT: {message}", style="bold red", soft_wrap=True)
        else:
            console.print(f"{start} {message}", soft_wrap=True)
        if warning.advice:
            advice = _LISTING_ROUTE.sub(r"`calchain list \1`", spelt(warning.advice))
            console.print(f"  What to do: {advice}", soft_wrap=True)


def uncertainty(u: float) -> str:
    """Two significant digits, of which the second may be a zero."""
    return plain(rounding.uncertainty(u))


def matching(value: float, u: float) -> str:
    """To the last digit of that uncertainty."""
    return plain(rounding.matching(value, u))


def plain(number: Decimal) -> str:
    number = number or abs(number)  # no minus before a zero
    return f"{number:e}" if rounding.needs_exponent(number) else f"{number:f}"


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Callable[[int, int], None]]:
    """On standard error, and only at a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not (wanted and console.is_terminal)) as bar:
        task = bar.add_task("Monte Carlo")
        yield lambda done, total: bar.update(task, completed=done, total=total)
