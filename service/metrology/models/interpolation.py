"""Curves through every point: the reference y as a function of the reading x (White 2017).

The parameters are the nodes, y₁ … y_N and then x₁ … x_N, in ascending x. Each scheme is written once, for
complex numbers, and its exact derivatives are the imaginary parts after a tiny imaginary step
(Squire and Trapp 1998). They give White's eqs. 7 and 17, with the u(xᵢ) sum added.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from service.errors import InvalidInput, LimitExceeded
from service.metrology.algebra.typeset import Formula
from service.metrology.arrays import Array, Indices, Mask, Matrix, Vector, blocks
from service.metrology.curves.equation import Equation, Parameter
from service.metrology.curves.model import NodeModel
from service.metrology.limits import MAX_CORRELATED_POINTS

Numbers = NDArray[Any]  # real or complex

# From nodes x and y of (N, trials): a function of readings (rows, trials), and of the interval that each is in.
Scheme = Callable[[Numbers, Numbers], Callable[[Numbers, Indices], Numbers]]

_STEP = 1e-30


def _lagrange_polynomial(x: Numbers, y: Numbers, at: Numbers) -> Numbers:
    """Σ yᵢ Lᵢ (eqs. 2–3), for nodes along the first axis, accumulated so that it is exact at the nodes."""
    span = (x[-1] - x[0]).real
    total, product = 0 * at, 1 + 0 * at
    for i in range(len(x)):
        weight = y[i] / np.prod((x[i] - np.delete(x, i, axis=0)) / span, axis=0)
        distance = (at - x[i]) / span
        total, product = total * distance + weight * product, product * distance
    return total


def _pick(nodes: Numbers, index: Indices) -> Numbers:
    return np.take_along_axis(nodes, index, axis=0)


def _whole(x: Numbers, y: Numbers) -> Callable[[Numbers, Indices], Numbers]:
    return lambda at, interval: _lagrange_polynomial(x, y, at)


def _local(size: int) -> Scheme:
    """Through the `size` nodes around each interval, or the nearest that many at an end."""

    def scheme(x: Numbers, y: Numbers) -> Callable[[Numbers, Indices], Numbers]:
        def evaluate(at: Numbers, interval: Indices) -> Numbers:
            first = np.clip(interval + 1 - size // 2, 0, len(x) - size)
            window_x, window_y = (np.array([_pick(nodes, first + i) for i in range(size)]) for nodes in (x, y))
            return _lagrange_polynomial(window_x, window_y, at)

        return evaluate

    return scheme


def _natural_spline(x: Numbers, y: Numbers) -> Callable[[Numbers, Indices], Numbers]:
    """Its second derivatives solve a tridiagonal system. They are zero at the ends, and it is straight beyond."""
    h = np.diff(x, axis=0)
    slopes = np.diff(y, axis=0) / h
    diagonal, right = 2 * (h[:-1] + h[1:]), 6 * np.diff(slopes, axis=0)
    for i in range(1, len(right)):
        ratio = h[i] / diagonal[i - 1]
        diagonal[i] -= ratio * h[i]
        right[i] -= ratio * right[i - 1]
    second = np.zeros_like(y)
    for i in reversed(range(len(right))):
        second[i + 1] = (right[i] - h[i + 1] * second[i + 2]) / diagonal[i]

    def evaluate(at: Numbers, interval: Indices) -> Numbers:
        width = _pick(h, interval)
        b = (at - _pick(x, interval)) / width
        a = 1 - b
        cubic_a = np.where(b.real > 1, 0, a**3) - a
        cubic_b = np.where(b.real < 0, 0, b**3) - b
        curved = cubic_a * _pick(second, interval) + cubic_b * _pick(second, interval + 1)
        values: Numbers = a * _pick(y, interval) + b * _pick(y, interval + 1) + curved * width**2 / 6
        return values

    return evaluate


@dataclass(frozen=True, eq=False, kw_only=True)
class NodeEquation(Equation):
    scheme: Scheme

    @property
    def cost(self) -> int:
        return 200 + 10 * len(self.parameters)

    def predict(self, v: Array, p: Array) -> Array:
        return self._evaluate(v, p)

    def with_slope(self, v: Array, p: Array) -> tuple[Array, Array]:
        step = _STEP * np.ptp(p[len(p) // 2 :])
        f = self._evaluate(v + 1j * step, p)
        return f.real, f.imag / step

    def with_gradient(self, v: Vector, p: Vector) -> tuple[Vector, Vector, Matrix]:
        step = _STEP * np.ptp(p[len(p) // 2 :])
        y, x = np.split(p[:, None] + 1j * step * np.eye(len(p)), 2)
        gradient = np.empty((len(v), len(p)))
        with np.errstate(all="ignore"):
            evaluate = self.scheme(x, y)
            for rows in blocks(len(v), len(p), 200_000):
                gradient[rows] = evaluate(v[rows, None], _intervals(v[rows, None], x[:, :1])).imag / step
        return *self.with_slope(v, p), gradient

    def knots(self, p: Vector) -> Vector:
        return p[len(p) // 2 :]

    def is_physical(self, p: Array) -> Mask:
        return np.asarray((np.diff(p[len(p) // 2 :], axis=0) > 0).all(axis=0))

    def _evaluate(self, v: Numbers, p: Array) -> Numbers:
        if p.ndim == 1:
            return self._evaluate(v[:, None], p[:, None])[:, 0]
        y, x = np.split(p, 2)
        with np.errstate(all="ignore"):
            return self.scheme(x, y)(v, _intervals(v, x))


def _intervals(at: Numbers, x: Numbers) -> Indices:
    """The i with xᵢ ≤ at < xᵢ₊₁, or the nearest one."""
    if x.shape[1] == 1:
        return np.searchsorted(x[1:-1, 0].real, at.real, side="right")
    intervals = np.zeros((len(at), x.shape[1]), dtype=np.intp)
    for node in x[1:-1]:
        intervals += at.real >= node
    return intervals


@dataclass(frozen=True, kw_only=True)
class Interpolation(NodeModel):
    residual_in = "nothing: the curve passes through every point"
    scheme: ClassVar[Scheme]
    weights: ClassVar[str]  # what the Fᵢ are
    least: ClassVar[int] = 2
    most: ClassVar[int] = MAX_CORRELATED_POINTS

    def lagrange_order(self, count: int) -> int | None:
        return self.least

    def equation(self, count: int) -> Equation:
        nodes = count // 2
        if nodes < self.least:
            raise InvalidInput(f"the model needs at least {self.least} points", code="too_few_points")
        if nodes > self.most:
            raise LimitExceeded(f"the model takes at most {self.most} points, and has {nodes}")
        note = f"the nodes are the references yᵢ at the readings xᵢ, and the Fᵢ are {self.weights}"
        return NodeEquation(
            predicts="reference",
            scheme=type(self).scheme,
            parameters=tuple(
                Parameter(f"{letter}{i + 1}", unit)
                for letter, unit in (("y", self.axes.reference), ("x", self.axes.reading))
                for i in range(nodes)
            ),
            formulas=(
                Formula("y = sum of y_i * F_i(x)", r"y = \sum_i y_i \, F_i(x)", "y = sum_i y_i thin F_i (x)", note),
            ),
        )

    def order(self, reading: Vector) -> Indices:
        """The points in ascending reading."""
        order = np.argsort(reading, kind="stable")
        if len(repeats := np.flatnonzero(np.diff(reading[order]) == 0)):
            raise InvalidInput(
                f"two points have the reading {reading[order[repeats[0]]]:.10g}, and a curve cannot pass through "
                "both; combine them as `observations`, or fit a polynomial",
                code="repeated_reading",
                pointer=f"/points/{order[repeats[0] + 1]}/reading",
            )
        return order


class Linear(Interpolation):
    title = "Straight-line interpolation"
    source = "White 2017, eq. 14"
    scheme = _local(2)
    weights = "the straight lines between the two neighbouring nodes"


class LocalCubic(Interpolation):
    title = "Local cubic interpolation"
    source = "White 2017, section 3.1"
    scheme = _local(4)
    weights = "the cubic Lagrange polynomials through the two nodes on either side, or the four at an end"
    least = 4


class Lagrange(Interpolation):
    title = "Lagrange interpolation"
    source = "White 2017, eqs. 2–3"
    scheme = _whole
    weights = "the Lagrange polynomials through all of them"
    most = 30

    def lagrange_order(self, count: int) -> int | None:
        return count


class NaturalSpline(Interpolation):
    title = "Natural cubic spline"
    source = "White 2017, section 3.2"
    scheme = _natural_spline
    weights = "the natural cubic splines that are 1 at node i and 0 at the others"
    least = 3

    def lagrange_order(self, count: int) -> int | None:
        return None
