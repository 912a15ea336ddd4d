"""A polynomial, for instruments that indicate the quantity itself (White 2017, section 3.3)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from service.metrology.algebra.expression import horner, symbols
from service.metrology.arrays import Vector
from service.metrology.curves.axes import unit_ratio
from service.metrology.curves.equation import Equation, Parameter
from service.metrology.curves.model import Example
from service.metrology.fitting.fitted_model import FittedModel, in_predicted, require_distinct
from service.metrology.fitting.problem import Problem, Residual, Setup
from service.metrology.models.prediction import Predicts, argument, power_series, predicting


@dataclass(frozen=True, kw_only=True)
class Polynomial(FittedModel):
    title = "Polynomial"
    source = "White 2017, section 3.3"
    example = Example(
        units=("kPa", "mA"),
        points=[(0, 4.0021), (20, 7.2046), (40, 10.4058), (60, 13.6052), (80, 16.8037), (100, 20.0004)],
        reference_uncertainty={"u": 0.002},
        reading_uncertainty={"u": 0.0003},
        options={"degree": 2},
    )

    degree: int
    origin: float = 0.0
    predicts: Predicts = "reference"

    def equation(self, count: int) -> Equation:
        return _residual(self).equation

    def setup(self, reference: Vector, reading: Vector, held: Vector) -> Setup:
        require_distinct(reference if self.predicts == "reading" else reading, self.degree + 1, argument(self.predicts))
        return Setup(Problem(_residual(self), reference, reading, held), [np.zeros(self.degree + 1)])

    def lagrange_order(self, count: int) -> int | None:
        return count if count == self.degree + 1 > 1 else None


@lru_cache(maxsize=256)
def _residual(model: Polynomial) -> Residual:
    axes, origin, names = model.axes, model.origin, [f"c{power}" for power in range(model.degree + 1)]
    y_unit, x_unit = (axes.reading, axes.reference) if model.predicts == "reading" else (axes.reference, axes.reading)
    parameters = tuple(Parameter(name, unit_ratio(y_unit, x_unit, power)) for power, name in enumerate(names))
    x = f"(x {'-' if origin > 0 else '+'} {repr(abs(origin)).removesuffix('.0')})" if origin else "x"
    text = power_series(x, range(len(names)))
    return in_predicted(
        predicting(model.predicts, axes, lambda x: horner(symbols(names), x - origin), text, parameters)
    )
