"""The series that a heading, a cell or a section's title names."""

from functools import lru_cache
from typing import NamedTuple

from service.datasets.cells import vocabulary as words
from service.schemas.datasets import State
from service.schemas.fits import Direction

SERIES_WORDS = (words.AS_FOUND, words.AS_LEFT, words.UP, words.DOWN)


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
    """As `series_in`, for text as it was written."""
    return series_in(words.plain(text.translate(words.ARROWS)))


def contrasted(named: list[Series]) -> list[Series]:
    """A word names a series only beside its opposite: “heating” alone may be a heater's current."""
    states, directions = ({each[part] for each in named} - {None} for part in (0, 1))
    return [
        Series(each.state if len(states) > 1 else None, each.direction if len(directions) > 1 else None)
        for each in named
    ]
