"""Variances from few repeats, steadied by those of the other points.

The s of three observations is too rough to weight by, or to test against: a point whose s is small by chance would
pull the curve to itself, and then vouch for it. So each coordinate's estimated variances are taken to scatter about
a trend, as in Smyth 2004 (Stat. Appl. Genet. Mol. Biol. 3, article 3):

    σᵢ² ~ trendᵢ · d / χ²(d),    so that    sᵢ² / trendᵢ ~ F(νᵢ, d)    and    s̃ᵢ² = (d · trendᵢ + νᵢ sᵢ²) / (d + νᵢ).

A handful of points cannot fix the trend's shape, or the likeness d of the points. So every pair of them on a grid
counts by its posterior probability, and their disagreement lowers the degrees of freedom of the moderated s̃ᵢ².
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from service.metrology.arrays import EPS, Array, Indices, Matrix, Vector
from service.metrology.curves.axes import Axes
from service.metrology.uncertainty.structured import Estimates

FEW_DOF = 30  # a variance with at least so many degrees of freedom stands by itself
_FAR_NOISIER = 20  # a point with more than this times the trend's s loses weight, even on the word of few repeats

_LIKENESS = np.array([1.0, 2, 4, 10, 1000])  # d: from unrelated variances to equal ones
_LIKENESS_PRIOR = np.array([0.05, 0.05, 0.1, 0.2, 0.6])
_RISES = np.arange(-12.0, 13)  # of ln σ², from one end of the range to the other
_RISES_PRIOR = np.where(_RISES == 0, 7, np.exp(-np.abs(_RISES) / 4))  # no rise is as probable as all the others
_POWERS = np.array([0.0, 1, 2])  # of the value, in σ²: even noise, shot noise and relative noise
_POWERS_PRIOR = np.array([0.6, 0.1, 0.3])
_MOST_ELEMENTS = 200_000  # shapes × points
_LEVEL_STEPS = 10


@dataclass(frozen=True, eq=False)
class Pooled:
    """A fit's 2m points, with other variances in place of those that rest on few repeats."""

    for_weights: Estimates  # the trend, which hardly depends on the point's own s
    for_tests: Estimates  # the moderated variances; each such source has their degrees of freedom


class _Variances(NamedTuple):
    trend: Vector
    moderated: Vector
    dof: Vector  # of the moderated variances


def pool(points: Estimates, axes: Axes) -> Pooled:
    """The references are pooled with each other, and so are the readings."""
    own, count = points.independent, len(points)
    dof = np.array([source.dof for source in own.sources])
    rough = np.flatnonzero((dof < FEW_DOF) & (own.weights**2 > 0))
    if not len(rough):
        return Pooled(points, points)
    rows, squares = own.rows[rough], own.weights[rough] ** 2
    variances = np.bincount(rows, squares, count)
    inverse_dof = np.bincount(rows, (squares / variances[rows]) ** 2 / dof[rough], count)  # Welch–Satterthwaite

    m, is_temperature = count // 2, axes.to_kelvin is not None
    has_true_zero = (not is_temperature, not is_temperature or axes.reading_as_reference is None)
    trend, moderated, pooled_dof = np.zeros((3, count))
    for side in (0, 1):
        chosen = np.unique(rows[rows // m == side])
        if len(chosen):
            shapes = _shapes(points.values[chosen % m], points.values[chosen] if has_true_zero[side] else None)
            found = _moderated(variances[chosen], 1 / inverse_dof[chosen], *shapes)
            trend[chosen], moderated[chosen], pooled_dof[chosen] = found

    sources = list(own.sources)
    for k, row, square in zip(rough, rows, squares, strict=True):  # so that Welch–Satterthwaite gives the row's
        sources[k] = sources[k]._replace(dof=pooled_dof[row] * square / variances[row])

    def with_variances(new: Vector) -> Estimates:
        weights = own.weights.copy()
        weights[rough] *= np.sqrt(new[rows] / variances[rows])
        return replace(points, independent=replace(own, weights=weights, sources=tuple(sources)))

    return Pooled(with_variances(np.maximum(trend, variances / _FAR_NOISIER**2)), with_variances(moderated))


def _shapes(references: Vector, values: Vector | None) -> tuple[Matrix, Vector]:
    """The trends that ln σ² may have, as (shapes, points), and their prior probabilities.

    Each is a power of the value, times a steady rise or fall along the range.
    """
    along = (references - references.min()) / (np.ptp(references) or 1.0)
    shapes, priors = np.outer(_RISES, along), _RISES_PRIOR
    if values is None or not values.all():
        return shapes, priors
    powers = np.outer(_POWERS, np.log(np.maximum(np.abs(values) / np.abs(values).max(), EPS)))
    return (powers[:, None] + shapes).reshape(-1, len(along)), np.outer(_POWERS_PRIOR, priors).ravel()


def _likeliest(variances: Vector, dof: Vector, shapes: Matrix) -> Indices:
    """As many of the shapes as memory allows. So many points leave no doubt about the others."""
    misfit = dof.sum() * np.log((variances / np.exp(shapes)) @ dof) + shapes @ dof
    return np.argsort(misfit)[: _MOST_ELEMENTS // len(variances)]


def _moderated(variances: Vector, dof: Vector, shapes: Matrix, priors: Vector) -> _Variances:
    """The arrays within are (shapes, likenesses, points)."""
    if len(variances) == 1:
        return _Variances(variances, variances, dof)
    from scipy.special import betaln

    d, largest = _LIKENESS[:, None], variances.max()
    kept = _likeliest(variances / largest, dof, shapes)
    shape = np.exp(shapes[kept, None])
    levelled = variances / largest / shape
    level = levelled.mean(axis=2, keepdims=True)
    for _ in range(_LEVEL_STEPS):  # towards the most likely level of each trend
        level = ((dof + d) * dof * levelled / (d + dof * levelled / level)).sum(axis=2, keepdims=True) / dof.sum()
    level_dof = (dof * d / (dof + d + 2)).sum(axis=1, keepdims=True)  # twice Fisher's information on ln level

    ratio = dof * levelled / (d * level)
    density = dof / 2 * np.log(ratio) - (dof + d) / 2 * np.log1p(ratio) - betaln(dof / 2, d / 2)  # of ln F
    evidence = density.sum(axis=2, keepdims=True) - np.log(level_dof) / 2  # the level integrated out, after Laplace
    prior = priors[kept, None, None] * _LIKENESS_PRIOR[:, None]

    def expected(values: Array, evidence: Array = evidence) -> Vector:
        posterior = prior * np.exp(evidence - evidence.max(axis=(0, 1)))
        mean: Vector = (posterior * values).sum(axis=(0, 1)) / posterior.sum(axis=(0, 1))
        return mean

    # A point has no say in the shape that weights it, or an s that is small by chance would also count for more.
    log_trend = expected(np.log(shape * level), evidence - density)
    log_moderated = np.log(shape * (d * level + dof * levelled) / (d + dof))
    centre = expected(log_moderated)
    # The logarithm of a variance with ν degrees of freedom has a variance of about 2/ν.
    spread = expected((log_moderated - centre) ** 2 + 2 / (d + dof) + 2 / level_dof * (d / (d + dof)) ** 2)
    return _Variances(largest * np.exp(log_trend), largest * np.exp(centre), 2 / spread)
