"""Instruments that arrived out of tolerance, and the work that relied on them (ISO/IEC 17025, 6.4.9)."""

import math
from collections.abc import Mapping
from typing import Any

from service.lab.context import Lab, Writing
from service.lab.records import archive, listing
from service.lab.records.archive import Record
from service.lab.records.instruments import require_instrument
from service.schemas.base import Notice, Page
from service.schemas.calibrations import Calibration
from service.schemas.conformity import Conformity, Decision
from service.schemas.instruments import OutOfTolerance
from service.schemas.paging import EVERYTHING, Window
from service.store import instruments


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
        code="out_of_tolerance",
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
        rows, cursor = instruments.flagged(connection, window, instrument_id)
    return Page(items=[_finding(lab, row) for row in rows], next=cursor)


def _is_beyond(decision: Decision) -> bool:
    lower = -math.inf if decision.tolerance_lower is None else decision.tolerance_lower
    upper = math.inf if decision.tolerance_upper is None else decision.tolerance_upper
    return decision.outcome != "pass" and not lower <= decision.error <= upper  # a pass allows for rounding


def _finding(lab: Lab, row: Mapping[Any, Any]) -> OutOfTolerance:
    previous, cited_by = _previous(lab, row["instrument_id"], row["record_id"]), []
    if previous:
        cited_by = listing.list_related(lab, previous.id, "calibration", "downstream", EVERYTHING).items
    return OutOfTolerance(
        instrument=require_instrument(lab, row["instrument_id"]),
        calibration_id=row["record_id"],
        performed_on=row["performed_on"],
        conformity=Conformity.model_validate_json(row["conformity"]),
        previous_calibration_id=previous.id if previous else None,
        cited_by=cited_by,
    )


def _previous(lab: Lab, instrument_id: str, calibration_id: str) -> Record | None:
    previous = None
    for record in archive.history(lab, instrument_id):
        if record.id == calibration_id:
            break
        if not record.withdrawn:
            previous = record
    return previous
