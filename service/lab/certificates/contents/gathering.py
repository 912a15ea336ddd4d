"""The view of a certificate, from a stored calibration and what the signatory adds."""

from collections.abc import Sequence
from datetime import date, timedelta

from service.certificates import rounding
from service.certificates.view import Replaced, Run, StatedCondition, View
from service.errors import Conflict, InvalidInput, NotFound
from service.lab import units
from service.lab.certificates import conformity, standing
from service.lab.certificates.contents import chain, tabulation
from service.lab.certificates.contents import units as stated_units
from service.lab.computing.solving import resolve_held
from service.lab.context import Lab
from service.lab.inputs.citations import Citations
from service.lab.inputs.quantities import Resolver
from service.lab.records import archive, documents, filing, results
from service.lab.records.archive import Record
from service.lab.records.instruments import require_instrument
from service.lab.records.results import Calibrated
from service.lab.records.visibility import WITHHELD
from service.metrology.uncertainty.sources import NewSources
from service.schemas.base import Notice
from service.schemas.certifying.certificates import CertificateRequest, Level, WholeRequest
from service.schemas.certifying.conformity import DecisionRule
from service.schemas.certifying.laboratory import Laboratory
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.fits import FitRequest, FittedPoint, Point
from service.schemas.register.stored_warnings import UPSTREAM_DOUBT, finding
from service.schemas.values.quantities import Quantity, QuantityObject
from service.schemas.values.uncertainty import CoverageRequest

# Warnings that are about the register, or about a stored table in whose place the certificate has its own.
_NOT_PRINTED = {*filing.CODES, "extrapolated"}


def gather(lab: Lab, calibration_id: str, request: WholeRequest, laboratory: Laboratory) -> View:
    """All that the certificate says but its number. Nothing is stored."""
    kept = results.calibration(lab, calibration_id)
    require_certifiable(kept.record)
    answer = Calibration.model_validate_json(archive.answer(lab, calibration_id))
    fitted = documents.fit_request(lab, calibration_id)
    _require_dates(request, answer.performed_on)
    instrument, coverage = require_instrument(lab, answer.instrument_id), request.coverage or fitted.coverage
    rule = DecisionRule.of(request.conformity, coverage) if request.conformity else None
    conditions, unit_doubts = stated_units.conditions(request)
    shown = stated_units.axes(request, kept)
    table, table_warnings = tabulation.main(kept, answer, request, fitted.table, coverage, shown)
    references = chain.references(lab, answer, request, laboratory, instrument)
    withheld = chain.withheld(lab, references, request)
    warnings = _printed_warnings(kept.record, answer, withheld=bool(withheld.origins))
    as_found = None
    if answer.as_found and fitted.as_found:
        as_found = _run(answer.as_found.points, fitted.as_found.points, kept, rule, coverage)
    stated = {answer.units.reference, answer.units.reading, *(each.level.unit for each in conditions)}
    return View(
        laboratory=laboratory,
        request=request,
        instrument=instrument,
        calibration=answer,
        spec=kept.spec,
        model=kept.model,
        curve=kept.curve,
        band=kept.band,
        scale=kept.temperature_scale,
        allowances=kept.allowances,
        from_residuals=frozenset(each.name for each in fitted.allowances if each.from_residuals),
        tabulation=table,
        at_fixed_points=tabulation.at_fixed_points(kept, table, coverage),
        as_left=_run(answer.points, fitted.points, kept, rule, coverage),
        as_found=as_found,
        fixed_points=chain.fixed_points(fitted.points),
        chain=[each for each in references if each.direct or not request.withhold_upstream],
        withheld=withheld,
        conditions=conditions,
        held=_held_conditions(lab, fitted, kept),
        warnings=warnings + table_warnings + unit_doubts,
        replaces=replaced(lab, request, answer.instrument_id),
        display=stated_units.display(request, kept, shown, table.table, answer.points),
        in_si={unit: found for unit in stated if (found := units.in_si(unit))},
    )


def require_certifiable(record: Record) -> None:
    """Refuse a record that is another laboratory's work, or that has been recalled."""
    if record.imported:
        raise InvalidInput("an imported calibration is someone else's work, and has their certificate", code="imported")
    if record.recalls:
        raise Conflict(f"no certificate can be issued: {record.recalls[0].message}", code=record.recalls[0].code)


def replaced(lab: Lab, request: CertificateRequest, instrument_id: str) -> Replaced | None:
    """The certificate that an amendment replaces. It must be this instrument's, and not replaced yet."""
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


def _printed_warnings(record: Record, answer: Calibration, withheld: bool) -> list[Notice]:
    """Each once and without its advice. Where references are `withheld`, so is what was found of them."""
    stored = [each for each in answer.warnings if each.code not in _NOT_PRINTED]
    if not any(each.code == UPSTREAM_DOUBT for each in stored):  # format 0001 did not pass doubts on
        stored += record.upstream_doubts
    printed = {}
    for warning in stored:
        message = WITHHELD[warning.code] if withheld and warning.code in WITHHELD else finding(warning)
        printed[message] = warning.model_copy(update={"message": message, "advice": None})
    return list(printed.values())


def _held_conditions(lab: Lab, fitted: FitRequest, calibrated: Calibrated) -> list[StatedCondition]:
    """The conditions of use as they were in the calibration. One may have been read from a cited thermometer."""
    resolver = Resolver(Citations(lab, calibrated.performed_on), NewSources())
    held = resolve_held(fitted.model, resolver, calibrated.units)
    return [
        StatedCondition(
            f"{each.name.capitalize()} temperature",
            "other",
            Level(value=float(rounding.stated(value, u)), unit=calibrated.units.reference),
        )
        for each, value, u in zip(fitted.model.quantities(), held.values, held.u, strict=True)
        if each.name in calibrated.model.conditions
    ]


def _run(
    points: list[FittedPoint],
    stated: Sequence[Point],
    calibrated: Calibrated,
    rule: DecisionRule | None,
    coverage: CoverageRequest | None,
) -> Run:
    names, steps = [chain.fixed_point(each) for each in stated], [_resolution(each.reading) for each in stated]
    if len(stated) != len(points):  # repeated points were merged
        names, steps = [None] * len(points), [max(filter(None, steps), default=None)] * len(points)
    return Run(
        points=points,
        labels=[point.label or name for point, name in zip(points, names, strict=True)],
        resolutions=steps,
        judged=conformity.judged(points),
        departures=conformity.departures(points, coverage),
        conformity=conformity.decide(rule, points, calibrated) if rule else None,
        has_corrected_readings=any(_is_corrected(each.reading) for each in stated),
    )


def _resolution(reading: Quantity) -> float | None:
    return reading.resolution if isinstance(reading, QuantityObject) else None


def _is_corrected(reading: Quantity) -> bool:
    if not isinstance(reading, QuantityObject):
        return False
    has_factor = any(each.value != 1 for each in reading.factors)
    return has_factor or any(each.measurement for each in reading.components)
