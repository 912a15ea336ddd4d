"""The doubts that are kept beside records' headers.

They are derived from the answers, which the audit trail covers, and so are audited by deriving them again.
"""

import json
from collections.abc import Iterator

from sqlalchemy import Connection, insert, select

from service.schemas.register.stored_warnings import own_doubts
from service.store.tables import documents, doubts, records


def add(connection: Connection, sequence: int, findings: list[str]) -> None:
    """A record without findings gets no row."""
    if findings:
        connection.execute(insert(doubts), {"record": sequence, "findings": json.dumps(findings)})


def faults(connection: Connection) -> Iterator[str]:
    """Every record whose doubts have been added, altered or removed. Give it a snapshot."""
    kept = select(records.c.id, doubts.c.findings).outerjoin(doubts).order_by(records.c.sequence)
    for id, findings in connection.execute(kept).all():
        try:
            derived = _derived(connection, id)
        except (ValueError, LookupError):
            continue  # the answer itself is damaged, which its digest shows
        if findings != (json.dumps(derived) if derived else None):
            yield f"doubts {id}: they are not those of the record's answer"


def _derived(connection: Connection, id: str) -> list[str]:
    stored = connection.execute(select(*documents.c["request", "answer"]).where(documents.c.record_id == id)).first()
    return own_doubts(stored.answer, lambda: stored.request) if stored else []
