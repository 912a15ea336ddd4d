"""Where an answer goes: to a person at the terminal, or as JSON or CSV to a file or a pipe."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from service.errors import InvalidInput

if TYPE_CHECKING:
    from pydantic import BaseModel

    from service.schemas.paging import Window

Paged = TypeVar("Paged")
_PIPE = Path("-")


def is_piped(*outputs: Path | None) -> bool:
    """Whether standard output belongs to a program, so that all words for a person go to standard error."""
    return _PIPE in outputs


def require_outputs(inputs: Sequence[Path], *outputs: Path | None, plot: Path | None = None) -> None:
    """Refuse what could not be written, before anything is computed or stored."""
    if plot and plot.suffix.lower() not in (".svg", ".png", ".pdf"):
        raise InvalidInput("--plot takes a file that ends in .svg, .png or .pdf")
    for file in filter(None, (*outputs, plot)):
        if file.resolve() in [each.resolve() for each in inputs]:
            raise InvalidInput(f"{file} is the input, and would be overwritten")
        if file.is_dir():
            raise InvalidInput(f"{file} is a folder; name a file")
        if not file.resolve().parent.is_dir():
            raise InvalidInput(f"there is no folder {file.parent} for {file.name}")


def all_pages(find: Callable[["Window"], Paged]) -> Paged:
    """A list as one page. It is read page by page, because a database limits how many rows one query may name."""
    from service.schemas.paging import MAX_PAGE, Window

    whole: Any = find(Window(limit=MAX_PAGE))
    while whole.next is not None:
        page: Any = find(Window(whole.next, MAX_PAGE))
        whole.items += page.items
        whole.next = page.next
    return cast(Paged, whole)


def write(file: Path, text: str) -> None:
    """In UTF-8, whatever the terminal's code page."""
    if is_piped(file):
        sys.stdout.buffer.write(text.encode())
    else:
        file.write_bytes(text.encode())


def report(
    answer: "BaseModel",
    json: Path | None,
    show: Callable[[], None] | None = None,
    *,
    spelt: Callable[[str], str] = str,
    csv: Path | None = None,
    exclude_unset: bool = False,
) -> None:
    """`show` prints the answer for a person. Its warnings follow, `spelt` with options in place of fields."""
    from service.cli.printing import warn

    if show and not is_piped(json, csv):
        show()
    warn(getattr(answer, "warnings", []), spelt)
    if json:
        write(json, answer.model_dump_json(indent=1, by_alias=True, exclude_unset=exclude_unset) + "\n")


def say(text: str, *outputs: Path | None) -> None:
    """Tell the person what was done, clear of any output that is piped."""
    print(text, file=sys.stderr if is_piped(*outputs) else sys.stdout)


def say_stored(kind: str, id: str | None, *outputs: Path | None) -> None:
    """Scripts take the id from the end of this last line. A dry run has none."""
    say(f"\nStored {kind} {id}" if id else "\nThis was a dry run, so nothing was stored.", *outputs)
