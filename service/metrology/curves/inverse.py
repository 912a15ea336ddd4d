"""Inverts a calibration equation, and never chooses between two roots."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from service.metrology.arrays import EPS, Array, Indices, Vector

Function = Callable[[Array], tuple[Array, Array]]  # gives the value and the slope
Branch = tuple[Vector, Vector]  # arguments and values, with the values rising

_INSIDE = np.linspace(0, 1, 257)
_OUTWARD = np.geomspace(1e-6, 1e6, 241)  # in spans, from an end of the range
_SAMPLES_PER_INTERVAL = 8  # between two knots
_BISECTIONS = 30
_MOST_BRACKETED_STEPS, _MOST_FREE_STEPS = 100, 25
_OF_THE_BRACKET = 1e-10  # a step of Newton's method that is smaller than this is the last


@dataclass(frozen=True, eq=False)
class Inverse:
    """Of a function that was calibrated from `low` to `high`, and is defined above `floor`."""

    function: Function
    low: float
    high: float
    floor: float
    knots: Vector

    @cached_property
    def is_monotonic(self) -> bool:
        if self.low == self.high:
            return True
        _, values, slopes = self._samples
        steps = values[1:] - values[:-1]
        sign = np.sign(steps[0])
        return bool((steps * sign > 0).all() and not (slopes * sign < 0).any())

    def __call__(self, targets: Vector) -> tuple[Vector, Indices]:
        """A root for each target, and how many it has. Those in the range come before any outside it."""
        roots, counts = np.full(len(targets), np.nan), np.zeros(len(targets), dtype=np.intp)
        for outside in (False, True):
            wanted = counts == 0
            if not wanted.any():
                break
            for branch in self._continuations if outside else self._branches:
                rows = np.flatnonzero(wanted & (targets >= branch[1][0]) & (targets <= branch[1][-1]))
                found = solve_on(self.function, branch, targets[rows])
                counts[rows] += np.isfinite(found) & (found != roots[rows])
                roots[rows] = np.where(np.isfinite(found), found, roots[rows])
        return roots, counts

    @cached_property
    def _samples(self) -> tuple[Vector, Vector, Vector]:
        grid = self.low + (self.high - self.low) * _INSIDE
        if len(self.knots):
            between = np.linspace(self.knots[:-1], self.knots[1:], _SAMPLES_PER_INTERVAL, endpoint=False).ravel()
            between = np.append(between, self.knots[-1])
            grid = np.unique(np.append(between[(between > self.low) & (between < self.high)], [self.low, self.high]))
        return (grid, *self.function(grid))

    @cached_property
    def _inside(self) -> tuple[Vector, Vector]:
        """The samples, with the turning points between them."""
        grid, values, slopes = self._samples
        turns = np.flatnonzero(slopes[:-1] * slopes[1:] < 0)
        if len(turns):
            left, right = grid[turns], grid[turns + 1]
            for _ in range(_BISECTIONS):
                middle = (left + right) / 2
                before = self.function(middle)[1] * slopes[turns] > 0
                left, right = np.where(before, middle, left), np.where(before, right, middle)
            grid = np.union1d(grid, left)
            values = self.function(grid)[0]
        return grid, values

    @cached_property
    def _branches(self) -> list[Branch]:
        return monotonic_branches(*self._inside)

    @cached_property
    def _continuations(self) -> list[Branch]:
        """From each end outwards, for as long as the function keeps its direction."""
        span = (self.high - self.low) or abs(self.low) or 1.0
        below = self.low - span * _OUTWARD
        if self.floor > -np.inf:
            below = self.floor + (self.low - self.floor) / (1 + _OUTWARD * span / (self.low - self.floor))
        found, (inside, values) = [], self._inside
        for end, beyond in ((0, below), (-1, self.high + span * _OUTWARD)):
            grid = np.append(inside[end], beyond)  # the end keeps its very value, or rounding could leave a gap
            first = monotonic_branches(grid, np.append(values[end], self.function(beyond)[0]))[:1]
            found += [branch for branch in first if grid[0] in (branch[0][0], branch[0][-1])]
        return found


def monotonic_branches(grid: Vector, values: Vector) -> list[Branch]:
    """The stretches over which the sampled values only rise or only fall."""
    with np.errstate(all="ignore"):
        steps = np.diff(values)
    directions = np.where(np.isfinite(steps), np.sign(steps), 0).astype(int)
    cuts = [0, *(np.flatnonzero(np.diff(directions)) + 1), len(steps)]
    return [
        (grid[start : stop + 1][:: directions[start]], values[start : stop + 1][:: directions[start]])
        for start, stop in pairwise(cuts)
        if stop > start and directions[start]
    ]


def solve_on(function: Function, branch: Branch, targets: Vector) -> Vector:
    """Newton's method, kept inside a bracket. NaN where the bracket holds a pole and not a root."""
    grid, values = branch
    cell = np.clip(np.searchsorted(values, targets), 1, len(values) - 1)
    under, over, rise = grid[cell - 1], grid[cell], values[cell] - values[cell - 1]
    roots = under + (over - under) * (targets - values[cell - 1]) / rise
    tolerance = _OF_THE_BRACKET * np.abs(over - under) + 2 * EPS * np.abs(roots)
    misses, active = np.zeros(len(targets)), np.arange(len(targets))
    for _ in range(_MOST_BRACKETED_STEPS):
        if not len(active):
            break
        here = roots[active]
        value, slope = function(here)
        miss = misses[active] = value - targets[active]
        under[active] = a = np.where(miss < 0, here, under[active])
        over[active] = b = np.where(miss > 0, here, over[active])
        with np.errstate(all="ignore"):
            newton = np.where(miss == 0, here, here - miss / slope)
            inside = (newton == here) | ((newton - a) * (newton - b) < 0)
        roots[active] = np.where(inside, newton, (a + b) / 2)
        active = active[np.abs(roots[active] - here) > tolerance[active]]
    return np.where(np.abs(misses) <= rise, roots, np.nan)


def newton(function: Function, targets: Array, start: Array, tolerance: Array) -> Array:
    """The root next to each start, for any shape of array; NaN where there is none."""
    roots = start
    with np.errstate(all="ignore"):
        for _ in range(_MOST_FREE_STEPS):
            value, slope = function(roots)
            step = (value - targets) / slope
            roots = roots - step
            unsettled = np.abs(step) > tolerance + 8 * EPS * np.abs(roots)
            if not unsettled.any():
                break
    return np.where(unsettled | ~np.isfinite(roots), np.nan, roots)
