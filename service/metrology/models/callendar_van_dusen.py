"""The Callendar–Van Dusen equation of industrial platinum thermometers (IEC 60751)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from service.metrology.algebra.expression import horner, if_negative, symbols
from service.metrology.algebra.typeset import formula
from service.metrology.arrays import Vector
from service.metrology.curves.axes import Affine
from service.metrology.curves.equation import REFERENCE, Equation, Parameter, SymbolicEquation
from service.metrology.fitting.fitted_model import in_predicted, require_distinct
from service.metrology.fitting.problem import Design, Problem, Residual
from service.metrology.models.thermometer import Thermometer

PT100 = {"R0": 100.0, "A": 3.9083e-3, "B": -5.775e-7, "C": -4.183e-12}  # the standard's
_TYPICAL = np.array([*PT100.values()])


@dataclass(frozen=True, kw_only=True)
class CallendarVanDusen(Thermometer):
    title = "Callendar–Van Dusen equation"
    source = "IEC 60751"
    residual_in = "R"

    @property
    def celsius(self) -> Affine:
        return Affine(self.kelvin.scale, self.kelvin.offset - 273.15)

    def equation(self, count: int) -> Equation:
        return _residual(self, count > 3).equation

    def design(self, reference: Vector, reading: Vector, held: Vector) -> Design:
        self.require_domain(reference, reading)
        residual = _residual(self, bool(self.celsius(reference).min() < -1e-9))
        count = len(residual.unknowns)
        require_distinct(reference, count, "reference")
        r0 = 100 * np.median(reading / np.abs(self.typical_readings(reference, None)))
        return Design(Problem(residual, reference, reading, held), [np.append(r0, _TYPICAL[1:count])])

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        return self.equation(4).predict(reference, _TYPICAL)


@lru_cache(maxsize=64)
def _residual(model: CallendarVanDusen, below_zero: bool) -> Residual:
    r0, a, b, c = symbols(["R0", "A", "B", "C"])
    t = model.celsius(REFERENCE)
    ratio = horner([1, a, b], t)
    parameters = [Parameter("R0", model.axes.reading, positive=True), Parameter("A", "1/K"), Parameter("B", "1/K^2")]
    formulas = [formula("R", "R0*(1 + A*t + B*t^2)", "t is in °C" + (", at and above 0 °C" if below_zero else ""))]
    if below_zero:
        ratio += if_negative(t, c * (t - 100) * t * t * t, 0)
        parameters.append(Parameter("C", "1/K^4"))
        formulas.append(formula("R", "R0*(1 + A*t + B*t^2 + C*(t - 100)*t^3)", "below 0 °C"))
    equation = SymbolicEquation(
        predicts="reading",
        function=r0 * ratio,
        parameters=tuple(parameters),
        formulas=tuple(formulas),
        reference_floor=model.absolute_zero,
        reading_floor=0,
    )
    return in_predicted(equation)
