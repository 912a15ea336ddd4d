"""Measurement models h(Y, X) = 0: explicit, implicit or coupled (JCGM 102, 6.3; Ramnath 2022, eqs. 6–9)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.errors import NoSolution
from service.metrology.arrays import HUGE, Matrix, Vector
from service.metrology.limits import MAX_CONDITION, PRODUCTS_AN_ADDITION, SUMMARY_COST, USUAL_STEPS, Deadline
from service.metrology.measurement.equations import System
from service.metrology.monte_carlo.run import Experiment
from service.metrology.scaled import equilibrated, solve_scaled
from service.metrology.uncertainty.sources import Uncertain
from service.metrology.uncertainty.structured import Estimates

_STARTS = np.array([1.0, 1e2, 1e-2, 1e5, 1e-5, 1e9, 1e-9, -1.0, -1e2])  # for outputs that are given none
_SAME_ROOT = 1e-6  # as a share of the largest output
_BLURS = 16  # C_y is taken again at so many times the rounding error of y,
_STEADY = 1e-2  # and may have changed by this share
_TRIAL_TOLERANCE = 1e-6  # the last step of a Monte Carlo trial, as a share of u
_MOST_FIXED_STEPS = 6
_CACHED_TOGETHER = 16  # arrays of a trial that count as one towards its width


@dataclass(frozen=True, eq=False)
class Solution:
    """A measurement's outputs, with the derivatives of h by them (C_y) and by the inputs (C_x)."""

    outputs: Uncertain
    c_y: Matrix
    c_x: Matrix
    sensitivities: Matrix  # ∂Y/∂X
    other_root: Vector | None  # where no start was given, and another start led elsewhere


def solve(system: System, x: Estimates, starts: Sequence[float | None]) -> Solution:
    """G_Y = −C_y⁻¹ C_x G_X, the square-root form of Ramnath's eq. 7, which does not square the condition number."""
    with np.errstate(all="ignore"):
        y, other_root = _root(system, x.values, starts)
        c_y, c_x = system.c_y(y, x.values), system.c_x(y, x.values)
        c_x[~np.isfinite(c_x) & (x.u == 0)] = 0  # an exact input needs no derivative
        for matrix, names in ((c_y, system.outputs), (c_x, system.inputs)):
            for i, j in np.argwhere(~np.isfinite(matrix)):
                raise NoSolution(
                    f"the equation has no derivative with respect to {names[j]!r} at these values, "
                    "so the law of propagation of uncertainty does not apply",
                    code="no_derivative",
                    pointer=f"/equations/{i}",
                )
        if system.explicit is None:
            _require_regular(system, y, x.values, c_y)
        sensitivities = -solve_scaled(c_y[None], c_x[None])[0]
        outputs = x.propagate(y, sensitivities)
        if not (np.abs(y) + outputs.u < HUGE).all():
            raise NoSolution("the result or its uncertainty is too large to compute", pointer="/equations")
    return Solution(outputs, c_y, c_x, sensitivities, other_root)


def _root(system: System, x: Vector, starts: Sequence[float | None]) -> tuple[Vector, Vector | None]:
    if system.explicit is not None:
        y = system.explicit.stacked(x)
        for i in np.flatnonzero(~np.isfinite(y)):
            raise NoSolution(
                f"{system.outputs[i]!r} has no finite real value at these inputs: look for a division by zero, "
                "an overflow, or a root or logarithm of a negative number",
                pointer="/equations",
            )
        return y, None
    tries = _STARTS if None in starts else _STARTS[:1]
    unequal = 1 + np.arange(len(starts)) / (3 * len(starts))  # equal values often make C_y singular
    start = np.array([tries * unequal[i] if s is None else np.full(len(tries), s) for i, s in enumerate(starts)])
    roots, singular = system.newton(start, np.repeat(x[:, None], len(tries), axis=1), Deadline("the solution"))
    found = roots.T[np.isfinite(roots).all(axis=0)]
    if len(found) == 0 and singular.all():
        raise _singular()
    if len(found) == 0:
        raise NoSolution(
            "the equations have no real solution that could be found; if there is one, give each output a `start` "
            "near it",
            pointer="/equations",
        )
    others = found[(np.abs(found - found[0]) > _SAME_ROOT * np.abs(found[0]).max()).any(axis=1)]
    return found[0], others[0] if len(others) else None


def _require_regular(system: System, y: Vector, x: Vector, c_y: Matrix) -> None:
    """C_y must be well conditioned, and must not change within the rounding error of y, as at a double root."""
    scaled = equilibrated(c_y[None])[0][0]
    if not np.linalg.cond(scaled) < MAX_CONDITION:
        raise _singular()
    blur = solve_scaled(c_y[None], system.rounding(y, x)[None, :, None])[0, :, 0]
    change = solve_scaled(c_y[None], (system.c_y(y + _BLURS * blur, x) - c_y)[None])[0]
    if not (np.isfinite(change).all() and np.abs(np.linalg.eigvals(change)).max() < _STEADY):
        raise _singular()


def _singular() -> NoSolution:
    return NoSolution(
        "C_y = ∂h/∂Y is singular: the equations do not determine the outputs. One equation may repeat another, "
        "the solution may be a double root, or a `start` may lie where the slope is zero",
        code="singular",
        pointer="/equations",
    )


def solution_experiment(system: System, x: Estimates, solution: Solution) -> Experiment:
    """Every trial starts from the linear prediction and steps through the nominal C_y, or its own if that stalls."""
    nominal, explicit = solution.outputs.values[:, None], system.explicit
    linear, m = Estimates.of(solution.outputs), len(nominal)
    if explicit is not None:
        return Experiment(
            [x],
            lambda draws, _: explicit.stacked(draws[0], draws[0].shape[1:]),
            linear,
            explicit.cost + SUMMARY_COST * m,
            1 + (len(x) + explicit.width) // _CACHED_TOGETHER,
        )
    inverse = solve_scaled(solution.c_y[None], np.eye(m)[None])[0]
    rounding = np.abs(inverse) @ system.rounding(nominal[:, 0], x.values)
    tolerance = (_TRIAL_TOLERANCE * solution.outputs.u + rounding)[:, None]

    def outputs(draws: list[Matrix], deadline: Deadline) -> Matrix:
        inputs = draws[0]
        y = nominal + solution.sensitivities @ (inputs - x.values[:, None])
        for _ in range(_MOST_FIXED_STEPS):
            step = inverse @ system.h(y, inputs)
            y -= step
            stalled = ~(np.abs(step) <= tolerance).all(axis=0)
            if not stalled.any():
                return y
        start = np.repeat(nominal, stalled.sum(), axis=1)
        y[:, stalled] = system.newton(start, inputs[:, stalled], deadline)[0]
        return y

    step_cost = system.residuals.cost + m * m // PRODUCTS_AN_ADDITION
    cost = USUAL_STEPS * step_cost + m * len(x) // PRODUCTS_AN_ADDITION + SUMMARY_COST * m
    return Experiment(
        [x], outputs, linear, cost, m * m // 2 + 1 + (len(x) + system.residuals.width) // _CACHED_TOGETHER
    )
