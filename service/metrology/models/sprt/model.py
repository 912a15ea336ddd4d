"""The model of an SPRT: its fit, its ranges, its ratios W and the coefficients that readouts take."""

from dataclasses import dataclass, replace

import numpy as np

from service.errors import InvalidInput
from service.metrology.arrays import Vector
from service.metrology.curves.conditions import Conditions
from service.metrology.curves.curve import Curve, Range
from service.metrology.curves.equation import Equation
from service.metrology.curves.inverse import newton
from service.metrology.curves.model import Example, Remark, Suits
from service.metrology.curves.readout import Readout
from service.metrology.fitting.fitted_model import require_distinct
from service.metrology.fitting.problem import Problem, Setup
from service.metrology.models.sprt import scale
from service.metrology.models.sprt.equation import AT_WATER, Form, in_ratios, reaches_below_water, residual_of
from service.metrology.models.thermometer import Thermometer
from service.metrology.thermometry.its90 import SUBRANGES, WATER, reference_ratio

_TYPICAL_R_TPW = 25.5  # ohm
_LAST_STEP = 1e-7  # of the reading: after such a step of Newton's method, only rounding is left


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
        spans = self._form.spans
        if len(spans) == 2 and (spans[0].high > WATER or reaches_below_water(spans[1])):
            raise InvalidInput(
                "these sub-ranges overlap, and would give two temperatures for one resistance: "
                "take one below the water point and one above, or make two calibrations",
                pointer="/model/subranges",
            )
        if self.order is not None and self.order > (most := max(len(span.terms) for span in spans)):
            raise InvalidInput(f"the deviation function has only {most} term(s)", pointer="/model/order")

    @property
    def _form(self) -> Form:
        return Form(self.subranges, self.order, self.kelvin, self.axes.reading)

    def equation(self, count: int) -> Equation:
        return residual_of(self._form).equation

    def setup(self, reference: Vector, reading: Vector, held: Vector) -> Setup:
        self.require_domain(reference, reading)
        form, kelvin = self._form, self.kelvin(reference)
        residual, fixed_by = residual_of(form), scale.points_that_fix(form, kelvin)
        require_distinct(reference, len(residual.unknowns), "reference")
        nearest = np.argmin(np.abs(kelvin - WATER))
        start = np.zeros(len(residual.unknowns))
        start[0] = reading[nearest] / reference_ratio(kelvin[nearest])
        problem = Problem(residual, reference, reading, held, form.sides(reference), fixed_by)
        return Setup(problem, [start], per_point_at=form.sides)

    def ranges(self, equation: Equation, p: Vector, reference: Vector, reading: Vector) -> tuple[Range, Range]:
        """The sub-range, as far as the points cover it."""
        kelvin, spans = self.kelvin(reference), self._form.spans
        low, high = spans[0].low, spans[-1].high
        ends = np.array([kelvin.min(), kelvin.max()])
        ends = np.where(np.abs(ends - [low, high]) <= AT_WATER, [low, high], np.clip(ends, low, high))
        if ends[0] >= ends[1]:
            raise InvalidInput("the points lie outside the sub-range", code="out_of_domain", pointer="/points")
        references = np.round(self.kelvin.back(ends), 10)
        readings = self._readings(equation, p, references)
        return (float(references[0]), float(references[1])), (float(readings[0]), float(readings[1]))

    def _readings(self, equation: Equation, p: Vector, references: Vector) -> Vector:
        rough = self.rough_readings(references, p)
        found = newton(lambda v: equation.with_slope(v, p), references, rough, _LAST_STEP * rough)
        if not np.isfinite(found).all():
            raise InvalidInput("these points are not those of a platinum thermometer", code="unphysical")
        return found

    def rough_readings(self, reference: Vector, p: Vector) -> Vector:
        readings: Vector = p[0] * reference_ratio(self.kelvin(reference))
        return readings

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        return self.rough_readings(reference, np.array([1.0 if self.axes.reading == "1" else _TYPICAL_R_TPW]))

    @property
    def conditions(self) -> tuple[str, ...]:
        return ("ratio",)

    def _under(self, curve: Curve, conditions: Conditions) -> Curve:
        """R_tpw drops out. The calibration's own water point still acts, through the coefficients."""
        low, high = self.ratios(curve, np.array(curve.reading_range)).tolist()
        return replace(curve, equation=in_ratios(self._form), reading_range=(low, high))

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
            for name, kelvin in scale.defining_points(self._form).items()
            if low - scale.NEAR <= kelvin <= high + scale.NEAR
        }

    def has_defined_points(self, reference: Vector) -> bool:
        return not scale.missing_points(self._form, self.kelvin(reference))

    def remarks(self, curve: Curve, reference: Vector) -> list[Remark]:
        def ratio_at(kelvin: float) -> float:
            readings = self._readings(curve.equation, curve.parameters.values, self.kelvin.back(np.array([kelvin])))
            return float(self.ratios(curve, readings)[0])

        departures = scale.departures(self._form, self.kelvin(reference), len(curve.parameters))
        return scale.purity(self._form, ratio_at) + departures

    def remarks_on_import(self, curve: Curve) -> list[Remark]:
        ends = np.array(curve.range)
        nominal = self.rough_readings(ends, curve.parameters.values)
        deviations = self.ratios(curve, np.array(curve.reading_range) - nominal)
        return scale.of_stated_range(self._form, self.kelvin(ends), deviations)
