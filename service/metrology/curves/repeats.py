"""Merges the repeated points of an indicating instrument, with repeatability and hysteresis as lines of the budget.

The mean is that of the series up and the series down. Repeatability is the standard deviation of the errors within a
series, and the hysteresis h is a rectangular distribution of width h, as in DKD-R 6-1.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from service.metrology.arrays import Indices, Vector
from service.metrology.curves.axes import Affine
from service.metrology.curves.model import Remark
from service.metrology.uncertainty.sources import DIVISORS, NewSources, Uncertain
from service.metrology.uncertainty.structured import Estimates, Independent, assemble

_SHARE_OF_SPAN = 0.01  # repeats lie this close together,
_SHARE_OF_GAP = 0.05  # and far closer than to the next point,
_SHARE_OF_VALUE = 0.1  # and are nearly equal, as 1 g and 2 g are not,
_DRIFT = 30  # or at least differ by no more than this many standard uncertainties
_NOISE = 10  # a whole calibration within this many standard uncertainties is one point
_CLOSE = 0.25  # of the gap to the next point: points this close may be meant as repeats
_ROUNDING = 1e-9

_ADVICE = "Say how far apart the references of repeats may lie, with the model's `repeats_within`."


@dataclass(frozen=True, eq=False)
class Merged:
    """The figures are in the reference unit, and NaN where a point has none."""

    points: Estimates  # the references, then the readings
    repeatability: Vector
    hysteresis: Vector


def groups_of(
    references: Vector, u: Vector, labels: Sequence[str | None], within: float | None = None
) -> tuple[list[Indices], list[Remark]]:
    """The points that repeat each other, in the order of their first. `u` is that of each point's error.

    The user's limit decides, or else labels that recur. Otherwise the references do, and an unclear case is remarked.
    """
    order, remarks = np.argsort(references, kind="stable"), []
    span = float(np.ptp(references))
    if within is not None:
        groups = np.split(order, np.flatnonzero(np.diff(references[order]) > within * (1 + _ROUNDING)) + 1)
    elif labelled := _by_labels(references, labels):
        groups = labelled
    elif span <= _NOISE * u.min():
        groups = [order]
    else:

        def are_repeats(points: Indices, gap: float) -> bool:
            is_narrow = np.ptp(references[points]) <= min(_SHARE_OF_SPAN * span, _SHARE_OF_GAP * gap)
            return bool(is_narrow) and _are_alike(references[points], u[points])

        groups = _clusters(order, references, are_repeats)
        remarks = _unclear(groups, references, u)
    return sorted((np.sort(group) for group in groups), key=lambda group: group[0]), remarks


def _by_labels(references: Vector, labels: Sequence[str | None]) -> list[Indices]:
    """No groups where the labels name something else than points, such as the runs or the baths."""
    if not all(labels) or not 1 < len(set(labels)) < len(labels):
        return []
    named = np.array(labels)
    groups = sorted((np.flatnonzero(named == each) for each in set(labels)), key=lambda group: references[group].min())
    lows, highs = (np.array([end(references[group]) for group in groups]) for end in (np.min, np.max))
    gaps = np.concatenate([[math.inf], lows[1:] - highs[:-1], [math.inf]])
    return groups if (highs - lows <= _CLOSE * np.minimum(gaps[:-1], gaps[1:])).all() else []


def _are_alike(references: Vector, u: Vector) -> bool:
    """Without uncertainties, nothing tells a bath that drifts about zero from two small points."""
    return not u.any() or bool(np.ptp(references) <= max(_DRIFT * u.max(), _SHARE_OF_VALUE * np.abs(references).max()))


def _clusters(points: Indices, references: Vector, are_repeats: Callable[[Indices, float], bool]) -> list[Indices]:
    """Cut ascending points at the widest gaps until each run `are_repeats`, given the lesser gap beside it."""
    groups, waiting = [], [(points, (math.inf, math.inf))]
    while waiting:
        run, (before, after) = waiting.pop()
        if are_repeats(run, min(before, after)):
            groups.append(run)
            continue
        gaps = np.diff(references[run])
        cuts = np.flatnonzero(gaps > gaps.max() / 2) + 1
        parts = zip(np.split(run, cuts), pairwise([before, *gaps[cuts - 1], after]), strict=True)
        waiting += reversed(list(parts))
    return groups


def _unclear(groups: Sequence[Indices], references: Vector, u: Vector) -> list[Remark]:
    """Of ascending groups: the first that may be two points, and the first few that may be one."""

    def ends(points: Indices) -> str:
        return f"the points from {references[points].min():.7g} to {references[points].max():.7g}"

    def may_be_repeats(points: Indices, gap: float) -> bool:
        width = np.ptp(references[points])
        if math.isinf(gap):  # they are the whole calibration
            return bool(width <= max(_DRIFT * u.min(), _SHARE_OF_SPAN * np.abs(references).max()))
        return bool(width <= _CLOSE * gap) and _are_alike(references[points], u[points])

    remarks = []
    if wide := [group for group in groups if np.ptp(references[group]) > _DRIFT * u[group].max()]:
        message = f"{ends(wide[0])} are taken for repeats of one point, though their references differ"
        remarks.append(Remark("repeats_assumed", message, advice=_ADVICE))
    firsts = np.array([group[0] for group in groups])
    if close := [run for run in _clusters(firsts, references, may_be_repeats) if len(run) > 1]:
        message = f"{ends(close[0])} are taken for separate points, so they give no repeatability or hysteresis"
        remarks.append(Remark("repeats_assumed", message, advice=_ADVICE))
    return remarks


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
