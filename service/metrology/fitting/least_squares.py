"""Minimises Σ (wᵢ rᵢ)², and finds how the minimum moves with every input.

The minimum solves h = Jᵀr = 0 (Ramnath 2022, eq. 32), with J and r weighted. The scaled SVD of J gives an
orthonormal U and a `basis` W with J W = U. Multiplied by Wᵀ, the derivative of h = 0 reads

    K W⁻¹ dp = −(Uᵀ ∂r/∂x + Wᵀ Σ rᵢ ∂²rᵢ/∂p∂x) dx,    K = Uᵀ J W + Wᵀ (Σ rᵢ ∂²rᵢ/∂p∂p) W,

which is Saunders 2001, eqs. B6–B9, with no normal matrix: K is close to the identity. Where only some
points determine an unknown, the others' entries are left out of the J in h, and so out of U and W.
"""

from dataclasses import dataclass

import numpy as np

from service.errors import NoSolution
from service.metrology.arrays import EPS, Array, Matrix, Vector, row_norms
from service.metrology.fitting.problem import Problem, Setup
from service.metrology.limits import MAX_CONDITION, Deadline

_TOLERANCE = 1e-8  # the last step, relative to the residuals


@dataclass(frozen=True, eq=False)
class Factors:
    """Of an (m, n) Jacobian: jacobian @ basis = orthonormal."""

    orthonormal: Matrix
    basis: Matrix
    condition: float


@dataclass(frozen=True, eq=False)
class Linearisation:
    """How a solution's n unknowns move with what it was given."""

    to_points: Matrix  # (n, 2m): by the references, then by the readings
    to_held: Matrix  # (n, h)
    to_scatter: Matrix  # (n, n): by unit noise along each column of `noise`
    noise: Matrix  # (m, n): the directions in which residuals of unit weighted variance move the solution
    basis: Matrix  # W
    newton: Matrix  # (n, n): W K⁻¹, so that the step to the solution is −newton Wᵀ h


def factor(jacobian: Matrix) -> Factors:
    scale = row_norms(jacobian.T)
    if scale.min() > 0 and scale.max() < np.inf:
        orthonormal, singular, rotation = np.linalg.svd(jacobian / scale, full_matrices=False)
        if singular[-1] * MAX_CONDITION > singular[0]:
            return Factors(orthonormal, rotation.T / singular / scale[:, None], singular[0] / singular[-1])
    raise NoSolution(
        "the points do not determine the parameters: some combination of them has no effect on the fit. "
        "Spread the points, or use fewer parameters; for a polynomial, set `origin` within the range",
        code="not_determined",
    )


def solve(setup: Setup, weights: Vector) -> Vector:
    """The first physical minimum that the setup's starts lead to."""
    problem, deadline = setup.problem, Deadline("the fit")
    failure = _not_converged()
    tried = []
    for start in setup.starts:
        tried.append(start)
        try:
            if not setup.rough:
                return require_physical(problem, gauss_newton(problem, start, weights, deadline))
        except NoSolution as error:
            failure = error
    if problem.fixed_by is not None or not tried:
        raise failure
    nearer = _levenberg_marquardt(problem, tried[-1], weights, deadline)
    return require_physical(problem, gauss_newton(problem, nearer, weights, deadline, iterations=500))


def require_physical(problem: Problem, unknowns: Vector) -> Vector:
    values = problem.residual.parameters(unknowns, problem.held)
    for parameter, value in zip(problem.residual.equation.parameters, values, strict=True):
        if not abs(value) < 1e150 or (parameter.positive and value <= 0):
            raise NoSolution(
                f"the best fit has {parameter.name} = {value:.6g}, which is unphysical; "
                "check the points and their units",
                code="unphysical",
            )
    return unknowns


def gauss_newton(problem: Problem, start: Vector, weights: Vector, deadline: Deadline, iterations: int = 30) -> Vector:
    """Damped Gauss–Newton, until the step is negligible or is lost in rounding."""
    unknowns, last = start, np.inf
    state = _weighted(problem, unknowns, weights)
    for _ in range(iterations):
        deadline.check()
        if not np.isfinite(state).all():
            break
        r, jacobian = state[0], state[1:].T
        factors = factor(_determining(problem, jacobian))
        gradient = factors.orthonormal.T @ r
        size, misfit = _norm(gradient), _norm(r)
        if problem.fixed_by is not None:
            gradient = solve_small(factors.orthonormal.T @ jacobian @ factors.basis, gradient)
        step: Vector = -factors.basis @ gradient
        if size <= (_TOLERANCE + 10 * EPS * factors.condition) * misfit:
            return unknowns + step
        if size > last / 2 and size <= rounding_error(problem, unknowns, weights):
            return unknowns
        unknowns, state = _line_search(problem, unknowns, step, weights, misfit)
        last = size
    raise _not_converged()


def rounding_error(problem: Problem, unknowns: Vector, weights: Vector) -> float:
    """How much of the norm of the weighted residuals may be rounding alone."""
    return 4 * EPS * _norm(problem.evaluate(problem.residual.rounding, unknowns)[0] * weights)


def linearise(problem: Problem, unknowns: Vector, weights: Vector, moving: Array) -> Linearisation:
    """The estimator's exact derivative, residual terms included.

    `moving` is (2 + h, m), and marks the inputs that are uncertain: only their derivatives need exist.
    """
    n, residual = len(unknowns), problem.residual
    state = _weighted(problem, unknowns, weights)
    r, jacobian = state[0], state[1:].T
    factors = factor(_determining(problem, jacobian))
    u, basis = factors.orthonormal, factors.basis

    terms = problem.evaluate(residual.curvature, unknowns).reshape(n, -1, len(r))
    terms *= r * weights if problem.fixed_by is None else (r * weights * problem.fixed_by.T)[:, None]
    first_order = u.T @ jacobian @ basis if problem.fixed_by is not None else np.eye(n)
    k = first_order + basis.T @ terms[:, 2 : 2 + n].sum(axis=2) @ basis

    slopes = require_derivatives(problem.evaluate(residual.slopes, unknowns)[1:] * weights, moving)
    mixed = require_derivatives(np.concatenate([terms[:, :2], terms[:, 2 + n :]], axis=1), moving)
    by_inputs = u.T[:, None] * slopes + (basis.T @ mixed.reshape(n, -1)).reshape(mixed.shape)
    newton = solve_small(k.T, basis.T).T
    return Linearisation(
        to_points=-newton @ by_inputs[:, :2].reshape(n, -1),
        to_held=-newton @ by_inputs[:, 2:].sum(axis=2),
        to_scatter=-basis if problem.fixed_by is None else -solve_small(first_order.T, basis.T).T,
        noise=u / weights[:, None],
        basis=basis,
        newton=newton,
    )


def require_derivatives(derivatives: Array, moving: Array) -> Array:
    """The derivatives, with zero for those that neither exist nor matter."""
    exist = np.isfinite(derivatives)
    if exist.all():
        return derivatives
    missing = np.argwhere(~exist & (moving > 0))
    if len(missing):
        raise NoSolution(
            "the equation has no derivative at this point, so its uncertainty cannot be propagated",
            code="no_derivative",
            pointer=f"/points/{missing[0][-1]}",
        )
    return np.where(exist, derivatives, 0.0)


def solve_small(matrix: Matrix, right: Array) -> Array:
    """Solve with a matrix that is near the identity, unless the minimum is no true one."""
    try:
        solution: Array = np.linalg.solve(matrix, right).astype(float, copy=False)
    except np.linalg.LinAlgError as error:
        raise _not_converged() from error
    if not np.isfinite(solution).all():
        raise _not_converged()
    return solution


def _line_search(
    problem: Problem, unknowns: Vector, step: Vector, weights: Vector, misfit: float
) -> tuple[Vector, Matrix]:
    allowed = misfit * (1 + 1e-12) if problem.fixed_by is None else np.inf  # then no one sum is minimised
    for halvings in range(20):
        trial = unknowns + step / 2**halvings
        state = _weighted(problem, trial, weights)
        if halvings == 0 and not _norm(state[0]) <= allowed:
            allowed += rounding_error(problem, unknowns, weights)
        if _norm(state[0]) <= allowed:
            return trial, state
    raise _not_converged()


def _levenberg_marquardt(problem: Problem, start: Vector, weights: Vector, deadline: Deadline) -> Vector:
    """MINPACK's trust region, to come near the minimum from far away."""
    from scipy.optimize import leastsq

    state = _weighted(problem, start, weights)
    if not np.isfinite(state).all():
        raise NoSolution(
            "the equation or its derivative cannot be computed at this point from the starting values",
            code="not_converged",
            pointer=f"/points/{np.argwhere(~np.isfinite(state))[0][1]}",
        )
    barrier = 1e3 * (1 + np.abs(state[0]).max())  # stands for a residual that cannot be computed

    def residuals(unknowns: Vector) -> Vector:
        deadline.check()
        r: Vector = problem.evaluate(problem.residual.value, unknowns)[0] * weights
        return np.where(np.abs(r) < barrier, r, barrier)

    def jacobian(unknowns: Vector) -> Matrix:
        return np.nan_to_num(_weighted(problem, unknowns, weights)[1:].T, posinf=0, neginf=0)

    with np.errstate(all="ignore"):
        found = leastsq(residuals, start, Dfun=jacobian, ftol=1e-14, xtol=1e-14, maxfev=3000, full_output=True)
    nearer: Vector = found[0]
    return nearer


def _weighted(problem: Problem, unknowns: Vector, weights: Vector) -> Matrix:
    state: Matrix = problem.evaluate(problem.residual.jacobian, unknowns) * weights
    return state


def _determining(problem: Problem, jacobian: Matrix) -> Matrix:
    return jacobian if problem.fixed_by is None else jacobian * problem.fixed_by


def _norm(vector: Vector) -> float:
    return float(np.vdot(vector, vector) ** 0.5)


def _not_converged() -> NoSolution:
    return NoSolution(
        "the fit did not converge: the model does not describe these points, or its starting values are too far off",
        code="not_converged",
    )
