"""A stored calibration in use: by its id, or as the one in force for an instrument."""

from datetime import date
from functools import cache

import numpy as np

from service.errors import Conflict
from service.lab.computing import solving, tables
from service.lab.computing.reporting import Options
from service.lab.context import Lab
from service.lab.inputs.citations import Citations
from service.lab.inputs.quantities import Resolver
from service.lab.records import archive, documents, results
from service.lab.records.archive import Record
from service.lab.records.instruments import instrument_by_serial
from service.lab.records.results import StoredCalibration
from service.lab.records.visibility import as_staff, conceal
from service.metrology.fitting.estimation import Fit
from service.metrology.uncertainty.sources import NewSources, Uncertain
from service.schemas.values.tables import EvaluateRequest, Evaluation, Lookup
from service.schemas.values.uncertainty import CoverageRequest


def evaluate(lab: Lab, record: str | Record, request: EvaluateRequest) -> Evaluation:
    calibration = results.calibration(lab, record)
    options = Options(request.coverage, request.monte_carlo)
    tables.require_limits(request, options, "")
    notices, day = [*calibration.record.recalls, *calibration.record.doubts], request.on or date.today()
    resolver = Resolver(Citations(lab, request.on, notices=notices), NewSources())
    refit = cache(lambda: _refit(lab, calibration))
    table = tables.tabulate(calibration, request, options, resolver, refit, "", day, request.target)
    answer = Evaluation(
        **vars(table),
        calibration_id=calibration.record.id,
        units=calibration.units,
        scale=calibration.temperature_scale,
        on=day if calibration.ages else None,
        warnings=resolver.notices,
    )
    return conceal(lab, answer)


def in_force(lab: Lab, request: Lookup) -> Record:
    """The calibration that answers a lookup."""
    instrument = request.instrument_id or instrument_by_serial(lab, request.serial or "", request.manufacturer)
    return archive.in_force(lab, instrument, request.on or date.today())


def look_up_in(lab: Lab, record: Record, request: Lookup, coverage: CoverageRequest | None) -> Evaluation:
    fields = {
        name: getattr(request, name) for name in ("references", "readings", "on", "junction", "detector", "target")
    }
    return evaluate(lab, record, EvaluateRequest(**fields, coverage=coverage))


def lookup(lab: Lab, request: Lookup, coverage: CoverageRequest | None = None) -> Evaluation:
    return look_up_in(lab, in_force(lab, request), request, coverage)


def _refit(lab: Lab, calibration: StoredCalibration) -> Fit | None:
    """The points behind a stored curve, with the very sources that it has."""
    record = calibration.record
    if record.imported:
        return None
    citations = Citations(as_staff(lab), record.performed_on, again=True)
    fit = solving.solve(documents.fit_request(lab, record.id), citations, record.id).fit
    if not _is_same(calibration.curve.parameters, fit.parameters):
        raise Conflict("the stored request no longer gives the stored result; recompute it", code="not_reproduced")
    return fit


def _is_same(kept: Uncertain, again: Uncertain) -> bool:
    if len(kept) != len(again) or not set(kept.sources) <= set(again.sources):
        return False
    return bool((np.abs(again.values - kept.values) <= 1e-4 * kept.u + 1e-9 * np.abs(kept.values)).all())
