"""What the points say about a fit: χ², suspect points, and a design that amplifies uncertainty."""

import math
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from service.errors import NoSolution
from service.metrology.arrays import Array, Matrix, Vector, compressed, row_norms
from service.metrology.curves.inverse import newton
from service.metrology.fitting.estimation import Fit, LeastSquaresFit
from service.metrology.fitting.least_squares import rounding_error
from service.metrology.uncertainty.structured import Series

CHI_SQUARED_LEVEL = 0.05  # ISO/TS 28037, 6.3
SUSPECT_LEVEL = 0.01  # the chance that a sound data set has any point named
TOO_SMALL_LEVEL = 0.001  # of χ²'s lower tail
AMPLIFICATION_LIMIT = 1.5
_MOST_SUSPECTS = 5


class Suspect(NamedTuple):
    """A point that disagrees with the others."""

    point: int
    deviations: float  # how many standard deviations it is off
    p_value: float  # the chance that a sound set of this size has any point so far off


class ExcessScatter(NamedTuple):
    """A standard uncertainty in the reference unit, with its degrees of freedom."""

    u: float
    dof: int


@dataclass(frozen=True)
class Consistency:
    residual_sd: float | None = None
    chi_squared: float | None = None
    p_value: float | None = None
    suspect_points: list[Suspect] = field(default_factory=list)
    unexplained: bool = False  # there is scatter, but no stated uncertainty that could cause it

    @property
    def suspects(self) -> list[tuple[int, float]]:
        return [suspect[:2] for suspect in self.suspect_points]

    @property
    def is_too_small(self) -> bool:
        """Whether the points agree far better than independent errors of the stated size would let them."""
        return self.p_value is not None and 1 - self.p_value < TOO_SMALL_LEVEL


def consistency(fit: Fit) -> Consistency:
    """Test the residuals against their stated covariance V.

    χ² is the least of (r + J δ)ᵀ V⁻¹ (r + J δ) over δ, which has m − n degrees of freedom whatever estimator
    made r. With V = D + K Kᵀ and D diagonal, that is an ordinary least-squares problem in δ and the
    common terms z: the least of ‖(r + J δ + K z) / √D‖² + ‖z‖².
    """
    if not isinstance(fit, LeastSquaresFit) or fit.dof == 0:
        return Consistency()
    from scipy.special import chdtrc

    residuals, m = fit.residuals, fit.count
    r = residuals.values
    residual_sd = math.sqrt(r @ r / fit.dof)
    jacobian = fit.problem.evaluate(fit.problem.residual.jacobian, fit.unknowns)[1:].T
    scattered = math.sqrt(r @ r) > 100 * rounding_error(fit.problem, fit.unknowns, np.ones(m))

    own, common = np.sqrt(residuals.independent.variances(m)), residuals.common_root
    common = common if common.shape[1] <= m else compressed(common)
    stated = _covers(own, np.hstack([jacobian, common]))
    if stated:
        own = np.maximum(own, 1e-5 * np.where(residuals.u > 0, residuals.u, residuals.u[residuals.u > 0].min()))
    else:
        own, common = 1 / fit.weights, np.zeros((m, 0))
    k = common.shape[1]
    design = np.block([[jacobian / own[:, None], common / own[:, None]], [np.zeros((k, jacobian.shape[1])), np.eye(k)]])
    orthonormal = np.linalg.qr(design)[0]
    remaining = np.append(r / own, np.zeros(k))
    for _ in range(2):  # the second pass removes the rounding of the first
        remaining -= orthonormal @ (orthonormal.T @ remaining)

    suspects = _suspects(remaining, orthonormal, m, fit.dof, stated) if scattered else []
    if not stated:
        return Consistency(residual_sd, suspect_points=suspects, unexplained=scattered)
    chi_squared = float(remaining @ remaining) if fit.distance is None else fit.distance
    if not math.isfinite(chi_squared):
        return Consistency(residual_sd, unexplained=True)
    return Consistency(residual_sd, chi_squared, float(chdtrc(fit.dof, chi_squared)), suspects)


def excess_scatter(fit: Fit) -> ExcessScatter:
    """The u that, added independently to each reference, brings χ² down to its degrees of freedom (Mandel–Paule).

    It is zero where χ² is there already, and where the curve passes through every point.
    """
    if not isinstance(fit, LeastSquaresFit) or fit.dof == 0:
        return ExcessScatter(0.0, 0)
    from scipy.optimize import brentq

    residuals, m = fit.residuals, fit.count
    r, common = residuals.values, residuals.common_root
    common = common if common.shape[1] <= m else compressed(common)
    jacobian = fit.problem.evaluate(fit.problem.residual.jacobian, fit.unknowns)[1:].T
    slopes = np.abs(fit.problem.evaluate(fit.problem.residual.slopes, fit.unknowns)[1])
    k = common.shape[1]

    def excess(u: float) -> float:
        own = np.hypot(np.sqrt(residuals.independent.variances(m)), slopes * u)[:, None]
        orthonormal = np.linalg.qr(
            np.block([[jacobian / own, common / own], [np.zeros((k, len(jacobian.T))), np.eye(k)]])
        )[0]
        remaining = np.append(r / own[:, 0], np.zeros(k))
        remaining -= orthonormal @ (orthonormal.T @ remaining)
        return float(remaining @ remaining) - fit.dof

    most = 2 * float(np.linalg.norm(r / slopes)) / math.sqrt(fit.dof)
    if most == 0 or excess(1e-8 * most) <= 0:
        return ExcessScatter(0.0, fit.dof)
    return ExcessScatter(brentq(excess, 1e-8 * most, most, xtol=1e-14 * most), fit.dof)


def _covers(own: Vector, others: Matrix) -> bool:
    """Whether the points with no uncertainty of their own can all be met by the parameters and common terms."""
    bare = others[own == 0]
    if len(bare) == 0 or len(bare) > bare.shape[1]:
        return len(bare) == 0
    for axis in (0, 1):
        norms = np.linalg.norm(bare, axis=axis, keepdims=True)
        bare = bare / np.where(norms > 0, norms, 1)
    return bool(np.linalg.matrix_rank(bare, tol=1e-10) == len(bare))


def _suspects(remaining: Vector, orthonormal: Matrix, m: int, dof: int, stated: bool) -> list[Suspect]:
    """Set the worst point aside, again and again, so that one wrong point cannot mask another.

    A point is named when it stands out from the scatter of the rest (Student's t), or when it alone makes
    χ² fail. With stated uncertainties it must also lie outside those (Baarda's w-test).
    """
    from scipy.special import chdtrc, ndtr, stdtr, stdtrit

    level = 1 - SUSPECT_LEVEL / (2 * m)  # Bonferroni
    found: list[Suspect] = []
    named = 0
    for left in range(dof - 1, max(dof - 1 - _MOST_SUSPECTS, (dof - 1) // 2), -1):
        freedom = 1 - row_norms(orthonormal[:m]) ** 2
        w = np.abs(remaining[:m]) / np.sqrt(np.where(freedom > 1e-13, freedom, np.inf))
        worst = int(np.argmax(w))
        if w[worst] <= (NormalDist().inv_cdf(level) if stated else 0):
            break
        direction = -orthonormal @ orthonormal[worst]
        direction[worst] += 1
        direction /= np.linalg.norm(direction)
        orthonormal = np.column_stack([orthonormal, direction])
        remaining = remaining - direction * (direction @ remaining)
        rest = float(remaining @ remaining)
        t = w[worst] / max(math.sqrt(rest / left), 1e-9 * w[worst])
        tail = ndtr(-w[worst]) if stated else stdtr(left, -t)
        found.append(Suspect(worst, float(w[worst] if stated else t), min(1.0, float(2 * m * tail))))
        if stated and chdtrc(left, rest) > CHI_SQUARED_LEVEL:
            return found
        if t > stdtrit(left, 1 - (1 - level) / m ** (len(found) - 1)):
            named = len(found)
    return found[:named]


def reference_residuals(fit: Fit) -> Vector:
    """Each point's reference, less the curve's at its reading. NaN where the curve does not reach the reading."""
    if not isinstance(fit, LeastSquaresFit):
        return np.zeros(fit.count)
    slopes, others = fit.problem.residual.slopes, fit.problem.inputs(fit.unknowns)[1:]

    def residual(reference: Array) -> tuple[Array, Array]:
        r, slope = slopes([reference, *others])[:2]
        return r, slope

    tolerance = np.array(1e-9 * np.abs(fit.reference).max())
    return fit.reference - newton(residual, np.zeros(1), fit.reference, tolerance)


def amplification(fit: Fit) -> tuple[float, float] | None:
    """The worst u over the range, as a multiple of the worst that a point has, and the reference where it is."""
    curve = fit.curve
    if not curve.is_monotonic:
        return None
    try:
        rows = curve.across(201)
        some = np.unique(np.linspace(0, fit.count - 1, 1000).astype(np.intp))
        if curve.equation.predicts == "reading":
            at_points = curve.at_references(np.sort(fit.reference)[some])
        else:
            at_points = curve.at_readings(Series.exact(np.sort(fit.reading)[some]))
    except NoSolution:
        return None
    largest = at_points.references.u.max()
    if fit.uncertainty_from != "residuals":
        coordinate = fit.reference if curve.equation.predicts == "reading" else fit.reading
        slopes = np.interp(coordinate, np.sort(coordinate)[some], at_points.slopes)
        largest = max(largest, fit.points.paired(fit.reference, np.ones(fit.count), -slopes).u.max())
    worst = int(np.argmax(rows.references.u))
    if largest == 0:
        return None
    return float(rows.references.u[worst] / largest), float(rows.references.values[worst])
