"""Queries on instruments, their changes, and the calibrations that found them out of tolerance."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Connection, RowMapping, Select, bindparam, delete, func, insert, select, update

from service.schemas.paging import Window
from service.store import audit, searching
from service.store import records as record_queries
from service.store.database import next_number
from service.store.paging import Order, Rows, fetch_page
from service.store.searching import folded, unaccented
from service.store.tables import (
    instrument_changes,
    instrument_terms,
    instruments,
    out_of_tolerance,
    records,
    withdrawals,
)

_TEXTS = ("serial", "manufacturer", "model", "name", "owner")
_IN_USE = instruments.c.retired_at.is_(None)
_AS_REGISTERED = Order([instruments.c.sequence], instruments.c.id)

_found = records.alias("found")
_LATEST = record_queries.latest_calibration(instruments.c.id, date.max).correlate(instruments)
_OUT_OF_TOLERANCE = (
    select(_found.c.id).select_from(_found.join(out_of_tolerance)).where(_found.c.sequence == _LATEST).exists()
)
_INSTRUMENTS = select(instruments, _OUT_OF_TOLERANCE.label("out_of_tolerance"))
_BY_ID = _INSTRUMENTS.where(instruments.c.id == bindparam("id"))
_BY_SERIAL = select(instruments).where(instruments.c.serial == bindparam("serial"))


def add(connection: Connection, **row: Any) -> None:
    connection.execute(insert(instruments), row | {"sequence": next_number(connection, instruments.c.sequence)})
    _add_terms(connection, row)


def change(connection: Connection, values: Mapping[str, Any], **change: Any) -> None:
    """Update the instrument, and keep its row as it was and as it becomes."""
    this = instruments.c.id == change["instrument_id"]
    before = connection.execute(select(instruments).where(this)).mappings().one()
    after = {**before, **values}
    connection.execute(update(instruments).where(this).values(**values))
    change |= {"before": audit.as_json(before), "after": audit.as_json(after)}
    change["sequence"] = next_number(connection, instrument_changes.c.sequence)
    connection.execute(insert(instrument_changes), change)
    connection.execute(delete(instrument_terms).where(instrument_terms.c.instrument_id == before["id"]))
    _add_terms(connection, after)


def by_id(connection: Connection, id: str) -> RowMapping | None:
    return connection.execute(_BY_ID, {"id": id}).mappings().first()


def by_serial(connection: Connection, serial: str) -> Sequence[RowMapping]:
    return connection.execute(_BY_SERIAL, {"serial": serial}).mappings().all()


def by_serial_in_any_case(connection: Connection, serial: str) -> Sequence[RowMapping]:
    query = select(instruments).join(instrument_terms).where(instrument_terms.c.serial == folded(serial))
    return connection.execute(query.order_by(instruments.c.sequence)).mappings().all()


def page(connection: Connection, window: Window, search: str | None, retired: bool | None, **equal: str | None) -> Rows:
    """In the order of registration. Each word of `search` is looked for in all of an instrument's texts."""
    query = _INSTRUMENTS.join(instrument_terms).where(*_matching(equal))
    filters = searching.each_word(search, instrument_terms.c.texts)
    if retired is not None:
        filters.append(~_IN_USE if retired else _IN_USE)
    return fetch_page(connection, query, _AS_REGISTERED, window, *filters)


def changes(connection: Connection, id: str, window: Window) -> Rows:
    """The last first."""
    query = select(instrument_changes).where(instrument_changes.c.instrument_id == id)
    order = Order([instrument_changes.c.sequence], instrument_changes.c.id, descending=True)
    return fetch_page(connection, query, order, window)


def due(connection: Connection, window: Window, by: date, owner: str | None) -> Rows:
    """Those with no calibration to rely on come first, then the rest by the date on which theirs runs out."""
    recalled = record_queries.RESTS_ON_WITHDRAWN
    query = _with_calibration(by).add_columns(recalled.label("recalled")).where(*_matching({"owner": owner}))
    order = Order([func.coalesce(records.c.valid_until, date.min), instruments.c.sequence], instruments.c.id)
    is_due = records.c.id.is_(None) | (records.c.valid_until <= by) | recalled
    return fetch_page(connection, query, order, window, _IN_USE, is_due)


def standards(connection: Connection, window: Window, on: date, laboratory: str | None) -> Rows:
    """Those that have no owner, or the laboratory as their owner, and a calibration that can be cited on that day."""
    is_own = instrument_terms.c.owner.in_(["", folded(laboratory)])
    is_valid = records.c.id.is_not(None) & (func.coalesce(records.c.valid_until, on) >= on)
    query = _with_calibration(on).join(instrument_terms, instrument_terms.c.instrument_id == instruments.c.id)
    filters = (_IN_USE, is_own, is_valid, ~record_queries.RESTS_ON_WITHDRAWN)
    return fetch_page(connection, query, _AS_REGISTERED, window, *filters)


def flag(connection: Connection, record_id: str, conformity: str) -> bool:
    """Mark a calibration as having found its instrument out of tolerance. False if it was marked already."""
    if connection.scalar(select(out_of_tolerance.c.record_id).where(out_of_tolerance.c.record_id == record_id)):
        return False
    connection.execute(insert(out_of_tolerance), {"record_id": record_id, "conformity": conformity})
    return True


def flagged(connection: Connection, window: Window, instrument_ids: Collection[str] | None) -> Rows:
    """The marked calibrations that have not been withdrawn, the last stored first."""
    query = select(out_of_tolerance, records.c.instrument_id, records.c.performed_on).select_from(
        out_of_tolerance.join(records).outerjoin(withdrawals, withdrawals.c.record_id == records.c.id)
    )
    if instrument_ids is not None:
        query = query.where(records.c.instrument_id.in_(instrument_ids))
    order = Order([records.c.sequence], records.c.id, descending=True)
    return fetch_page(connection, query, order, window, withdrawals.c.record_id.is_(None))


def _with_calibration(on: date) -> Select[Any]:
    latest = record_queries.latest_calibration(instruments.c.id, on)
    calibration = (records.c.id.label("calibration_id"), records.c.performed_on, records.c.valid_until)
    return _INSTRUMENTS.add_columns(*calibration).select_from(
        instruments.outerjoin(records, records.c.sequence == latest)
    )


def _add_terms(connection: Connection, row: Mapping[Any, Any]) -> None:
    terms = {"serial": folded(row["serial"]), "owner": folded(row["owner"])}
    terms["texts"] = "\n".join(unaccented(row[name]) for name in _TEXTS)
    connection.execute(insert(instrument_terms), terms | {"instrument_id": row["id"]})


def _matching(equal: dict[str, str | None]) -> list[ColumnElement[bool]]:
    return [instruments.c[name] == value for name, value in equal.items() if value is not None]
