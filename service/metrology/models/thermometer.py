"""What the models of sensors of temperature have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from service.errors import InvalidInput
from service.metrology.arrays import Array, Vector
from service.metrology.curves.axes import Affine
from service.metrology.curves.inverse import newton
from service.metrology.fitting.fitted_model import FittedModel
from service.metrology.fitting.problem import Residual
from service.metrology.thermometry.its90 import ICE
from service.metrology.uncertainty.sources import Uncertain
from service.metrology.uncertainty.structured import Estimates

_LAST_STEP = 1e-6  # K: after such a step of Newton's method, only rounding is left


@dataclass(frozen=True, kw_only=True)
class Thermometer(FittedModel):
    """A model of a sensor's signal or resistance, against a temperature."""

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
                "for an instrument that indicates a temperature, use `corrections` or a polynomial",
                code="wrong_unit",
                pointer="/units/reading",
            )

    @property
    def kelvin(self) -> Affine:
        """From the reference unit to K."""
        assert self.axes.to_kelvin is not None
        return self.axes.to_kelvin

    @property
    def celsius(self) -> Affine:
        """From the reference unit to °C."""
        return Affine(self.kelvin.scale, self.kelvin.offset - ICE)

    @property
    def absolute_zero(self) -> float:
        return self.kelvin.back(0.0)

    def require_domain(self, reference: Vector, reading: Vector, reading_floor: float = 0.0) -> None:
        """Refuse the first point that is not above absolute zero, or whose reading is not positive."""
        for values, floor, coordinate, cause in (
            (reference, self.absolute_zero, "reference", "is not above absolute zero"),
            (reading, reading_floor, "reading", "must be positive"),
        ):
            if values[i := int(np.argmin(values))] <= floor:
                raise InvalidInput(
                    f"the {coordinate} {values[i]:.10g} {cause}",
                    code="out_of_domain",
                    pointer=f"/points/{i}/{coordinate}",
                )

    def require_held(self, **needed: bool) -> None:
        """Refuse to fit a model that was stated as for an import, without a Quantity that its equation needs."""
        if any(is_needed and name not in self.held for name, is_needed in needed.items()):
            raise InvalidInput(
                "`among_parameters` is for imports; a fit gives the `detector` or the `linearity` itself",
                pointer="/model/among_parameters",
            )


@contextmanager
def naming_the_way_out(text: str | None) -> Iterator[None]:
    """Add to a refusal what this model in particular can do about it."""
    try:
        yield
    except InvalidInput as refusal:
        if text is None:
            raise
        raise InvalidInput(f"{refusal.message}; {text}", code=refusal.code, pointer=refusal.pointer) from None


def deviations_from(residual: Residual, standard: Vector, points: Estimates, held: Uncertain) -> Estimates:
    """Each reading's temperature on the curve whose unknowns are `standard`, less its reference; NaN if it has none."""
    reference, reading = np.split(points.values, 2)

    def state(temperature: Array) -> Array:
        """r, and its slopes by the temperature, the reading and what is held."""
        return residual.slopes.stacked([temperature, reading, *standard, *held.values], reference.shape)

    def with_slope(temperature: Array) -> tuple[Array, Array]:
        r, slope = state(temperature)[:2]
        return r, slope

    found = newton(with_slope, np.zeros(1), reference, np.array(_LAST_STEP))
    slopes = state(found)[1:]
    with np.errstate(all="ignore"):
        by_inputs = np.where(np.isfinite(found), -slopes[1:] / slopes[0], 0.0)
    deviations = points.paired(found - reference, -np.ones(len(found)), by_inputs[0])
    return deviations.depending_on(held, by_inputs[1:].T) if held.sources else deviations
