"""Every refusal that calchain makes.

CalchainError
├── InvalidInput       the content is wrong
│   ├── LimitExceeded  it is beyond a stated limit
│   └── NoSolution     it is well formed, but has no trustworthy result
├── TooLarge
├── NotFound
├── Conflict
├── Unauthorized
├── Forbidden
└── Unavailable
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class CalchainError(Exception):
    """A refusal with a stable code, a message to act on, and a JSON pointer to the field at fault."""

    code = "error"

    def __init__(self, message: str, *, code: str | None = None, pointer: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.code = code or self.code
        self.pointer = pointer


class InvalidInput(CalchainError):
    code = "invalid_input"


class LimitExceeded(InvalidInput):
    code = "limit_exceeded"


class NoSolution(InvalidInput):
    code = "no_solution"


class TooLarge(CalchainError):
    code = "too_large"


class NotFound(CalchainError):
    code = "not_found"


class Conflict(CalchainError):
    code = "conflict"


class Unauthorized(CalchainError):
    code = "unauthorized"


class Forbidden(CalchainError):
    code = "forbidden"


class Unavailable(CalchainError):
    code = "unavailable"


@contextmanager
def pointing_at(pointer: str) -> Iterator[None]:
    """Give this pointer to refusals that have none."""
    try:
        yield
    except CalchainError as error:
        if error.pointer is None:
            error.pointer = pointer
        raise


@contextmanager
def pointing_within(parent: str, *fields: str) -> Iterator[None]:
    """Put `parent` before the pointers of refusals that have none, or that point into one of these fields."""
    try:
        yield
    except CalchainError as error:
        if error.pointer is None or error.pointer.startswith(fields):
            error.pointer = parent + (error.pointer or "")
        raise


def abridged(items: Sequence[object], most: int) -> str:
    """A list for a message, cut short after the first few."""
    return ", ".join(map(str, items[:most])) + (", …" if len(items) > most else "")
