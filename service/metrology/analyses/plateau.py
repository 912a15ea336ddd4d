"""The value of a melt or a freeze between given limits, and the mean of several, with their uncertainties."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from service.errors import InvalidInput
from service.metrology.analyses.plateau_search import MIN_SAMPLES
from service.metrology.arrays import Matrix, Vector

_TERMS = 4  # of a cubic
_MIN_FITTED = _TERMS + 2
_BLOCKS = 16  # whose means show noise that is correlated from sample to sample
_CORRELATED = 2.5  # times the variance that independent samples would give those means
_MOST_CORRELATION = 0.8  # between blocks
_SIGNIFICANT = 3  # standard uncertainties of the cubic term, without which the inflection could be anywhere
# Parts of a melt's duration that are left out at either end. A quarter leaves the central half.
_WIDER = (3 / 16, 1 / 8)
_MARGINS = (3 / 8, 1 / 4, *_WIDER)
_FEW_CYCLES = (2, 3)
_MANY_DOF = 1e4
_FREEZE_WINDOW = 0.1  # of a freeze's samples, averaged for its maximum


class Term(NamedTuple):
    """A line of a budget."""

    name: str
    u: float
    dof: float = math.inf


@dataclass(frozen=True)
class Cycle:
    """One melt or freeze. Its value is the log's at `time`, and comes from the samples in `window`."""

    start: float
    end: float
    window: tuple[float, float]
    time: float
    value: float
    u_noise: float
    dof: float  # of u_noise
    u_limits: float
    scatter: float  # of the samples
    located: bool  # False for a melt that shows no inflection, whose middle is taken
    curve: Polynomial

    @property
    def u(self) -> float:
        return math.hypot(self.u_noise, self.u_limits)


@dataclass(frozen=True)
class _Cubic:
    """In x, which runs from −1 to 1 across the window."""

    window: tuple[float, float]
    curve: Polynomial
    root: Matrix  # of the coefficients' covariance
    noise: float  # of one sample, as it acts on the mean of many
    dof: int
    scatter: float

    def inflection(self, reach: float = 1.0) -> float | None:
        """The x of least slope, where the samples show one within ±`reach`."""
        square, cube = map(float, self.curve.coef[2:])
        if cube <= _SIGNIFICANT * np.linalg.norm(self.root[3]) or abs(square) > 3 * cube * reach:
            return None
        return -square / (3 * cube)

    def at(self, x: float) -> float:
        return float(Polynomial(self.curve.coef)(x))


def melt(times: Vector, values: Vector, start: float, end: float) -> Cycle:
    """The point of inflection of a cubic through the central half, or through up to 3/4 where the half shows none.

    How far the value moves as either limit of the fit moves is the half-width of a rectangular distribution.
    """
    times, values = _between(times, values, start, end)
    half = _central_cubic(times, values, _window(start, end, 1 / 4, 1 / 4))
    cubics = {each: _cubic(times, values, _window(start, end, *each)) for each in product(_MARGINS, repeat=2)}
    centred = (half, *(cubics[margin, margin] for margin in _WIDER))
    cubic = next((each for each in centred if each and each.inflection() is not None), half)
    inflection, window = cubic.inflection(), cubic.window
    x = inflection or 0.0
    value, gradient = cubic.at(x), x ** np.arange(_TERMS)
    if inflection is None:  # it is somewhere on the melt, which rises twice as much as its central half
        u_limits = abs(cubic.at(1) - cubic.at(-1)) / math.sqrt(3)
    else:
        cube, slope = cubic.curve.coef[3], Polynomial(cubic.curve.coef).deriv()(x)
        gradient += slope * np.array([0, 0, -1 / (3 * cube), -x / cube])  # the inflection moves with the noise
        found = [other.at(at) for other in cubics.values() if other and (at := other.inflection(reach=2)) is not None]
        # A cubic draws an inflection towards its own middle, and the more so the further off it is.
        u_limits = math.hypot(max(abs(each - value) for each in found), value - cubic.at(0)) / math.sqrt(3)
    return Cycle(
        start=start,
        end=end,
        window=window,
        time=float(np.interp(x, (-1, 1), window)),
        value=value,
        u_noise=float(np.linalg.norm(gradient @ cubic.root)),
        dof=cubic.dof,
        u_limits=u_limits,
        scatter=cubic.scatter,
        located=inflection is not None,
        curve=cubic.curve,
    )


def freeze(times: Vector, values: Vector, start: float, end: float) -> Cycle:
    """The maximum, as the highest mean over a tenth of the freeze."""
    times, values = _between(times, values, start, end)
    cubic = _central_cubic(times, values, _window(start, end, 1 / 4, 1 / 4))
    pairs = max(2, round(_FREEZE_WINDOW * len(values) / 2))
    value, first = _highest_mean(values, pairs)
    others = (_highest_mean(values, each)[0] for each in (pairs // 2, 2 * pairs))
    window = float(times[first]), float(times[first + 2 * pairs - 1])
    return Cycle(
        start=start,
        end=end,
        window=window,
        time=sum(window) / 2,
        value=value,
        u_noise=cubic.noise / math.sqrt(pairs),
        dof=cubic.dof,
        u_limits=max(abs(each - value) for each in others),
        scatter=cubic.scatter,
        located=True,
        curve=Polynomial([value]),
    )


def mean(cycles: Sequence[Cycle], step: float) -> tuple[float, list[Term]]:
    """Noise averages out. What the limits do is alike in every cycle, and does not.

    Nor does the rounding of a log to `step`, unless the noise carries it across the steps.
    """
    count, values = len(cycles), np.array([cycle.value for cycle in cycles])
    terms = [
        Term("noise", math.hypot(*(cycle.u_noise for cycle in cycles)) / count, sum(cycle.dof for cycle in cycles)),
        Term("choice of limits", sum(cycle.u_limits for cycle in cycles) / count),
        Term("resolution", step / math.sqrt(12) if min(cycle.scatter for cycle in cycles) < step / 2 else 0.0),
    ]
    if count > 1:  # GUM 4.2
        terms.append(Term("scatter between cycles", float(values.std(ddof=1)) / math.sqrt(count), count - 1))
    terms = [term for term in terms if term.u]
    return float(values.mean()), _with_safe_dof(terms) if terms and count in _FEW_CYCLES else terms


def _with_safe_dof(terms: list[Term]) -> list[Term]:
    """These terms, with degrees of freedom that make U the root sum of squares of each one's own expanded uncertainty.

    Two or three cycles often agree by chance. Welch–Satterthwaite then takes their small scatter at its word.
    """
    from scipy.special import ndtr, stdtridf, stdtrit

    u = np.array([term.u for term in terms])
    shares = (u / np.linalg.norm(u)) ** 2
    factors = stdtrit([min(term.dof, _MANY_DOF) for term in terms], ndtr(2))
    wanted = stdtridf(ndtr(2), math.sqrt(shares @ factors**2))
    return [term._replace(dof=max(1.0, float(wanted * shares @ shares))) for term in terms]


def _between(times: Vector, values: Vector, start: float, end: float) -> tuple[Vector, Vector]:
    own = slice(np.searchsorted(times, start), np.searchsorted(times, end, "right"))
    if len(times[own]) < MIN_SAMPLES:
        raise InvalidInput(
            f"the log has {len(times[own])} samples from {start:g} s to {end:g} s, and a plateau needs {MIN_SAMPLES}",
            code="too_few_samples",
        )
    return times[own], values[own]


def _window(start: float, end: float, before: float, after: float) -> tuple[float, float]:
    return start + before * (end - start), end - after * (end - start)


def _central_cubic(times: Vector, values: Vector, window: tuple[float, float]) -> _Cubic:
    if (cubic := _cubic(times, values, window)) is None:
        raise InvalidInput(
            f"the log has too few samples from {window[0]:g} s to {window[1]:g} s, the central half of a plateau",
            code="too_few_samples",
        )
    return cubic


def _cubic(times: Vector, values: Vector, window: tuple[float, float]) -> _Cubic | None:
    inside = (times >= window[0]) & (times <= window[1])
    times, values = times[inside], values[inside]
    if np.count_nonzero(np.diff(times)) + 1 < _MIN_FITTED:
        return None
    powers = np.vander(np.interp(times, window, (-1, 1)), _TERMS, increasing=True)
    solver = np.linalg.pinv(powers)
    coefficients = solver @ (values - values[0])
    residuals = values - values[0] - powers @ coefficients
    coefficients[0] += values[0]
    white = float(residuals @ residuals) / (len(residuals) - _TERMS)
    noise, dof = _long_run_noise(residuals, white)
    root = noise * np.linalg.qr(solver.T).R.T
    return _Cubic(window, Polynomial(coefficients, domain=window), root, noise, dof, math.sqrt(white))


def _long_run_noise(residuals: Vector, white: float) -> tuple[float, int]:
    """The noise of one sample as it acts on the mean of many, and its degrees of freedom.

    It comes from the means of blocks, allowing for the correlation that is left between neighbouring blocks.
    """
    blocks = np.array_split(residuals, min(_BLOCKS, len(residuals)))
    sums, dof = np.array([block.sum() / math.sqrt(len(block)) for block in blocks]), len(blocks) - _TERMS
    if not sums.any():
        return math.sqrt(white), dof
    variance = float(sums @ sums) / dof
    if variance > _CORRELATED * white:  # a fit takes about _TERMS/n off the correlation of its residuals
        correlation = np.clip(sums[1:] @ sums[:-1] / (sums @ sums) + _TERMS / len(sums), 0, _MOST_CORRELATION)
        variance *= float((1 + correlation) / (1 - correlation))
    return math.sqrt(max(white, variance)), dof


def _highest_mean(values: Vector, pairs: int) -> tuple[float, int]:
    """The mean of the highest run of so many pairs of samples, and where it starts.

    The highest of several noisy means is too high. So the even samples choose the run for the odd ones, and vice versa.
    """
    paired = (values[: len(values) // 2 * 2] - values[0]).reshape(-1, 2)
    sums = np.cumsum(np.vstack([np.zeros(2), paired]), axis=0)
    means = (sums[pairs:] - sums[:-pairs]) / pairs
    by_even, by_odd = np.argmax(means, axis=0)
    return float(values[0] + (means[by_even, 1] + means[by_odd, 0]) / 2), 2 * int(np.argmax(means.sum(axis=1)))
