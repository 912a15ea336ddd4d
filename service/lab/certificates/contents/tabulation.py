"""The tables of a certificate: which rows they have, and their uncertainties."""

import math

import numpy as np

from service.certificates.symbols import Shown
from service.certificates.view import MAX_PARAMETERS, MAX_ROWS, Tabulation
from service.errors import InvalidInput, LimitExceeded, NoSolution
from service.lab.computing import tables
from service.lab.computing.reporting import Options
from service.lab.inputs.citations import Citations
from service.lab.inputs.quantities import Resolver
from service.lab.records.results import Calibrated
from service.metrology.curves.conditions import Conditions
from service.metrology.curves.curve import Curve, Range
from service.metrology.uncertainty.sources import NewSources
from service.schemas.base import Notice
from service.schemas.certifying.certificates import CertificateRequest
from service.schemas.computing.calibrations import Calibration
from service.schemas.values.quantities import given
from service.schemas.values.tables import TableRequest
from service.schemas.values.uncertainty import CoverageRequest

_LEAST_PROBABILITY = math.erf(math.sqrt(0.5)) - 1e-12  # that of k = 1, which is the least that a DCC may state
_SAME_VALUE = 1e-6  # of the range: a round value this near to an end is that end
_AS_CALIBRATED = Shown("")


def main(
    calibrated: Calibrated,
    answer: Calibration,
    request: CertificateRequest,
    stored: TableRequest,
    coverage: CoverageRequest | None,
    shown: tuple[Shown, Shown],
) -> tuple[Tabulation, list[Notice]]:
    """The table in use, with its warnings. `stored` is the one that the calibration asked for."""
    _require_limits(answer, request.table or stored, coverage)
    wanted = request.table or _exact(stored, answer)
    curve = _curve(calibrated, wanted.ratio)
    reference, reading = shown[0], _AS_CALIBRATED if wanted.ratio else shown[1]
    if not given(wanted, "references", "readings", "start"):
        wanted = _default(curve, wanted.ratio, reference, reading)
    elif request.table:
        wanted = _converted(wanted, reference if request.units.reference else _AS_CALIBRATED, reading)
    table, warnings = _tabulate(calibrated, wanted, coverage)
    if not any(row.u for row in table.table.rows):
        message = "the table has no uncertainty at all, and a certificate must state one"
        raise InvalidInput(message, code="no_uncertainty")
    return table, warnings


def at_fixed_points(calibrated: Calibrated, table: Tabulation, coverage: CoverageRequest | None) -> Tabulation | None:
    """The same curve at the fixed points that define it, where the model has such points."""
    points = calibrated.model.fixed_points(calibrated.curve)
    if not points:
        return None
    request = TableRequest(references=list(points.values()), ratio=table.ratio)
    return _tabulate(calibrated, request, coverage)[0]._replace(names=list(points))


def _require_limits(answer: Calibration, request: TableRequest, coverage: CoverageRequest | None) -> None:
    counts = [len(series.points) for series in (answer, answer.as_found) if series]
    if max(counts) > MAX_ROWS or len(answer.parameters) > MAX_PARAMETERS:
        raise LimitExceeded(f"a certificate holds at most {MAX_ROWS} points and {MAX_PARAMETERS} parameters")
    if Options(coverage).factors.probability < _LEAST_PROBABILITY:
        raise InvalidInput("a certificate needs a coverage factor of at least 1", pointer="/coverage")
    if tables.row_count(request) > MAX_ROWS:
        raise LimitExceeded(f"the table of a certificate has at most {MAX_ROWS} rows; give a `table`", pointer="/table")


def _curve(calibrated: Calibrated, ratio: bool) -> Curve:
    return calibrated.model.under(calibrated.curve, Conditions(ratio=ratio), "/table")


def _tabulate(
    calibrated: Calibrated, request: TableRequest, coverage: CoverageRequest | None
) -> tuple[Tabulation, list[Notice]]:
    resolver = Resolver(Citations(None), NewSources())
    table = tables.tabulate(calibrated, request, Options(coverage), resolver, lambda: None, "/table")
    curve = _curve(calibrated, request.ratio)
    return Tabulation(table, curve, "reading" if request.readings else "reference", request.ratio), resolver.notices


def _exact(stored: TableRequest, answer: Calibration) -> TableRequest:
    """The stored table's rows, with exact readings and under the model's standard conditions."""
    rows = answer.table.rows
    if stored.readings and given(stored, "junction", "detector"):  # those readings belong to other conditions
        return TableRequest(references=[row.reference for row in rows])
    readings = stored.readings and [row.reading for row in rows]
    return stored.model_copy(update={"readings": readings, "include": [], "junction": None, "detector": None})


def _converted(request: TableRequest, reference: Shown, reading: Shown) -> TableRequest:
    """From the printed units to the calibration's."""
    changes: dict[str, object] = {}
    if request.readings:
        changes["readings"] = [reading.back(each) for each in request.readings if isinstance(each, float)]
    if request.references:
        changes["references"] = [reference.back(each) for each in request.references]
    if request.start is not None and request.stop is not None and request.step is not None:
        changes |= {"start": reference.back(request.start), "stop": reference.back(request.stop)}
        changes["step"] = request.step / reference.scale
    return request.model_copy(update=changes)


def _default(curve: Curve, ratio: bool, reference: Shown, reading: Shown) -> TableRequest:
    """By reference, or by reading where a reference need not have just one reading."""
    references = _round_values_and_ends(curve.range, reference)
    if curve.equation.predicts == "reading" or (curve.is_monotonic and _reaches(curve, references)):
        return TableRequest(references=references, ratio=ratio)
    return TableRequest.model_validate(
        {"readings": _round_values_and_ends(curve.reading_range, reading), "ratio": ratio}
    )


def _reaches(curve: Curve, references: list[float]) -> bool:
    try:
        curve.at_references(np.array(references))
    except NoSolution:
        return False
    return True


def _round_values_and_ends(span: Range, shown: Shown) -> list[float]:
    """They are round in the printed unit, and given in the calibration's."""
    low, high = span
    margin = _SAME_VALUE * (high - low)
    values = map(shown.back, tables.round_values((shown(low), shown(high))).tolist())
    return list(dict.fromkeys([low, *(each for each in values if low + margin < each < high - margin), high]))
