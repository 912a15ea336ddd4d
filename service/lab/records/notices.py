"""The warnings that a record's header gives rise to: recalls and doubts, its own and its ancestors'."""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from service.lab.context import Lab
from service.lab.records.visibility import WITHHELD
from service.schemas.base import Notice
from service.schemas.register.stored_warnings import UPSTREAM_DOUBT
from service.store import records

Row = Mapping[Any, Any]

_MAX_FINDINGS = 3  # that one warning quotes


class Notices(NamedTuple):
    """A record's warnings, which the fields of these names in `Record` explain."""

    recalls: tuple[Notice, ...]
    doubts: tuple[Notice, ...]
    doubts_passed_on: tuple[Notice, ...]


def of_headers(lab: Lab, connection: Connection, rows: Sequence[Row]) -> list[Notices]:
    """Those of each record, as the caller may see them. It takes no query unless something upstream is amiss."""
    withdrawn = _ancestors(connection, records.withdrawn_ancestors, [row for row in rows if row["upstream_withdrawn"]])
    doubtful = _ancestors(connection, records.doubtful_ancestors, [row for row in rows if row["rests_on_doubt"]])
    found = []
    for row in rows:
        recalls = [_withdrawn(row)] if row["withdrawn_at"] else []
        recalls += [_upstream_withdrawn(lab, row, ancestor) for ancestor in withdrawn[row["sequence"]]]
        own, above = [row] if row["findings"] else [], doubtful[row["sequence"]]
        doubts = (*map(_doubtful, own), *_upstream_doubts(lab, above))
        found.append(Notices(tuple(recalls), doubts, _upstream_doubts(lab, above + own)))
    return found


def _ancestors(
    connection: Connection, query: Callable[[Connection, list[int]], Sequence[Row]], rows: Sequence[Row]
) -> defaultdict[int, list[Row]]:
    ancestors = defaultdict(list)
    for ancestor in query(connection, [row["sequence"] for row in rows]) if rows else ():
        ancestors[ancestor["descendant"]].append(ancestor)
    return ancestors


def _withdrawn(row: Row) -> Notice:
    return Notice(code="withdrawn", message=f"{row['kind']} {row['id']} {_was_withdrawn(row)}", severity="doubt")


def _upstream_withdrawn(lab: Lab, row: Row, ancestor: Row) -> Notice:
    if lab.may_see(ancestor["owner"]):
        cause = f"{ancestor['kind']} {ancestor['record_id']}, which {_was_withdrawn(ancestor)}"
    else:
        cause = f"a reference that was withdrawn on {ancestor['withdrawn_at']:%Y-%m-%d}"
    return Notice(code="upstream_withdrawn", message=f"{row['kind']} {row['id']} rests on {cause}", severity="doubt")


def _doubtful(row: Row) -> Notice:
    message = f"{row['kind']} {row['id']} is in doubt: {_findings(row)}"
    advice = "Read that record's own warnings before relying on this result"
    return Notice(code="doubtful_calibration", message=message, severity="doubt", advice=advice)


def _upstream_doubts(lab: Lab, rows: Sequence[Row]) -> tuple[Notice, ...]:
    """What rests on these records is told this. Those that the caller may not see share one warning."""
    notices = {}
    for row in rows:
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
