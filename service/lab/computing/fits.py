"""Fits a request's points, and states the result."""

from dataclasses import dataclass, replace

from service.lab.computing import fit_warnings, fitted_points, input_warnings, solving, tables
from service.lab.computing.reporting import Options
from service.lab.context import Lab
from service.lab.inputs.citations import Citations
from service.lab.records.results import Calibrated
from service.metrology.curves import equation as equations
from service.metrology.curves.equation import Equation
from service.metrology.curves.model import Model
from service.metrology.fitting import diagnostics
from service.metrology.fitting.estimation import LeastSquaresFit
from service.metrology.monte_carlo.run import Progress
from service.metrology.uncertainty.sources import Uncertain
from service.schemas.base import Notice
from service.schemas.computing.fits import (
    AsFound,
    Condition,
    CurveAnswer,
    FitAnswer,
    FitQuality,
    FitRequest,
    FittedPoint,
    ModelSummary,
    Parameter,
)
from service.schemas.values.tables import Table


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
    options = Options(request.coverage, request.monte_carlo, progress)
    tables.require_limits(request.table, options, "/table")
    solved = solving.solve(request, citations, record)
    fitted, calibrated, resolver = solved.fit, solved.calibrated, solved.resolver
    consistency, residuals = diagnostics.consistency(fitted), diagnostics.reference_residuals(fitted)
    resolver.notices += [*input_warnings.of_inputs(solved), *fit_warnings.of_fit(solved, consistency, residuals)]

    as_found = None
    if request.as_found:
        points, before = solving.solve_as_found(solved, request.as_found)
        misses = diagnostics.reference_residuals(before) if before else None
        as_found = AsFound(points=fitted_points.stated(solved, points, misses))
        calibrated = replace(calibrated, as_found=before.curve if before else None)

    table = tables.tabulate(calibrated, request.table, options, resolver, lambda: fitted, "/table")
    quality = FitQuality(
        method=fitted.method if isinstance(fitted, LeastSquaresFit) and fitted.dof else request.method,
        uncertainty_from=fitted.uncertainty_from,
        dof=fitted.dof,
        residual_sd=consistency.residual_sd,
        chi_squared=consistency.chi_squared,
        p_value=consistency.p_value,
    )
    curve = dict(describe(calibrated, table, resolver.notices)) | {"as_found": as_found}
    return Computed(
        FitAnswer(**curve, fit=quality, points=fitted_points.stated(solved, solved.points, residuals)), calibrated
    )


def solve_points(request: FitRequest, citations: Citations, record: str) -> tuple[Calibrated, list[FittedPoint]]:
    """The curve and the points as left, without residuals, a table or warnings."""
    solved = solving.solve(request, citations, record)
    return solved.calibrated, fitted_points.stated(solved, solved.points, None)


def summary(name: str, model: Model, equation: Equation) -> ModelSummary:
    formulas = [vars(formula) for formula in equation.formulas]
    return ModelSummary.model_validate(
        {"type": name, "title": model.title, "equations": formulas, "takes": model.conditions}
    )


def describe(calibrated: Calibrated, table: Table, warnings: list[Notice]) -> CurveAnswer:
    """What is said of any curve, whether it was fitted here or imported."""
    curve, form = calibrated.curve, calibrated.model.readout(calibrated.curve.equation)
    stated, covariance = _stated(curve.equation.parameters, curve.parameters), curve.parameters.covariance
    n = sum(not each.is_condition for each in curve.equation.parameters)
    conditions = [
        Condition(**dict(each), covariances=covariance[i, :n].tolist()) for i, each in enumerate(stated[n:], n)
    ]
    return CurveAnswer(
        model=summary(calibrated.spec.type, calibrated.model, curve.equation),
        units=calibrated.units,
        scale=calibrated.temperature_scale,
        radiation=calibrated.radiation,
        range=list(curve.range),
        reading_range=list(curve.reading_range),
        parameters=stated[:n],
        conditions=conditions or None,
        readout=_stated(form.parameters, form.from_parameters(curve.parameters)) if form else None,
        covariance=covariance[:n, :n].tolist(),
        correlation=curve.parameters.correlation[:n, :n].tolist(),
        table=table,
        warnings=warnings,
        adjusted=calibrated.adjusted,
    )


def _stated(parameters: tuple[equations.Parameter, ...], values: Uncertain) -> list[Parameter]:
    figures = zip(parameters, values.values.tolist(), values.u.tolist(), strict=True)
    return [Parameter(name=each.name, value=value, u=u, unit=each.unit) for each, value, u in figures]
