"""What the points say about a fit: χ², suspect points, and a spacing that amplifies uncertainty."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from service.errors import NoSolution
from service.metrology.arrays import EPS, Array, Indices, Matrix, Vector, compressed, row_norms
from service.metrology.curves.inverse import newton
from service.metrology.fitting.estimation import Fit, LeastSquaresFit, residuals_of
from service.metrology.fitting.least_squares import rounding_error
from service.metrology.fitting.pooling import pool
from service.metrology.uncertainty.budget import effective_dof
from service.metrology.uncertainty.structured import Estimates

CHI_SQUARED_LEVEL = 0.05  # ISO/TS 28037, 6.3
SUSPECT_LEVEL = 0.01  # the chance that a sound data set has any point named
TOO_SMALL_LEVEL = 0.001  # of χ²'s lower tail
AMPLIFICATION_LIMIT = 1.5
UNDERSTATEMENT_LIMIT = 1.08  # an interval that is so much too narrow covers little more than 93 %
_MOST_SUSPECTS = 5
_CLEAR_EVIDENCE = math.log(3)  # a ratio of likelihoods
_ABOVE_ROUNDING = 100  # residuals count as scatter when they are so many times their rounding error
_LEAST_OWN = 1e-5  # the share of its u that a point with only common terms is given as its own, to divide by
_NEGLIGIBLE_SCATTER = 1e-8  # as a share of the residuals
_NO_FREEDOM = 1e-13  # 1 − leverage, of a point that the curve must pass through
_LARGEST_T = 1e9  # of a point among others that fit exactly
_RANK = 1e-10  # a singular value of a scaled matrix that counts as zero
_ROOT_TOLERANCE = 1e-9  # of the largest reference
_SCANNED_ROWS, _MOST_SCANNED_POINTS = 201, 1000  # in the search for the largest u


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
    """How well the points agree with the curve. χ² and its p are None where no stated uncertainty allows a test."""

    residual_sd: float | None = None
    chi_squared: float | None = None
    p_value: float | None = None
    suspect_points: list[Suspect] = field(default_factory=list)
    unexplained: bool = False  # there is scatter, but no stated uncertainty that could cause it

    @property
    def is_too_small(self) -> bool:
        """Whether the points agree far better than independent errors of the stated size would let them."""
        return self.p_value is not None and 1 - self.p_value < TOO_SMALL_LEVEL


@dataclass(frozen=True, eq=False)
class _Misfit:
    """A fit's m residuals to first order, with their covariance V = D + K Kᵀ, where D is diagonal.

    χ² is the least of (r + J δ)ᵀ V⁻¹ (r + J δ) over δ, which has m − n degrees of freedom whatever estimator
    made r. That is an ordinary least-squares problem in δ and the k common terms z: the least of
    ‖(r + J δ + K z) / √D‖² + ‖z‖².
    """

    r: Vector
    jacobian: Matrix
    own: Vector  # √D
    common: Matrix  # K
    own_dof: Vector  # of D
    by_reference: Vector  # ∂r/∂reference

    @staticmethod
    def of(fit: LeastSquaresFit) -> "_Misfit":
        m = fit.count
        problem = replace(fit.problem, reference=fit.adjusted[:m], reading=fit.adjusted[m:])
        residuals = residuals_of(problem, fit.unknowns, pool(fit.propagated, fit.model.axes).for_tests, fit.held)
        slopes = np.nan_to_num(problem.evaluate(problem.residual.slopes, fit.unknowns)[1:3], posinf=0, neginf=0)
        r = residuals.values + (slopes * (fit.points.values - fit.adjusted).reshape(2, m)).sum(axis=0)
        own, common = Estimates.uncorrelated(r, residuals.independent), residuals.common_root
        jacobian = problem.evaluate(problem.residual.jacobian, fit.unknowns)[1:].T
        common = common if common.shape[1] <= m else compressed(common)
        return _Misfit(r, jacobian, own.u, common, effective_dof(own), slopes[0])

    def least(self) -> tuple[Vector, Matrix]:
        """The m + k terms whose squares add up to χ², and an orthonormal basis of what δ and z can take up."""
        own, (n, k) = self.own[:, None], (self.jacobian.shape[1], self.common.shape[1])
        columns = np.block([[self.jacobian / own, self.common / own], [np.zeros((k, n)), np.eye(k)]])
        orthonormal = np.linalg.qr(columns).Q
        remaining = np.append(self.r / self.own, np.zeros(k))
        for _ in range(2):  # the second pass removes the rounding of the first
            remaining -= orthonormal @ (orthonormal.T @ remaining)
        return remaining, orthonormal

    def log_likelihood(self, points: Indices) -> float:
        """That the noise of these points is in proportion to `own`, at any level: the restricted likelihood (REML)."""
        own = self.own[points]
        upper = np.linalg.qr(np.column_stack([self.jacobian[points], self.r[points]]) / own[:, None], mode="r")
        with np.errstate(divide="ignore"):
            *by_parameters, of_residuals = np.log(np.abs(np.diag(upper)))
        return -float((len(own) - len(by_parameters)) * of_residuals + sum(by_parameters) + np.log(own).sum())


def consistency(fit: Fit) -> Consistency:
    """Test the residuals against their stated covariance. Variances from few repeats are moderated first."""
    if not isinstance(fit, LeastSquaresFit) or fit.dof == 0:
        return Consistency()
    misfit, m = _Misfit.of(fit), fit.count
    size = float(np.linalg.norm(fit.problem.evaluate(fit.problem.residual.value, fit.unknowns)))
    residual_sd = size / math.sqrt(fit.dof)
    scattered = size > _ABOVE_ROUNDING * rounding_error(fit.problem, fit.unknowns, np.ones(m))

    if not _covers(misfit.own, np.hstack([misfit.jacobian, misfit.common])):
        unstated = replace(misfit, own=1 / fit.weights, common=np.zeros((m, 0)))
        suspects = _suspects_by_scatter(unstated, fit.dof) if scattered else []
        return Consistency(residual_sd, suspect_points=suspects, unexplained=scattered)

    u = np.hypot(misfit.own, row_norms(misfit.common))
    misfit = replace(misfit, own=np.maximum(misfit.own, _LEAST_OWN * np.where(u > 0, u, u[u > 0].min())))
    remaining, orthonormal = misfit.least()
    suspects = _suspects(remaining, orthonormal, m, fit.dof, misfit.own_dof) if scattered else []
    chi_squared = float(remaining @ remaining)
    if not math.isfinite(chi_squared):
        return Consistency(residual_sd, unexplained=True)
    return Consistency(residual_sd, chi_squared, _p_value(chi_squared, fit.dof, misfit.own_dof), suspects)


def excess_scatter(fit: Fit) -> ExcessScatter:
    """The u that, added independently to each reference, brings χ² down to its degrees of freedom (Mandel–Paule).

    It is zero where χ² is there already, and where the curve passes through every point.
    """
    if not isinstance(fit, LeastSquaresFit) or fit.dof == 0:
        return ExcessScatter(0.0, 0)
    from scipy.optimize import brentq

    misfit = _Misfit.of(fit)
    if not misfit.by_reference.all():
        raise NoSolution(
            "the curve is flat at this point, so its residual cannot be stated in the unit of the reference",
            code="no_derivative",
            pointer=f"/points/{np.argmin(np.abs(misfit.by_reference))}",
        )

    def excess(u: float) -> float:
        remaining = replace(misfit, own=np.hypot(misfit.own, misfit.by_reference * u)).least()[0]
        return float(remaining @ remaining) - fit.dof

    ample = 2 * float(np.linalg.norm(misfit.r / misfit.by_reference)) / math.sqrt(fit.dof)  # χ² is then below dof/4
    negligible = _NEGLIGIBLE_SCATTER * ample
    if ample == 0 or excess(negligible) <= 0:
        return ExcessScatter(0.0, fit.dof)
    return ExcessScatter(brentq(excess, negligible, ample, xtol=EPS * ample), fit.dof)


def understatement(fit: Fit) -> tuple[float, float]:
    """The most that u from the scatter is too small by, as a factor, if the noise is even in the reference; and where.

    With the hat matrix H and b = ∂r/∂reference, such noise gives the curve a variance of Σⱼ Hᵢⱼ² bⱼ² at point i. The
    scatter claims Hᵢᵢ s² there, and s² is on average Σⱼ (1 − Hⱼⱼ) bⱼ² over the degrees of freedom.
    """
    assert isinstance(fit, LeastSquaresFit)  # no other has residuals
    b = np.nan_to_num(fit.problem.evaluate(fit.problem.residual.slopes, fit.unknowns)[1], posinf=0, neginf=0)
    q = fit.linearisation.noise  # orthonormal, for an unweighted fit
    leverage = row_norms(q) ** 2
    claimed = np.sqrt(leverage * ((1 - leverage) @ b**2) / fit.dof)
    factors = row_norms(q @ compressed(q.T * b)) / np.where(claimed > 0, claimed, np.inf)
    worst = int(np.argmax(factors))
    return float(factors[worst]), float(fit.reference[worst])


def _p_value(chi_squared: float, dof: int, own_dof: Vector) -> float:
    """χ²'s upper tail, or F's where the variances are estimates: those are taken to err together, which is cautious."""
    from scipy.special import chdtrc, fdtrc

    roughness = float(np.mean(1 / own_dof))
    return float(fdtrc(dof, 1 / roughness, chi_squared / dof) if roughness else chdtrc(dof, chi_squared))


def _covers(own: Vector, others: Matrix) -> bool:
    """Whether the points with no uncertainty of their own can all be met by the parameters and common terms."""
    bare = others[own == 0]
    if len(bare) == 0 or len(bare) > bare.shape[1]:
        return len(bare) == 0
    for axis in (0, 1):
        norms = np.linalg.norm(bare, axis=axis, keepdims=True)
        bare = bare / np.where(norms > 0, norms, 1)
    return bool(np.linalg.matrix_rank(bare, tol=_RANK) == len(bare))


def _suspects_by_scatter(misfit: _Misfit, dof: int) -> list[Suspect]:
    """For points that state no uncertainty, so that nothing says what their noise is in.

    It may be even in the residual, or in the reference. The points that neither names decide between the two. Where
    they cannot, a point is suspect only if it stands out both ways.
    """
    m = len(misfit.r)
    found = _suspects(*misfit.least(), m, dof, None)
    if not misfit.by_reference.all():
        return found
    in_reference = replace(misfit, own=np.abs(misfit.by_reference))
    otherwise = _suspects(*in_reference.least(), m, dof, None)
    points, other_points = ({suspect.point for suspect in each} for each in (found, otherwise))
    if points == other_points:
        return found
    rest = np.delete(np.arange(m), list(points | other_points))
    evidence = misfit.log_likelihood(rest) - in_reference.log_likelihood(rest) if len(rest) > m - dof else 0.0
    if abs(evidence) > _CLEAR_EVIDENCE:
        return found if evidence > 0 else otherwise
    return [suspect for suspect in found if suspect.point in other_points]


def _suspects(remaining: Vector, orthonormal: Matrix, m: int, dof: int, own_dof: Vector | None) -> list[Suspect]:
    """Set the worst point aside, again and again, so that one wrong point cannot mask another.

    A point is named when it stands out from the scatter of the rest (Student's t), or when it alone makes
    χ² fail. Stated uncertainties come with their `own_dof`, and it must then also lie outside those (Baarda's w-test).
    """
    found: list[Suspect] = []
    named = 0
    for left in range(dof - 1, max(dof - 1 - _MOST_SUSPECTS, (dof - 1) // 2), -1):
        freedom = 1 - row_norms(orthonormal[:m]) ** 2
        w = np.abs(remaining[:m]) / np.sqrt(np.where(freedom > _NO_FREEDOM, freedom, np.inf))
        worst = int(np.argmax(w))
        if w[worst] == 0 or (own_dof is not None and _chance(w[worst], own_dof[worst], m) >= SUSPECT_LEVEL):
            break
        direction = -orthonormal @ orthonormal[worst]
        direction[worst] += 1
        direction /= np.linalg.norm(direction)
        orthonormal = np.column_stack([orthonormal, direction])
        remaining = remaining - direction * (direction @ remaining)
        rest = float(remaining @ remaining)
        t = w[worst] / max(math.sqrt(rest / left), w[worst] / _LARGEST_T)
        deviations, deviations_dof = (t, left) if own_dof is None else (w[worst], own_dof[worst])
        found.append(Suspect(worst, float(deviations), _chance(deviations, deviations_dof, m)))
        if own_dof is not None and _p_value(rest, left, own_dof) > CHI_SQUARED_LEVEL:
            return found
        if _chance(t, left, m ** len(found)) < SUSPECT_LEVEL:
            named = len(found)
    return found[:named]


def _chance(deviations: float, dof: float, among: int) -> float:
    """At most the chance that any of so many values of Student's t lies this far out (Bonferroni)."""
    from scipy.special import stdtr

    return min(1.0, 2 * float(among) * float(stdtr(dof, -deviations)))


def reference_residuals(fit: Fit) -> Vector:
    """Each point's reference, less the curve's at its reading. NaN where the curve does not reach the reading."""
    if not isinstance(fit, LeastSquaresFit):
        return np.zeros(fit.count)
    slopes, others = fit.problem.residual.slopes, fit.problem.inputs(fit.unknowns)[1:]

    def residual(reference: Array) -> tuple[Array, Array]:
        r, slope = slopes([reference, *others])[:2]
        return r, slope

    tolerance = np.array(_ROOT_TOLERANCE * np.abs(fit.reference).max())
    return fit.reference - newton(residual, np.zeros(1), fit.reference, tolerance)


def amplification(fit: Fit) -> tuple[float, float] | None:
    """The worst u over the range, as a multiple of the worst that a point has, and the reference where it is."""
    curve = fit.curve
    if not curve.is_monotonic:
        return None
    try:
        rows = curve.across(_SCANNED_ROWS)
        some = np.unique(np.linspace(0, fit.count - 1, _MOST_SCANNED_POINTS).astype(np.intp))
        if curve.equation.predicts == "reading":
            at_points = curve.at_references(np.sort(fit.reference)[some])
        else:
            at_points = curve.at_readings(Estimates.exact(np.sort(fit.reading)[some]))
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
