"""Fits a request's points, and states the result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from service.errors import pointing_at
from service.lab import units
from service.lab.computing import fit_warnings, reporting, tables
from service.lab.computing.reporting import Options
from service.lab.context import Lab
from service.lab.inputs import covariances
from service.lab.inputs.citations import Citations
from service.lab.inputs.quantities import Entry, Resolver
from service.lab.records import allowances
from service.lab.records.results import Calibrated
from service.metrology.curves.equation import Equation
from service.metrology.curves.model import Model
from service.metrology.fitting import diagnostics, estimation
from service.metrology.fitting.estimation import Fit, LeastSquaresFit
from service.metrology.monte_carlo.run import Progress
from service.metrology.uncertainty.budget import effective_dof
from service.metrology.uncertainty.sources import Origin, Uncertain
from service.schemas.base import Notice
from service.schemas.fits import CurveAnswer, FitAnswer, FitRequest, ModelSummary, Point
from service.schemas.models import AnyModel
from service.schemas.planning import PlannedPoint
from service.schemas.quantities import QuantityObject
from service.schemas.tables import Table


@dataclass(frozen=True, eq=False)
class Computed:
    answer: FitAnswer
    calibrated: Calibrated


def fit(lab: Lab, request: FitRequest) -> FitAnswer:
    """Stores nothing."""
    return fit_and_tabulate(request, Citations(lab)).answer


def fit_and_tabulate(
    request: FitRequest, citations: Citations, record: str | None = None, progress: Progress | None = None
) -> Computed:
    """`record` is the id that the request's own sources belong to."""
    options, resolver = Options(request.coverage, request.monte_carlo, progress), Resolver(citations, Origin(record))
    tables.require_limits(request.table, options, "/table")
    fitted, calibrated = solve(request, resolver)
    consistency, residuals = diagnostics.consistency(fitted), diagnostics.reference_residuals(fitted)
    resolver.notices += fit_warnings.of_fit(fitted, consistency, residuals, labels(request.points))
    table = tables.tabulate(calibrated, request.table, options, resolver, lambda: fitted, "/table")
    quality = {
        "method": fitted.method if isinstance(fitted, LeastSquaresFit) and fitted.dof else request.method,
        "uncertainty_from": fitted.uncertainty_from,
        "dof": fitted.dof,
        "residual_sd": consistency.residual_sd,
        "chi_squared": consistency.chi_squared,
        "p_value": consistency.p_value,
    }
    points = _points(fitted)
    points["label"], points["residual"] = [point.label for point in request.points], reporting.nullable(residuals)
    curve = describe(calibrated, table, resolver.notices)
    answer = FitAnswer.model_validate({**dict(curve), "fit": quality, "points": reporting.as_rows(points)})
    return Computed(answer, calibrated)


def solve(request: FitRequest, resolver: Resolver) -> tuple[Fit, Calibrated]:
    model, names = request.model.build(units.axes(request.units)), labels(request.points)
    points = resolver.series(
        [
            Entry(getattr(point, side), getattr(request.units, side), f"{name} {side}", f"/points/{i}/{side}")
            for side in ("reference", "reading")
            for i, (point, name) in enumerate(zip(request.points, names, strict=True))
        ]
    )
    if request.covariance:
        points = covariances.of_points(points, request.covariance, resolver)
    held = resolve_held(request.model, resolver)
    with pointing_at("/points"):
        fitted = estimation.fit(model, points, resolver.origin, held, request.method, request.uncertainty_from)
    curve = fitted.curve
    if request.allowances:
        sources = allowances.sources(request.allowances, resolver.origin)
        allowed = allowances.checked(request.allowances, sources, request.units.reference, curve.range)
        curve = replace(curve, allowances=allowed)
    return fitted, Calibrated(request.model.without_quantities(), request.units, model, request.allowances, curve)


def resolve_held(spec: AnyModel, resolver: Resolver) -> Uncertain:
    entries = [Entry(quantity, unit, name, f"/model/{place}") for name, quantity, unit, place in spec.quantities()]
    return resolver.series(entries).dense() if entries else Uncertain.exact(np.zeros(0))


def labels(points: Sequence[Point | PlannedPoint]) -> list[str]:
    return [
        point.label
        or (point.reference.fixed_point if isinstance(point.reference, QuantityObject) else None)
        or f"point {i + 1}"
        for i, point in enumerate(points)
    ]


def summary(name: str, model: Model, equation: Equation) -> ModelSummary:
    equations = [vars(formula) for formula in equation.formulas]
    return ModelSummary.model_validate({"type": name, "title": model.title, "equations": equations})


def describe(calibrated: Calibrated, table: Table, warnings: list[Notice]) -> CurveAnswer:
    curve, parameters = calibrated.curve, calibrated.curve.parameters
    stated = zip(curve.equation.parameters, parameters.values.tolist(), parameters.u.tolist(), strict=True)
    return CurveAnswer.model_validate(
        {
            "model": summary(calibrated.spec.type, calibrated.model, curve.equation),
            "units": calibrated.units,
            "scale": calibrated.temperature_scale,
            "radiation": calibrated.radiation,
            "adjusted": calibrated.adjusted,
            "range": curve.range,
            "reading_range": curve.reading_range,
            "parameters": [{"name": each.name, "value": value, "u": u, "unit": each.unit} for each, value, u in stated],
            "covariance": parameters.covariance.tolist(),
            "correlation": parameters.correlation.tolist(),
            "table": table,
            "warnings": warnings,
        }
    )


def _points(fitted: Fit) -> dict[str, list[Any]]:
    m, u, as_reference = fitted.count, fitted.points.u, fitted.model.axes.reading_as_reference
    columns: dict[str, list[Any]] = {
        "reference": fitted.reference.tolist(),
        "u_reference": u[:m].tolist(),
        "reading": fitted.reading.tolist(),
        "u_reading": u[m:].tolist(),
    }
    if as_reference is None:
        return columns | {name: [None] * m for name in ("error", "u_error", "dof_error")}
    values = as_reference(fitted.reading) - fitted.reference
    errors = fitted.points.paired(values, -np.ones(m), np.full(m, as_reference.scale))
    dof = reporting.nullable(effective_dof(errors))
    return columns | {"error": values.tolist(), "u_error": errors.u.tolist(), "dof_error": dof}
