"""The audit trail: who stored what and when, as a chain of hashes.

An entry's `digest` is the hash of the rows that its action stored. Its `hash` covers the entry and the hash
before it. Null columns are left out, so a later version can add a column without breaking old digests.

An entry's `retry_digest` covers the answer that was kept with it for a retry. Format 0001 had none, so the upgrade
takes one digest of the answers kept until then, and every later entry covers that too.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Any, Literal

from sqlalchemy import Column, Connection, Integer, Select, Text, bindparam, cast, insert, literal, select, union_all

from service.schemas.paging import Window
from service.store import doubts, tables
from service.store.paging import Order, Rows, fetch_page
from service.store.tables import audit, documents, idempotency, instrument_changes, instruments, lineage, records

Action = Literal[
    "instrument.registered",
    "instrument.corrected",
    "instrument.retired",
    "instrument.reinstated",
    "record.stored",
    "record.out_of_tolerance",
    "record.withdrawn",
    "laboratory.described",
    "scope.stated",
    "policies.stated",
    "procedure.stored",
    "draft.submitted",
    "draft.approved",
    "draft.returned",
    "certificate.issued",
    "key.created",
    "key.revoked",
    "answer.kept",
]

# The column in which each action's subject is found.
SUBJECTS: dict[Action, Column[Any]] = {
    "instrument.registered": instruments.c.id,
    "instrument.corrected": instrument_changes.c.id,
    "instrument.retired": instrument_changes.c.id,
    "instrument.reinstated": instrument_changes.c.id,
    "record.stored": records.c.id,
    "record.out_of_tolerance": tables.out_of_tolerance.c.record_id,
    "record.withdrawn": tables.withdrawals.c.record_id,
    "laboratory.described": tables.laboratory.c.version,
    "scope.stated": tables.scope.c.version,
    "policies.stated": tables.policies.c.version,
    "procedure.stored": tables.procedures.c.id,
    "draft.submitted": tables.drafts.c.id,
    "draft.approved": tables.draft_decisions.c.draft_id,
    "draft.returned": tables.draft_decisions.c.draft_id,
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
_STORED["answer.kept"] = [select(idempotency).where(idempotency.c.entry == cast(_SUBJECT, Integer))]
_AS_REGISTERED = (
    select(instrument_changes.c.before)
    .where(instrument_changes.c.instrument_id == _SUBJECT)
    .order_by(instrument_changes.c.sequence)
    .limit(1)
)
_KEPT_WITH = select(idempotency).where(idempotency.c.entry == bindparam("entry"))
_INHERITED = select(tables.inherited_answers.c.digest)
_LAST = select(audit.c.sequence, audit.c.hash).order_by(audit.c.sequence.desc()).limit(1)


def append(connection: Connection, action: Action, subject: str, at: datetime, actor: str, key_id: str | None) -> None:
    """Enter what this transaction has just stored."""
    digest = _digest(connection, action, subject)
    if digest is None:
        raise LookupError(f"{action} of {subject} stored nothing")
    count, previous = head(connection)
    entry = {"sequence": count + 1, "at": at, "actor": actor, "key_id": key_id}
    entry |= {"action": action, "subject": subject, "digest": digest}
    entry["retry_digest"] = _retry_digest(connection, count + 1)
    connection.execute(insert(audit), entry | {"hash": _link(entry, previous)})


def head(connection: Connection) -> tuple[int, str]:
    """The number and the hash of the last entry."""
    last = connection.execute(_LAST).first()
    return (last.sequence, last.hash) if last else (0, "")


def holds(connection: Connection, hash: str) -> bool:
    return connection.execute(select(audit.c.sequence).where(audit.c.hash == hash)).first() is not None


def page(connection: Connection, subject: str | None, window: Window) -> Rows:
    """The entries about an instrument include its changes."""
    query = select(audit)
    if subject is not None:
        changes = select(instrument_changes.c.id).where(instrument_changes.c.instrument_id == subject)
        query = query.where(audit.c.subject.in_(union_all(changes, select(literal(subject, Text)))))
    return fetch_page(connection, query, Order([audit.c.sequence], audit.c.hash, descending=True), window)


def as_json(row: Mapping[Any, Any]) -> str:
    """A row as its digest reads it."""
    return _canonical(_present(row))


def faults(connection: Connection) -> Iterator[str]:
    """Every way in which the trail and the records disagree. Give it a snapshot."""
    yield from _faulty_entries(connection)
    yield from _unaccounted_rows(connection)
    yield from _altered_instruments(connection)
    yield from _unaccounted_answers(connection)
    yield from doubts.faults(connection)


def _faulty_entries(connection: Connection) -> Iterator[str]:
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
            if entry.retry_digest and entry.retry_digest != _retry_digest(connection, entry.sequence):
                yield f"{place}: the answer kept for a retry has been altered or removed"
            count, previous = entry.sequence, entry.hash


def _unaccounted_rows(connection: Connection) -> Iterator[str]:
    for column in dict.fromkeys(SUBJECTS.values()):
        actions = [action for action, its_column in SUBJECTS.items() if its_column is column]
        entered = select(audit).where(audit.c.subject == _as_text(column), audit.c.action.in_(actions)).exists()
        for subject in connection.scalars(select(column).where(~entered)):
            yield f"{column.table.name} {subject}: no entry accounts for it"


def _altered_instruments(connection: Connection) -> Iterator[str]:
    """An instrument that has been changed must be as its last change left it."""
    changes = connection.execute(select(instrument_changes).order_by(instrument_changes.c.sequence))
    for id, expected in {change.instrument_id: change.after for change in changes}.items():
        row = connection.execute(select(instruments).where(instruments.c.id == id)).mappings().first()
        if row is None or as_json(row) != expected:
            yield f"instruments {id}: it is not as its last change left it"


def _unaccounted_answers(connection: Connection) -> Iterator[str]:
    covered = select(audit).where(audit.c.sequence == idempotency.c.entry, audit.c.retry_digest.is_not(None)).exists()
    for key in connection.scalars(select(idempotency.c.key).where(idempotency.c.entry.is_not(None), ~covered)):
        yield f"idempotency {key}: no entry accounts for it"
    inherited = connection.execute(select(idempotency).where(idempotency.c.entry.is_(None))).mappings()
    digests = sorted(_sha256(_present(row)) for row in inherited)  # the databases sort text differently
    if connection.scalars(_INHERITED).all() != ([_sha256(digests)] if digests else []):
        yield "idempotency: the answers that were kept before the upgrade have been altered"


def _retry_digest(connection: Connection, entry: int) -> str | None:
    kept = [_present(row) for row in connection.execute(_KEPT_WITH, {"entry": entry}).mappings()]
    covered = [*kept, *connection.scalars(_INHERITED)]
    return _sha256(covered) if covered else None


def _digest(connection: Connection, action: str, subject: str) -> str | None:
    if action == "instrument.registered" and (original := connection.scalar(_AS_REGISTERED, {"subject": subject})):
        return _hash(f"[{original}]")
    rows = [
        _present(row._asdict())
        for query in _STORED.get(action, [])
        for row in connection.execute(query, {"subject": subject})
    ]
    return _sha256(rows) if rows else None


def _link(entry: Mapping[str, Any], previous: str) -> str:
    return _sha256(_present({**entry, "hash": None, "previous": previous}))


def _present(row: Mapping[Any, Any]) -> dict[str, Any]:
    return {name: value for name, value in row.items() if value is not None}


def _sha256(content: object) -> str:
    return _hash(_canonical(content))


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _canonical(content: object) -> str:
    return json.dumps(content, sort_keys=True, default=_spelt)


def _spelt(value: date | bytes) -> str:
    return value.isoformat() if isinstance(value, date) else hashlib.sha256(value).hexdigest()
