"""Gathers everything that a certificate says, and refuses one that would mislead."""

import math
from datetime import date, timedelta

from service.certificates.view import MAX_PARAMETERS, MAX_ROWS, Reference, Replaced, Tabulation, View
from service.errors import Conflict, InvalidInput, LimitExceeded, NotFound
from service.lab import units
from service.lab.certificates import conformity, standing
from service.lab.computing import tables
from service.lab.computing.reporting import Options
from service.lab.context import Lab
from service.lab.inputs.citations import Citations
from service.lab.inputs.quantities import Resolver, curve_for
from service.lab.records import archive, documents, results
from service.lab.records.archive import Record
from service.lab.records.instruments import require_instrument
from service.lab.records.results import StoredCalibration
from service.metrology.uncertainty.sources import Origin
from service.schemas.base import Notice
from service.schemas.calibrations import Calibration, CalibrationRequest
from service.schemas.certificates import CertificateRequest
from service.schemas.conformity import DecisionRule
from service.schemas.laboratory import Laboratory
from service.schemas.quantities import QuantityObject
from service.schemas.tables import TableRequest


def gather(lab: Lab, calibration_id: str, request: CertificateRequest, laboratory: Laboratory) -> View:
    kept = results.calibration(lab, calibration_id)
    require_certifiable(kept.record)
    answer = documents.calibration_answer(lab, calibration_id)
    fitted = documents.fit_request(lab, calibration_id)
    _require_dates(request, answer.performed_on)
    coverage = request.coverage or fitted.coverage
    tabulation, notices = _tabulate(kept, answer, request.table or _plain(fitted.table, answer), Options(coverage))
    rule = DecisionRule.of(request.conformity, coverage) if request.conformity else None
    levels = [level for _, level in request.ambient if level] + request.conditions
    stated = {answer.units.reference, answer.units.reading, *(level.unit for level in levels)}
    warnings = [each for each in answer.warnings if each.code != "extrapolated"] + notices
    upstream = archive.chain(lab, calibration_id)[::-1]
    chain = [record for record in upstream if record.id in answer.cites]
    chain += [record for record in upstream if record.id not in answer.cites and not request.withhold_upstream]
    instrument = require_instrument(lab, answer.instrument_id)
    own = (None, instrument.owner, laboratory.name)
    foreign = [
        record.id
        for record in upstream
        if record.instrument_id and require_instrument(lab, record.instrument_id).owner not in own
    ]
    return View(
        foreign=frozenset(() if request.name_other_owners else foreign),
        laboratory=laboratory,
        request=request,
        instrument=instrument,
        calibration=answer,
        spec=kept.spec,
        curve=kept.curve,
        allowances=kept.allowances,
        tabulation=tabulation,
        error_factors=conformity.error_factors(answer.points, coverage),
        conformity=conformity.decide(rule, answer.points) if rule else None,
        fixed_points=_fixed_points(fitted),
        chain=[_reference(lab, record, record.id in answer.cites, laboratory) for record in chain],
        warnings=warnings,
        replaces=replaced(lab, request, answer.instrument_id),
        in_si={unit: found for unit in stated if (found := units.in_si(unit))},
    )


def require_certifiable(record: Record) -> None:
    if record.imported:
        raise InvalidInput("an imported calibration is someone else's work, and has their certificate", code="imported")
    if record.recalls:
        raise Conflict(f"no certificate can be issued: {record.recalls[0].message}", code=record.recalls[0].code)


def replaced(lab: Lab, request: CertificateRequest, instrument_id: str) -> Replaced | None:
    if request.replaces is None:
        return None
    pointer = "/replaces/certificate_id"
    try:
        old = standing.find(lab, request.replaces.certificate_id)
    except NotFound as error:
        raise InvalidInput(error.message, code="unknown_certificate", pointer=pointer) from None
    if old.instrument_id != instrument_id:
        raise InvalidInput(f"{old.number} is a certificate of another instrument", pointer=pointer)
    if old.replaced_by:
        message = f"{old.number} has already been replaced by {old.replaced_by.number}"
        raise Conflict(message, code="already_replaced", pointer=pointer)
    return Replaced(old.number, old.dcc_sha256)


def _require_dates(request: CertificateRequest, performed_on: date) -> None:
    if performed_on > date.today() + timedelta(1):  # the laboratory may be a day ahead of the server
        raise InvalidInput(f"the calibration is dated {performed_on}, which is in the future", code="future_date")
    if request.started_on and request.started_on > performed_on:
        raise InvalidInput(f"the calibration was performed on {performed_on}, before this", pointer="/started_on")
    if request.received_on and request.received_on > (request.started_on or performed_on):
        raise InvalidInput("the item cannot be received after its calibration began", pointer="/received_on")


def _plain(table: TableRequest, answer: Calibration) -> TableRequest:
    """The stored table's rows, with any readings taken as exact."""
    readings = table.readings and [row.reading for row in answer.table.rows]
    return table.model_copy(update={"readings": readings, "include": []})


def _tabulate(
    kept: StoredCalibration, answer: Calibration, request: TableRequest, options: Options
) -> tuple[Tabulation, list[Notice]]:
    if len(answer.points) > MAX_ROWS or len(answer.parameters) > MAX_PARAMETERS:
        raise LimitExceeded(f"a certificate holds at most {MAX_ROWS} points and {MAX_PARAMETERS} parameters")
    if options.factors.probability < math.erf(math.sqrt(0.5)) - 1e-12:  # as the DCC's schema has it
        raise InvalidInput("a certificate needs a coverage factor of at least 1", pointer="/coverage")
    if tables.row_count(request) > MAX_ROWS:
        raise LimitExceeded(f"the table of a certificate has at most {MAX_ROWS} rows; give a `table`", pointer="/table")
    resolver = Resolver(Citations(None), Origin())
    table = tables.tabulate(kept, request, options, resolver, lambda: None, "/table")
    if not any(row.u for row in table.rows):
        raise InvalidInput(
            "the table has no uncertainty at all, and a certificate must state one", code="no_uncertainty"
        )
    curve = curve_for(kept, request.ratio, "/table/ratio")
    by_default = request.references is None and request.start is None
    by_reading = request.readings or (by_default and not curve.is_monotonic and curve.equation.predicts == "reference")
    return Tabulation(table, curve, "reading" if by_reading else "reference", request.ratio), resolver.notices


def _fixed_points(request: CalibrationRequest) -> list[str]:
    named = (each.reference.fixed_point for each in request.points if isinstance(each.reference, QuantityObject))
    return list(dict.fromkeys(filter(None, named)))


def _reference(lab: Lab, record: Record, direct: bool, laboratory: Laboratory) -> Reference:
    issuer = number = sha256 = None
    if record.imported:
        answer = documents.calibration_answer(lab, record.id)
        file = documents.received_dcc(lab, record.id)
        issuer, number, sha256 = answer.issuer, answer.certificate_number, file.sha256 if file else None
    elif issued := standing.unreplaced(lab, record.id):
        issuer, number, sha256 = laboratory.name, issued[-1].number, issued[-1].dcc_sha256
    instrument = require_instrument(lab, record.instrument_id) if record.instrument_id else None
    return Reference(record.id, record.name, instrument, record.performed_on, direct, issuer, number, sha256)
