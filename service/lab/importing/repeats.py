"""Finds the points that a certificate measured more than once: a closing ice point, or a series run up and down."""

import numpy as np

from service.metrology.arrays import Indices, Vector

_SAME_SETTING = 0.01  # of the range: how far two visits to one setting may lie apart
_CLOSE_NEIGHBOURS = 0.05  # of the widest gap between neighbours


def settings(references: Vector, readings: Vector, expanded: Vector) -> list[Indices]:
    """The points at each setting, in the order in which the certificate first lists them.

    Two close neighbours are one setting if they belong to different runs of the series, if their readings are out
    of order, or if their uncertainty cannot tell them apart. `expanded` is in the unit of the reference.
    """
    order = np.argsort(references, kind="stable")
    gaps, rises = np.diff(references[order]), np.diff(readings[order])
    run = _runs(references)
    members = {int(point): [int(point)] for point in order}
    for i in np.argsort(gaps, kind="stable"):
        if gaps[i] > _SAME_SETTING * gaps.sum():
            break
        below, above = members[order[i]], members[order[i + 1]]
        revisited = not set(run[below]) & set(run[above])
        out_of_order = rises[i] * rises.sum() <= 0
        width = references[above].max() - references[below].min()
        indistinct = width <= min(expanded[order[i : i + 2]].max(), _CLOSE_NEIGHBOURS * gaps.max())
        if revisited or (out_of_order and width <= _SAME_SETTING * gaps.sum()) or indistinct:
            members |= dict.fromkeys(below + above, below + above)
    return [np.array(points) for points in dict.fromkeys(tuple(sorted(members[i])) for i in range(len(order)))]


def _runs(references: Vector) -> Indices:
    """The number of the rising or falling run that each point ends a step of."""
    directions = np.sign(np.diff(references))
    return np.concatenate([[0, 0], np.cumsum(directions[1:] != directions[:-1])]).astype(np.intp)[: len(references)]
