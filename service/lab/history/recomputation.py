"""Computes a stored request again: to audit its result, or with other records in place of those that it cites."""

from collections.abc import Iterator, Sequence

from service import __version__
from service.errors import Conflict, InvalidInput
from service.lab.analyses.running import solve_stored
from service.lab.computing import fits
from service.lab.context import Lab
from service.lab.history import corrections
from service.lab.importing.stored import reimport
from service.lab.inputs.citations import Citations
from service.lab.records import archive, documents, listing, results
from service.lab.records.archive import Record
from service.lab.records.results import Calibrated, Measured
from service.metrology.uncertainty.sources import Uncertain
from service.schemas.base import Notice
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.fits import CurveAnswer, FitAnswer, FittedPoint
from service.schemas.computing.measurements import Measurement
from service.schemas.paging import Window
from service.schemas.register.history import Recomputation, Shift
from service.schemas.register.records import Kind, RecordSummary
from service.schemas.register.stored_warnings import UPSTREAM_DOUBT
from service.schemas.values.tables import Refusal
from service.store import records

AGREEMENT = 1e-4  # of a value's uncertainty
MAX_DIFFERENCES = 100  # that an answer lists
_NEGLIGIBLE = 1e-6  # of the largest u of a table


def citations_of(lab: Lab, record: Record) -> Citations:
    """For computing it again on its own day. A measurement without a date says which day it took, if that mattered."""
    day = record.performed_on or Measurement.model_validate_json(archive.document(lab, record, "answer")).used_on
    return Citations(lab, day, again=True)


def _recompute(lab: Lab, record: Record) -> tuple[CurveAnswer | Measurement, Calibrated | Measured]:
    """With the record's own sources, and without Monte Carlo."""
    citations = citations_of(lab, record)
    if record.kind == "measurement":
        return solve_stored(archive.document(lab, record, "request"), citations, record.id)
    if record.imported:
        return reimport(lab, record.id, citations)
    request = documents.fit_request(lab, record.id).model_copy(update={"monte_carlo": None})
    computed = fits.fit_and_tabulate(request, citations, record.id)
    return computed.answer, computed.calibrated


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
        answer, result = _recompute(lab, record)
        new_doubts = _new_doubts(stored.warnings, answer.warnings)
        shifts += _of_answers(stored, answer)
        shifts += _of_results(results.result(lab, record), result)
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
    """From a stored value to a new one."""
    return Shift(name=name, value=value, u=u, shift=new_value - value, new_u=new_u)


def of_points(old: Sequence[FittedPoint], new: Sequence[FittedPoint]) -> list[Shift]:
    """The shifts of the points' references."""
    return [
        shift(a.label or f"point {i + 1}", a.reference, a.u_reference, b.reference, b.u_reference)
        for i, (a, b) in enumerate(zip(old, new, strict=True))
    ]


def _of_outputs(old: Measurement, new: Measurement) -> list[Shift]:
    return [shift(a.name, a.value, a.u, b.value, b.u) for a, b in zip(old.outputs, new.outputs, strict=True)]


def _of_answers(old: Calibration | Measurement, new: CurveAnswer | Measurement) -> Iterator[Shift]:
    if isinstance(old, Measurement) or isinstance(new, Measurement):
        assert isinstance(old, Measurement) and isinstance(new, Measurement)
        yield from _of_outputs(old, new)
        return
    _require_alike(old.table.rows, new.table.rows)
    for i, (row, again) in enumerate(zip(old.table.rows, new.table.rows, strict=True)):
        at_stored_reading = again.reference + again.slope * (row.reading - again.reading)
        yield shift(f"row {i + 1}", row.reference, row.u, at_stored_reading, again.u)
    yield from _of_extent(old, new)
    if isinstance(new, FitAnswer):
        yield from of_points(old.points, new.points)
        yield from _of_errors(old.points, new.points)
    _require_alike(old.parameters, new.parameters)
    for a, b in zip(old.parameters, new.parameters, strict=True):
        yield shift(a.name, a.value, a.u, b.value, b.u)


def _of_extent(old: CurveAnswer, new: CurveAnswer) -> Iterator[Shift]:
    """The range and the coverage factors, which can be wrong where every value and its u is right."""
    largest_u = max(row.u for row in old.table.rows)
    for end, a, b in zip(("lower", "upper"), old.range, new.range, strict=True):
        yield shift(f"{end} end of the range", a, largest_u, b, largest_u)
    for i, (row, again) in enumerate(zip(old.table.rows, new.table.rows, strict=True)):
        if row.u > _NEGLIGIBLE * largest_u:
            yield shift(f"U of row {i + 1}", row.expanded, row.expanded, again.k / row.k * row.expanded, row.expanded)


def _of_errors(old: Sequence[FittedPoint], new: Sequence[FittedPoint]) -> Iterator[Shift]:
    """Conformity is judged on these, and a conversion between the two units enters nothing else."""
    for i, (a, b) in enumerate(zip(old, new, strict=True)):
        if a.u_error and a.error is not None and b.error is not None:
            yield shift(f"error at {a.label or f'point {i + 1}'}", a.error, a.u_error, b.error, b.u_error or 0.0)


def _of_results(old: Calibrated | Measured, new: Calibrated | Measured) -> Iterator[Shift]:
    (names, before), (_, after) = _values(old), _values(new)
    _require_alike(names, after.values.tolist())
    for name, *numbers in zip(names, before.values, before.u, after.values, after.u, strict=True):
        yield shift(f"{name}, as kept for lookups", *numbers)


def _values(result: Calibrated | Measured) -> tuple[Sequence[str], Uncertain]:
    if isinstance(result, Measured):
        return result.names, result.outputs
    return result.curve.equation.names, result.curve.parameters


def _require_alike(old: Sequence[object], new: Sequence[object]) -> None:
    if len(old) != len(new):
        raise Conflict(f"the request now gives {len(new)} values where {len(old)} are stored", code="not_reproduced")


def _deviation(each: Shift, largest_u: float) -> float:
    """Values without an uncertainty, such as an SPRT's at W = 1, need only agree to rounding."""
    scale = max(each.u, _NEGLIGIBLE * largest_u, 1e-9 * abs(each.value), 1e-300)
    return min(max(abs(each.shift), abs(each.new_u - each.u)) / scale, 1e300)
