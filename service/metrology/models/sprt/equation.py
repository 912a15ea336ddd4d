"""The deviation functions of ITS-90: W − W_r(T) = Σ coefficient × term(W), at the measured W = R / R_tpw."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from service.metrology.algebra.expression import Expr, as_expr, if_negative, substitute, symbol, symbols, total
from service.metrology.algebra.parser import parse
from service.metrology.algebra.typeset import formula
from service.metrology.arrays import Mask, Vector
from service.metrology.curves.axes import Affine
from service.metrology.curves.equation import READING, REFERENCE, Parameter, SymbolicEquation
from service.metrology.fitting.problem import Residual
from service.metrology.thermometry.its90 import ABOVE_WATER, BELOW_WATER, FIXED_POINTS, SUBRANGES, WATER, Subrange

AT_WATER = 0.05  # K: a point this near, the ice point too, is a water point
ALUMINIUM = FIXED_POINTS["Al"].kelvin

_OVERLAP = 2e-4  # the same distance, in W
_PASSES = 6
_W = READING / symbol("R_tpw")


@dataclass(frozen=True)
class Form:
    """Which deviation functions are meant."""

    subranges: tuple[str, ...]
    order: int | None  # keep this many terms of each
    kelvin: Affine  # from the reference unit
    reading_unit: str

    @property
    def spans(self) -> list[Subrange]:
        """The sub-ranges, the colder first."""
        return sorted((SUBRANGES[name] for name in self.subranges), key=lambda span: span.low)

    def terms(self, span: Subrange) -> list[tuple[str, str]]:
        """Two sub-ranges have their coefficients numbered, as on certificates."""
        suffix = f"_{span.number}" if len(self.subranges) > 1 else ""
        return [(name + suffix, term) for name, term in span.terms[: self.order]]

    def sides(self, reference: Vector) -> list[Vector]:
        """Which reference function each point takes (−1 is that below the water point), and its offset.

        The functions miss W_r = 1 by up to 10⁻⁸, but the water point has it by definition.
        """
        kelvin = self.kelvin(reference)
        water = is_water(kelvin)
        below = np.where(water, self.spans[-1].high <= WATER, kelvin < WATER)
        at_water = np.where(below, BELOW_WATER(np.array(WATER)), ABOVE_WATER(np.array(WATER)))
        return [np.where(below, -1.0, 1.0), np.where(water, 1 - at_water, 0.0)]


def is_water(kelvin: Vector) -> Mask:
    """Which of these points count as the water point."""
    return np.abs(kelvin - WATER) <= AT_WATER


def reaches_below_water(span: Subrange) -> bool:
    """Those that start at the ice point do not."""
    return span.low < WATER - AT_WATER


def _deviation(terms: list[tuple[str, str]], w: Expr) -> Expr:
    ordinary = [(name, term) for name, term in terms if "W_Al" not in term]
    deviation = total(symbol(name) * substitute(parse(term), {"W": w}) for name, term in ordinary)
    if len(ordinary) == len(terms):
        return deviation
    # This thermometer's own W at aluminium. Each pass gains a factor of about a, 10⁻⁴.
    reference = w_al = as_expr(float(ABOVE_WATER(np.array(ALUMINIUM))))
    for _ in range(_PASSES):
        w_al = reference + _deviation(ordinary, w_al)
    return deviation + if_negative(w - w_al, 0, symbol(terms[-1][0]) * (w - w_al) * (w - w_al))


def _formulas(form: Form) -> list[tuple[str, str, str]]:
    formulas = [("W", "R/R_tpw", "W_r is the ITS-90 reference function of the temperature")]
    for span in form.spans:
        terms = form.terms(span)
        note = f"from {span.low} K to {span.high} K"
        if "W_Al" in terms[-1][1]:
            note += "; the last term applies only above this thermometer's own W at the aluminium point"
        formulas.append(("W - W_r", " + ".join(f"{name}*{term}" for name, term in terms), note))
    return formulas


@lru_cache(maxsize=64)
def in_ratios(form: Form) -> SymbolicEquation:
    """The equation for readings that are W."""
    equation = residual_of(form).equation
    assert isinstance(equation, SymbolicEquation)
    return replace(equation, function=substitute(equation.function, {"R_tpw": as_expr(1)}))


@lru_cache(maxsize=64)
def residual_of(form: Form) -> Residual:
    """W_r(T) less what the deviation function makes of W. Each point comes with its `sides`."""
    spans = form.spans
    below, above = (_W - _deviation(form.terms(span), _W) for span in (spans[0], spans[-1]))
    # Both reference functions hold near the water point: a sub-range keeps to its own there.
    switch = 1.0
    if not reaches_below_water(spans[0]):
        switch -= _OVERLAP
    elif spans[-1].high <= WATER:
        switch += _OVERLAP
    kelvin = if_negative(
        _W - switch,
        BELOW_WATER.temperature(if_negative(_W - switch, below, 1)),
        ABOVE_WATER.temperature(if_negative(_W - switch, 1, above)),
    )
    coefficients = [name for subrange in form.subranges for name, _ in form.terms(SUBRANGES[subrange])]
    equation = SymbolicEquation(
        predicts="reference",
        function=form.kelvin.back(kelvin),
        parameters=(Parameter("R_tpw", form.reading_unit, True), *(Parameter(name, "1") for name in coefficients)),
        formulas=tuple(formula(*parts) for parts in _formulas(form)),
        reference_floor=form.kelvin.back(0.0),
        reading_floor=0,
    )
    side, offset = symbols(["the side", "the offset"])
    t = form.kelvin(REFERENCE)
    expression = if_negative(side, BELOW_WATER.ratio(t) - below, ABOVE_WATER.ratio(t) - above) + offset
    return Residual(equation, expression, equation.names, per_point=["the side", "the offset"])
