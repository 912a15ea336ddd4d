"""Properties of an interpolation scheme that follow from the spacing of its points alone (White 2017)."""

from typing import NamedTuple

import numpy as np

from service.metrology.arrays import HUGE, Matrix, Vector
from service.metrology.fitting.estimation import Fit

_ROUNDING_CENTRED, _ROUNDING = 1e-9, 1e-13  # of a sum of powers, as a share of its largest term


class ErrorBound(NamedTuple):
    """How far an interpolation can be from a smooth function."""

    order: int
    spacing: float
    factor: float  # times the largest derivative of that order


def chebyshev(low: float, high: float, count: int) -> Vector:
    """Eq. 8, with its π and its midpoint; ascending."""
    i = np.arange(count, 0, -1)
    return (high + low) / 2 + (high - low) / 2 * np.cos((2 * i - 1) * np.pi / (2 * count))


def exact_powers(nodes: Vector, at: Vector, functions: Matrix) -> list[int]:
    """The n with Σ xᵢⁿ Fᵢ(x) = xⁿ (eqs. 12, 13 and 20). `functions` is (at, nodes).

    While all lower powers are exact, x may be centred, which keeps a narrow range from passing by rounding.
    """
    middle, half = (nodes.max() + nodes.min()) / 2, np.ptp(nodes) / 2 or 1.0
    exact: list[int] = []
    for power in range(len(nodes) + 1):
        unbroken = len(exact) == power
        shift, scale, tolerance = (
            (middle, half, _ROUNDING_CENTRED) if unbroken else (0.0, abs(middle) + half, _ROUNDING)
        )
        terms = functions * ((nodes - shift) / scale) ** power
        if np.abs(terms.sum(axis=1) - ((at - shift) / scale) ** power).max() < tolerance * np.abs(terms).max():
            exact.append(power)
    return exact


def error_bound(fit: Fit, nodes: Vector) -> ErrorBound | None:
    """Eq. 10, for the schemes that are Lagrange polynomials. With the largest gap it holds for any spacing."""
    order = fit.model.lagrange_order(fit.count)
    if order is None:
        return None
    spacing = np.diff(np.sort(nodes)).max()
    with np.errstate(over="ignore"):
        factor = float(spacing**order / (4 * order))
    return ErrorBound(order, float(spacing), factor) if factor < HUGE else None
