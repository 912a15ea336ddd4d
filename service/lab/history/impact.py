"""What a corrected record would change in everything that rests on the one that it corrects."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from service.errors import Conflict, InvalidInput
from service.lab.certificates import conformity
from service.lab.context import Lab
from service.lab.history import recomputation
from service.lab.history.corrected_chain import Corrected, CorrectedChain
from service.lab.history.replacement import require_replacement, require_same_units
from service.lab.records import archive, results
from service.lab.records.archive import Record
from service.lab.records.results import Calibrated, Measured
from service.metrology.curves.conditions import Conditions
from service.metrology.uncertainty.structured import Estimates
from service.schemas.certifying.issued import IssuedCertificate
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.measurements import Measurement
from service.schemas.paging import Window
from service.schemas.register.history import Affected, ChangedDecision, Impact, Shift
from service.schemas.register.records import Kind
from service.schemas.values.tables import Refusal, Row
from service.store import records

MAX_COMPARED_ROWS = 1_000  # of each table, spread evenly


def report(lab: Lab, id: str, kind: Kind, corrected_id: str | None, window: Window) -> Impact:
    """A page of dependents, each computed again with every correction that is in force upstream of it."""
    record = archive.find(lab, id, kind)
    corrected = _corrected(lab, record, corrected_id)
    with lab.read() as connection:
        ids, cursor = records.dependents(connection, archive.require_row(lab, connection, id)["sequence"], window)
        certificates = defaultdict(list)
        for row in records.unreplaced_certificates(connection, ids):
            certificates[row["calibration_id"]].append(IssuedCertificate.model_validate_json(row["answer"]))
    chain = CorrectedChain(lab, {id: corrected.id})
    items = {each.record.id: _affected(lab, each, certificates[each.record.id]) for each in chain.recompute(ids)}
    return Impact(
        id=id, corrected_id=corrected.id, items=[items[id] for id in ids], next=cursor, warnings=[*corrected.doubts]
    )


def _corrected(lab: Lab, record: Record, proposed: str | None) -> Record:
    """The proposed record, or else the last in the line of those that have replaced this one."""
    if proposed not in (None, record.replaced_by):
        return require_replacement(lab, record, proposed)
    last = record
    while last.replaced_by is not None:
        last = archive.find(lab, last.replaced_by)
    if last is record or last.withdrawn:
        which = "this one" if last is record else f"{last.id}, which replaced this one and was withdrawn in turn"
        raise InvalidInput(f"no {record.kind} has replaced {which}; name one as `corrected`", code="no_correction")
    require_same_units(results.result(lab, record), results.result(lab, last))
    return last


def _affected(lab: Lab, corrected: Corrected, certificates: Sequence[IssuedCertificate]) -> Affected:
    record, new = corrected.record, corrected.result
    item = Affected(
        id=record.id,
        kind=record.kind,
        instrument_id=record.instrument_id,
        withdrawn=record.withdrawn,
        corrections=corrected.corrections,
        error=corrected.error,
    )
    if new is None:
        return item
    stored = archive.document(lab, record, "answer")
    if isinstance(new, Measured):
        outputs = zip(Measurement.model_validate_json(stored).outputs, new.outputs.values, new.outputs.u, strict=True)
        item.outputs = [recomputation.shift(old.name, old.value, old.u, value, u) for old, value, u in outputs]
        return item
    answer = Calibration.model_validate_json(stored)
    item.points = recomputation.of_points(answer.points, corrected.points)
    try:
        item.changed_decisions = [
            each for issued in certificates for each in _changed_decisions(issued, corrected, new)
        ]
        item.rows = _rows(lab, corrected, answer.table.rows, new)
    except (InvalidInput, Conflict) as error:
        item.error = Refusal.of(error)
    return item


def _rows(lab: Lab, corrected: Corrected, stored: Sequence[Row], new: Calibrated) -> list[Shift]:
    """At the readings of the stored table, taken as exact."""
    chosen = range(0, len(stored), math.ceil(len(stored) / MAX_COMPARED_ROWS))
    readings = Estimates.exact(np.array([stored[i].reading for i in chosen]))

    def references(calibrated: Calibrated) -> Iterator[tuple[float, float]]:
        curve = calibrated.model.under(calibrated.curve, Conditions(corrected.table.ratio), "/table")
        found = curve.at_readings(readings).references
        return zip(found.values.tolist(), found.u.tolist(), strict=True)

    before: Iterator[tuple[float, float]] = ((stored[i].reference, stored[i].u) for i in chosen)
    if corrected.table.readings:  # the table's u may include that of its readings
        before = references(results.calibration(lab, corrected.record))
    pairs = zip(chosen, before, references(new), strict=True)
    return [recomputation.shift(f"row {i + 1}", *old, *again) for i, old, again in pairs]


def _changed_decisions(issued: IssuedCertificate, corrected: Corrected, new: Calibrated) -> Iterator[ChangedDecision]:
    series = (
        (False, issued.conformity, corrected.points),
        (True, issued.as_found_conformity, corrected.points_as_found or corrected.points),
    )
    for as_found, stated, points in series:
        if stated is None:
            continue
        decisions = conformity.decide(stated.rule, points, new).decisions
        for i, (was, becomes) in enumerate(zip(stated.decisions, decisions, strict=True)):
            if was.outcome != becomes.outcome:
                yield ChangedDecision(
                    certificate_number=issued.number,
                    as_found=as_found,
                    point=i,
                    was=was.outcome,
                    becomes=becomes.outcome,
                )
