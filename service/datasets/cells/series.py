"""The series that a heading, a cell or a section's title names."""

import re
from functools import lru_cache
from typing import NamedTuple

from service.datasets.cells import vocabulary as words
from service.datasets.cells.headings import is_all_known
from service.schemas.computing.datasets import State
from service.schemas.computing.fits import Direction

SERIES_WORDS = (words.AS_FOUND, words.AS_LEFT, words.UP, words.DOWN)

_UNMISTAKABLE = re.compile(r"\bas ?(?:found|left|received|returned)\b|adjust|justage|justier|ajust|abgleich")
_RESULTS = re.compile(r"\b(?:results?|data|daten|ergebnisse?|resultats?|table|tabelle)\b")


class Series(NamedTuple):
    """A part that is None holds for every series."""

    state: State | None = None
    direction: Direction | None = None

    def includes(self, other: "Series") -> bool:
        return self.state in (None, other.state) and self.direction in (None, other.direction)

    def completed_by(self, other: "Series") -> "Series":
        return Series(self.state or other.state, self.direction or other.direction)


@lru_cache(maxsize=1024)
def series_in(subject: str) -> Series:
    """“Up and down” names neither."""
    found, left, up, down = (bool(pattern.search(subject)) for pattern in SERIES_WORDS)
    return Series(
        None if found == left else "as_found" if found else "as_left", None if up == down else "up" if up else "down"
    )


@lru_cache(maxsize=1024)
def series_of(text: str) -> Series:
    """As `series_in`, for a cell or a title as it was written. “Before lunch” is a remark, and names none."""
    subject = words.plain(text.translate(words.ARROWS))
    is_remark = not (_UNMISTAKABLE.search(subject) or is_all_known(words.without(subject, _RESULTS)))
    return Series() if is_remark else series_in(subject)


def contrasted(named: list[Series]) -> list[Series]:
    """A word names a series only beside its opposite: “heating” alone may be a heater's current."""
    states, directions = ({each[part] for each in named} - {None} for part in (0, 1))
    return [
        Series(each.state if len(states) > 1 else None, each.direction if len(directions) > 1 else None)
        for each in named
    ]
