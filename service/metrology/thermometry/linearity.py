"""The function that makes a detector's signal linear, as an analysis of flux additions gives it.

It corrects the signals in calibration and in use alike, so its coefficients are parameters of the calibration
equation, and their uncertainty vanishes at the points of an exact fit.
"""

from collections.abc import Sequence

import numpy as np

from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import Expr, Operation, gradient, substitute, symbols
from service.metrology.algebra.parser import parse
from service.metrology.algebra.typeset import Formula, formula
from service.metrology.arrays import Array, Vector
from service.metrology.curves.equation import Parameter
from service.metrology.curves.inverse import newton
from service.metrology.curves.model import Remark

COEFFICIENTS = ("a1", "a2", "a3", "b")
NAMES = (*COEFFICIENTS, "S_low", "S_high")  # the last two are the span of the flux additions

_TEXT = "S*(1 + a1*(S/S_high) + a2*(S/S_high)^2 + a3*(S/S_high)^3 + b*log(S/S_high))"
_FUNCTION, _INPUTS = parse(_TEXT), ["S", *NAMES]
_PARTIALS = gradient(_FUNCTION, _INPUTS)
_WITH_SLOPE = Program(_INPUTS, [_FUNCTION, _PARTIALS[0]])
_FAR_BEYOND = 2.0  # times S_high: the powers of the function cannot be trusted there


def linear(signal: Expr) -> Expr:
    """The signal that a linear detector would give in place of this one."""
    return substitute(_FUNCTION, {"S": signal})


def observed(linear_signal: Expr) -> Expr:
    """The inverse of `linear`. It is NaN beyond the signal at which the function turns over."""
    return _INVERSE(linear_signal, *symbols(NAMES))


def parameters(unit: str) -> tuple[Parameter, ...]:
    """Those that the function adds to an equation whose signal is in this unit."""
    return (*(Parameter(name, "1") for name in COEFFICIENTS), Parameter("S_low", unit), Parameter("S_high", unit, True))


def stated() -> Formula:
    """The function, as a certificate prints it."""
    return formula("S_lin", _TEXT, "S_lin is the signal S made linear, as measured from S_low to S_high")


def remarks(low: float, high: float, signals: Vector, unit: str) -> list[Remark]:
    """Says so if the signals reach beyond the flux additions, which ran from `low` to `high`."""
    if low <= signals.min() and signals.max() <= high:
        return []
    message = (
        f"the non-linearity was measured from {low:.4g} to {high:.4g} {unit}, and is extrapolated to signals from "
        f"{signals.min():.4g} to {signals.max():.4g} {unit}"
    )
    advice = "Extend the flux additions over the signals of the calibration."
    return [Remark("linearity_extrapolated", message, advice=advice, is_doubt=bool(signals.max() > _FAR_BEYOND * high))]


def _invert(target: Array, *coefficients: Array) -> Array:
    def with_slope(signal: Array) -> tuple[Array, Array]:
        value, slope = _WITH_SLOPE([signal, *coefficients])
        return value, slope

    signal = newton(with_slope, target, target, 1e-9 * np.abs(target))
    return np.where(with_slope(signal)[1] > 0, signal, np.nan)


def _inverse_partials(signal: Expr, target: Expr, *coefficients: Expr) -> Sequence[Expr]:
    """By the implicit function theorem."""
    here = dict(zip(_INPUTS, (signal, *coefficients), strict=True))
    slope, *by_coefficients = (substitute(partial, here) for partial in _PARTIALS)
    return [1 / slope, *(-partial / slope for partial in by_coefficients)]


_INVERSE = Operation("observed_signal", _invert, _inverse_partials, 4 * _WITH_SLOPE.cost)
