"""Queries on calibrations and measurements, their lineage, their doubts and their withdrawals."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Any, Literal

from sqlalchemy import (
    ColumnElement,
    Connection,
    RowMapping,
    ScalarSelect,
    Select,
    bindparam,
    insert,
    literal_column,
    select,
    union,
)

from service.schemas.paging import Window
from service.schemas.register.records import RecordFilter
from service.store.database import next_number
from service.store.paging import Order, Rows, fetch_page
from service.store.tables import certificates, documents, doubts, instruments, lineage, records, withdrawals

Direction = Literal["upstream", "downstream"]

_link = lineage.alias("link")
_ancestor = records.alias("ancestor")
_recall = withdrawals.alias("recall")
_ANCESTRY = _link.join(_ancestor, _ancestor.c.sequence == _link.c.ancestor)
_RECALLED_ANCESTRY = _ANCESTRY.join(_recall, _recall.c.record_id == _ancestor.c.id)

RESTS_ON_WITHDRAWN = (
    select(_link.c.ancestor)
    .select_from(_RECALLED_ANCESTRY)
    .where(_link.c.descendant == records.c.sequence)
    .correlate(records)
    .exists()
)

_doubt = doubts.alias("doubt")
_RESTS_ON_DOUBT = (
    select(_link.c.ancestor)
    .join(_doubt, _doubt.c.record == _link.c.ancestor)
    .where(_link.c.descendant == records.c.sequence)
    .correlate(records)
    .exists()
)
_DOUBTFUL = doubts.c.record.is_not(None) | _RESTS_ON_DOUBT
_RECALLED = withdrawals.c.record_id.is_not(None) | RESTS_ON_WITHDRAWN

_amendment = certificates.alias("amendment")
_UNREPLACED = (
    ~select(_amendment.c.id).where(_amendment.c.replaces_id == certificates.c.id).correlate(certificates).exists()
)

_HEADERS = select(
    records,
    instruments.c.owner,
    instruments.c.serial,
    instruments.c.name.label("instrument_name"),
    *(column for column in withdrawals.c if column.name != "record_id"),
    RESTS_ON_WITHDRAWN.label("upstream_withdrawn"),
    doubts.c.findings,
    _RESTS_ON_DOUBT.label("rests_on_doubt"),
).select_from(
    records.outerjoin(instruments).outerjoin(withdrawals, withdrawals.c.record_id == records.c.id).outerjoin(doubts)
)


def latest_calibration(instrument_id: ColumnElement[str], on: ColumnElement[date] | date) -> ScalarSelect[int]:
    """The sequence number of an instrument's last calibration up to that day, withdrawn ones apart."""
    candidate = records.alias("candidate")
    withdrawn = select(_recall.c.record_id).where(_recall.c.record_id == candidate.c.id).exists()
    return (
        select(candidate.c.sequence)
        .where(candidate.c.instrument_id == instrument_id, candidate.c.performed_on <= on, ~withdrawn)
        .order_by(candidate.c.performed_on.desc(), candidate.c.sequence.desc())
        .limit(literal_column("1"))
        .scalar_subquery()
    )


# Built once, since every lookup runs one of them.
_BY_ID = _HEADERS.where(records.c.id == bindparam("id"))
_LATEST = _HEADERS.where(records.c.sequence == latest_calibration(bindparam("instrument_id"), bindparam("on")))
_DOCUMENT = {part.name: select(part).where(documents.c.record_id == bindparam("id")) for part in documents.c}


def add(connection: Connection, header: dict[str, Any], texts: dict[str, str], cited: Collection[int]) -> int:
    """Store a record below those with the `cited` sequence numbers, and give its own."""
    sequence = next_number(connection, records.c.sequence)
    connection.execute(insert(records), header | {"sequence": sequence})
    connection.execute(insert(documents), texts | {"record_id": header["id"]})
    if cited:
        inherited = connection.scalars(select(lineage.c.ancestor).where(lineage.c.descendant.in_(cited)))
        links = [{"descendant": sequence, "ancestor": each, "direct": each in cited} for each in {*cited, *inherited}]
        connection.execute(insert(lineage), links)
    return sequence


def withdraw(connection: Connection, **row: Any) -> None:
    connection.execute(insert(withdrawals), row)


def by_id(connection: Connection, id: str) -> RowMapping | None:
    return connection.execute(_BY_ID, {"id": id}).mappings().first()


def latest(connection: Connection, instrument_id: str, on: date) -> RowMapping | None:
    return connection.execute(_LATEST, {"instrument_id": instrument_id, "on": on}).mappings().first()


def latest_of_instruments(
    connection: Connection, ids: Collection[str], serials: Collection[str], on: date, owner: str | None
) -> tuple[Sequence[RowMapping], Sequence[RowMapping]]:
    """The instruments with these ids or serials, and the headers of their `latest` calibrations."""
    named = instruments.c.id.in_(ids) | instruments.c.serial.in_(serials)
    sequence = latest_calibration(instruments.c.id, on).label("latest")
    query = _of_owner(select(*instruments.c["id", "serial", "manufacturer"], sequence), owner).where(named)
    found = connection.execute(query).mappings().all()
    headers = _HEADERS.where(records.c.sequence.in_([row["latest"] for row in found if row["latest"]]))
    return found, connection.execute(headers).mappings().all()


def document(connection: Connection, id: str, part: str) -> str:
    text: str = connection.execute(_DOCUMENT[part], {"id": id}).scalar_one()
    return text


def owned_by(connection: Connection, ids: Collection[str], owner: str) -> set[str]:
    query = select(records.c.id).join(instruments).where(records.c.id.in_(ids), instruments.c.owner == owner)
    return set(connection.scalars(query))


def withdrawn_ancestors(connection: Connection, sequences: Collection[int]) -> Sequence[RowMapping]:
    """The withdrawn records upstream of each `descendant`, in storing order."""
    query = (
        select(_link.c.descendant, _ancestor.c.kind, _recall, instruments.c.owner)
        .select_from(_RECALLED_ANCESTRY.outerjoin(instruments, instruments.c.id == _ancestor.c.instrument_id))
        .where(_link.c.descendant.in_(sequences))
        .order_by(_link.c.ancestor)
    )
    return connection.execute(query).mappings().all()


def doubtful_ancestors(connection: Connection, sequences: Collection[int]) -> Sequence[RowMapping]:
    """The records upstream of each `descendant` that raised a doubt themselves, in storing order."""
    doubted = _ANCESTRY.join(_doubt, _doubt.c.record == _link.c.ancestor)
    query = (
        select(_link.c.descendant, _ancestor.c.id, _ancestor.c.kind, _doubt.c.findings, instruments.c.owner)
        .select_from(doubted.outerjoin(instruments, instruments.c.id == _ancestor.c.instrument_id))
        .where(_link.c.descendant.in_(sequences))
        .order_by(_link.c.ancestor)
    )
    return connection.execute(query).mappings().all()


def citations(connection: Connection, sequences: Collection[int], owner: str | None) -> dict[int, list[str]]:
    """The ids that each of these records cites itself."""
    query = select(_link.c.descendant, _ancestor.c.id).select_from(_ANCESTRY).order_by(_link.c.ancestor)
    if owner is not None:
        query = query.join(instruments, instruments.c.id == _ancestor.c.instrument_id)
    cited: dict[int, list[str]] = {sequence: [] for sequence in sequences}
    query = _of_owner(query, owner).where(_link.c.descendant.in_(sequences), _link.c.direct)
    for link in connection.execute(query):
        cited[link.descendant].append(link.id)
    return cited


def newest_certificates(connection: Connection, ids: Collection[str]) -> dict[str, RowMapping]:
    """The id and number of the last certificate of each calibration that has one."""
    query = select(certificates.c.calibration_id, certificates.c.id, certificates.c.number)
    query = query.where(certificates.c.calibration_id.in_(ids)).order_by(certificates.c.sequence)
    return {row["calibration_id"]: row for row in connection.execute(query).mappings()}


def unreplaced_certificates(connection: Connection, ids: Collection[str]) -> Sequence[RowMapping]:
    """Those of these calibrations that no amendment has replaced, oldest first."""
    query = select(*certificates.c["calibration_id", "number", "request", "answer"]).order_by(certificates.c.sequence)
    return connection.execute(query.where(certificates.c.calibration_id.in_(ids), _UNREPLACED)).mappings().all()


def holders(connection: Connection, sequence: int) -> Sequence[RowMapping]:
    """The calibrations at or below a record, with their owners: once for each unreplaced certificate, or just once."""
    below = select(lineage.c.descendant).where(lineage.c.ancestor == sequence)
    certified = (certificates.c.calibration_id == records.c.id) & _UNREPLACED
    query = (
        select(
            records.c.id.label("calibration_id"),
            records.c.instrument_id,
            instruments.c.serial.label("instrument_serial"),
            instruments.c.owner,
            *certificates.c["id", "number", "request"],
        )
        .select_from(records.join(instruments).outerjoin(certificates, certified))
        .where((records.c.sequence == sequence) | records.c.sequence.in_(below))
        .order_by(records.c.sequence, certificates.c.sequence)
    )
    return connection.execute(query).mappings().all()


def with_ancestors(connection: Connection, ids: Collection[str]) -> Sequence[RowMapping]:
    """These records and all that they rest on, in storing order."""
    named = records.alias("named")
    given = select(named.c.sequence).where(named.c.id.in_(ids))
    wanted = union(given, select(lineage.c.ancestor).where(lineage.c.descendant.in_(given)))
    query = _HEADERS.where(records.c.sequence.in_(wanted)).order_by(records.c.sequence)
    return connection.execute(query).mappings().all()


def dependents(connection: Connection, sequence: int, window: Window) -> tuple[list[str], str | None]:
    """A page of the ids of what rests on a record, in storing order, and the cursor of the next."""
    query = select(records.c.id).join(lineage, lineage.c.descendant == records.c.sequence)
    order = Order([lineage.c.descendant], records.c.id)
    rows, cursor = fetch_page(connection, query.where(lineage.c.ancestor == sequence), order, window)
    return [row["id"] for row in rows], cursor


def history(connection: Connection, instrument_id: str, window: Window) -> Rows:
    order = Order([records.c.performed_on, records.c.sequence], records.c.id, descending=True)
    return fetch_page(connection, _HEADERS.where(records.c.instrument_id == instrument_id), order, window)


def of_kind(connection: Connection, kind: str, owner: str | None, window: Window, only: RecordFilter) -> Rows:
    """The last stored first."""
    states = ((_DOUBTFUL, only.doubtful), (_RECALLED, only.recalled))
    filters = [state if wanted else ~state for state, wanted in states if wanted is not None]
    order = Order([records.c.sequence], records.c.id, descending=True)
    return fetch_page(connection, _of_owner(_HEADERS, owner).where(records.c.kind == kind), order, window, *filters)


def related(connection: Connection, sequence: int, direction: Direction, owner: str | None, window: Window) -> Rows:
    """In storing order, in which every record follows those that it cites."""
    near, far = lineage.c.descendant, lineage.c.ancestor
    if direction == "downstream":
        near, far = far, near
    query = _of_owner(_HEADERS, owner).join(lineage, far == records.c.sequence).where(near == sequence)
    return fetch_page(connection, query, Order([far], records.c.id), window)


def _of_owner(query: Select[Any], owner: str | None) -> Select[Any]:
    return query if owner is None else query.where(instruments.c.owner == owner)
