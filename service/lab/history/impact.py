"""What a corrected record would change in everything that rests on the one that it corrects."""

import numpy as np

from service.errors import Conflict, InvalidInput, NotFound
from service.lab import units
from service.lab.certificates import conformity, standing
from service.lab.context import Lab
from service.lab.history import recomputation
from service.lab.history.recomputation import Recomputed
from service.lab.records import archive, documents, listing, results
from service.lab.records.archive import Record
from service.lab.records.results import Calibrated, Measured
from service.metrology.uncertainty.structured import Series
from service.schemas.calibrations import Calibration
from service.schemas.fits import FitAnswer
from service.schemas.history import Affected, ChangedDecision, Impact, Shift
from service.schemas.measurements import Measurement
from service.schemas.paging import EVERYTHING, Window
from service.schemas.records import Kind, RecordSummary
from service.schemas.tables import Refusal

MAX_COMPARED_ROWS = 1_000  # of each table, spread evenly


def report(lab: Lab, id: str, kind: Kind, corrected_id: str | None, window: Window) -> Impact:
    record = archive.find(lab, id, kind)
    corrected = _corrected(lab, record, corrected_id)
    correction = _Correction(lab, {id: results.result(lab, corrected)})
    page = listing.list_related(lab, id, kind, "downstream", window)
    items = []
    for dependent in page.items:
        for upstream in listing.list_related(lab, dependent.id, dependent.kind, "upstream", EVERYTHING).items:
            if upstream.id not in correction.results and upstream.id not in correction.failures:
                correction.apply(upstream)
        items.append(_affected(lab, dependent, correction))
    return Impact(id=id, corrected_id=corrected.id, items=items, next=page.next)


class _Correction:
    """Carries a corrected result down a chain. Records come to it after those that they cite."""

    def __init__(self, lab: Lab, results: dict[str, Calibrated | Measured]) -> None:
        self.lab, self.results = lab, results
        self.failures: dict[str, Refusal] = {}

    def apply(self, summary: RecordSummary) -> Recomputed | None:
        if failed := next((cited for cited in summary.cites if cited in self.failures), None):
            detail = f"it cites {failed}, which cannot be recomputed"
            self.failures[summary.id] = Refusal(code="upstream_failed", detail=detail)
        elif not any(cited in self.results for cited in summary.cites):
            return None
        elif summary.imported:
            detail = "it was imported from a certificate, which its issuer must correct"
            self.failures[summary.id] = Refusal(code="imported", detail=detail)
        else:
            try:
                again = recomputation.recompute(self.lab, archive.find(self.lab, summary.id), self.results)
            except InvalidInput as error:
                self.failures[summary.id] = Refusal.of(error)
            else:
                self.results[summary.id] = again.result
                return again
        return None


def _corrected(lab: Lab, record: Record, corrected_id: str | None) -> Record:
    corrected_id = corrected_id or record.replaced_by
    if corrected_id is None:
        raise InvalidInput(f"no {record.kind} has replaced this one; name one as `corrected`", code="no_correction")
    try:
        corrected = archive.find(lab, corrected_id, record.kind)
    except NotFound as error:
        raise InvalidInput(error.message, code="unknown_record") from None
    if corrected.instrument_id != record.instrument_id:
        raise InvalidInput(f"{corrected.id} is a calibration of another instrument", code="invalid_replacement")
    if any(each.id == record.id for each in archive.chain(lab, corrected.id)):
        raise InvalidInput(f"{corrected.id} rests on the record that it would correct", code="invalid_replacement")
    old, new = results.result(lab, record), results.result(lab, corrected)
    if isinstance(old, Calibrated) and isinstance(new, Calibrated):
        if units.conversion(old.units.reading, new.units.reading) != (1, 0):
            raise InvalidInput(
                f"the dependents give their readings in {old.units.reading}, and the corrected calibration takes "
                f"{new.units.reading}; store it with the same reading unit",
                code="invalid_replacement",
            )
    elif isinstance(old, Measured) and isinstance(new, Measured):
        stated = dict(zip(new.names, new.units, strict=True))
        for name, unit in zip(old.names, old.units, strict=True):
            if stated.get(name, unit) != unit:
                message = f"{name} was in {unit}, and the corrected measurement has it in {stated[name]}"
                raise InvalidInput(message, code="invalid_replacement")
    return corrected


def _affected(lab: Lab, summary: RecordSummary, correction: _Correction) -> Affected:
    item = Affected(id=summary.id, kind=summary.kind, instrument_id=summary.instrument_id, withdrawn=summary.withdrawn)
    again = correction.apply(summary)
    if again is None:
        item.error = correction.failures[summary.id]
        return item
    record = archive.find(lab, summary.id)
    old, new = documents.record_answer(lab, record), again.answer
    if isinstance(old, Measurement) and isinstance(new, Measurement):
        item.outputs = recomputation.of_outputs(old, new)
        return item
    assert isinstance(old, Calibration) and isinstance(new, FitAnswer) and isinstance(again.result, Calibrated)
    item.points = recomputation.of_points(old, new)
    try:
        item.changed_decisions = _changed_decisions(lab, record.id, new)
        item.rows = _rows(old, results.calibration(lab, record), again.result)
    except (InvalidInput, Conflict) as error:
        item.error = Refusal.of(error)
    return item


def _rows(answer: Calibration, old: Calibrated, new: Calibrated) -> list[Shift]:
    """At the readings of the stored table, taken as exact."""
    rows = answer.table.rows
    chosen = range(0, len(rows), -(-len(rows) // MAX_COMPARED_ROWS))
    readings = Series.exact(np.array([rows[i].reading for i in chosen]))
    before, after = (each.curve.at_readings(readings).references for each in (old, new))
    numbers = zip(chosen, before.values, before.u, after.values, after.u, strict=True)
    return [recomputation.shift(f"row {i + 1}", *each) for i, *each in numbers]


def _changed_decisions(lab: Lab, calibration_id: str, new: FitAnswer) -> list[ChangedDecision]:
    return [
        ChangedDecision(certificate_number=certificate.number, point=i, was=was.outcome, becomes=becomes.outcome)
        for certificate in standing.unreplaced(lab, calibration_id)
        if (stated := certificate.conformity)
        for i, (was, becomes) in enumerate(
            zip(stated.decisions, conformity.decide(stated.rule, new.points).decisions, strict=True)
        )
        if was.outcome != becomes.outcome
    ]
