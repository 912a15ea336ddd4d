"""Standard platinum resistance thermometers on ITS-90, with redundant points by least squares (White 2001).

W − W_r(T) = Σ coefficient × term(W), at the measured W = R / R_tpw. As the scale has it, the water point
alone fixes R_tpw, and in the silver sub-range the points up to aluminium alone fix a, b and c.
"""

from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from service.errors import InvalidInput
from service.metrology.algebra.expression import Expr, as_expr, if_negative, substitute, symbol, symbols, total
from service.metrology.algebra.parser import parse
from service.metrology.algebra.typeset import formula
from service.metrology.arrays import Mask, Vector
from service.metrology.curves.conditions import Conditions
from service.metrology.curves.curve import Curve, Range
from service.metrology.curves.equation import READING, REFERENCE, Equation, Parameter, SymbolicEquation
from service.metrology.curves.inverse import newton
from service.metrology.curves.model import Example, Remark, Suits
from service.metrology.curves.readout import Readout
from service.metrology.fitting.fitted_model import require_distinct
from service.metrology.fitting.problem import Design, Problem, Residual
from service.metrology.models.thermometer import Thermometer
from service.metrology.thermometry.its90 import (
    ABOVE_WATER,
    BELOW_WATER,
    FIXED_POINTS,
    SUBRANGES,
    WATER,
    Subrange,
    reference_ratio,
)

_AT_WATER = 0.05  # K: a point this near, the ice point too, is a water point
_NEAR = 1.0  # K: a point this near a fixed point stands for it
_ALUMINIUM = FIXED_POINTS["Al"].kelvin
_HYDROGEN_POINTS = {"17 K": 17.035, "20.3 K": 20.27}
_W = READING / symbol("R_tpw")


@dataclass(frozen=True, kw_only=True)
class Sprt(Thermometer):
    title = "ITS-90 deviation function"
    source = "Preston-Thomas 1990, section 3.3; White 2001"
    residual_in = "W_r"
    suits = Suits(temperature=True, readings=("ohm", "1"))
    example = Example(
        units=("K", "ohm"),
        points=[(83.8058, 5.506725), (234.3156, 21.526101), (273.16, 25.5), (505.078, 48.263609), (692.677, 65.50259)],
        reference_uncertainty={"u": 3e-4},
        reading_uncertainty={"u": 5e-6},
        options={"subranges": ["Ar-H2O", "H2O-Zn"]},
    )

    subranges: tuple[str, ...]
    order: int | None = None  # keep this many terms of each deviation function

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.spans) == 2 and not (self.spans[0].high <= WATER and self.spans[1].low > WATER - _AT_WATER):
            raise InvalidInput(
                "these sub-ranges overlap, and would give two temperatures for one resistance: "
                "take one below the water point and one above, or make two calibrations",
                pointer="/model/subranges",
            )
        if self.order is not None and self.order > (most := max(len(span.terms) for span in self.spans)):
            raise InvalidInput(f"the deviation function has only {most} term(s)", pointer="/model/order")

    @property
    def spans(self) -> list[Subrange]:
        return sorted((SUBRANGES[name] for name in self.subranges), key=lambda span: span.low)

    def terms(self, span: Subrange) -> list[tuple[str, str]]:
        """Two sub-ranges have their coefficients numbered, as on certificates."""
        suffix = f"_{span.number}" if len(self.subranges) > 1 else ""
        return [(name + suffix, term) for name, term in span.terms[: self.order]]

    def equation(self, count: int) -> Equation:
        return _residual(self).equation

    def design(self, reference: Vector, reading: Vector, held: Vector) -> Design:
        self.require_domain(reference, reading)
        kelvin = self.kelvin(reference)
        residual = _residual(self)
        determines = self._determines(kelvin, np.abs(kelvin - WATER) <= _AT_WATER)
        require_distinct(reference, len(residual.unknowns), "reference")
        nearest = np.argmin(np.abs(kelvin - WATER))
        start = np.zeros(len(residual.unknowns))
        start[0] = reading[nearest] / reference_ratio(kelvin[nearest])
        problem = Problem(residual, reference, reading, held, self._marks(reference), determines)
        return Design(problem, [start], marks_at=self._marks)

    def _marks(self, reference: Vector) -> list[Vector]:
        """Which reference function each point takes, and its offset.

        The functions miss W_r = 1 by up to 10⁻⁸, but the water point has it by definition.
        """
        kelvin = self.kelvin(reference)
        water = np.abs(kelvin - WATER) <= _AT_WATER
        below = np.where(water, self.spans[-1].high <= WATER, kelvin < WATER)
        at_water = np.where(below, BELOW_WATER(np.array(WATER)), ABOVE_WATER(np.array(WATER)))
        return [np.where(below, -1.0, 1.0), np.where(water, 1 - at_water, 0.0)]

    def _determines(self, kelvin: Vector, water: Mask) -> Mask:
        columns, used = [water if water.any() else ~water], water.copy()
        for name in self.subranges:
            span = SUBRANGES[name]
            own = ~water & np.where(kelvin < WATER, span.low < WATER - 1, span.high > WATER)
            used |= own
            terms = self.terms(span)
            beyond = own & (kelvin > _ALUMINIUM + _NEAR) & any("W_Al" in term for _, term in terms)
            wanted = [beyond if "W_Al" in term else own & ~beyond for _, term in terms]
            if any(len(set(kelvin[points])) < sum((points == p).all() for p in wanted) for points in wanted):
                raise InvalidInput(
                    f"the sub-range {name} has too few points; ITS-90 takes {', '.join(span.points)}",
                    code="too_few_points",
                    pointer="/points",
                )
            columns += wanted
        if not used.all():
            raise InvalidInput(
                f"this point is on the other side of the water point from {self.subranges[0]}; add its sub-range",
                code="out_of_domain",
                pointer=f"/points/{np.argmin(used)}/reference",
            )
        return np.column_stack(columns)

    def ranges(self, equation: Equation, p: Vector, reference: Vector, reading: Vector) -> tuple[Range, Range]:
        """The sub-range, as far as the points cover it."""
        kelvin, low, high = self.kelvin(reference), self.spans[0].low, self.spans[-1].high
        ends = np.array([kelvin.min(), kelvin.max()])
        ends = np.where(np.abs(ends - [low, high]) <= _AT_WATER, [low, high], np.clip(ends, low, high))
        if ends[0] >= ends[1]:
            raise InvalidInput("the points lie outside the sub-range", code="out_of_domain", pointer="/points")
        references = np.round(self.kelvin.back(ends), 10)
        readings = self._readings(equation, p, references)
        return (float(references[0]), float(references[1])), (float(readings[0]), float(readings[1]))

    def _readings(self, equation: Equation, p: Vector, references: Vector) -> Vector:
        rough = self.rough_readings(references, p)
        found = newton(lambda v: equation.with_slope(v, p), references, rough, 1e-7 * rough)
        if not np.isfinite(found).all():
            raise InvalidInput("these points are not those of a platinum thermometer", code="unphysical")
        return found

    def rough_readings(self, reference: Vector, p: Vector) -> Vector:
        readings: Vector = p[0] * reference_ratio(self.kelvin(reference))
        return readings

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        return self.rough_readings(reference, np.array([1.0 if self.axes.reading == "1" else 25.5]))

    @property
    def conditions(self) -> tuple[str, ...]:
        return ("ratio",)

    def _under(self, curve: Curve, conditions: Conditions) -> Curve:
        """R_tpw drops out. The calibration's own water point still acts, through the coefficients."""
        low, high = self.ratios(curve, np.array(curve.reading_range)).tolist()
        return replace(curve, equation=_in_ratios(self), reading_range=(low, high))

    def table_note(self, conditions: Conditions) -> str:
        if conditions.ratio:
            return "The readings are ratios W, formed with the user's own measurement at the triple point of water."
        return "It holds for a user who keeps the resistance at the triple point of water that is stated here."

    def ratios(self, curve: Curve, readings: Vector) -> Vector:
        ratios: Vector = readings / curve.parameters.values[0]
        return ratios

    def readout(self, equation: Equation) -> Readout:
        """a, b and c take their sub-range's number. c1 … c5 and d occur in one sub-range only, and keep their names."""
        spans = [SUBRANGES[name] for name in self.subranges]
        names = ["R_tpw"] + [
            f"{name}{span.number}" if name in ("a", "b", "c") else name
            for span in spans
            for name, _ in span.terms[: self.order]
        ]
        title = f"ITS-90 sub-range{'s' * (len(spans) - 1)} {' and '.join(str(span.number) for span in spans)}"
        parameters = tuple(each._replace(name=name) for each, name in zip(equation.parameters, names, strict=True))
        own = tuple(equation.names)
        return Readout(title, parameters, own, own, tuple(names))

    def fixed_points(self, curve: Curve) -> dict[str, float]:
        low, high = self.kelvin(np.array(curve.range))
        return {
            name: round(self.kelvin.back(kelvin), 10)
            for name, kelvin in self._defining_points.items()
            if low - _NEAR <= kelvin <= high + _NEAR
        }

    def has_defined_points(self, reference: Vector) -> bool:
        return not self._missing(self.kelvin(reference))

    @property
    def _defining_points(self) -> dict[str, float]:
        """The temperatures in kelvin at which the scale has these sub-ranges calibrated, ascending."""
        names = [name for span in self.spans for name in span.points]
        return {name: _HYDROGEN_POINTS.get(name) or FIXED_POINTS[name].kelvin for name in names}

    def _missing(self, kelvin: Vector) -> list[str]:
        return [
            name
            for name, defined in self._defining_points.items()
            if np.abs(kelvin - defined).min() > (_AT_WATER if name == "H2O" else _NEAR)
        ]

    def remarks(self, curve: Curve, reference: Vector) -> list[Remark]:
        return self._purity(curve) + self._departures(self.kelvin(reference), len(curve.parameters))

    def _purity(self, curve: Curve) -> list[Remark]:
        """ITS-90, eqs. 8a–8c, with W from the fitted curve. Either of the first two suffices."""
        p, low, high = curve.parameters.values, self.spans[0].low, self.spans[-1].high

        @cache
        def ratio(point: str) -> float:
            return float(
                self._readings(curve.equation, p, self.kelvin.back(np.array([FIXED_POINTS[point].kelvin])))[0] / p[0]
            )

        either = []
        if high > WATER:
            either.append((ratio("Ga") >= 1.11807, f"W(Ga) = {ratio('Ga'):.6f} is below 1.11807"))
        if low < WATER - 1:
            either.append((ratio("Hg") <= 0.844235, f"W(Hg) = {ratio('Hg'):.6f} is above 0.844235"))
        faults = [] if any(passed for passed, _ in either) else [fault for _, fault in either]
        if high > _ALUMINIUM and ratio("Ag") < 4.2844:
            faults.append(f"W(Ag) = {ratio('Ag'):.5f} is below 4.2844")
        message = f"the thermometer fails the purity criteria of ITS-90: {' and '.join(faults)}"
        return [Remark("purity_criteria", message)] if faults else []

    def _departures(self, kelvin: Vector, parameters: int) -> list[Remark]:
        defining, missing = np.array([*self._defining_points.values()]), self._missing(kelvin)
        remarks = []
        if len(kelvin) > parameters:
            message = (
                f"this is a least-squares fit of {parameters} parameters to {len(kelvin)} points, "
                "and not the interpolation that ITS-90 defines"
            )
            remarks.append(Remark("least_squares", message))
        elif missing or any(len(self.terms(span)) < len(span.terms) for span in self.spans):
            cause = f"it has no point at {', '.join(missing)}" if missing else "terms are dropped"
            remarks.append(Remark("not_its90", f"this is not the interpolation that ITS-90 defines: {cause}"))
        outside = (kelvin < defining.min() - _NEAR) | (kelvin > defining.max() + _NEAR)
        if outside.any():
            message = f"{outside.sum()} point(s) lie outside the sub-range, and are part of the fit"
            remarks.append(Remark("outside_subrange", message, int(np.argmax(outside))))
        return remarks


def _deviation(terms: list[tuple[str, str]], w: Expr) -> Expr:
    ordinary = [(name, term) for name, term in terms if "W_Al" not in term]
    deviation = total(symbol(name) * substitute(parse(term), {"W": w}) for name, term in ordinary)
    if len(ordinary) == len(terms):
        return deviation
    # This thermometer's own W at aluminium. Each pass gains a factor of about a, 10⁻⁴.
    reference = w_al = as_expr(float(ABOVE_WATER(np.array(_ALUMINIUM))))
    for _ in range(6):
        w_al = reference + _deviation(ordinary, w_al)
    return deviation + if_negative(w - w_al, 0, symbol(terms[-1][0]) * (w - w_al) * (w - w_al))


def _formulas(model: Sprt) -> list[tuple[str, str, str]]:
    formulas = [("W", "R/R_tpw", "W_r is the ITS-90 reference function of the temperature")]
    for span in model.spans:
        terms = model.terms(span)
        note = f"from {span.low} K to {span.high} K"
        if "W_Al" in terms[-1][1]:
            note += "; the last term applies only above this thermometer's own W at the aluminium point"
        formulas.append(("W - W_r", " + ".join(f"{name}*{term}" for name, term in terms), note))
    return formulas


@lru_cache(maxsize=64)
def _in_ratios(model: Sprt) -> SymbolicEquation:
    equation = _residual(model).equation
    assert isinstance(equation, SymbolicEquation)
    return replace(equation, function=substitute(equation.function, {"R_tpw": as_expr(1)}))


@lru_cache(maxsize=64)
def _residual(model: Sprt) -> Residual:
    spans = model.spans
    below, above = (_W - _deviation(model.terms(span), _W) for span in (spans[0], spans[-1]))
    # Both reference functions hold near the water point: a sub-range keeps to its own there.
    switch = 0.9998 if spans[0].low > WATER - 1 else 1.0002 if spans[-1].high <= WATER else 1.0
    kelvin = if_negative(
        _W - switch,
        BELOW_WATER.temperature(if_negative(_W - switch, below, 1)),
        ABOVE_WATER.temperature(if_negative(_W - switch, 1, above)),
    )
    coefficients = [name for subrange in model.subranges for name, _ in model.terms(SUBRANGES[subrange])]
    equation = SymbolicEquation(
        predicts="reference",
        function=model.kelvin.back(kelvin),
        parameters=(Parameter("R_tpw", model.axes.reading, True), *(Parameter(name, "1") for name in coefficients)),
        formulas=tuple(formula(*parts) for parts in _formulas(model)),
        reference_floor=model.absolute_zero,
        reading_floor=0,
    )
    side, offset = symbols(["the side", "the offset"])
    t = model.kelvin(REFERENCE)
    expression = if_negative(side, BELOW_WATER.ratio(t) - below, ABOVE_WATER.ratio(t) - above) + offset
    return Residual(equation, expression, equation.names, marks=["the side", "the offset"])
