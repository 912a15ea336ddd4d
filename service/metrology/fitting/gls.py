"""Generalised distance regression (ISO/TS 28037, clause 10), for any residual.

It finds the adjusted points X̂, on the curve, that are nearest to the data X under their covariance U.
Each Gauss–Helmert step linearises r about X̂, with B = ∂r/∂X:

    f = r + B (X − X̂),   V = B U Bᵀ,   δp solves Zᵀ (f + J δp) = 0,   X̂ = X − U Bᵀ V⁻¹ (f + J δp).

With Z = V⁻¹ J, that δp minimises ‖f + J δp‖ in the metric V⁻¹. Where only some points fix an unknown, its column
of Z is made from their rows of V and J alone. Where the curve bends within a point's uncertainty, full steps
overshoot, so they are shortened by Aitken's rule.

All functions work on a block of trials at once; the nominal fit is a block of one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.errors import NoSolution
from service.metrology.arrays import HUGE, Array, Mask, Matrix, Vector, row_norms
from service.metrology.fitting.least_squares import Linearisation, factor, require_physical, solve_small
from service.metrology.fitting.problem import Problem
from service.metrology.limits import Deadline

_TOLERANCE = 1e-9  # the last step, in standard deviations
_ROUNDING = 1e-4  # a step below this that no longer shrinks is rounding
_MOST_STEPS = 500
_SHORTEST = 0.02  # share of a full step
_SINGULAR = 1e-13  # a point's own share of its variance


@dataclass(frozen=True, eq=False)
class Adjustment:
    """Where each trial ended."""

    unknowns: Matrix  # (n, trials)
    points: Matrix  # (2m, trials): adjusted references, then readings
    chi_squared: Vector
    converged: Mask


class Solution(NamedTuple):
    """The nominal fit, linearised at its adjusted points."""

    unknowns: Vector
    points: Vector
    chi_squared: float
    linearisation: Linearisation


class _Tangent(NamedTuple):
    """The residuals of t trials, to first order about their adjusted points."""

    r: Matrix  # (m, t)
    jacobian: Array  # (t, m, n)
    slopes: Matrix  # (2m, t): the diagonals of B
    root: Array  # (t, m, m): L, with L Lᵀ = V
    usable: Mask  # the trials where all of these exist


def adjust(
    problem: Problem,
    start: Matrix,
    covariance: Matrix,
    deadline: Deadline,
    noise: Matrix | None = None,
    tolerance: float = _TOLERANCE,
) -> Adjustment:
    """`problem` has (m, trials) coordinates, `covariance` is (2m, 2m), and `noise` is added to the residuals."""
    m, trials = problem.reference.shape
    data = np.vstack([problem.reference, problem.reading])
    u = np.sqrt(np.where(np.diag(covariance) > 0, np.diag(covariance), 1.0))[:, None]
    unknowns, points, last_move = start.copy(), data.copy(), np.zeros_like(data)
    chi_squared, last, share = np.zeros(trials), np.full(trials, np.inf), np.ones(trials)
    converged, active = np.zeros(trials, dtype=bool), np.arange(trials)
    for _ in range(_MOST_STEPS):
        deadline.check()
        here = problem.with_trials(points[:m, active], points[m:, active], problem.held[:, active])
        tangent = _tangent(here, unknowns[:, active], covariance)
        offsets = tangent.slopes * (data[:, active] - points[:, active])
        f = tangent.r + offsets[:m] + offsets[m:] + (0 if noise is None else noise[:, active])
        step, size, remaining, usable = _step(problem, tangent, np.where(tangent.usable, f, 0.0))
        multipliers = np.linalg.solve(tangent.root.mT, remaining)[..., 0].T
        target = data[:, active] - covariance @ (tangent.slopes * np.vstack([multipliers, multipliers]))

        move = (target - points[:, active]) / u
        share[active] = _aitken(share[active], last_move[:, active], move)
        unknowns[:, active] += share[active] * step
        points[:, active] += share[active] * move * u
        change = size + np.linalg.norm(move, axis=0)
        settled = (change < tolerance) | ((change < _ROUNDING) & (change >= last[active]))
        chi_squared[active], converged[active] = (remaining**2).sum(axis=(1, 2)), usable & settled
        last[active], last_move[:, active] = change, move
        active = active[usable & ~settled]
        if not len(active):
            break
    return Adjustment(unknowns, points, chi_squared, converged)


def solve(problem: Problem, start: Vector, covariance: Matrix) -> Solution:
    """`covariance` is that of the m references and then the m readings."""
    m = len(problem.reference)
    single = problem.with_trials(problem.reference[:, None], problem.reading[:, None], problem.held[:, None])
    found = adjust(single, start[:, None], covariance, Deadline("the fit"))
    if not found.converged[0]:
        raise NoSolution("the gls fit did not converge; try wls, and look for a wrong point", code="not_converged")
    unknowns = require_physical(problem, found.unknowns[:, 0])
    adjusted = single.with_trials(found.points[:m], found.points[m:], single.held)
    linearisation = _linearise(adjusted, found.unknowns, covariance)
    return Solution(unknowns, found.points[:, 0], float(found.chi_squared[0]), linearisation)


def _step(problem: Problem, tangent: _Tangent, f: Matrix) -> tuple[Matrix, Vector, Array, Mask]:
    """δp as (n, t), its length in standard deviations, L⁻¹ (f + J δp) as (t, m, 1), and the trials that have them."""
    whitened = np.linalg.solve(tangent.root, np.concatenate([tangent.jacobian, f.T[..., None]], axis=2))
    jacobian, misfit = whitened[..., :-1], whitened[..., -1:]
    q, upper = np.linalg.qr(_deciding(problem, tangent, jacobian))
    if problem.fixed_by is not None:
        upper = q.mT @ jacobian
    usable = tangent.usable & (np.linalg.slogdet(upper)[0] != 0)
    upper[~usable] = np.eye(upper.shape[1])
    gradient = q.mT @ misfit
    step = -np.linalg.solve(upper, gradient)
    remaining = misfit - q @ gradient if problem.fixed_by is None else misfit + jacobian @ step
    return step[..., 0].T, np.linalg.norm(gradient[..., 0], axis=1), remaining, usable


def _deciding(problem: Problem, tangent: _Tangent, whitened: Array) -> Array:
    """Lᵀ Z as (t, m, n). That is the `whitened` Jacobian L⁻¹ J, where every point has a say in every unknown."""
    if problem.fixed_by is None:
        return whitened
    z = np.zeros_like(whitened)
    for unknown, points in enumerate(problem.fixed_by.T):
        rows = tangent.root[:, points]
        z[:, points, unknown] = np.linalg.solve(rows @ rows.mT, tangent.jacobian[:, points, unknown, None])[..., 0]
    return tangent.root.mT @ z


def _aitken(share: Vector, last: Matrix, move: Matrix) -> Vector:
    """The share of this move to take, given the share that was taken of the last."""
    turn = move - last
    overshoot, size = -(last * turn).sum(axis=0), (turn * turn).sum(axis=0)
    secant = share * overshoot / np.where(size > 0, size, 1.0)
    return np.where(overshoot > 0, np.clip(secant, _SHORTEST, 1.0), np.minimum(2 * share, 1.0))


def _linearise(adjusted: Problem, unknowns: Matrix, covariance: Matrix) -> Linearisation:
    tangent = _tangent(adjusted, unknowns, covariance)
    whiten = np.linalg.inv(tangent.root[0])
    jacobian = whiten @ tangent.jacobian[0]
    factors = factor(_deciding(adjusted, tangent, jacobian[None])[0])
    newton = factors.basis
    if adjusted.fixed_by is not None:
        newton = solve_small((factors.orthonormal.T @ jacobian @ factors.basis).T, factors.basis.T).T
    projection = factors.orthonormal.T @ whiten
    gain = -newton @ projection
    by_held = adjusted.evaluate(adjusted.residual.slopes, unknowns)[3:, :, 0]

    # Residuals show only what a point does not share with the others, so their scatter scales only that part of V.
    unshared = 1 / row_norms(whiten.T)
    left, sizes, right = np.linalg.svd(projection * unshared, full_matrices=False)
    return Linearisation(
        to_points=np.hstack([gain, gain]) * tangent.slopes[:, 0],
        to_held=gain @ by_held.T,
        to_scatter=-newton @ (left * sizes) @ left.T,
        noise=unshared[:, None] * (left @ right).T,
        basis=factors.basis,
        newton=newton,
    )


def _tangent(problem: Problem, unknowns: Matrix, covariance: Matrix) -> _Tangent:
    m = len(problem.reference)
    state = problem.evaluate(problem.residual.jacobian, unknowns)
    slopes = problem.evaluate(problem.residual.slopes, unknowns)[1:3].reshape(2 * m, -1)
    slopes[np.diag(covariance) == 0] = 0
    usable = np.asarray((np.abs(state) < HUGE).all(axis=(0, 1)) & (np.abs(slopes) < HUGE).all(axis=0))
    state[:, :, ~usable] = slopes[:, ~usable] = 0

    v = (slopes.T[:, :, None] * covariance * slopes.T[:, None, :]).reshape(-1, 2, m, 2, m).sum(axis=(1, 3))
    variances = np.diagonal(v, axis1=1, axis2=2)
    if len(usable) > 1:
        usable &= (variances > 0).all(axis=1)
    v[~usable] = np.eye(m)
    try:
        root = np.linalg.cholesky(v).astype(float, copy=False)
        if (np.diagonal(root, axis1=1, axis2=2) ** 2 > _SINGULAR * variances).all():
            return _Tangent(state[0], state[1:].T, slopes, root, usable)
    except np.linalg.LinAlgError:
        pass
    raise NoSolution(
        "gls needs every point to have some uncertainty of its own, but the covariance of these points is "
        "singular: some are exact, or have only shared uncertainties",
        code="covariance_singular",
    )
