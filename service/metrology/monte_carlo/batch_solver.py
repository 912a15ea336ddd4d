"""Fits a block of Monte Carlo trials at once.

Trials lie along the last axis. Each starts from the linear prediction, and steps from its own exact
gradient through the nominal fit's fixed curvature. Those where that stalls get full Gauss–Newton steps.
"""

from collections.abc import Callable

import numpy as np

from service.metrology.arrays import Array, Mask, Matrix, Vector
from service.metrology.fitting import gls
from service.metrology.fitting.estimation import LeastSquaresFit
from service.metrology.fitting.least_squares import rounding_error
from service.metrology.fitting.problem import Problem
from service.metrology.limits import USUAL_STEPS, Deadline
from service.metrology.uncertainty.structured import Estimates

_TOLERANCE = 1e-4  # the error left in a trial's parameters, relative to their uncertainty
_MOST_FIXED_STEPS = 12
_SLOWEST_RATE = 0.7  # a trial whose steps shrink more slowly than this has stalled
_MOST_FULL_STEPS = 40

# Rough figures from profiles.
_CACHED_TOGETHER = 30  # arrays of a program that count as one towards a trial's width
_GLS_EVALUATIONS = 3  # for each that another estimator makes
_GLS_ALGEBRA = {0: 30_000, 2: 300, 3: 1}  # the cost of its factorisations, by the power of the number of points


class BatchSolver:
    """Takes draws of its `inputs`. `cost` and `width` are those of one trial, as an `Experiment` states them."""

    def __init__(self, fit: LeastSquaresFit) -> None:
        self._fit = fit
        problem, linear, m = fit.problem, fit.linearisation, fit.count
        points = Estimates.exact(fit.points.values) if fit.uncertainty_from == "residuals" else fit.propagated
        self.inputs = [points, Estimates.of(fit.held), Estimates.of(fit.scatter)]
        self._covariance = fit.covariance
        fixed_by = np.ones((m, len(fit.unknowns))) if problem.fixed_by is None else problem.fixed_by
        self._weights = (fixed_by.T * fit.weights**2)[:, :, None]
        self._plain = fit.method == "ols" and problem.fixed_by is None

        whiten = np.linalg.pinv(linear.basis / np.abs(linear.basis).max(axis=1, keepdims=True))
        whiten /= np.abs(linear.basis).max(axis=1)
        spread = np.linalg.norm(points.propagate(fit.unknowns, whiten @ linear.to_points).u)
        spread += np.linalg.norm(fit.scatter.u) + np.linalg.norm(whiten @ linear.to_held @ fit.held.sensitivities)
        rounding = rounding_error(problem, fit.unknowns, fit.weights)
        self._spread = float(spread / np.sqrt(len(fit.unknowns)))  # of the trials, in the units of a whitened step
        self._tolerance = _TOLERANCE * self._spread + 4 * rounding

        self.cost, self.width = _size_of_trial(fit)

    def __call__(self, draws: list[Matrix], deadline: Deadline) -> Matrix:
        """Each trial's parameters; NaN where it has no solution."""
        fit, linear = self._fit, self._fit.linearisation
        points, held, scatter = draws
        problem = fit.problem.with_trials(points[: fit.count], points[fit.count :], held)
        start = fit.unknowns[:, None] + linear.to_points @ (points - fit.points.values[:, None])
        noise = None
        if len(held):
            start += linear.to_held @ (held - fit.held.values[:, None])
        if len(scatter):
            start += linear.to_scatter @ scatter
            noise = linear.noise @ scatter

        if self._covariance is not None:
            adjusted = gls.adjust(problem, start, self._covariance, deadline, noise, _TOLERANCE)
            unknowns = np.where(adjusted.converged, adjusted.unknowns, np.nan)
        else:
            unknowns = self._with_fixed_curvature(problem, start.copy(), noise)
            if problem.fixed_by is None:
                self._mend(problem, unknowns, start, noise, deadline)
        return problem.residual.parameters(unknowns, held)

    def _with_fixed_curvature(self, problem: Problem, unknowns: Matrix, noise: Matrix | None) -> Matrix:
        """Step the `unknowns` in place. They end as NaN in the trials that stall."""
        linear, solved, trials = self._fit.linearisation, unknowns, unknowns.shape[1]
        active, last, stalled = np.arange(trials), np.full(trials, np.inf), np.zeros(trials, dtype=bool)
        for steps in range(1, _MOST_FIXED_STEPS + 1):
            gradient, misfit = self._gradient_and_misfit(problem, unknowns, noise)
            whitened = linear.basis.T @ gradient
            unknowns -= linear.newton @ whitened
            size = np.abs(whitened).max(axis=0)
            settled = size <= self._tolerance
            if steps == 1:
                ceiling = misfit + self._tolerance
            else:
                # Steps that shrink at a rate ρ have ρ / (1 − ρ) times the last one still to go. A step of more than
                # a standard deviation says little about ρ.
                settled |= size * size <= self._tolerance * (np.minimum(last, self._spread) - size)
            stalled |= ~settled & ~(size < _SLOWEST_RATE * last)
            if problem.fixed_by is None:  # a trial that has left for a flat region has no gradient either
                stalled |= ~(misfit <= ceiling)
            going = np.flatnonzero(~settled & ~stalled & (steps < _MOST_FIXED_STEPS))
            last = size
            if 2 * len(going) > len(active):  # cheaper to carry the rest along than to gather
                continue
            if unknowns is not solved:
                solved[:, active] = unknowns
            unknowns = unknowns[:, going]
            solved[:, active[stalled | ~settled]] = np.nan
            if not len(going):
                break
            problem, noise = problem.only(going), None if noise is None else noise[:, going]
            active, last, stalled, ceiling = active[going], last[going], stalled[going], ceiling[going]
        return solved

    def _gradient_and_misfit(self, problem: Problem, unknowns: Matrix, noise: Matrix | None) -> tuple[Matrix, Vector]:
        """The weighted Jᵀr as (n, trials), and ‖r‖. A column of J that is the same in every trial stays narrow."""
        r, *jacobian = problem.residual.jacobian(problem.inputs(unknowns))
        r = r if noise is None else r + noise
        gradient = np.empty_like(unknowns)
        for i, column in enumerate(jacobian):
            weighted = r if self._plain else r * self._weights[i]
            if np.shape(column) == r.shape:
                np.einsum("mt,mt->t", weighted, column, out=gradient[i])
            else:
                gradient[i] = (weighted * column).sum(axis=0) if np.ndim(column) else column * weighted.sum(axis=0)
        return gradient, np.sqrt(np.einsum("mt,mt->t", weighted, r))

    def _mend(
        self, problem: Problem, unknowns: Matrix, start: Matrix, noise: Matrix | None, deadline: Deadline
    ) -> None:
        """Solve the stalled trials in place, from each kind of start in turn."""
        fit, restart = self._fit, self._fit.setup.restart
        starts: list[Callable[[Mask], Matrix]] = [
            lambda stalled: start[:, stalled],
            lambda stalled: (
                restart(problem.only(stalled)) if restart else np.repeat(fit.unknowns[:, None], stalled.sum(), axis=1)
            ),
        ]
        for start_of in starts:
            stalled = ~problem.residual.equation.is_physical(problem.residual.parameters(unknowns, problem.held))
            stalled |= np.isnan(unknowns[0])
            if not stalled.any():
                return
            own_noise = np.zeros((1, stalled.sum())) if noise is None else noise[:, stalled]
            unknowns[:, stalled] = _gauss_newton(
                problem.only(stalled), start_of(stalled), own_noise, fit.weights, self._tolerance, deadline
            )


def _size_of_trial(fit: LeastSquaresFit) -> tuple[int, int]:
    """Its cost and its width. They set only the limit on trials and the length of a block."""
    m, program = fit.count, fit.problem.residual.jacobian
    cost = USUAL_STEPS * m * (program.cost + 2 * len(fit.unknowns))
    if fit.covariance is None:
        return cost, m * max(1, program.width // _CACHED_TOGETHER)
    lapack = sum(factor * m**power for power, factor in _GLS_ALGEBRA.items())
    return _GLS_EVALUATIONS * cost + lapack, (2 * m) ** 2


def _gauss_newton(
    problem: Problem, unknowns: Matrix, noise: Matrix, weights: Vector, tolerance: float, deadline: Deadline
) -> Matrix:
    """Full steps, cut back for any trial whose misfit rises above that of its start."""
    solved, active = np.full_like(unknowns, np.nan), np.arange(unknowns.shape[1])
    step, ceiling = np.zeros_like(unknowns), None
    for _ in range(_MOST_FULL_STEPS):
        deadline.check()
        state = problem.evaluate(problem.residual.jacobian, unknowns + step)
        state[0] += noise
        state *= weights[:, None]
        misfit = np.linalg.norm(state[0], axis=0)
        ceiling = misfit + tolerance if ceiling is None else ceiling
        accepted = misfit <= ceiling
        onward, size = _least_squares_steps(state)
        unknowns = np.where(accepted, unknowns + step, unknowns)
        step = np.where(accepted, onward, step / 4)
        settled = accepted & (size <= tolerance)
        solved[:, active[settled]] = (unknowns + step)[:, settled]
        going = ~settled & np.isfinite(step).all(axis=0) & np.isfinite(ceiling)
        if not going.any():
            break
        problem, active, ceiling = problem.only(going), active[going], ceiling[going]
        unknowns, step, noise = unknowns[:, going], step[:, going], noise[:, going]
    return solved


def _least_squares_steps(state: Array) -> tuple[Matrix, Vector]:
    """Each trial's Gauss–Newton step and ‖Qᵀr‖, by modified Gram–Schmidt. `state` is (r, *J), and is overwritten."""
    columns = [*state[1:], state[0]]
    n = len(columns) - 1
    upper = np.zeros((n, n + 1, state.shape[2]))
    for i in range(n):
        upper[i, i] = np.linalg.norm(columns[i], axis=0)
        columns[i] /= upper[i, i]
        for j in range(i + 1, n + 1):
            upper[i, j] = np.einsum("mt,mt->t", columns[i], columns[j])
            columns[j] -= upper[i, j] * columns[i]
    steps = np.zeros((n, state.shape[2]))
    for i in reversed(range(n)):
        steps[i] = -(upper[i, n] + (upper[i, :n] * steps).sum(axis=0)) / upper[i, i]
    return steps, np.linalg.norm(upper[:, n], axis=0)
