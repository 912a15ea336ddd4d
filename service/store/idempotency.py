"""The first answers to requests that carried an Idempotency-Key."""

from typing import Any

from sqlalchemy import Connection, Row, func, insert, select

from service.store.tables import documents, idempotency


def find(connection: Connection, caller: str, key: str) -> Row[Any, Any] | None:
    answer = func.coalesce(idempotency.c.answer, documents.c.answer).label("answer")
    query = (
        select(idempotency.c.fingerprint, answer)
        .outerjoin(documents, documents.c.record_id == idempotency.c.subject)
        .where(idempotency.c.caller == caller, idempotency.c.key == key)
    )
    return connection.execute(query).first()


def add(connection: Connection, **row: str | int | None) -> None:
    connection.execute(insert(idempotency), row)
