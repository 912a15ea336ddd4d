"""Instruments that arrived out of tolerance, and the work that relied on them (ISO/IEC 17025, 6.4.9)."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from service.lab.context import Lab, Writing
from service.lab.records import archive, listing
from service.lab.records.instruments import require_instrument
from service.schemas.base import Notice, Page
from service.schemas.certifying.conformity import Conformity, Decision
from service.schemas.computing.calibrations import Calibration
from service.schemas.paging import EVERYTHING, Window
from service.schemas.register.instruments import OutOfTolerance
from service.schemas.register.records import RecordSummary
from service.store import instruments

CODE = "out_of_tolerance"


class _Interval(NamedTuple):
    """The time from an instrument's last calibration to the one that found it out of tolerance."""

    previous_id: str | None
    began: date
    current: list[str]  # that calibration, and any more of the instrument before the finding
    outdated: list[str]  # the calibrations before it

    def has_use(self, cites: Sequence[str], performed_on: date | None) -> bool:
        """Whether a record with these citations used the instrument then, even under an outdated calibration."""
        is_dated_since = performed_on is not None and performed_on >= self.began
        return any(id in self.current or (is_dated_since and id in self.outdated) for id in cites)


def on_arrival(calibration: Calibration, as_found: Conformity | None, as_left: Conformity | None) -> Conformity | None:
    """The statement that finds the instrument out of tolerance as it arrived, if there is one.

    An instrument that was not adjusted arrived as it left. An error within the limits is not out of tolerance, even
    where a guard band keeps it from passing.
    """
    arrived = as_found or (None if calibration.adjusted else as_left)
    return arrived if arrived and any(map(_is_beyond, arrived.decisions)) else None


def warning(conformity: Conformity) -> Notice:
    """What the answer that brings the finding says of it."""
    beyond = sum(map(_is_beyond, conformity.decisions))
    return Notice(
        code=CODE,
        message=f"the instrument arrived out of tolerance at {beyond} of {len(conformity.decisions)} points",
        advice="Review the work that relied on it: GET /v1/instruments/out-of-tolerance lists the records",
    )


def flag(writing: Writing, calibration_id: str, conformity: Conformity) -> None:
    """A calibration is flagged once, by the first statement that finds it so."""
    if instruments.flag(writing.connection, calibration_id, conformity.model_dump_json()):
        writing.enter("record.out_of_tolerance", calibration_id)


def list_findings(lab: Lab, instrument_id: str | None, window: Window) -> Page[OutOfTolerance]:
    """The last stored first. Withdrawing the calibration takes its finding away."""
    with lab.read() as connection:
        rows, cursor = instruments.flagged(connection, window, [instrument_id] if instrument_id else None)
    return Page(items=[_finding(lab, row) for row in rows], next=cursor)


def doubts_of_standards(lab: Lab, record_id: str) -> list[Notice]:
    """A doubt for each standard under this record that was out of tolerance at the calibration after its use.

    It is printed, and so does not name the standard, which may be another owner's.
    """
    chain = archive.with_ancestors(lab, [record_id])
    standards = {record.instrument_id for record, _ in chain if record.instrument_id and record.id != record_id}
    if not standards:
        return []
    with lab.read() as connection:
        findings, _ = instruments.flagged(connection, EVERYTHING, standards)
    days = set()
    for finding in findings:
        interval = _interval(lab, finding)
        if any(interval.has_use(cites, record.performed_on) for record, cites in chain):
            days.add(finding["performed_on"])
    return [
        Notice(
            code="standard_out_of_tolerance",
            message=f"the result rests on a standard that was found out of tolerance at its next calibration, on {day}",
            severity="doubt",
            advice="Weigh the standard's drift against this result's uncertainty",
        )
        for day in sorted(days)
    ]


def _is_beyond(decision: Decision) -> bool:
    lower = -math.inf if decision.tolerance_lower is None else decision.tolerance_lower
    upper = math.inf if decision.tolerance_upper is None else decision.tolerance_upper
    return decision.outcome != "pass" and not lower <= decision.error <= upper  # a pass allows for rounding


def _finding(lab: Lab, row: Mapping[Any, Any]) -> OutOfTolerance:
    interval = _interval(lab, row)
    return OutOfTolerance(
        instrument=require_instrument(lab, row["instrument_id"]),
        calibration_id=row["record_id"],
        performed_on=row["performed_on"],
        conformity=Conformity.model_validate_json(row["conformity"]),
        previous_calibration_id=interval.previous_id,
        cited_by=_relying(lab, interval),
    )


def _interval(lab: Lab, finding: Mapping[Any, Any]) -> _Interval:
    """It begins on an earlier day if it can, since a record of the finding's own day may be a first attempt."""
    history, found_on = archive.history(lab, finding["instrument_id"]), finding["performed_on"]
    before = history[: [each.id for each in history].index(finding["record_id"])]
    sound = [each for each in before if not each.withdrawn]
    ids = [each.id for each in before]
    if not sound:
        return _Interval(None, found_on, ids, [])
    previous = ([each for each in sound if each.performed_on != found_on] or sound)[-1]
    start = ids.index(previous.id)
    return _Interval(previous.id, previous.performed_on or found_on, ids[start:], ids[:start])


def _relying(lab: Lab, interval: _Interval) -> list[RecordSummary]:
    """The records that used the instrument in that time, and all that rests on them, in storing order."""
    relying: dict[str, RecordSummary] = {}
    for id in interval.outdated + interval.current:
        for each in listing.list_related(lab, id, "calibration", "downstream", EVERYTHING).items:
            if interval.has_use(each.cites, each.performed_on) or relying.keys() & each.cites:
                relying[each.id] = each
    return sorted(relying.values(), key=lambda each: each.stored_at)
