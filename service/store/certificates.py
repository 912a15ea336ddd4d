"""Queries on certificates and on the laboratory's particulars."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Connection, RowMapping, func, insert, select

from service.errors import Conflict
from service.schemas.paging import Window
from service.store.database import next_number
from service.store.paging import Order, Rows, fetch_page
from service.store.records import RESTS_ON_WITHDRAWN
from service.store.tables import certificates, instruments, laboratory, records, withdrawals

File = Literal["dcc", "pdf"]

_DIGITS = 6
_successor = certificates.alias("successor")
_HEADERS = select(
    *certificates.c["id", "number", "calibration_id", "dcc_sha256", "answer"],
    records.c.instrument_id,
    instruments.c.owner,
    _successor.c.id.label("successor_id"),
    _successor.c.number.label("successor_number"),
    _successor.c.reason.label("successor_reason"),
    (withdrawals.c.record_id.is_not(None) | RESTS_ON_WITHDRAWN).label("recalled"),
).select_from(
    certificates.join(records)
    .join(instruments)
    .outerjoin(withdrawals, withdrawals.c.record_id == records.c.id)
    .outerjoin(_successor, _successor.c.replaces_id == certificates.c.id)
)
_FILTERS = {
    "calibration_id": certificates.c.calibration_id,
    "instrument_id": records.c.instrument_id,
    "number": certificates.c.number,
    "owner": instruments.c.owner,
}


def next_in_series(connection: Connection, prefix: str) -> str:
    """Each prefix has its own gap-free count. Call it within `Database.write`."""
    number = certificates.c.number
    in_series = (func.substr(number, 1, len(prefix)) == prefix, func.length(number) == len(prefix) + _DIGITS)
    last = connection.scalar(select(number).where(*in_series).order_by(certificates.c.sequence.desc()).limit(1))
    count = int(last[-_DIGITS:]) + 1 if last else 1
    if count >= 10**_DIGITS:
        raise Conflict(f"the numbers after {prefix} are used up: give the laboratory another `number_prefix`")
    return f"{prefix}{count:0{_DIGITS}d}"


def add(connection: Connection, **row: Any) -> None:
    connection.execute(insert(certificates), row | {"sequence": next_number(connection, certificates.c.sequence)})


def by_id(connection: Connection, id: str) -> RowMapping | None:
    return connection.execute(_HEADERS.where(certificates.c.id == id)).mappings().first()


def by_number(connection: Connection, number: str) -> RowMapping | None:
    return connection.execute(_HEADERS.where(certificates.c.number == number)).mappings().first()


def file(connection: Connection, id: str, which: File) -> bytes:
    return bytes(connection.execute(select(certificates.c[which]).where(certificates.c.id == id)).scalar_one())


def unreplaced(connection: Connection, calibration_id: str) -> Sequence[RowMapping]:
    """Oldest first."""
    query = _HEADERS.where(certificates.c.calibration_id == calibration_id, _successor.c.id.is_(None))
    return connection.execute(query.order_by(certificates.c.sequence)).mappings().all()


def page(connection: Connection, window: Window, **equal: str | None) -> Rows:
    query = _HEADERS.where(*(_FILTERS[name] == value for name, value in equal.items() if value is not None))
    return fetch_page(connection, query, Order([certificates.c.sequence], certificates.c.id, descending=True), window)


def particulars(connection: Connection) -> str | None:
    document: str | None = connection.scalar(
        select(laboratory.c.document).order_by(laboratory.c.version.desc()).limit(1)
    )
    return document


def add_particulars(connection: Connection, document: str, at: datetime) -> int:
    version = next_number(connection, laboratory.c.version)
    connection.execute(insert(laboratory), {"version": version, "document": document, "stored_at": at})
    return version
