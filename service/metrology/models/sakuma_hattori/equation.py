"""The Planck form of the Sakuma–Hattori equation: S = C / (eˣ − 1), with x = c₂ / (A T + B).

Saunders 2001, eqs. 14–21, and for the two- and one-point schemes Ramnath 2022, eq. 21. A thermopile's signal is that
less the same at its detector's temperature T_d, and any signal may have a constant offset S0.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from service.metrology.algebra.expression import (
    Expr,
    as_expr,
    exp,
    expm1,
    gradient,
    log,
    log1p,
    substitute,
    symbol,
    symbols,
)
from service.metrology.algebra.parser import parse
from service.metrology.algebra.typeset import Formula, formula
from service.metrology.arrays import Matrix, Vector
from service.metrology.curves.axes import Affine, Axes, Value
from service.metrology.curves.equation import READING, REFERENCE, REFERENCE_NAME, Parameter, SymbolicEquation
from service.metrology.fitting.problem import Residual
from service.metrology.thermometry import linearity

Variant = Literal["standard", "inverse-t", "schreiber", "inverse-t-cubed"]
ResidualIn = Literal["log", "signal", "temperature"]

# Each variant's x, and the unit of its D.
VARIANTS: dict[Variant, tuple[str, str | None]] = {
    "standard": ("c2/(A*T + B)", None),  # eq. 14
    "inverse-t": ("c2/(A*T + B + D/T)", "m*K^2"),  # eq. 16
    "schreiber": ("c2*(1 + D/T)/(A*T + B)", "K"),  # eq. 19
    "inverse-t-cubed": ("c2/(A*T + B + D/T^3)", "m*K^4"),  # eq. 21
}

DETECTOR, _DETECTOR_IN_USE = "T_d", "T_d in use"


@dataclass(frozen=True, kw_only=True)
class Form:
    """Which of the equation's forms is meant, and what its residual is in."""

    axes: Axes
    kelvin: Affine  # from the reference unit
    held: tuple[str, ...]
    variant: Variant
    c2: float
    minimised: ResidualIn
    offset: bool
    has_detector: bool
    has_linearity: bool

    @property
    def is_shifted(self) -> bool:
        """Whether the signal's zero is elsewhere than at absolute zero."""
        return self.has_detector or self.offset

    def given(self, held: Vector) -> dict[str, float]:
        """The values of what is held, by name."""
        return dict(zip(self.held, held.tolist(), strict=True))


def planck(a: Matrix | float, b: Matrix | float, kelvin: Vector, c2: float) -> Matrix:
    """The standard form's signal for C = 1."""
    with np.errstate(all="ignore"):
        return 1 / np.expm1(c2 / (a * kelvin + b))


def band(wavelength: Value, sigma: Value, c2: float) -> tuple[Value, Value]:
    """A and B: Ramnath 2022, eqs. 17–18."""
    bandwidth = sigma * sigma / (wavelength * wavelength)
    return wavelength * (1 - 6 * bandwidth), c2 / 2 * bandwidth


def _exponent(form: Form, temperature: Expr = REFERENCE) -> Expr:
    return substitute(parse(VARIANTS[form.variant][0]), {"T": form.kelvin(temperature), "c2": as_expr(form.c2)})


def _of_detector(form: Form) -> Expr:
    return symbol("C") / expm1(_exponent(form, symbol(DETECTOR))) if form.has_detector else as_expr(0)


def _offset(form: Form) -> Expr:
    return symbol("S0") if form.offset else as_expr(0)


def _radiant(form: Form) -> Expr:
    """C / (eˣ − 1) of the source, as the reading gives it."""
    signal = READING - _offset(form)
    return (linearity.linear(signal) if form.has_linearity else signal) + _of_detector(form)


def _formulas(form: Form) -> tuple[Formula, ...]:
    exponent = VARIANTS[form.variant][0]
    right, note = f"C/(exp({exponent}) - 1)", f"T is in K, and c₂ = {form.c2!r} m·K"
    if form.has_detector:
        scale, offset = form.kelvin
        in_kelvin = f"({'' if scale == 1 else '5/9*'}{DETECTOR} + {offset:.12g})" if offset else DETECTOR
        right += f" - C/(exp({exponent.replace('T', in_kelvin)}) - 1)"
        note = f"T_d is the temperature of the detector, {note}"
    if form.has_linearity:
        return formula("S_lin", right, note), linearity.stated()
    return (formula("S", right + " + S0" * form.offset, f"S is the signal, {note}"),)


@lru_cache(maxsize=64)
def equation_of(form: Form) -> SymbolicEquation:
    """The signal at a temperature. The detector's temperature, where there is one, is the last parameter."""
    a, b, c = symbols("ABC")
    unit, unit_of_d = form.axes.reading, VARIANTS[form.variant][1]
    parameters = [Parameter("A", "m", True), Parameter("B", "m*K"), Parameter("C", unit, True)]
    signal = c / expm1(_exponent(form)) - _of_detector(form)
    if unit_of_d:
        parameters.append(Parameter("D", unit_of_d))
    if form.offset:
        parameters.append(Parameter("S0", unit))
    if form.has_linearity:
        parameters += linearity.parameters(unit)
        signal = linearity.observed(signal)
    if form.has_detector:
        parameters.append(Parameter(DETECTOR, form.axes.reference, is_condition=True))
    inverse = form.kelvin.back((form.c2 / log1p(c / _radiant(form)) - b) / a)  # Ramnath 2022, eq. 13
    return SymbolicEquation(
        predicts="reading",
        function=signal + _offset(form),
        inverse=None if unit_of_d or form.has_linearity else inverse,
        parameters=tuple(parameters),
        formulas=_formulas(form),
        reference_floor=form.kelvin.back(0.0),
        reading_floor=-np.inf if form.is_shifted else 0,
    )


@lru_cache(maxsize=64)
def with_another_detector(form: Form) -> SymbolicEquation:
    """The same, with the detector's temperature in use as one more parameter."""
    equation, moved = equation_of(form), {DETECTOR: symbol(_DETECTOR_IN_USE)}
    return replace(
        equation,
        function=substitute(equation.function, moved),
        inverse=equation.inverse and substitute(equation.inverse, moved),
        parameters=(*equation.parameters, equation.parameters[-1]._replace(name=_DETECTOR_IN_USE)),
    )


def _misfit(form: Form) -> Expr:
    """The residual of one point, in the equation's parameters and ln C."""
    if form.minimised == "signal":
        return READING - equation_of(form).function
    if form.minimised == "log":
        return log(_radiant(form)) - symbol("ln C") + log(expm1(_exponent(form)))
    # One Newton step on 1/x. That is exact where 1/x is linear in T, and in a variant it is all but linear.
    reciprocal = 1 / _exponent(form)
    return (reciprocal - 1 / log1p(symbol("C") / _radiant(form))) / gradient(reciprocal, [REFERENCE_NAME])[0]


@lru_cache(maxsize=64)
def residual_of(form: Form) -> Residual:
    """What is minimised, in the unknowns that the points fix best."""
    a, d, log_c, sigma, wavelength, reduced_b = symbols(["A", "D", "ln C", "sigma", "wavelength", "B - AD"])
    unknowns, reported = ["A", "B", "ln C", "D"][: 3 if form.variant == "standard" else 4], {"C": exp(log_c)}
    if form.variant == "schreiber":  # the points fix B − AD far better than B or D
        unknowns[1], reported["B"] = "B - AD", reduced_b + a * d
    if "sigma" in form.held:  # Ramnath 2022, eq. 21
        unknowns = [name for name in ("wavelength", "ln C") if name not in form.held]
        reported["A"], reported["B"] = band(wavelength, sigma, form.c2)
    if form.offset:
        unknowns.append("S0")
    held = [DETECTOR if name == "detector" else name for name in form.held]
    return Residual(equation_of(form), substitute(_misfit(form), reported), unknowns, held, reported=reported)
