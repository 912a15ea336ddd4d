"""Computes a stored request again: to audit its result, or with other records in place of those that it cites."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from service import __version__
from service.errors import Conflict, InvalidInput
from service.lab.computing import fits, measurements
from service.lab.context import Lab
from service.lab.history import corrections
from service.lab.importing import dcc
from service.lab.inputs.citations import Citations
from service.lab.records import archive, documents, listing, results
from service.lab.records.archive import Record
from service.lab.records.results import Calibrated, Measured
from service.metrology.uncertainty.sources import Uncertain
from service.metrology.uncertainty.structured import Series
from service.schemas.base import Notice
from service.schemas.calibrations import Calibration
from service.schemas.fits import CurveAnswer, FitAnswer, FittedPoint
from service.schemas.history import Recomputation, Shift
from service.schemas.measurements import Measurement, MeasurementRequest
from service.schemas.paging import Window
from service.schemas.records import Kind, RecordSummary
from service.schemas.stored_warnings import UPSTREAM_DOUBT
from service.schemas.tables import Refusal
from service.store import records

AGREEMENT = 1e-4  # of a value's uncertainty
MAX_DIFFERENCES = 100  # that an answer lists


@dataclass(frozen=True, eq=False)
class Recomputed:
    answer: CurveAnswer | Measurement
    result: Calibrated | Measured


def with_replacements(
    lab: Lab, record: Record, replacements: Mapping[str, Calibrated | Measured]
) -> tuple[Calibrated | Measured, Sequence[FittedPoint]]:
    """The result that the record would have had from these in place of those that it cites, and its points."""
    again = recompute(lab, record, replacements)
    return again.result, again.answer.points if isinstance(again.answer, FitAnswer) else ()


def recompute(lab: Lab, record: Record, replacements: Mapping[str, Calibrated | Measured] | None = None) -> Recomputed:
    """With the record's own sources, and without Monte Carlo."""
    citations = Citations(lab, _day_of_use(lab, record), again=True, replacements=replacements or {})
    linear = {"monte_carlo": None}
    if record.kind == "measurement":
        request = MeasurementRequest.model_validate_json(archive.document(lab, record.id, "request"))
        return Recomputed(*measurements.solve_measurement(request.model_copy(update=linear), citations, record.id))
    if record.imported:
        return Recomputed(*dcc.reimport(lab, record.id, citations))
    computed = fits.fit_and_tabulate(
        documents.fit_request(lab, record.id).model_copy(update=linear), citations, record.id
    )
    return Recomputed(computed.answer, computed.calibrated)


def _day_of_use(lab: Lab, record: Record) -> date | None:
    """A measurement without a date says which day it took, where that mattered."""
    if record.performed_on is not None:
        return record.performed_on
    return Measurement.model_validate_json(archive.document(lab, record.id, "answer")).used_on


def check_all(lab: Lab) -> Iterator[tuple[RecordSummary, Recomputation]]:
    """Every record, withdrawn ones too: the measurements and then the calibrations, each the last stored first."""
    kinds: tuple[Kind, ...] = ("measurement", "calibration")
    for kind in kinds:
        window: Window | None = Window()
        while window:
            page = listing.list_records(lab, kind, window)
            yield from ((each, check(lab, each.id, kind)) for each in page.items)
            window = Window(page.next) if page.next else None


def check(lab: Lab, id: str, kind: Kind) -> Recomputation:
    """Both what was answered and what lookups and citations use are compared."""
    record = archive.find(lab, id, kind)
    stored = documents.record_answer(lab, record)
    shifts: list[Shift] = []
    new_doubts: list[Notice] = []
    error = None
    try:
        again = recompute(lab, record)
        new_doubts = _new_doubts(stored.warnings, again.answer.warnings)
        shifts += _of_answers(stored, again.answer)
        shifts += _of_results(results.result(lab, record), again.result)
    except (InvalidInput, Conflict) as refusal:
        error = Refusal.of(refusal)
    largest_u = max((each.u for each in shifts if each.name.startswith("row ")), default=0.0)
    deviations = [_deviation(each, largest_u if each.name.startswith("row ") else 0.0) for each in shifts]
    differences = [each for each, deviation in zip(shifts, deviations, strict=True) if deviation > AGREEMENT]
    agrees = error is None and not differences
    own, below = _certificates(lab, id)
    return Recomputation(
        id=id,
        agrees=agrees,
        compared=len(shifts),
        largest_deviation=max(deviations, default=None),
        differences=differences[:MAX_DIFFERENCES],
        error=error,
        corrections=corrections.explaining(lab, record, differs=not agrees),
        new_doubts=new_doubts,
        certificates=own,
        dependent_certificates=below,
        software_version=__version__,
    )


def _new_doubts(stored: Sequence[Notice], today: Sequence[Notice]) -> list[Notice]:
    known = {UPSTREAM_DOUBT, *(each.code for each in stored if each.severity == "doubt")}
    return [each for each in today if each.severity == "doubt" and each.code not in known]


def _certificates(lab: Lab, id: str) -> tuple[list[str], list[str]]:
    """The numbers of a record's unreplaced certificates, and of those of the records that rest on it."""
    with lab.read() as connection:
        rows = records.holders(connection, archive.require_row(lab, connection, id)["sequence"])
    issued = [row for row in rows if row["number"]]
    return (
        [row["number"] for row in issued if row["calibration_id"] == id],
        [row["number"] for row in issued if row["calibration_id"] != id],
    )


def shift(name: str, value: float, u: float, new_value: float, new_u: float) -> Shift:
    return Shift(name=name, value=value, u=u, shift=new_value - value, new_u=new_u)


def shifts(names: Sequence[str], old: Uncertain | Series, new: Uncertain | Series) -> list[Shift]:
    columns = (old.values, old.u, new.values, new.u)
    return [shift(*row) for row in zip(names, *(column.tolist() for column in columns), strict=True)]


def of_points(old: Sequence[FittedPoint], new: Sequence[FittedPoint]) -> list[Shift]:
    return [
        shift(a.label or f"point {i + 1}", a.reference, a.u_reference, b.reference, b.u_reference)
        for i, (a, b) in enumerate(zip(old, new, strict=True))
    ]


def of_outputs(old: Measurement, new: Measurement) -> list[Shift]:
    return [shift(a.name, a.value, a.u, b.value, b.u) for a, b in zip(old.outputs, new.outputs, strict=True)]


def _of_answers(old: Calibration | Measurement, new: CurveAnswer | Measurement) -> Iterator[Shift]:
    if isinstance(old, Measurement) or isinstance(new, Measurement):
        assert isinstance(old, Measurement) and isinstance(new, Measurement)
        yield from of_outputs(old, new)
        return
    _require_alike(old.table.rows, new.table.rows)
    for i, (row, again) in enumerate(zip(old.table.rows, new.table.rows, strict=True)):
        at_stored_reading = again.reference + again.slope * (row.reading - again.reading)
        yield shift(f"row {i + 1}", row.reference, row.u, at_stored_reading, again.u)
    if isinstance(new, FitAnswer):
        yield from of_points(old.points, new.points)
        yield from _of_errors(old.points, new.points)
    _require_alike(old.parameters, new.parameters)
    for a, b in zip(old.parameters, new.parameters, strict=True):
        yield shift(a.name, a.value, a.u, b.value, b.u)


def _of_errors(old: Sequence[FittedPoint], new: Sequence[FittedPoint]) -> Iterator[Shift]:
    """Conformity is judged on these, and a conversion between the two units enters nothing else."""
    for i, (a, b) in enumerate(zip(old, new, strict=True)):
        if a.error is not None and b.error is not None:
            yield shift(f"error at {a.label or f'point {i + 1}'}", a.error, a.u_error or 0.0, b.error, b.u_error or 0.0)


def _of_results(old: Calibrated | Measured, new: Calibrated | Measured) -> Iterator[Shift]:
    (names, before), (_, after) = _values(old), _values(new)
    _require_alike(names, after.values.tolist())
    yield from shifts([f"{name}, as kept for lookups" for name in names], before, after)


def _values(result: Calibrated | Measured) -> tuple[Sequence[str], Uncertain]:
    if isinstance(result, Measured):
        return result.names, result.outputs
    return result.curve.equation.names, result.curve.parameters


def _require_alike(old: Sequence[object], new: Sequence[object]) -> None:
    if len(old) != len(new):
        raise Conflict(f"the request now gives {len(new)} values where {len(old)} are stored", code="not_reproduced")


def _deviation(each: Shift, largest_u: float) -> float:
    """Values without an uncertainty, such as an SPRT's at W = 1, need only agree to rounding."""
    scale = max(each.u, 1e-6 * largest_u, 1e-9 * abs(each.value), 1e-300)
    return min(max(abs(each.shift), abs(each.new_u - each.u)) / scale, 1e300)
