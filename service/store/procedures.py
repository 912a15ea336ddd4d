"""Queries on procedures."""

from typing import Any

from sqlalchemy import Connection, RowMapping, insert, select

from service.schemas.paging import Window
from service.store.database import next_number
from service.store.paging import Order, Rows, fetch_page
from service.store.tables import procedures

_later = procedures.alias("later")
_SUPERSEDED = (
    select(_later.c.id).where(_later.c.name == procedures.c.name, _later.c.version > procedures.c.version).exists()
)
_PROCEDURES = select(procedures, _SUPERSEDED.label("superseded"))


def add(connection: Connection, **row: Any) -> None:
    connection.execute(insert(procedures), row | {"sequence": next_number(connection, procedures.c.sequence)})


def by_id(connection: Connection, id: str) -> RowMapping | None:
    return connection.execute(_PROCEDURES.where(procedures.c.id == id)).mappings().first()


def by_name(connection: Connection, name: str, version: int | None = None) -> RowMapping | None:
    """The latest version, unless one is given."""
    wanted = ~_SUPERSEDED if version is None else procedures.c.version == version
    return connection.execute(_PROCEDURES.where(procedures.c.name == name, wanted)).mappings().first()


def page(connection: Connection, window: Window, name: str | None) -> Rows:
    """Every version that has this name, or else the latest of each procedure. The last stored comes first."""
    wanted = ~_SUPERSEDED if name is None else procedures.c.name == name
    order = Order([procedures.c.sequence], procedures.c.id, descending=True)
    return fetch_page(connection, _PROCEDURES, order, window, wanted)
