"""The codes of errors and warnings in codes.toml, as the OpenAPI description and the manual list them."""

import tomllib
from collections.abc import Iterable
from importlib.resources import files
from typing import NamedTuple

_PAGE = """\
# Error and warning codes

Every refusal and every warning has a `code`. A code keeps its meaning from one release to the next, while the words
beside it may change, so a program should branch on the code. Later releases may add codes. The OpenAPI description
has the same lists, under `x-codes`. `make openapi` writes this page from `service/api/openapi/codes.toml`.

## Doubts

A warning whose `severity` is `doubt` means that the value or its uncertainty may be wrong. Settle it before anyone
signs the result. A few of these codes come as a note where the finding is slight, so read the `severity` too.

{doubts}

## Notes

A warning whose `severity` is `note` says what was assumed, or what is worth knowing. The result stands.

{notes}

## Errors

A refusal stores nothing. Its `detail` names the cause in this request, and usually the remedy. An item of a batch, of
an impact report or of a review carries the same codes, without a status of its own.

{errors}
"""


class Codes(NamedTuple):
    """What each code means. The errors are grouped by their HTTP status."""

    doubts: dict[str, str]
    notes: dict[str, str]
    errors: dict[str, dict[str, str]]

    def tables(self) -> dict[str, str]:
        """Each of the three lists in Markdown, in the order of the alphabet."""
        errors = [(code, status, text) for status, meanings in self.errors.items() for code, text in meanings.items()]
        return {
            "doubts": _table(("Code", "Meaning"), self.doubts.items()),
            "notes": _table(("Code", "Meaning"), self.notes.items()),
            "errors": _table(("Code", "Status", "Meaning"), errors),
        }


def listed() -> Codes:
    return Codes(**tomllib.loads(files(__package__).joinpath("codes.toml").read_text("utf-8")))


def manual_page() -> str:
    """The text of docs/codes.md."""
    return _PAGE.format_map(listed().tables())


def _table(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [headings, ("---",) * len(headings), *((f"`{code}`", *rest) for code, *rest in sorted(rows))]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
