"""Searches for the parameters of the Sakuma–Hattori equation that need no starting values themselves."""

import numpy as np

from service.errors import NoSolution
from service.metrology.arrays import Array, Matrix, Vector

WAVELENGTHS = np.geomspace(2e-7, 3e-5, 400)  # m: wherever a radiation thermometer works
_EXPONENTS = (1e-3, 300.0)  # the least and the greatest x at the largest signal
_SECTIONS = 30
_POLES = np.linspace(-0.995, 0.995, 200)  # half the points' span, over the distance from the pole to their middle


class SignalFalls(NoSolution):
    """No choice of equation would help these points."""

    code = "unphysical"

    def __init__(self) -> None:
        super().__init__("the signal does not rise with the temperature, so A would not be positive; check the points")


def wien_line(kelvin: Vector, signal: Vector, c2: float) -> tuple[float, float]:
    """A and ln C from ln S = ln C − c₂ / (A T)."""
    x, y = 1 / kelvin, np.log(signal)
    x_mean, y_mean = x.sum() / len(x), y.sum() / len(y)
    slope = (x - x_mean) @ (y - y_mean) / ((x - x_mean) @ (x - x_mean))
    if not slope < -1e-9:
        raise SignalFalls
    return -c2 / slope, y_mean - slope * x_mean


def any_wavelength(kelvin: Matrix, signal: Matrix, c2: float) -> Matrix:
    """(A, B, ln C) for each column of points, at any wavelength.

    Given C, every x = ln(1 + C/S) is known and c₂/x = A T + B is a straight line. So only C is searched
    for, by golden sections of the logarithm of x at the largest signal.
    """

    def line(log_x: Array) -> tuple[Array, Matrix]:
        c = signal.max(axis=0) * np.expm1(np.exp(log_x))
        x = np.log1p(c / signal)
        weights = (x * x / -np.expm1(-x)) ** 2  # of ln S
        t_mean, y_mean = ((weights * v).sum(axis=0) / weights.sum(axis=0) for v in (kelvin, c2 / x))
        t, y = kelvin - t_mean, c2 / x - y_mean
        a = (weights * t * y).sum(axis=0) / (weights * t * t).sum(axis=0)
        return (weights * (y - a * t) ** 2).sum(axis=0), np.array([a, y_mean - a * t_mean, np.log(c)])

    golden = (5**0.5 - 1) / 2
    with np.errstate(all="ignore"):
        # The minimum lies between `far` and `other`, and `best` is the nearer to `other`.
        far, other = (np.full(signal.shape[1], np.log(x)) for x in _EXPONENTS)
        best = far + golden * (other - far)
        misfit = line(best)[0]
        for _ in range(_SECTIONS):
            probe = other + golden * (far - other)
            probed = line(probe)[0]
            better = probed < misfit
            far, other = np.where(better, far, other), np.where(better, best, probe)
            best, misfit = np.where(better, probe, best), np.where(better, probed, misfit)
        return line(best)[1]


def schreiber(kelvin: Vector, signal: Vector, c: float, c2: float) -> Vector:
    """(A, B − AD, ln C, D) of Schreiber's form, from the C of a simpler one.

    c₂/x = A T + (B − AD) T/(T + D), so given D the rest is linear, to first order in ln C. D is searched for wherever
    the pole at T = −D lies outside the points, on either side: no descent could pass from one side to the other.
    """
    middle, half = (kelvin.max() + kelvin.min()) / 2, np.ptp(kelvin) / 2
    d = half / _POLES - middle
    x = np.log1p(c / signal)
    weights = x * x / c2 / -np.expm1(-x)  # ∂ ln S / ∂(c₂/x)
    columns = np.stack(np.broadcast_arrays(weights * kelvin, weights * kelvin / (kelvin + d[:, None]), 1.0), axis=-1)
    scales, target = np.linalg.norm(columns, axis=1), weights * c2 / x
    solutions = np.linalg.pinv(columns / scales[:, None]) @ target / scales
    misfit = np.linalg.norm((columns @ solutions[..., None])[..., 0] - target, axis=1)
    best = int(np.argmin(np.where(solutions[:, 0] > 0, misfit, np.inf)))
    a, reduced_b, step = solutions[best]
    return np.array([a, reduced_b, np.log(c) + step, d[best]])


def best_shape(shapes: Matrix, signal: Vector, with_offset: bool) -> tuple[int, float, float]:
    """The row of `shapes` (bands, points) that fits best as signal = C × shape + offset; its C; and its offset."""
    with np.errstate(all="ignore"):
        means, mean = (shapes.mean(axis=1), signal.mean()) if with_offset else (np.zeros(len(shapes)), 0.0)
        x, y = shapes - means[:, None], signal - mean
        c = x @ y / (x * x).sum(axis=1)
        misfit = ((y - c[:, None] * x) ** 2).sum(axis=1)
    usable = (c > 0) & np.isfinite(misfit)
    if not usable.any():
        raise SignalFalls
    best = int(np.argmin(np.where(usable, misfit, np.inf)))
    return best, c[best], mean - c[best] * means[best]
