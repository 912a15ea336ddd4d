"""Which part of a list is asked for."""

from dataclasses import dataclass

MAX_PAGE = 1_000


@dataclass(frozen=True)
class Window:
    """At most `limit` rows, after the one that `cursor` identifies."""

    cursor: str | None = None
    limit: int = 100


EVERYTHING = Window(limit=2**31 - 2)
