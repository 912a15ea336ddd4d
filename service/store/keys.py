"""Queries on access keys."""

from typing import Any

from sqlalchemy import Connection, RowMapping, insert, select

from service.schemas.paging import Window
from service.store.database import next_number
from service.store.paging import Order, Rows, fetch_page
from service.store.tables import keys, revocations

_KEYS = select(keys, revocations.c.revoked_at).select_from(keys.outerjoin(revocations))


def add(connection: Connection, **row: Any) -> None:
    connection.execute(insert(keys), row | {"sequence": next_number(connection, keys.c.sequence)})


def revoke(connection: Connection, **row: Any) -> None:
    connection.execute(insert(revocations), row)


def by_id(connection: Connection, id: str) -> RowMapping | None:
    return connection.execute(_KEYS.where(keys.c.id == id)).mappings().first()


def by_hash(connection: Connection, sha256: str) -> RowMapping | None:
    return connection.execute(_KEYS.where(keys.c.sha256 == sha256)).mappings().first()


def any_ever(connection: Connection) -> bool:
    return connection.execute(select(keys.c.id).limit(1)).first() is not None


def page(connection: Connection, window: Window) -> Rows:
    return fetch_page(connection, _KEYS, Order([keys.c.sequence], keys.c.id), window)
