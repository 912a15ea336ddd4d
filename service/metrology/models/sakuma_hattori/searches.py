"""Searches for the parameters of the Sakuma–Hattori equation that need no starting values themselves."""

from collections.abc import Iterator

import numpy as np

from service.errors import NoSolution
from service.metrology.arrays import Array, Matrix, Vector

WAVELENGTHS = np.geomspace(2e-7, 3e-5, 400)  # m: wherever a radiation thermometer works
_EXPONENTS = (1e-3, 300.0)  # the least and the greatest x at the largest signal
_SECTIONS = 30
_POLES = np.linspace(-0.995, 0.995, 200)  # half the points' span, over the distance from the pole to their middle
_MOST_VALLEYS, _ZOOMS, _FINER, _PASSES = 4, 4, 20, 6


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


def schreiber(kelvin: Vector, signal: Vector, c: float, c2: float) -> Iterator[Vector]:
    """(A, B − AD, ln C, D) at each local optimum of Schreiber's form, the best first, from the C of a simpler form.

    c₂/x = A T + (B − AD) T/(T + D), so given D the rest is all but linear. The misfit has several valleys, too narrow
    and curved for a descent to follow. So D is scanned wherever the pole at T = −D lies outside the points, on either
    side, and again more finely about each valley.
    """
    misfit = _given_d(_POLES, kelvin, signal, c, c2)[0]
    valleys = 1 + np.flatnonzero((misfit[1:-1] < misfit[:-2]) & (misfit[1:-1] < misfit[2:]))
    for valley in sorted(valleys, key=misfit.__getitem__)[:_MOST_VALLEYS]:
        poles, best = _POLES, valley
        for _ in range(_ZOOMS):
            poles = np.linspace(poles[best - 1], poles[best + 1], _FINER)
            finer, unknowns = _given_d(poles, kelvin, signal, c, c2)
            best = 1 + np.argmin(finer[1:-1])
        yield unknowns[best]


@np.errstate(all="ignore")
def _given_d(poles: Vector, kelvin: Vector, signal: Vector, c: float, c2: float) -> tuple[Vector, Matrix]:
    """For each of these `_POLES`, the least misfit in ln S and its unknowns; an infinite misfit where A ≤ 0."""
    d = np.ptp(kelvin) / 2 / poles - (kelvin.max() + kelvin.min()) / 2
    terms = np.stack(np.broadcast_arrays(kelvin, kelvin / (kelvin + d[:, None])), axis=-1)
    log_c = np.full((len(d), 1), np.log(c))
    for _ in range(_PASSES):  # each is linear in the change of ln C
        x = np.log1p(np.exp(log_c) / signal)
        weights = x * x / c2 / -np.expm1(-x)  # ∂ ln S / ∂(c₂/x)
        columns = np.concatenate([terms * weights[..., None], np.ones((*x.shape, 1))], axis=-1)
        scales, target = np.linalg.norm(columns, axis=1), (weights * c2 / x)[..., None]
        solutions = (np.linalg.pinv(np.nan_to_num(columns / scales[:, None])) @ target)[..., 0] / scales
        log_c += np.clip(solutions[:, 2:], -1, 1)
    predicted = log_c - np.log(np.expm1(c2 / (terms @ solutions[:, :2, None])[..., 0]))
    misfit = np.linalg.norm(np.log(signal) - predicted, axis=1)
    usable = (solutions[:, 0] > 0) & np.isfinite(misfit)
    return np.where(usable, misfit, np.inf), np.column_stack([solutions[:, :2], log_c, d])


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
