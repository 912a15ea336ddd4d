"""Queries on drafts of certificates."""

from typing import Any

from sqlalchemy import Connection, RowMapping, case, insert, select

from service.schemas.paging import Window
from service.store.database import next_number
from service.store.paging import Order, Rows, fetch_page
from service.store.tables import draft_decisions, drafts, instruments, records

_STATUS = case(
    (draft_decisions.c.draft_id.is_(None), "submitted"),
    (draft_decisions.c.certificate_id.is_(None), "returned"),
    else_="approved",
)
_DRAFTS = select(
    drafts,
    draft_decisions,
    _STATUS.label("status"),
    records.c.instrument_id,
    instruments.c.serial.label("instrument_serial"),
    instruments.c.name.label("instrument_name"),
).select_from(drafts.join(records).join(instruments).outerjoin(draft_decisions))


def add(connection: Connection, **row: Any) -> None:
    connection.execute(insert(drafts), row | {"sequence": next_number(connection, drafts.c.sequence)})


def decide(connection: Connection, **row: Any) -> None:
    connection.execute(insert(draft_decisions), row)


def by_id(connection: Connection, id: str) -> RowMapping | None:
    return connection.execute(_DRAFTS.where(drafts.c.id == id)).mappings().first()


def page(connection: Connection, window: Window, status: str | None, calibration_id: str | None) -> Rows:
    """The last submitted first."""
    wanted = ((_STATUS, status), (drafts.c.calibration_id, calibration_id))
    filters = [column == value for column, value in wanted if value is not None]
    return fetch_page(connection, _DRAFTS, Order([drafts.c.sequence], drafts.c.id, descending=True), window, *filters)
