"""Queries on certificates."""

from collections.abc import Sequence
from datetime import UTC, datetime, time
from typing import Any, Literal

from sqlalchemy import Connection, RowMapping, case, func, insert, select

from service.errors import Conflict
from service.schemas.certifying.issued import CertificateSearch
from service.schemas.paging import Window
from service.store import searching
from service.store.database import next_number
from service.store.paging import Order, Rows, fetch_page
from service.store.records import RESTS_ON_WITHDRAWN
from service.store.searching import unaccented
from service.store.tables import certificate_terms, certificates, instrument_terms, instruments, records, withdrawals

File = Literal["dcc", "pdf"]

_DIGITS = 6
_successor = certificates.alias("successor")
_RECALLED = withdrawals.c.record_id.is_not(None) | RESTS_ON_WITHDRAWN
_STATUS = case((_successor.c.id.is_not(None), "replaced"), (_RECALLED, "recalled"), else_="in_force")
_HEADERS = select(
    *certificates.c["id", "number", "calibration_id", "dcc_sha256", "request", "answer"],
    records.c.instrument_id,
    instruments.c.owner,
    _successor.c.id.label("successor_id"),
    _successor.c.number.label("successor_number"),
    _successor.c.reason.label("successor_reason"),
    _RECALLED.label("recalled"),
    _STATUS.label("status"),
).select_from(
    certificates.join(records)
    .join(instruments)
    .outerjoin(withdrawals, withdrawals.c.record_id == records.c.id)
    .outerjoin(_successor, _successor.c.replaces_id == certificates.c.id)
)


def next_in_series(connection: Connection, prefix: str) -> str:
    """Each prefix has its own gap-free count. The number is still free only if it is asked for within a write."""
    number = certificates.c.number
    in_series = (func.substr(number, 1, len(prefix)) == prefix, func.length(number) == len(prefix) + _DIGITS)
    last = connection.scalar(select(number).where(*in_series).order_by(certificates.c.sequence.desc()).limit(1))
    count = int(last[-_DIGITS:]) + 1 if last else 1
    if count >= 10**_DIGITS:
        raise Conflict(f"the numbers after {prefix} are used up: give the laboratory another `number_prefix`")
    return f"{prefix}{count:0{_DIGITS}d}"


def add(connection: Connection, customer: str, order_number: str | None, **row: Any) -> None:
    """The customer and the order are kept for searching."""
    connection.execute(insert(certificates), row | {"sequence": next_number(connection, certificates.c.sequence)})
    texts = {"number": row["number"], "customer": customer, "order_number": order_number}
    terms = {column: unaccented(text) for column, text in texts.items()}
    connection.execute(insert(certificate_terms), terms | {"certificate_id": row["id"]})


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


def any_addressed(connection: Connection, owner: str, customer: str) -> bool:
    """Whether a certificate in force for one of this owner's instruments is addressed to this customer."""
    query = _HEADERS.with_only_columns(certificates.c.id)
    query = query.join(certificate_terms, certificate_terms.c.certificate_id == certificates.c.id)
    wanted = (instruments.c.owner == owner, certificate_terms.c.customer == unaccented(customer), _STATUS == "in_force")
    return connection.execute(query.where(*wanted).limit(1)).first() is not None


def page(connection: Connection, window: Window, wanted: CertificateSearch, owner: str | None) -> Rows:
    """The last issued first."""
    terms, day = certificate_terms.c, certificates.c.issued_at
    query = _HEADERS.join(certificate_terms, terms.certificate_id == certificates.c.id)
    query = query.join(instrument_terms, instrument_terms.c.instrument_id == instruments.c.id)
    if owner is not None:
        query = query.where(instruments.c.owner == owner)
    equal = (
        (certificates.c.calibration_id, wanted.calibration_id),
        (records.c.instrument_id, wanted.instrument_id),
        (terms.number, wanted.number and unaccented(wanted.number)),
        (_STATUS, wanted.status),
    )
    filters = [column == value for column, value in equal if value is not None]
    parts = ((terms.customer, wanted.customer), (terms.order_number, wanted.order_number))
    filters += [searching.holds(column, text) for column, text in parts if text is not None]
    searched = (terms.number, terms.customer, terms.order_number, instrument_terms.c.texts)
    filters += searching.each_word(wanted.search, *searched)
    if wanted.issued_from:
        filters.append(day >= datetime.combine(wanted.issued_from, time.min, UTC))
    if wanted.issued_to:
        filters.append(day <= datetime.combine(wanted.issued_to, time.max, UTC))
    order = Order([certificates.c.sequence], certificates.c.id, descending=True)
    return fetch_page(connection, query, order, window, *filters)
