"""A curve used under other conditions than those of its table.

The curve in use has an equation of its own, whose parameters are the calibration's, unchanged, and then one for each
condition that has a value. A parameter that drops out stays in its place, with no effect. So whatever holds for the
calibration's parameters (a refit, their rounding, their sensitivities to the points) holds for the first of these.
"""

from dataclasses import dataclass, replace

import numpy as np

from service.metrology.curves.curve import Curve
from service.metrology.curves.equation import Equation
from service.metrology.uncertainty.sources import Uncertain, stack


@dataclass(frozen=True, eq=False)
class Conditions:
    """Each is named as in a request. A temperature is one value, in the calibration's reference unit."""

    ratio: bool = False  # the readings are an SPRT's W, formed with a fresh triple-point measurement
    junction: Uncertain | None = None  # a thermocouple's reference junction
    detector: Uncertain | None = None  # a thermopile's detector

    @property
    def stated(self) -> list[str]:
        """The names of those that depart from the table's."""
        return [name for name, value in vars(self).items() if value]


def with_condition(curve: Curve, equation: Equation, value: Uncertain) -> Curve:
    """The curve in use, for an equation that predicts the reading and takes `value` as one more parameter."""
    parameters, ends = stack([curve.parameters, value]), np.array(curve.range)
    shift = equation.predict(ends, parameters.values) - curve.equation.predict(ends, curve.parameters.values)
    low, high = (shift + curve.reading_range).tolist()
    return replace(curve, equation=equation, parameters=parameters, reading_range=(low, high), conditions=len(value))
