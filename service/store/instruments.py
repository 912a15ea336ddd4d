"""Queries on instruments."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Connection, RowMapping, bindparam, func, insert, or_, select

from service.schemas.paging import Window
from service.store import records as record_queries
from service.store.database import next_number
from service.store.paging import Order, Rows, fetch_page
from service.store.tables import instruments, records

_BY_ID = select(instruments).where(instruments.c.id == bindparam("id"))
_BY_SERIAL = select(instruments).where(instruments.c.serial == bindparam("serial"))


def add(connection: Connection, **row: Any) -> None:
    connection.execute(insert(instruments), row | {"sequence": next_number(connection, instruments.c.sequence)})


def by_id(connection: Connection, id: str) -> RowMapping | None:
    return connection.execute(_BY_ID, {"id": id}).mappings().first()


def by_serial(connection: Connection, serial: str) -> Sequence[RowMapping]:
    return connection.execute(_BY_SERIAL, {"serial": serial}).mappings().all()


def page(connection: Connection, window: Window, search: str | None, **equal: str | None) -> Rows:
    """In the order of registration. `search` is looked for in every text column, whatever its case."""
    query = select(instruments).where(*_matching(equal))
    if search is not None:
        texts = (instruments.c[name] for name in ("serial", "manufacturer", "model", "name", "owner"))
        query = query.where(or_(*(text.icontains(search, autoescape=True) for text in texts)))
    return fetch_page(connection, query, Order([instruments.c.sequence], instruments.c.id), window)


def due(connection: Connection, window: Window, by: date, owner: str | None) -> Rows:
    """Those with no calibration to rely on come first, then the rest by the date on which theirs runs out."""
    recalled = record_queries.RESTS_ON_WITHDRAWN
    latest = record_queries.latest_calibration(instruments.c.id, by)
    query = (
        select(instruments, records.c.id.label("calibration_id"), records.c.valid_until, recalled.label("recalled"))
        .select_from(instruments.outerjoin(records, records.c.sequence == latest))
        .where(*_matching({"owner": owner}))
    )
    order = Order([func.coalesce(records.c.valid_until, date.min), instruments.c.sequence], instruments.c.id)
    return fetch_page(
        connection, query, order, window, records.c.id.is_(None) | (records.c.valid_until <= by) | recalled
    )


def _matching(equal: dict[str, str | None]) -> list[ColumnElement[bool]]:
    return [instruments.c[name] == value for name, value in equal.items() if value is not None]
