"""The Steinhart–Hart equation of thermistors: 1/T as a polynomial in ln R."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from service.metrology.algebra.expression import substitute
from service.metrology.algebra.parser import parse
from service.metrology.algebra.typeset import formula
from service.metrology.arrays import Vector
from service.metrology.curves.equation import READING, REFERENCE, Equation, Parameter, SymbolicEquation
from service.metrology.curves.model import Example, Suits
from service.metrology.fitting.fitted_model import require_distinct
from service.metrology.fitting.problem import Problem, Residual, Setup
from service.metrology.models.prediction import power_series
from service.metrology.models.thermometer import Thermometer


@dataclass(frozen=True, kw_only=True)
class SteinhartHart(Thermometer):
    title = "Steinhart–Hart equation"
    source = "Steinhart and Hart 1968"
    residual_in = "1/T"
    suits = Suits(temperature=True, readings=("ohm",))
    example = Example(
        units=("degC", "ohm"),
        points=[(0, 33108.5), (15, 15746.3), (25, 9999.9), (40, 5344.6), (60, 2530.3)],
        reference_uncertainty={"u": 0.005},
        reading_uncertainty={"u_rel": 1e-4},
    )

    powers: tuple[int, ...] = (0, 1, 3)

    def equation(self, count: int) -> Equation:
        return _residual(self).equation

    def setup(self, reference: Vector, reading: Vector, held: Vector) -> Setup:
        self.require_domain(reference, reading)
        require_distinct(reading, len(self.powers), "reading")
        return Setup(Problem(_residual(self), reference, reading, held), [np.zeros(len(self.powers))])

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        """10 000 units at 25 °C, with β = 3950 K."""
        return 1e4 * np.exp(3950 * (1 / self.kelvin(reference) - 1 / 298.15))


@lru_cache(maxsize=64)
def _residual(model: SteinhartHart) -> Residual:
    names = [f"c{power}" for power in model.powers]
    text = power_series("log(R)", model.powers)
    reciprocal = substitute(parse(text), {"R": READING})
    equation = SymbolicEquation(
        predicts="reference",
        function=model.kelvin.back(1 / reciprocal),
        parameters=tuple(Parameter(name, "1/K") for name in names),
        formulas=(formula("1/T", text, f"T is in K, and R in {model.axes.reading}"),),
        reference_floor=model.absolute_zero,
        reading_floor=0,
    )
    return Residual(equation, 1 / model.kelvin(REFERENCE) - reciprocal, names)
