"""A request that is sent again gets its first answer, and stores nothing."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Attempt:
    """A request that may be a retry: its Idempotency-Key, and a hash of its route and body."""

    key: str
    fingerprint: str


class AlreadyAnswered(Exception):
    """The request is a retry of one that was stored."""

    def __init__(self, answer: str) -> None:
        self.answer = answer
