"""Merges the repeated points of an indicating instrument, with repeatability and hysteresis as lines of the budget.

The mean is that of the series up and the series down. Repeatability is the standard deviation of the errors within a
series, and the hysteresis h is a rectangular distribution of width h, as in DKD-R 6-1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.metrology.arrays import Indices, Vector
from service.metrology.curves.axes import Affine
from service.metrology.uncertainty.sources import DIVISORS, NewSources, Uncertain
from service.metrology.uncertainty.structured import Estimates, Independent, assemble

_SHARE_OF_SPAN = 0.01  # repeats lie this close together,
_SHARE_OF_GAP = 0.05  # and far closer than to the next point
_NOISE = 10  # a whole calibration within this many standard uncertainties is one point


@dataclass(frozen=True, eq=False)
class Merged:
    """The figures are in the reference unit, and NaN where a point has none."""

    points: Estimates  # the references, then the readings
    repeatability: Vector
    hysteresis: Vector


def groups_of(references: Vector, u: Vector, labels: Sequence[str | None]) -> list[Indices]:
    """The points that repeat each other, in the order of their first. `u` is that of each point's error.

    Where every point has a label and some labels recur, those decide. Otherwise the references do.
    """
    if all(labels) and len(set(labels)) < len(labels):
        named = np.array(labels)
        return [np.flatnonzero(named == label) for label in dict.fromkeys(labels)]
    order = np.argsort(references, kind="stable")
    ordered, span = references[order], float(np.ptp(references))
    if span <= _NOISE * u.min():
        return [np.sort(order)]
    groups = _clusters(order, ordered, _SHARE_OF_SPAN * span, math.inf, math.inf)
    return sorted((np.sort(group) for group in groups), key=lambda group: group[0])


def _clusters(points: Indices, references: Vector, widest: float, before: float, after: float) -> list[Indices]:
    """Cut at the widest gaps until each run is narrow, both in itself and beside the gaps `before` and `after` it."""
    width = references[-1] - references[0]
    if width <= min(widest, _SHARE_OF_GAP * min(before, after)):
        return [points]
    gaps = np.diff(references)
    cuts = np.flatnonzero(gaps > gaps.max() / 2) + 1
    around = [before, *gaps[cuts - 1], after]
    runs = zip(np.split(points, cuts), np.split(references, cuts), around, around[1:], strict=False)
    return [group for run, values, left, right in runs for group in _clusters(run, values, widest, left, right)]


def merge(
    points: Estimates,
    groups: Sequence[Indices],
    directions: Sequence[str | None],
    as_reference: Affine,
    new_sources: NewSources,
    names: Sequence[str],
) -> Merged:
    """One point for each group. `names` are the groups' in budgets, and `as_reference` converts a reading."""
    m, count = len(points) // 2, len(groups)
    errors, series_of = as_reference(points.values[m:]) - points.values[:m], np.array(directions, dtype=object)
    weights, target = np.zeros(m), np.zeros(m, dtype=np.intp)
    repeatability, hysteresis = np.full(count, np.nan), np.full(count, np.nan)
    scatter = []
    for i, group in enumerate(groups):
        runs = {way: group[series_of[group] == way] for way in dict.fromkeys(series_of[group])}
        target[group] = i
        for run in runs.values():
            weights[run] = 1 / (len(runs) * len(run))
        if dof := len(group) - len(runs):
            squares = sum(((errors[run] - errors[run].mean()) ** 2).sum() for run in runs.values())
            repeatability[i] = math.sqrt(squares / dof)
            u = repeatability[i] * np.linalg.norm(weights[group]) / as_reference.scale
            scatter.append((count + i, u, new_sources.source(f"{names[i]}: repeatability", dof=dof)))
        if "up" in runs and "down" in runs:
            hysteresis[i] = errors[runs["down"]].mean() - errors[runs["up"]].mean()

    means = _means(points, np.concatenate([target, count + target]), np.tile(weights, 2))
    rows = np.array([row for row, _, _ in scatter], dtype=np.intp)
    own = Independent(rows, np.array([u for _, u, _ in scatter]), tuple(source for _, _, source in scatter))
    parts = [(np.arange(2 * count), each) for each in (means, Estimates.uncorrelated(np.zeros(2 * count), own))]
    if not np.isnan(hysteresis).all():  # one source, so that interpolating between two points does not lessen it
        u = np.abs(np.nan_to_num(hysteresis)) / 2 / DIVISORS["rectangular"] / as_reference.scale
        common = Uncertain.standard([new_sources.source("hysteresis", "rectangular")])
        parts.append((count + np.arange(count), Estimates(np.zeros(count), u[:, None], common)))
    return Merged(assemble(2 * count, parts), repeatability, hysteresis)


def _means(points: Estimates, target: Indices, weights: Vector) -> Estimates:
    """Weighted means, each of the values with one `target`.

    What is typed on every repeat, such as a resolution, is not averaged away: the mean has the mean of those variances.
    """
    count, own = target.max() + 1, points.independent
    jacobian = np.zeros((count, points.jacobian.shape[1]))
    np.add.at(jacobian, target, points.jacobian * weights[:, None])
    independent = Independent(target[own.rows], own.weights * np.sqrt(weights[own.rows]), own.sources)
    return Estimates(np.bincount(target, points.values * weights).astype(float), jacobian, points.common, independent)
