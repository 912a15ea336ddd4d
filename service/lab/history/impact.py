"""What a corrected record would change in everything that rests on the one that it corrects."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from service.errors import Conflict, InvalidInput
from service.lab.certificates import conformity
from service.lab.context import Lab
from service.lab.history import recomputation
from service.lab.history.corrected_chain import Corrected, CorrectedChain
from service.lab.history.replacement import require_replacement, require_same_units
from service.lab.records import archive, documents, results
from service.lab.records.archive import Record
from service.lab.records.results import Calibrated, Measured
from service.metrology.uncertainty.structured import Series
from service.schemas.calibrations import Calibration
from service.schemas.fits import FittedPoint
from service.schemas.history import Affected, ChangedDecision, Impact, Shift
from service.schemas.issued import IssuedCertificate
from service.schemas.paging import Window
from service.schemas.records import Kind
from service.schemas.tables import Refusal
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
    old = results.result(lab, record)
    if isinstance(old, Measured) and isinstance(new, Measured):
        item.outputs = recomputation.shifts(old.names, old.outputs, new.outputs)
        return item
    assert isinstance(old, Calibrated) and isinstance(new, Calibrated)
    answer = documents.calibration_answer(lab, record.id)
    item.points = recomputation.of_points(answer.points, corrected.points)
    try:
        item.changed_decisions = _changed_decisions(certificates, corrected.points)
        item.rows = _rows(answer, old, new)
    except (InvalidInput, Conflict) as error:
        item.error = Refusal.of(error)
    return item


def _rows(answer: Calibration, old: Calibrated, new: Calibrated) -> list[Shift]:
    """At the readings of the stored table, taken as exact."""
    rows = answer.table.rows
    chosen = range(0, len(rows), -(-len(rows) // MAX_COMPARED_ROWS))
    readings = Series.exact(np.array([rows[i].reading for i in chosen]))
    before, after = (each.curve.at_readings(readings).references for each in (old, new))
    return recomputation.shifts([f"row {i + 1}" for i in chosen], before, after)


def _changed_decisions(
    certificates: Sequence[IssuedCertificate], points: Sequence[FittedPoint]
) -> list[ChangedDecision]:
    return [
        ChangedDecision(certificate_number=certificate.number, point=i, was=was.outcome, becomes=becomes.outcome)
        for certificate in certificates
        if (stated := certificate.conformity)
        for i, (was, becomes) in enumerate(
            zip(stated.decisions, conformity.decide(stated.rule, points).decisions, strict=True)
        )
        if was.outcome != becomes.outcome
    ]
