"""Storing calibrations and measurements, and finding them again as the caller may see them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection

from service import __version__
from service.errors import Conflict, InvalidInput, NotFound
from service.lab.context import Lab
from service.lab.records import notices
from service.lab.records.instruments import require_instrument
from service.schemas.base import Notice
from service.schemas.paging import EVERYTHING
from service.schemas.register import stored_warnings
from service.schemas.register.records import Kind
from service.store import doubts, records

FORMAT_VERSION = 2  # of the request, answer and state documents; it also says which corrections a record has had


@dataclass(frozen=True, slots=True)
class Record:
    """The header of a calibration or a measurement, and how it stands now."""

    id: str
    kind: Kind
    instrument_id: str | None
    name: str | None
    performed_on: date | None
    valid_until: date | None
    imported: bool
    format_version: int
    withdrawn: bool
    replaced_by: str | None
    recalls: tuple[Notice, ...]
    """`withdrawn` for itself, and `upstream_withdrawn` for its ancestors."""
    doubts: tuple[Notice, ...]
    """`doubtful_calibration` for its own, and `upstream_doubt` for its ancestors'."""
    doubts_passed_on: tuple[Notice, ...]
    """The same doubts as a record that cites this one has them: all as `upstream_doubt`."""

    @property
    def upstream_doubts(self) -> tuple[Notice, ...]:
        """Those of its ancestors alone."""
        return tuple(each for each in self.doubts if each.code == stored_warnings.UPSTREAM_DOUBT)


class InForce(NamedTuple):
    """An instrument, with the calibration that `in_force` gives for it, or None where that would refuse."""

    instrument_id: str
    serial: str
    manufacturer: str  # empty where it is unknown
    record: Record | None


@dataclass(frozen=True)
class NewRecord:
    """A record to be stored, with its three documents as JSON."""

    id: str
    kind: Kind
    instrument_id: str | None
    name: str | None
    performed_on: date | None
    valid_until: date | None
    imported: bool
    model: str | None
    cites: Sequence[str]
    request: str
    answer: str
    state: str


def save(lab: Lab, record: NewRecord) -> None:
    """Store the record with its lineage and its doubts, unless what it cites has been withdrawn in the meantime."""
    if record.instrument_id is not None:
        require_instrument(lab, record.instrument_id)
    header = dict(vars(record))
    texts = {part: header.pop(part) for part in ("request", "answer", "state")}
    cites = dict.fromkeys(header.pop("cites"))
    header |= {"format_version": FORMAT_VERSION, "software_version": __version__, "stored_by": lab.caller.name}
    findings = stored_warnings.own_doubts(record.answer, lambda: record.request)
    with lab.write() as writing:
        cited = {_citable(lab, writing.connection, id) for id in cites}
        sequence = records.add(writing.connection, header | {"stored_at": writing.now}, texts, cited)
        doubts.add(writing.connection, sequence, findings)
        writing.account("record.stored", record.id, None)


def find(lab: Lab, id: str, kind: Kind | None = None) -> Record:
    """The record with this id, if the caller may see it."""
    with lab.read() as connection:
        return _records(lab, connection, [require_row(lab, connection, id, kind)])[0]


def document(lab: Lab, record: str | Record, part: Literal["request", "answer", "state"]) -> str:
    """JSON text, exactly as it was stored. A `Record` has been found already, and is not looked for again."""
    with lab.read() as connection:
        id = record.id if isinstance(record, Record) else require_row(lab, connection, record)["id"]
        return records.document(connection, id, part)


def answer(lab: Lab, id: str) -> str:
    """The JSON of the stored answer, with a severity and its advice for each warning that was stored without."""
    return stored_warnings.completed(document(lab, id, "answer"), lambda: document(lab, id, "request"))


def in_force(lab: Lab, instrument_id: str, on: date) -> Record:
    """The last calibration performed up to that day and not withdrawn. One query, if it is sound."""
    with lab.read() as connection:
        row = records.latest(connection, instrument_id, on)
        record = _records(lab, connection, [row])[0] if row is not None and lab.may_see(row["owner"]) else None
    if record is None:
        raise NotFound(_why_none(history(lab, instrument_id), on), code="no_calibration_in_force")
    if record.valid_until is not None and record.valid_until < on:
        raise NotFound(
            f"no calibration was in force on {on}: the latest, {record.id}, was valid until {record.valid_until}",
            code="calibration_expired",
        )
    return record


def in_force_for(lab: Lab, instrument_ids: Collection[str], serials: Collection[str], on: date) -> list[InForce]:
    """For every instrument with one of these ids or serial numbers that the caller may see, in two queries."""
    with lab.read() as connection:
        found, rows = records.latest_of_instruments(connection, instrument_ids, serials, on, lab.caller.owner)
        latest = _records(lab, connection, rows)
    valid = {each.instrument_id: each for each in latest if each.valid_until is None or each.valid_until >= on}
    return [InForce(row["id"], row["serial"], row["manufacturer"], valid.get(row["id"])) for row in found]


def history(lab: Lab, instrument_id: str) -> list[Record]:
    """All of an instrument's calibrations, oldest first."""
    require_instrument(lab, instrument_id)
    with lab.read() as connection:
        rows, _ = records.history(connection, instrument_id, EVERYTHING)
        return _records(lab, connection, rows[::-1])


def chain(lab: Lab, id: str) -> list[Record]:
    """Everything upstream, each after those that it cites."""
    with lab.read() as connection:
        sequence = require_row(lab, connection, id)["sequence"]
        rows, _ = records.related(connection, sequence, "upstream", lab.caller.owner, EVERYTHING)
        return _records(lab, connection, rows)


def with_ancestors(lab: Lab, ids: Collection[str]) -> list[tuple[Record, list[str]]]:
    """These records and all that they rest on, in storing order, each with the ids that it cites."""
    with lab.read() as connection:
        rows = [row for row in records.with_ancestors(connection, ids) if lab.may_see(row["owner"])]
        cites = records.citations(connection, [row["sequence"] for row in rows], lab.caller.owner)
        return list(zip(_records(lab, connection, rows), cites.values(), strict=True))


def require_row(lab: Lab, connection: Connection, id: str, kind: Kind | None = None) -> Mapping[Any, Any]:
    """To a customer, another owner's record does not exist."""
    row = records.by_id(connection, id)
    if row is None or not lab.may_see(row["owner"]):
        raise NotFound(f"there is no {kind or 'record'} {id}")
    if kind not in (None, row["kind"]):
        raise NotFound(f"{id} is a {row['kind']}, not a {kind}")
    return row


def _citable(lab: Lab, connection: Connection, id: str) -> int:
    try:
        row = require_row(lab, connection, id)
    except NotFound as error:
        raise InvalidInput(error.message, code="unknown_record") from None
    if recalls := _records(lab, connection, [row])[0].recalls:
        raise Conflict(f"{row['kind']} {id} cannot be cited: {recalls[0].message}", code=recalls[0].code)
    return int(row["sequence"])


def _records(lab: Lab, connection: Connection, rows: Sequence[Mapping[Any, Any]]) -> list[Record]:
    return [
        Record(
            id=row["id"],
            kind=row["kind"],
            instrument_id=row["instrument_id"],
            name=row["name"],
            performed_on=row["performed_on"],
            valid_until=row["valid_until"],
            imported=row["imported"],
            format_version=row["format_version"],
            withdrawn=row["withdrawn_at"] is not None,
            replaced_by=row["replaced_by"],
            **found._asdict(),
        )
        for row, found in zip(rows, notices.of_headers(lab, connection, rows), strict=True)
    ]


def _why_none(calibrations: list[Record], on: date) -> str:
    if not calibrations:
        return "the instrument has never been calibrated"
    first = calibrations[0].performed_on
    if first is not None and first > on:
        return f"no calibration was in force on {on}: the first was performed on {first}"
    return f"no calibration was in force on {on}: all those performed by then have been withdrawn"
