"""Imports a calibration that is known only by its parameters and their covariance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.errors import InvalidInput, pointing_at
from service.lab import units
from service.lab.computing import calibrations, fit_warnings, fits, tables
from service.lab.computing.reporting import Options
from service.lab.context import Lab, new_id
from service.lab.inputs import covariances
from service.lab.inputs.citations import Citations
from service.lab.inputs.quantities import Resolver
from service.lab.records import allowances
from service.lab.records.instruments import require_instrument
from service.lab.records.results import Calibrated
from service.metrology.curves.curve import Curve, Range
from service.metrology.curves.equation import Equation
from service.metrology.curves.reading_range import reading_range
from service.metrology.uncertainty.sources import Origin, Source, Uncertain, from_covariance
from service.schemas.calibrations import Calibration
from service.schemas.fits import CurveAnswer
from service.schemas.importing import ImportRequest


@dataclass(frozen=True, eq=False)
class KnownSources:
    """What a certificate says beyond its covariance, in the order of the request's parameters and allowances."""

    parameters: Uncertain
    allowances: Sequence[Source] = ()


def import_calibration(lab: Lab, instrument_id: str, request: ImportRequest) -> Calibration:
    require_instrument(lab, instrument_id)
    record, citations = new_id(), Citations(lab, request.performed_on)
    curve, calibrated = curve_from_coefficients(request, citations, record)
    answer = stated(curve, request, record, instrument_id, citations.ids)
    calibrations.save(lab, request, answer, calibrated)
    return answer


def stated(
    curve: CurveAnswer, request: ImportRequest, record: str, instrument_id: str, cites: list[str]
) -> Calibration:
    return Calibration(
        **dict(curve),
        id=record,
        instrument_id=instrument_id,
        performed_on=request.performed_on,
        valid_until=request.valid_until,
        imported=True,
        issuer=request.issuer,
        certificate_number=request.certificate_number,
        cites=cites,
        fit=None,
        points=[],
    )


def curve_from_coefficients(
    request: ImportRequest, citations: Citations, record: str, known: KnownSources | None = None
) -> tuple[CurveAnswer, Calibrated]:
    options, resolver = Options(request.coverage), Resolver(citations, Origin(record))
    tables.require_limits(request.table, options, "/table")
    spec = request.model.without_quantities()
    if request.model.quantities() != spec.quantities():
        raise InvalidInput("an imported model holds no Quantities: all are among its `parameters`", pointer="/model")
    model = spec.build(units.axes(request.units))
    with pointing_at("/parameters"):
        equation = model.equation(len(request.parameters))
    parameters = _parameters(request, equation, resolver.origin, known)

    span = _ascending(request.range)
    if span[0] <= equation.reference_floor:
        raise InvalidInput("the range must lie above absolute zero", code="out_of_domain", pointer="/range")
    given = None if request.reading_range is None else _ascending(request.reading_range)
    readings, remarks = reading_range(model, equation, parameters.values, span, given)
    sources = known.allowances if known else allowances.sources(request.allowances, resolver.origin)
    allowed = allowances.checked(request.allowances, sources, request.units.reference, span)
    curve = Curve(equation, parameters, span, readings, allowed)
    resolver.notices += fit_warnings.as_notices(remarks + fit_warnings.of_shape(curve))

    calibrated = Calibrated(spec, request.units, model, request.allowances, curve)
    table = tables.tabulate(calibrated, request.table, options, resolver, lambda: None, "/table")
    return fits.describe(calibrated, table, resolver.notices), calibrated


def _ascending(ends: Sequence[float]) -> Range:
    return min(ends), max(ends)


def _parameters(request: ImportRequest, equation: Equation, origin: Origin, known: KnownSources | None) -> Uncertain:
    """In the equation's order."""
    names = [parameter.name for parameter in request.parameters]
    if sorted(names) != sorted(equation.names):
        raise InvalidInput(
            f"the parameters of this model are {', '.join(equation.names[:40])}, each once",
            code="wrong_parameters",
            pointer="/parameters",
        )
    covariance = covariances.square(request.covariance, len(names), "parameters", "/covariance")
    values = np.array([parameter.value for parameter in request.parameters])
    name = f"certificate {request.certificate_number}" if request.certificate_number else "imported covariance"
    with pointing_at("/covariance"):
        given = (
            known.parameters if known else from_covariance(values, covariance, origin, name, request.dof or math.inf)
        )

    unit_of = {parameter.name: parameter.unit for parameter in equation.parameters}
    for i, (parameter, u) in enumerate(zip(request.parameters, given.u, strict=True)):
        if parameter.u is not None and abs(parameter.u - u) > 0.05 * u:
            raise InvalidInput(f"the covariance gives {parameter.name} a u of {u:.3g}", pointer=f"/parameters/{i}/u")
        if parameter.unit not in (None, unit_of[parameter.name]):
            raise InvalidInput(
                f"{parameter.name} and its covariance must be in {unit_of[parameter.name] or 'no unit'}",
                code="wrong_unit",
                pointer=f"/parameters/{i}/unit",
            )
    order = [names.index(name) for name in equation.names]
    if not equation.is_physical(values[order]):
        positive = [parameter.name for parameter in equation.parameters if parameter.positive]
        rule = f"{', '.join(positive)} must be positive" if positive else "the readings of the nodes must ascend"
        raise InvalidInput(f"these parameters are unphysical: {rule}", code="unphysical", pointer="/parameters")
    return Uncertain(values[order], given.sensitivities[order], given.sources)
