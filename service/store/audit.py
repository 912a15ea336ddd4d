"""The audit trail: who stored what and when, as a chain of hashes.

An entry's `digest` is the hash of the rows that its action stored. Its `hash` covers the entry and the hash
before it. Null columns are left out, so a later version can add a column without breaking old digests.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Any, Literal

from sqlalchemy import Column, Connection, Select, Text, bindparam, cast, insert, select

from service.schemas.paging import Window
from service.store import tables
from service.store.paging import Order, Rows, fetch_page
from service.store.tables import audit, documents, lineage, records

Action = Literal[
    "instrument.registered",
    "record.stored",
    "record.withdrawn",
    "laboratory.described",
    "certificate.issued",
    "key.created",
    "key.revoked",
]

# The column in which each action's subject is found.
SUBJECTS: dict[Action, Column[Any]] = {
    "instrument.registered": tables.instruments.c.id,
    "record.stored": records.c.id,
    "record.withdrawn": tables.withdrawals.c.record_id,
    "laboratory.described": tables.laboratory.c.version,
    "certificate.issued": tables.certificates.c.id,
    "key.created": tables.keys.c.id,
    "key.revoked": tables.revocations.c.key_id,
}


def _as_text(column: Column[Any]) -> Any:
    return column if isinstance(column.type, Text) else cast(column, Text)


_SUBJECT = bindparam("subject", type_=Text)
_STORED: dict[str, list[Select[Any]]] = {
    action: [select(column.table).where(_as_text(column) == _SUBJECT)] for action, column in SUBJECTS.items()
}
_STORED["record.stored"] += [
    select(documents).where(documents.c.record_id == _SUBJECT),
    select(lineage)
    .join(records, records.c.sequence == lineage.c.descendant)
    .where(records.c.id == _SUBJECT)
    .order_by(lineage.c.ancestor),
]
_LAST = select(audit.c.sequence, audit.c.hash).order_by(audit.c.sequence.desc()).limit(1)


def append(connection: Connection, action: Action, subject: str, at: datetime, actor: str, key_id: str | None) -> None:
    """Enter what this transaction has just stored."""
    digest = _digest(connection, action, subject)
    if digest is None:
        raise LookupError(f"{action} of {subject} stored nothing")
    count, previous = head(connection)
    entry = {"sequence": count + 1, "at": at, "actor": actor, "key_id": key_id}
    entry |= {"action": action, "subject": subject, "digest": digest}
    connection.execute(insert(audit), entry | {"hash": _link(entry, previous)})


def head(connection: Connection) -> tuple[int, str]:
    """The number and the hash of the last entry."""
    last = connection.execute(_LAST).first()
    return (last.sequence, last.hash) if last else (0, "")


def holds(connection: Connection, hash: str) -> bool:
    return connection.execute(select(audit.c.sequence).where(audit.c.hash == hash)).first() is not None


def page(connection: Connection, subject: str | None, window: Window) -> Rows:
    query = select(audit) if subject is None else select(audit).where(audit.c.subject == subject)
    return fetch_page(connection, query, Order([audit.c.sequence], audit.c.hash, descending=True), window)


def faults(connection: Connection) -> Iterator[str]:
    """Every way in which the trail and the records disagree. Give it a snapshot."""
    count, previous = 0, ""
    while entries := connection.execute(
        select(audit).where(audit.c.sequence > count).order_by(audit.c.sequence).limit(1000)
    ).all():
        for entry in entries:
            place = f"entry {entry.sequence} ({entry.action} {entry.subject})"
            if entry.sequence != count + 1:
                yield f"{place}: the entry before it is missing"
            elif entry.hash != _link(entry._asdict(), previous):
                yield f"{place}: the entry has been altered"
            if (digest := _digest(connection, entry.action, entry.subject)) != entry.digest:
                yield f"{place}: what it stored has been {'altered' if digest else 'removed'}"
            count, previous = entry.sequence, entry.hash
    for action, column in SUBJECTS.items():
        entered = select(audit).where(audit.c.subject == _as_text(column), audit.c.action == action).exists()
        for subject in connection.scalars(select(column).where(~entered)):
            yield f"{column.table.name} {subject}: no entry accounts for it"


def _digest(connection: Connection, action: str, subject: str) -> str | None:
    rows = [
        _present(row._asdict())
        for query in _STORED.get(action, [])
        for row in connection.execute(query, {"subject": subject})
    ]
    return _sha256(rows) if rows else None


def _link(entry: Mapping[str, Any], previous: str) -> str:
    return _sha256(_present({**entry, "hash": None, "previous": previous}))


def _present(row: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in row.items() if value is not None}


def _sha256(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=_spelt).encode()).hexdigest()


def _spelt(value: date | bytes) -> str:
    return value.isoformat() if isinstance(value, date) else hashlib.sha256(value).hexdigest()
