"""The warnings that a record's header gives rise to: recalls and doubts, its own and its ancestors'."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from sqlalchemy import Connection

from service.lab.context import Lab
from service.lab.records.visibility import WITHHELD
from service.schemas.base import Notice
from service.schemas.stored_warnings import UPSTREAM_DOUBT
from service.store import records

Row = Mapping[Any, Any]

_MAX_FINDINGS = 3  # that one warning quotes


def recalls(lab: Lab, connection: Connection, row: Row) -> tuple[Notice, ...]:
    """`withdrawn` for the record itself, and `upstream_withdrawn` for each of its ancestors that is."""
    notices = []
    if row["withdrawn_at"] is not None:
        message = f"{row['kind']} {row['id']} {_was_withdrawn(row)}"
        notices.append(Notice(code="withdrawn", message=message, severity="doubt"))
    if row["upstream_withdrawn"]:
        for ancestor in records.withdrawn_ancestors(connection, row["sequence"]):
            if lab.may_see(ancestor["owner"]):
                cause = f"{ancestor['kind']} {ancestor['record_id']}, which {_was_withdrawn(ancestor)}"
            else:
                cause = f"a reference that was withdrawn on {ancestor['withdrawn_at']:%Y-%m-%d}"
            message = f"{row['kind']} {row['id']} rests on {cause}"
            notices.append(Notice(code="upstream_withdrawn", message=message, severity="doubt"))
    return tuple(notices)


def own_doubts(row: Row) -> tuple[Notice, ...]:
    """One warning for all the doubts that the record raised itself, if it raised any."""
    if row["findings"] is None:
        return ()
    message = f"{row['kind']} {row['id']} is in doubt: {_findings(row)}"
    advice = "Read that record's own warnings before relying on this result"
    return (Notice(code="doubtful_calibration", message=message, severity="doubt", advice=advice),)


def upstream_doubts(lab: Lab, connection: Connection, row: Row) -> tuple[Notice, ...]:
    """The doubts of the record's ancestors, at any depth. It takes a query only if there are any."""
    if not row["rests_on_doubt"]:
        return ()
    return as_upstream_doubts(lab, records.doubtful_ancestors(connection, row["sequence"]))


def as_upstream_doubts(lab: Lab, rows: Iterable[Row]) -> tuple[Notice, ...]:
    """What rests on these records is told this. Those that the caller may not see share one warning."""
    notices = {}
    for row in rows:
        if row["findings"] is None:
            continue
        message, advice = WITHHELD[UPSTREAM_DOUBT], None
        if lab.may_see(row["owner"]):
            message = f"the result rests on {row['kind']} {row['id']}, which is in doubt: {_findings(row)}"
            advice = "Settle the doubt in a corrected record, and cite that"
        notices[message] = Notice(code=UPSTREAM_DOUBT, message=message, severity="doubt", advice=advice)
    return tuple(notices.values())


def _findings(row: Row) -> str:
    findings = json.loads(row["findings"])
    more = len(findings) - _MAX_FINDINGS
    return "; ".join(findings[:_MAX_FINDINGS]) + (f"; and {more} more" if more > 0 else "")


def _was_withdrawn(row: Row) -> str:
    replaced = f" and replaced by {row['replaced_by']}" if row["replaced_by"] else ""
    return f"was withdrawn on {row['withdrawn_at']:%Y-%m-%d}{replaced}: {row['reason']}"
