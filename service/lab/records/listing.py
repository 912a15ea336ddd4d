"""Stored records as they are shown: their answers, and their summaries in lists."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel
from sqlalchemy import Connection

from service.lab.context import Lab
from service.lab.records import notices
from service.lab.records.archive import answer, document, find, require_row
from service.lab.records.instruments import require_instrument
from service.lab.records.visibility import conceal_json
from service.schemas.base import Page
from service.schemas.paging import Window
from service.schemas.register.records import Kind, RecordFilter, RecordSummary, Withdrawal
from service.schemas.register.stored_warnings import UPSTREAM_DOUBT
from service.store import records

_ALL = RecordFilter()


class _Provenance(BaseModel):
    """All that a summary needs of an imported calibration's answer."""

    issuer: str | None = None
    certificate_number: str | None = None


def answer_as_shown(lab: Lab, id: str, kind: Kind) -> str:
    """What was answered when it was stored, with a warning for each recall since, and each doubt upstream."""
    record, text = find(lab, id, kind), answer(lab, id)
    if record.recalls or record.upstream_doubts:
        shown = json.loads(text)
        # Doubts never change, so an answer states all those upstream, unless its format had none.
        states_doubts = any(each["code"] == UPSTREAM_DOUBT for each in shown["warnings"])
        added = record.recalls if states_doubts else record.upstream_doubts + record.recalls
        shown["warnings"] += [notice.model_dump() for notice in added]
        text = json.dumps(shown, ensure_ascii=False, separators=(",", ":"))
    return conceal_json(lab, text)


def request_as_received(lab: Lab, id: str, kind: Kind) -> str:
    """The JSON of the request that the record was computed from."""
    find(lab, id, kind)
    return document(lab, id, "request")


def summary(lab: Lab, id: str, kind: Kind | None = None) -> RecordSummary:
    """The record without its results, and how it stands now."""
    with lab.read() as connection:
        return _summaries(lab, connection, [require_row(lab, connection, id, kind)])[0]


def list_history(lab: Lab, instrument_id: str, window: Window) -> Page[RecordSummary]:
    """An instrument's calibrations, the last performed first, with the withdrawn ones."""
    require_instrument(lab, instrument_id)
    with lab.read() as connection:
        rows, cursor = records.history(connection, instrument_id, window)
        return Page(items=_summaries(lab, connection, rows), next=cursor)


def list_records(lab: Lab, kind: Kind, window: Window, only: RecordFilter = _ALL) -> Page[RecordSummary]:
    """The records of one kind that the caller may see, the last stored first."""
    with lab.read() as connection:
        rows, cursor = records.of_kind(connection, kind, lab.caller.owner, window, only)
        return Page(items=_summaries(lab, connection, rows), next=cursor)


def list_related(lab: Lab, id: str, kind: Kind, direction: records.Direction, window: Window) -> Page[RecordSummary]:
    """All that a record rests on, or all that rests on it, each after those that it cites."""
    with lab.read() as connection:
        sequence = require_row(lab, connection, id, kind)["sequence"]
        rows, cursor = records.related(connection, sequence, direction, lab.caller.owner, window)
        return Page(items=_summaries(lab, connection, rows), next=cursor)


def _summaries(lab: Lab, connection: Connection, rows: Sequence[Mapping[Any, Any]]) -> list[RecordSummary]:
    cites = records.citations(connection, [row["sequence"] for row in rows], lab.caller.owner)
    certificates = records.newest_certificates(connection, [row["id"] for row in rows])
    summaries = []
    for row, found in zip(rows, notices.of_headers(lab, connection, rows), strict=True):
        certificate: Mapping[Any, Any] = certificates.get(row["id"], {})
        withdrawn = row["withdrawn_at"] is not None
        origin = _Provenance.model_validate_json(
            records.document(connection, row["id"], "answer") if row["imported"] else "{}"
        )
        summaries.append(
            RecordSummary(
                **row,
                instrument_serial=row["serial"],
                issuer=origin.issuer,
                imported_number=origin.certificate_number,
                cites=cites[row["sequence"]],
                withdrawn=withdrawn,
                withdrawal=Withdrawal(**row) if withdrawn else None,
                doubts=list(found.doubts),
                certificate_id=certificate.get("id"),
                certificate_number=certificate.get("number"),
            )
        )
    return summaries
