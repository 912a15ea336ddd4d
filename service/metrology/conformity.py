"""Whether an error lies within its tolerance, and how probable that is (JCGM 106; ILAC G8:09/2019, 4.2)."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

Outcome = Literal["no_verdict", "pass", "conditional_pass", "conditional_fail", "fail"]  # each outweighs those before


class Limits(NamedTuple):
    """An interval that includes its ends. It is empty where `lower` is above `upper`."""

    lower: float = -math.inf
    upper: float = math.inf

    @property
    def is_empty(self) -> bool:
        return self.lower > self.upper

    def narrowed(self, width: float) -> "Limits":
        """With each limit moved inwards by this much, or outwards if it is negative."""
        return Limits(self.lower + width, self.upper - width)

    def hold(self, value: float) -> bool:
        return self.lower <= value <= self.upper


@dataclass(frozen=True)
class MeasuredError:
    """An instrument's error, or a sensor's deviation, with its standard uncertainty."""

    value: float
    u: float
    dof: float = math.inf
    rounding: float = 0.0  # what floating point may have added: 100.3 − 100 is on the limit 0.3, not beyond it


def probability_of_conformance(error: MeasuredError, tolerance: Limits) -> float:
    """JCGM 106, 7.4, with the scaled and shifted t-distribution where the degrees of freedom are finite."""
    from scipy.special import ndtr, stdtr

    low, high = ((limit - error.value) / error.u for limit in tolerance)
    if low > 0:  # by symmetry, so that a far tail is not the difference of two numbers close to 1
        low, high = -high, -low
    if math.isinf(error.dof):
        return float(ndtr(high) - ndtr(low))
    return float(stdtr(error.dof, high) - stdtr(error.dof, low))


def outcome(error: MeasuredError, tolerance: Limits, guard_band: float, *, binary: bool) -> Outcome:
    """ILAC G8: 4.2.1 without a guard band, 4.2.2 with one, and 4.2.3 for the four outcomes."""
    tolerance = tolerance.narrowed(-error.rounding)
    if tolerance.narrowed(guard_band).hold(error.value):
        return "pass"
    if binary or not tolerance.narrowed(-guard_band).hold(error.value):
        return "fail"
    return "conditional_pass" if tolerance.hold(error.value) else "conditional_fail"


def worst(outcomes: list[Outcome]) -> Outcome:
    """The outcome for the instrument as a whole. Points without a verdict do not count."""
    return max(outcomes, key=get_args(Outcome).index)
