"""A calibration as a Monte Carlo experiment: the points are drawn, and every trial is fitted again."""

from collections.abc import Callable

import numpy as np

from service.metrology.arrays import Matrix
from service.metrology.curves.curve import Curve, Rows
from service.metrology.curves.inverse import newton
from service.metrology.fitting.estimation import Fit, LeastSquaresFit, NodeFit
from service.metrology.limits import SUMMARY_COST, Deadline
from service.metrology.monte_carlo.batch_solver import BatchSolver
from service.metrology.monte_carlo.run import Experiment
from service.metrology.uncertainty.sources import Uncertain
from service.metrology.uncertainty.structured import Estimates

_NODE_COST = 40  # in additions
_INVERSE_STEPS = 3  # of Newton's method, as a rule
_ROOT_TOLERANCE = 1e-3  # its last step, as a share of u; what is left after that is far less
_ROUNDING = 1e-13  # as a share of the range's ends


def experiment(fit: Fit | None, curve: Curve, rows: Rows) -> Experiment:
    """The references of these rows, at their readings.

    `curve` is the fit's, or that curve in use: then the conditions of use follow the fit's parameters.
    """
    if fit is None:
        return _without_points(curve, rows)
    equation = curve.equation
    refit: Callable[[list[Matrix], Deadline], Matrix]
    if isinstance(fit, NodeFit):
        inputs, cost, width = [fit.points.take(fit.nodes)], _NODE_COST * fit.count, 2 * fit.count
        refit = lambda draws, deadline: draws[0]  # noqa: E731
    else:
        assert isinstance(fit, LeastSquaresFit)
        refit = refitter = BatchSolver(fit)
        inputs, cost, width = refitter.inputs, refitter.cost, refitter.width
    conditions = Estimates.of(curve.parameters[len(fit.parameters) :])
    allowances = Estimates.of(Uncertain.standard([allowance.source for allowance in curve.allowances]))

    def outputs(draws: list[Matrix], deadline: Deadline) -> Matrix:
        readings, allowed, in_use, *rest = draws
        parameters = refit(rest, deadline)
        if len(in_use):
            parameters = np.vstack([parameters, in_use])
        references = _references(curve, rows, readings, parameters)
        sound = equation.is_physical(parameters) & (references > equation.reference_floor)
        references = np.where(sound & (readings > equation.reading_floor), references, np.nan)
        return references + rows.by_allowances @ allowed if curve.allowances else references

    count = len(rows.readings)
    evaluations = 1 if equation.predicts == "reference" else _INVERSE_STEPS
    return Experiment(
        [rows.readings, allowances, conditions, *inputs],
        outputs,
        rows.references,
        cost + count * (SUMMARY_COST + evaluations * equation.cost),
        max(width, count),
    )


def _without_points(curve: Curve, rows: Rows) -> Experiment:
    """Imported parameters may lie on a thin curved ridge, so they act linearly; the readings go through the curve."""
    values = rows.references.values
    own = curve.rows_at(values, rows.readings.values).references

    def outputs(draws: list[Matrix], deadline: Deadline) -> Matrix:
        readings, calibration = draws
        parameters = np.repeat(curve.parameters.values[:, None], readings.shape[1], axis=1)
        references = _references(curve, rows, readings, parameters) + (calibration - values[:, None])
        return np.where(readings > curve.equation.reading_floor, references, np.nan)

    cost = len(values) * (SUMMARY_COST + _INVERSE_STEPS * curve.equation.cost)
    return Experiment([rows.readings, own], outputs, rows.references, cost, max(len(values), len(curve.parameters)))


def _references(curve: Curve, rows: Rows, readings: Matrix, parameters: Matrix) -> Matrix:
    equation = curve.equation
    if equation.predicts == "reference":
        return equation.predict(readings, parameters)
    closed_form = equation.invert(readings, parameters)
    if closed_form is not None:
        return closed_form
    nominal = rows.references.values[:, None]
    start = nominal + rows.slopes[:, None] * (readings - rows.readings.values[:, None])
    tolerance = _ROOT_TOLERANCE * rows.references.u[:, None] + _ROUNDING * np.abs(curve.range).max()
    return newton(lambda v: equation.with_slope(v, parameters), readings, start, tolerance)
