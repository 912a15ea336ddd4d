"""Queries on what the laboratory states of itself: its particulars, its scope and its policies."""

from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, insert, select

from service.store.database import next_number
from service.store.tables import metadata

Kind = Literal["laboratory", "scope", "policies"]


def current(connection: Connection, kind: Kind, at: datetime | None = None) -> str | None:
    """The JSON of the latest version, now or at that time; None where nothing had been stated."""
    table = metadata.tables[kind]
    query = select(table.c.document).order_by(table.c.version.desc()).limit(1)
    document: str | None = connection.scalar(query if at is None else query.where(table.c.stored_at <= at))
    return document


def add(connection: Connection, kind: Kind, document: str, at: datetime) -> int:
    """Gives the number of the new version."""
    table = metadata.tables[kind]
    version = next_number(connection, table.c.version)
    connection.execute(insert(table), {"version": version, "document": document, "stored_at": at})
    return version
