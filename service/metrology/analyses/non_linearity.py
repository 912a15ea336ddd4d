"""A detector's non-linearity, from flux additions.

The linear signal is f(S) = S (1 + a₁x + a₂x² + a₃x³ + b ln x), with x = S / the highest signal. The powers describe
saturation, and b a non-linearity that is the same at every doubling. Each addition of two fluxes says that
f(S₁) + f(S₂) = f(S₁₂), which is linear in the coefficients. Additions cannot fix the scale of f, and need not: a
calibration does.
"""

import math
from dataclasses import dataclass

import numpy as np

from service.errors import InvalidInput
from service.metrology.arrays import Array, Matrix, Vector
from service.metrology.thermometry.linearity import COEFFICIENTS

MAX_DEGREE = 3
_SIGNIFICANCE = 0.01  # of a further power, and of a scatter beyond the stated noise
_SPARE = 3  # degrees of freedom that a further power must leave
_MAX_CONDITION = 1e8


@dataclass(frozen=True, eq=False)
class NonLinearity:
    coefficients: Vector  # in the order of COEFFICIENTS; zero where not fitted
    covariance: Matrix
    degree: int
    spare: int  # additions beyond the number of coefficients
    chi_squared: float
    from_residuals: bool  # whether the covariance comes from the scatter, and so has `spare` degrees of freedom
    fitted: Vector  # the shortfall of each addition, by the function


def terms(x: Array) -> Array:
    """What each coefficient adds to f(S)/S, along a new last axis."""
    return np.stack([x, x**2, x**3, np.log(x)], axis=-1)


def shortfall(signals: Matrix) -> Vector:
    """(S₁ + S₂)/S₁₂ − 1, for `signals` of shape (additions, 3)."""
    relative: Vector = (signals[:, 0] + signals[:, 1]) / signals[:, 2] - 1
    return relative


def fit(signals: Matrix, u: Matrix | None, degree: int | None, logarithmic: bool) -> NonLinearity:
    """Weighted least squares. Without `u`, every signal has the same relative noise, which the residuals give.

    Without a `degree`, it is the lowest on which no higher one improves significantly.
    """
    noise = np.linalg.norm(signals if u is None else u, axis=1) / signals[:, 2]
    best = _solve(signals, noise, 1 if degree is None else degree, logarithmic, u is not None)
    if degree is None:
        for higher in range(2, MAX_DEGREE + 1):
            if best.spare - (higher - best.degree) < _SPARE or len(np.unique(signals[:, 2])) <= higher + 1:
                break
            if _improves(other := _solve(signals, noise, higher, logarithmic, u is not None), best):
                best = other
    return best


def _improves(higher: NonLinearity, lower: NonLinearity) -> bool:
    from scipy.special import fdtri

    added = lower.spare - higher.spare
    critical = fdtri(added, higher.spare, 1 - _SIGNIFICANCE)
    return bool((lower.chi_squared - higher.chi_squared) / added > critical * higher.chi_squared / higher.spare)


def _solve(signals: Matrix, noise: Vector, degree: int, logarithmic: bool, stated: bool) -> NonLinearity:
    from scipy.special import chdtri

    chosen = [*range(degree), *[MAX_DEGREE] * logarithmic]
    spare = len(signals) - len(chosen)
    if spare < (0 if stated else 1):
        raise InvalidInput(
            f"{len(chosen)} coefficient(s) need {len(chosen)} flux addition(s), and one more unless the signals' "
            f"noise is stated; there are {len(signals)}",
            code="too_few_points",
        )
    shares = signals / signals[:, 2:] * (-1, -1, 1)
    design = np.einsum("ij,ijk->ik", shares, terms(signals / signals.max())[..., chosen])
    weighted = design / noise[:, None]
    if np.linalg.cond(weighted / np.linalg.norm(weighted, axis=0)) > _MAX_CONDITION:
        raise InvalidInput("the additions are at too few levels of signal to fix these coefficients", code="singular")
    solver = np.linalg.pinv(weighted)
    solution = solver @ (shortfall(signals) / noise)
    chi_squared = math.fsum(((shortfall(signals) - design @ solution) / noise) ** 2)
    from_residuals = not stated or (spare > 0 and chi_squared > chdtri(spare, _SIGNIFICANCE))
    coefficients, root = np.zeros(len(COEFFICIENTS)), np.zeros((len(COEFFICIENTS), len(signals)))
    coefficients[chosen], root[chosen] = solution, solver * (math.sqrt(chi_squared / spare) if from_residuals else 1)
    return NonLinearity(coefficients, root @ root.T, degree, spare, chi_squared, from_residuals, design @ solution)
