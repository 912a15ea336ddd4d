"""What the models of sensors of temperature have in common."""

from dataclasses import dataclass

import numpy as np

from service.errors import InvalidInput
from service.metrology.arrays import Vector
from service.metrology.curves.axes import Affine
from service.metrology.fitting.fitted_model import FittedModel


@dataclass(frozen=True, kw_only=True)
class Thermometer(FittedModel):
    """A model of a sensor whose reading is positive, against a temperature."""

    def __post_init__(self) -> None:
        if self.axes.to_kelvin is None:
            raise InvalidInput(
                f"the reference of this model is a temperature (K, degC or degF), not {self.axes.reference}",
                code="wrong_unit",
                pointer="/units/reference",
            )
        if self.axes.reading_as_reference is not None:
            raise InvalidInput(
                "the reading of this model is a signal or a resistance; "
                "for an instrument that indicates a temperature, use a polynomial",
                code="wrong_unit",
                pointer="/units/reading",
            )

    @property
    def kelvin(self) -> Affine:
        assert self.axes.to_kelvin is not None
        return self.axes.to_kelvin

    @property
    def absolute_zero(self) -> float:
        return self.kelvin.back(0.0)

    def require_domain(self, reference: Vector, reading: Vector) -> None:
        for values, floor, coordinate, cause in (
            (reference, self.absolute_zero, "reference", "is not above absolute zero"),
            (reading, 0.0, "reading", "must be positive"),
        ):
            if values[i := int(np.argmin(values))] <= floor:
                raise InvalidInput(
                    f"the {coordinate} {values[i]:.10g} {cause}",
                    code="out_of_domain",
                    pointer=f"/points/{i}/{coordinate}",
                )
