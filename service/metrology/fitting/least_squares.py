"""Minimises Σ (wᵢ rᵢ)², and finds how the minimum moves with every input.

The minimum solves h = Jᵀr = 0 (Ramnath 2022, eq. 32), with J and r weighted. The scaled SVD of J gives an
orthonormal U and a `basis` W with J W = U. Multiplied by Wᵀ, the derivative of h = 0 reads

    K W⁻¹ dp = −(Uᵀ ∂r/∂x + Wᵀ Σ rᵢ ∂²rᵢ/∂p∂x) dx,    K = Uᵀ J W + Wᵀ (Σ rᵢ ∂²rᵢ/∂p∂p) W,

which is Saunders 2001, eqs. B6–B9, with no normal matrix: K is close to the identity. Where only some
points determine an unknown, the others' entries are left out of the J in h, and so out of U and W.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.errors import NoSolution
from service.metrology.arrays import EPS, HUGE, Array, Matrix, Vector, row_norms
from service.metrology.fitting.problem import Problem, Setup
from service.metrology.limits import MAX_CONDITION, Deadline

_TOLERANCE = 1e-8  # the error that is left, relative to the residuals
_FASTEST_RATE = 0.01  # steps are not trusted to go on shrinking faster than this
_STEP_ROUNDING = 10 * EPS  # what rounding adds to that, for each unit of the Jacobian's condition
_SUM_ROUNDING = 1e-12  # a relative rise of the misfit that counts as none
_MOST_STEPS = 30
_MOST_POLISHING_STEPS = 500  # after the trust region, where large residuals may make each step gain little
_MOST_HALVINGS = 20
_TRUST_REGION = {"ftol": 1e-14, "xtol": 1e-14, "maxfev": 3000}
_BARRIER = 1e3  # times the largest residual at the start, which stands for one that cannot be computed


class Factors(NamedTuple):
    """Of an (m, n) Jacobian: jacobian @ basis = orthonormal."""

    orthonormal: Matrix
    basis: Matrix
    condition: float


class Minimum(NamedTuple):
    """The unknowns at a minimum, with what the last step, which was negligible, knew of the residuals."""

    unknowns: Vector
    state: Matrix  # (1 + n, m): r, then its derivatives, all weighted
    factors: Factors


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
    """By the SVD, after each column is scaled to unit length. A Jacobian that is all but singular is refused."""
    scale = row_norms(jacobian.T)
    if all(0 < each < math.inf for each in scale.tolist()):
        orthonormal, singular, rotation = np.linalg.svd(jacobian / scale, full_matrices=False)
        largest, least = singular.item(0), singular.item(-1)
        if least * MAX_CONDITION > largest:
            return Factors(orthonormal, (rotation / scale).T / singular, largest / least)
    raise NoSolution(
        "the points do not determine the parameters: some combination of them has no effect on the fit. "
        "Spread the points, or use fewer parameters; for a polynomial, set `origin` within the range",
        code="not_determined",
    )


def solve(setup: Setup, weights: Vector) -> Vector:
    """The unknowns at the `minimum`."""
    return minimum(setup, weights).unknowns


def minimum(setup: Setup, weights: Vector) -> Minimum:
    """The first physical minimum that the setup's starts lead to."""
    problem, deadline = setup.problem, Deadline("the fit")
    failure, start = None, None
    for start in setup.starts:
        try:
            if not setup.rough:
                return _gauss_newton(problem, start, weights, deadline, _MOST_STEPS)
        except NoSolution as error:
            failure = error
    if problem.fixed_by is not None or start is None:
        raise failure or _not_converged()
    nearer = _levenberg_marquardt(problem, start, weights, deadline)
    return _gauss_newton(problem, nearer, weights, deadline, _MOST_POLISHING_STEPS)


def require_physical(problem: Problem, unknowns: Vector) -> Vector:
    """The unknowns, unless they give a parameter a value that it cannot have."""
    values = problem.residual.parameters(unknowns, problem.held).tolist()
    for parameter, value in zip(problem.residual.equation.parameters, values, strict=True):
        if not abs(value) < HUGE or (parameter.positive and value <= 0):
            raise NoSolution(
                f"the best fit has {parameter.name} = {value:.6g}, which is unphysical; "
                "check the points and their units",
                code="unphysical",
            )
    return unknowns


def _gauss_newton(problem: Problem, start: Vector, weights: Vector, deadline: Deadline, most_steps: int) -> Minimum:
    """Damped Gauss–Newton, until the step is negligible or is lost in rounding."""
    unknowns, last = start, math.inf
    state = _weighted(problem, unknowns, weights)
    misfit = _norm(state[0])
    for _ in range(most_steps):
        deadline.check()
        if not np.isfinite(state).all():
            break
        r, jacobian = state[0], state[1:].T
        factors = factor(jacobian if problem.fixed_by is None else jacobian * problem.fixed_by)
        gradient = r.dot(factors.orthonormal)
        size = _norm(gradient)
        if problem.fixed_by is not None:
            gradient = solve_small(factors.orthonormal.T @ jacobian @ factors.basis, gradient)
        excess = factors.basis.dot(gradient)
        rate = min(max(size / last, _FASTEST_RATE), 1.0) if last < math.inf else 1.0  # the next step over this one
        if size <= (_TOLERANCE / rate + _STEP_ROUNDING * factors.condition) * misfit:
            return Minimum(require_physical(problem, unknowns - excess), state, factors)
        if size > last / 2 and size <= rounding_error(problem, unknowns, weights):
            return Minimum(require_physical(problem, unknowns), state, factors)
        unknowns, state, misfit = _line_search(problem, unknowns, excess, weights, misfit)
        last = size
    raise _not_converged()


def rounding_error(problem: Problem, unknowns: Vector, weights: Vector) -> float:
    """How much of the norm of the weighted residuals may be rounding alone."""
    return 4 * EPS * _norm(problem.evaluate(problem.residual.rounding, unknowns)[0] * weights)


def linearise(problem: Problem, found: Minimum, weights: Vector, moving: Array) -> Linearisation:
    """The estimator's exact derivative, residual terms included.

    `moving` is (2 + h, m), and is positive for the inputs that are uncertain: only their derivatives need exist.
    """
    unknowns, state, (u, basis, _) = found
    n, m, inputs = len(unknowns), len(weights), len(moving)

    # For r and then for each ∂r/∂p, the derivatives by the inputs and then by the unknowns.
    terms = problem.evaluate(problem.residual.curvature, unknowns).reshape(1 + n, inputs + n, m) * weights
    terms[1:] *= state[0] if problem.fixed_by is None else (state[0] * problem.fixed_by.T)[:, None]
    by_inputs = require_derivatives(terms[:, :inputs], moving)
    gradient_by_inputs = u.T[:, None] * by_inputs[0] + basis.T.dot(by_inputs[1:].reshape(n, -1)).reshape(n, inputs, m)

    first_order = np.eye(n) if problem.fixed_by is None else u.T @ state[1:].T @ basis
    k = first_order + basis.T.dot(terms[1:, inputs:].sum(axis=2)).dot(basis)
    newton = solve_small(k.T, basis.T).T
    moves = (-newton).dot(gradient_by_inputs.reshape(n, -1))
    return Linearisation(
        to_points=moves[:, : 2 * m],
        to_held=moves[:, 2 * m :].reshape(n, -1, m).sum(axis=2),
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
    problem: Problem, unknowns: Vector, excess: Vector, weights: Vector, misfit: float
) -> tuple[Vector, Matrix, float]:
    """Take off the `excess`, or as much of it as lowers the misfit. Gives the unknowns, state and misfit there."""
    allowed = misfit * (1 + _SUM_ROUNDING) if problem.fixed_by is None else math.inf  # then no one sum is minimised
    for halvings in range(_MOST_HALVINGS):
        trial = unknowns - excess
        state = _weighted(problem, trial, weights)
        misfit = _norm(state[0])
        if halvings == 0 and not misfit <= allowed:
            allowed += rounding_error(problem, unknowns, weights)
        if misfit <= allowed:
            return trial, state, misfit
        excess = excess / 2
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
    barrier = _BARRIER * (1 + np.abs(state[0]).max())

    def residuals(unknowns: Vector) -> Vector:
        deadline.check()
        r: Vector = problem.evaluate(problem.residual.value, unknowns)[0] * weights
        return np.where(np.abs(r) < barrier, r, barrier)

    def jacobian(unknowns: Vector) -> Matrix:
        return np.nan_to_num(_weighted(problem, unknowns, weights)[1:].T, posinf=0, neginf=0)

    with np.errstate(all="ignore"):
        found = leastsq(residuals, start, Dfun=jacobian, full_output=True, **_TRUST_REGION)
    nearer: Vector = found[0]
    return nearer


def _weighted(problem: Problem, unknowns: Vector, weights: Vector) -> Matrix:
    state: Matrix = problem.evaluate(problem.residual.jacobian, unknowns) * weights
    return state


def _norm(vector: Vector) -> float:
    return math.sqrt(np.vdot(vector, vector))


def _not_converged() -> NoSolution:
    return NoSolution(
        "the fit did not converge: the model does not describe these points, or its starting values are too far off",
        code="not_converged",
    )
