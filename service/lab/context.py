"""One caller's view of the laboratory, and the one way to write to it."""

import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from sqlalchemy import Connection

from service.errors import InvalidInput
from service.lab.idempotency import AlreadyAnswered, Attempt
from service.schemas.administration.keys import Caller
from service.settings import Settings
from service.store import audit, idempotency, schema
from service.store.database import Database

LOCAL = Caller(name="local", role="admin", owner=None, key_id=None)
"""Whoever is at the machine: the command line, and requests while no key exists."""


def new_id() -> str:
    """Ids name sources of uncertainty and travel between laboratories, so they are unique everywhere."""
    return str(uuid.uuid4())


@dataclass(frozen=True, slots=True)
class Lab:
    database: Database
    settings: Settings
    caller: Caller = LOCAL
    attempt: Attempt | None = None
    writing: "Writing | None" = None  # the transaction that its reads and writes join

    def may_see(self, owner: str | None) -> bool:
        """Staff see everything; a customer sees what is that customer's own."""
        return self.caller.owner is None or self.caller.owner == owner

    def read(self) -> AbstractContextManager[Connection]:
        return nullcontext(self.writing.connection) if self.writing else self.database.read()

    @contextmanager
    def write(self) -> Iterator["Writing"]:
        """One transaction, with no other writer at work in any process until it ends:

            with lab.write() as writing:
                sequence = next_number(writing.connection, certificates.c.sequence)
                ...  # check, and insert
                writing.account("certificate.issued", id, answer.model_dump_json())

        An exception stores nothing. Reads through `lab` within the block see all that others have stored.
        To make another use case a part of the transaction, give it `writing.joined` as its Lab.
        """
        if self.writing:
            yield self.writing
            return
        with self.database.write() as connection:
            schema.require_current(connection)
            self._refuse_retry(connection)
            writing = Writing(self, connection, datetime.now(UTC))
            yield writing
            if not writing.accounted:
                raise RuntimeError("a write needs its audit entry")

    def require_first_attempt(self) -> None:
        """Spare a retry its computation. `write` checks again."""
        with self.read() as connection:
            self._refuse_retry(connection)

    def remember(self, subject: str, answer: str) -> None:
        """Keep the answer for a retry, where a request has written several times through a Lab with no `attempt`."""
        if self.attempt:
            with self.write() as writing:
                writing.enter("answer.kept", str(writing.keep_answer(subject, answer)))

    def _refuse_retry(self, connection: Connection) -> None:
        first = self.attempt and idempotency.find(connection, self.caller.key_id or "", self.attempt.key)
        if not (self.attempt and first):
            return
        if first.fingerprint != self.attempt.fingerprint:
            raise InvalidInput(
                "this Idempotency-Key was used for a different request; give each request its own",
                code="idempotency_key_reused",
            )
        raise AlreadyAnswered(first.answer)


@dataclass
class Writing:
    lab: Lab
    connection: Connection
    now: datetime
    accounted: bool = False

    @property
    def joined(self) -> Lab:
        """The caller's view from within this transaction."""
        return replace(self.lab, writing=self)

    def account(self, action: audit.Action, subject: str, answer: str | None) -> None:
        """Once the rows are in: append the audit entry, and keep the JSON `answer` for a retry.

        `subject` is the row's id, or the laboratory's version. A record's answer is among its documents already,
        so it passes None.
        """
        if self.lab.attempt:
            self.keep_answer(subject, answer)
        self.enter(action, subject)

    def enter(self, action: audit.Action, subject: str) -> None:
        """Append the audit entry for something that is stored along with what the request answers with."""
        audit.append(self.connection, action, subject, self.now, self.lab.caller.name, self.lab.caller.key_id)
        self.accounted = True

    def keep_answer(self, subject: str, answer: str | None) -> int:
        """Gives the number of the next audit entry, which will cover it."""
        attempt, entry = self.lab.attempt, audit.head(self.connection)[0] + 1
        assert attempt is not None
        first = {"caller": self.lab.caller.key_id or "", "key": attempt.key, "fingerprint": attempt.fingerprint}
        idempotency.add(self.connection, **first, subject=subject, answer=answer, entry=entry)
        return entry
