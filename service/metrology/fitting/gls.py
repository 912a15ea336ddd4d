"""Generalised distance regression (ISO/TS 28037, clause 10), for any residual.

It finds the adjusted points X̂, on the curve, that are nearest to the data X under their covariance U.
Each Gauss–Helmert step linearises r about X̂, with B = ∂r/∂X:

    f = r + B (X − X̂),   V = B U Bᵀ,   δp minimises ‖f + J δp‖ in the metric V⁻¹,   X̂ = X − U Bᵀ V⁻¹ (f + J δp).

All functions work on a block of trials at once; the nominal fit is a block of one.
"""

from dataclasses import dataclass

import numpy as np

from service.errors import NoSolution
from service.metrology.arrays import Array, Mask, Matrix, Vector
from service.metrology.fitting.least_squares import Linearisation, factor, require_physical
from service.metrology.fitting.problem import Problem
from service.metrology.limits import Deadline


@dataclass(frozen=True, eq=False)
class Adjustment:
    unknowns: Matrix  # (n, trials)
    points: Matrix  # (2m, trials): adjusted references, then readings
    chi_squared: Vector
    converged: Mask


def adjust(
    problem: Problem, start: Matrix, covariance: Matrix, deadline: Deadline, noise: Matrix | None = None
) -> Adjustment:
    """`problem` has (m, trials) coordinates, `covariance` is (2m, 2m), and `noise` is added to the residuals."""
    m, trials = problem.reference.shape
    data = np.vstack([problem.reference, problem.reading])
    unknowns, points = start.copy(), data.copy()
    distances, last = np.zeros((m, trials)), np.full(trials, np.inf)
    converged, active = np.zeros(trials, dtype=bool), np.arange(trials)
    for _ in range(200):
        deadline.check()
        here = problem.with_trials(points[:m, active], points[m:, active], problem.held[:, active])
        r, jacobian, slopes, root, usable = _linearised(here, unknowns[:, active], covariance)
        offsets = slopes * (data[:, active] - points[:, active])
        f = np.where(usable, r + offsets[:m] + offsets[m:] + (0 if noise is None else noise[:, active]), 0.0)

        whitened = np.linalg.solve(root, np.concatenate([jacobian, f[None]]).T)  # (trials, m, n + 1)
        q, upper = np.linalg.qr(whitened[..., :-1])
        usable &= np.abs(np.diagonal(upper, axis1=1, axis2=2)).min(axis=1) > 0
        upper[~usable] = np.eye(len(unknowns))
        gradient = q.mT @ whitened[..., -1:]
        remaining = whitened[..., -1:] - q @ gradient
        multipliers = np.linalg.solve(root.mT, remaining)[..., 0].T

        unknowns[:, active] -= np.linalg.solve(upper, gradient)[..., 0].T
        points[:, active] = data[:, active] - covariance @ (slopes * np.vstack([multipliers, multipliers]))
        moved = remaining[..., 0].T - distances[:, active]
        distances[:, active] += moved
        change = np.linalg.norm(gradient[..., 0], axis=1) + np.linalg.norm(moved, axis=0)  # in standard deviations
        settled = (change < 1e-9) | ((change < 1e-4) & (change >= last[active]))
        converged[active], last[active] = usable & settled, change
        active = active[usable & ~settled]
        if not len(active):
            break
    return Adjustment(unknowns, points, (distances**2).sum(axis=0), converged)


def solve(problem: Problem, start: Vector, covariance: Matrix) -> tuple[Vector, Linearisation, float, Vector]:
    """The unknowns, their linearisation at the adjusted points, χ², and those points."""
    m = len(problem.reference)
    single = problem.with_trials(problem.reference[:, None], problem.reading[:, None], problem.held[:, None])
    found = adjust(single, start[:, None], covariance, Deadline("the fit"))
    if not found.converged[0]:
        raise NoSolution("the gls fit did not converge; try wls, and look for a wrong point", code="not_converged")
    unknowns = require_physical(problem, found.unknowns[:, 0])

    adjusted = single.with_trials(found.points[:m], found.points[m:], single.held)
    _, jacobian, slopes, roots, _ = _linearised(adjusted, found.unknowns, covariance)
    root = roots[0]
    factors = factor(np.linalg.solve(root, jacobian[..., 0].T).astype(float))
    gain = -factors.basis @ np.linalg.solve(root.T, factors.orthonormal).T
    by_held = adjusted.evaluate(problem.residual.slopes, found.unknowns)[3:, :, 0]
    linearisation = Linearisation(
        to_points=np.hstack([gain, gain]) * slopes[:, 0],
        to_held=gain @ by_held.T,
        to_scatter=-factors.basis,
        noise=root @ factors.orthonormal,
        basis=factors.basis,
        newton=factors.basis,
    )
    return unknowns, linearisation, float(found.chi_squared[0]), found.points[:, 0]


def _linearised(problem: Problem, unknowns: Matrix, covariance: Matrix) -> tuple[Matrix, Array, Matrix, Array, Mask]:
    """r (m, t), J (n, m, t), B's diagonals (2m, t), V's Cholesky factor (t, m, m), and the trials where all exist."""
    m = len(problem.reference)
    state = problem.evaluate(problem.residual.jacobian, unknowns)
    slopes = problem.evaluate(problem.residual.slopes, unknowns)[1:3].reshape(2 * m, -1)
    slopes[np.diag(covariance) == 0] = 0
    usable = np.asarray((np.abs(state) < 1e150).all(axis=(0, 1)) & (np.abs(slopes) < 1e150).all(axis=0))
    state[:, :, ~usable] = slopes[:, ~usable] = 0

    v = (slopes.T[:, :, None] * covariance * slopes.T[:, None, :]).reshape(-1, 2, m, 2, m).sum(axis=(1, 3))
    variances = np.diagonal(v, axis1=1, axis2=2)
    if len(usable) > 1:
        usable &= (variances > 0).all(axis=1)
    v[~usable] = np.eye(m)
    try:
        root = np.linalg.cholesky(v).astype(float, copy=False)
        if (np.diagonal(root, axis1=1, axis2=2) ** 2 > 1e-13 * variances).all():
            return state[0], state[1:], slopes, root, usable
    except np.linalg.LinAlgError:
        pass
    raise NoSolution(
        "gls needs every point to have some uncertainty of its own, but the covariance of these points is "
        "singular: some are exact, or have only shared uncertainties",
        code="covariance_singular",
    )
