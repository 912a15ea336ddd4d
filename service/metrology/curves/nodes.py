"""Equations whose parameters are their nodes: y₁ … y_N and then x₁ … x_N, in ascending x (White 2017).

Their gradients are White's eqs. 7 and 17, with the u(xᵢ) sum added. The work for a row does not grow faster than N.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from service.metrology.arrays import Array, Indices, Mask, Matrix, Vector, blocks
from service.metrology.curves.equation import Equation

Numbers = NDArray[Any]  # real or complex

_STEP = 1e-30  # of the nodes' span
_BLOCK = 200_000  # numbers that are worked on at once


@dataclass(frozen=True, eq=False, kw_only=True)
class NodeEquation(Equation):
    """The reference y as a function of the reading x."""

    @property
    def cost(self) -> int:
        return 200 + 10 * len(self.parameters)

    def knots(self, p: Vector) -> Vector:
        return p[len(p) // 2 :]

    def is_physical(self, p: Array) -> Mask:
        return np.asarray((np.diff(p[len(p) // 2 :], axis=0) > 0).all(axis=0))


@dataclass(frozen=True, eq=False, kw_only=True)
class Piecewise(NodeEquation):
    """The Lagrange polynomial through the `size` nodes around each interval, or the nearest that many at an end.

    It is written once, for complex numbers, and its exact derivatives are the imaginary parts after a tiny imaginary
    step (Squire and Trapp 1998).
    """

    size: int
    slope_beyond: float | None = None  # if given, the curve is straight with this slope outside its nodes

    def predict(self, v: Array, p: Array) -> Array:
        return self._evaluate(v, p)

    def with_slope(self, v: Array, p: Array) -> tuple[Array, Array]:
        step = _step(p)
        f = self._evaluate(v + 1j * step, p)
        return f.real, f.imag / step

    def with_gradient(self, v: Vector, p: Vector) -> tuple[Vector, Vector, Matrix]:
        gradient, step, width = np.zeros((len(v), len(p))), _step(p), 2 * self.size
        for rows in blocks(len(v), width * self.size, _BLOCK):
            at = v[rows, None]
            window = self._window(at, p[:, None])
            stepped = p[window] + 1j * step * np.eye(width)[:, None, :]  # each of a window's values in turn
            np.put_along_axis(gradient[rows], window[..., 0].T, self._through(stepped, at).imag / step, axis=1)
        return *self.with_slope(v, p), gradient

    def _evaluate(self, v: Numbers, p: Array) -> Numbers:
        if p.ndim == 1:
            return self._evaluate(v[:, None], p[:, None])[:, 0]
        return self._through(p[self._window(v, p), np.arange(p.shape[1])], v)

    def _window(self, at: Numbers, p: Matrix) -> Indices:
        """(2 × size, rows, trials): the parameters that each value depends on. With one window, there is one row."""
        count = len(p) // 2
        first = np.zeros((1, 1), dtype=np.intp)
        if count > self.size:
            first = np.clip(_intervals(at.real, p[count:]) + 1 - self.size // 2, 0, count - self.size)
        within = np.arange(self.size)
        return first + np.append(within, count + within)[:, None, None]

    def _through(self, window: Numbers, at: Numbers) -> Numbers:
        y, x = np.split(window, 2)
        if self.slope_beyond is None:
            return _lagrange_polynomial(x, y, at)
        below, above = (y[end] + self.slope_beyond * (at - x[end]) for end in (0, -1))
        inside = below if self.size == 1 else _lagrange_polynomial(x, y, at)
        return np.where(at.real < x[0].real, below, np.where(at.real > x[-1].real, above, inside))


@dataclass(frozen=True, eq=False, kw_only=True)
class Spline(NodeEquation):
    """The natural cubic spline, which is straight beyond its ends.

    With widths hⱼ and chords dⱼ = Δyⱼ/hⱼ, its second derivatives M are zero at the ends, and between them solve

        Gᵢ = hᵢ₋₁ Mᵢ₋₁ + 2 (hᵢ₋₁ + hᵢ) Mᵢ + hᵢ Mᵢ₊₁ − 6 (dᵢ − dᵢ₋₁) = 0.

    The gradient takes one more solution of that symmetric system: df = ∂f − λᵀ ∂G, where (∂G/∂M) λ = ∂f/∂M.
    """

    def predict(self, v: Array, p: Array) -> Array:
        return self.with_slope(v, p)[0]

    def with_slope(self, v: Array, p: Array) -> tuple[Array, Array]:
        if p.ndim == 1:
            f, slope = self.with_slope(v[:, None], p[:, None])
            return f[:, 0], slope[:, 0]
        y, x = np.split(p, 2)
        with np.errstate(all="ignore"):
            second, j, trials = _second_derivatives(x, y), _intervals(v, x), np.arange(p.shape[1])
            (x0, x1), (y0, y1), (m0, m1) = ((each[j, trials], each[j + 1, trials]) for each in (x, y, second))
            h = x1 - x0
            a, b = (x1 - v) / h, (v - x0) / h
            f = a * y0 + b * y1 + (_cubic(a) * m0 + _cubic(b) * m1) * h * h / 6
            return f, (y1 - y0) / h + (_cubic_slope(b) * m1 - _cubic_slope(a) * m0) * h / 6

    def with_gradient(self, v: Vector, p: Vector) -> tuple[Vector, Vector, Matrix]:
        f, slope = self.with_slope(v, p)
        gradient = np.empty((len(v), len(p)))
        with np.errstate(all="ignore"):
            for rows in blocks(len(v), len(p), _BLOCK):
                gradient[rows] = _spline_gradient(v[rows], slope[rows], p).T
        return f, slope, gradient


def _step(p: Array) -> float:
    return _STEP * (float(np.ptp(p[len(p) // 2 :])) or 1.0)


def _intervals(at: Matrix, x: Matrix) -> Indices:
    """The i with xᵢ ≤ at < xᵢ₊₁, or the nearest one."""
    if x.shape[1] == 1:
        return np.searchsorted(x[1:-1, 0], at, side="right")
    intervals = np.zeros((len(at), x.shape[1]), dtype=np.intp)
    for node in x[1:-1]:
        intervals += at >= node
    return intervals


@np.errstate(all="ignore")
def _lagrange_polynomial(x: Numbers, y: Numbers, at: Numbers) -> Numbers:
    """Σ yᵢ Lᵢ (eqs. 2–3), for nodes along the first axis, accumulated so that it is exact at the nodes."""
    span = (x[-1] - x[0]).real
    total, product = 0 * at, 1 + 0 * at
    for i in range(len(x)):
        weight = y[i] / np.prod((x[i] - np.delete(x, i, axis=0)) / span, axis=0)
        distance = (at - x[i]) / span
        total, product = total * distance + weight * product, product * distance
    return total


def _cubic(share: Array) -> Array:
    """The weight of a node's second derivative, where the weight of its value is `share`; negative is beyond an end."""
    return np.where(share < 0, 0, share**3) - share


def _cubic_slope(share: Array) -> Array:
    return np.where(share < 0, 0, 3 * share**2) - 1


def _second_derivatives(x: Matrix, y: Matrix) -> Matrix:
    h = np.diff(x, axis=0)
    return _solve_spline(h, 6 * np.diff(np.diff(y, axis=0) / h, axis=0))


def _solve_spline(h: Matrix, right: Matrix) -> Matrix:
    """(N, columns), with zeros at both ends. `h` has one column for all of `right`, or one for each."""
    diagonal, solution = 2 * (h[:-1] + h[1:]), np.zeros((len(h) + 1, right.shape[1]))
    if h.shape[1] == 1:
        from scipy.linalg import solve_banded

        bands = np.array([h[:-1, 0], diagonal[:, 0], h[1:, 0]])
        solution[1:-1] = solve_banded((1, 1), bands, right, check_finite=False)
        return solution
    right = right.copy()
    for i in range(1, len(right)):
        ratio = h[i] / diagonal[i - 1]
        diagonal[i] -= ratio * h[i]
        right[i] -= ratio * right[i - 1]
    for i in reversed(range(len(right))):
        solution[i + 1] = (right[i] - h[i + 1] * solution[i + 2]) / diagonal[i]
    return solution


def _spline_gradient(v: Vector, slope: Vector, p: Vector) -> Matrix:
    """(2N, rows)."""
    y, x = np.split(p[:, None], 2)
    h, second = np.diff(x, axis=0), _second_derivatives(x, y)
    j, rows = _intervals(v, x), np.arange(len(v))
    width = h[j, 0]
    a, b = (x[j + 1, 0] - v) / width, (v - x[j, 0]) / width

    by_y, by_x, by_second = np.zeros((3, len(x), len(v)))
    by_width = (_cubic(a) * second[j, 0] + _cubic(b) * second[j + 1, 0]) * width / 3
    for node, share, sign in ((j, a, -1), (j + 1, b, 1)):
        by_y[node, rows], by_x[node, rows] = share, sign * by_width - slope * share
        by_second[node, rows] = _cubic(share) * width**2 / 6

    multipliers = _solve_spline(h, by_second[1:-1])
    left, right = multipliers[:-1], multipliers[1:]
    by_rises = 6 * (left - right) / h
    by_widths = -by_rises * np.diff(y, axis=0) / h
    by_widths -= left * (2 * second[:-1] + second[1:]) + right * (second[:-1] + 2 * second[1:])
    for by_nodes, by_differences in ((by_y, by_rises), (by_x, by_widths)):
        by_nodes[1:] += by_differences
        by_nodes[:-1] -= by_differences
    return np.vstack([by_y, by_x])
