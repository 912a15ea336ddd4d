"""Ends a reading that has taken too long, or whose caller has gone."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from typing import TypeVar

from service.errors import Unavailable
from service.metrology.limits import Deadline

READING_SECONDS = 60

Item = TypeVar("Item")

caller_gone: ContextVar[Event | None] = ContextVar("caller_gone", default=None)
"""Whoever has a file read may put an event here, and set it when the answer is not wanted any more."""
_deadline: ContextVar[Deadline | None] = ContextVar("deadline", default=None)


@contextmanager
def time_limit() -> Iterator[None]:
    token = _deadline.set(Deadline("reading the file", READING_SECONDS))
    try:
        yield
    finally:
        _deadline.reset(token)


def checkpoint() -> None:
    if (gone := caller_gone.get()) and gone.is_set():
        raise Unavailable("the file was not read to its end, because the caller has gone")
    if deadline := _deadline.get():
        deadline.check()


def watched(items: Iterable[Item]) -> Iterator[Item]:
    """The items, with a checkpoint before each."""
    for item in items:
        checkpoint()
        yield item
