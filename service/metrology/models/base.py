"""What a calibration equation states about itself. Fitting, tables, chains and Monte Carlo come from the rest."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np

from service.errors import InvalidInput
from service.metrology.arrays import Array, Vector
from service.metrology.curve import Curve, Range
from service.metrology.equation import READING, REFERENCE, Equation, SymbolicEquation
from service.metrology.expression import Expr
from service.metrology.residual import Design, Residual

Value = TypeVar("Value", Expr, Array, float)


class Affine(NamedTuple):
    """A change of unit."""

    scale: float = 1.0
    offset: float = 0.0

    def __call__(self, value: Value) -> Value:
        return value * self.scale + self.offset

    def back(self, value: Value) -> Value:
        return (value - self.offset) / self.scale


@dataclass(frozen=True)
class Axes:
    """The units of the two coordinates. An equation takes the user's numbers and converts them itself."""

    reference: str
    reading: str
    to_kelvin: Affine | None = None  # of the reference, where it is a temperature
    reading_as_reference: Affine | None = None  # where both have one dimension


KELVIN = Axes("K", "1", Affine())


class Remark(NamedTuple):
    """A warning about a result."""

    code: str
    message: str
    point: int | None = None


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    title: ClassVar[str]
    source: ClassVar[str]
    residual_in: ClassVar[str] = "the predicted quantity"

    axes: Axes
    held: tuple[str, ...] = ()  # the Quantities that are given and not fitted, in order

    @abstractmethod
    def equation(self, count: int) -> Equation:
        """`count` is the number of parameters, for the models whose points decide it."""

    def ranges(self, equation: Equation, p: Vector, reference: Vector, reading: Vector) -> tuple[Range, Range]:
        """The calibrated ranges of the reference and of the reading."""
        return (float(reference.min()), float(reference.max())), (float(reading.min()), float(reading.max()))

    def remarks(self, curve: Curve, reference: Vector) -> list[Remark]:
        return []

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        """What a typical instrument would read, for planning."""
        if self.axes.reading_as_reference is None:
            raise InvalidInput("this model has no typical instrument: give every point a `reading`")
        return self.axes.reading_as_reference.back(reference)

    def rough_readings(self, reference: Vector, p: Vector) -> Vector | None:
        """Near enough to the curve's readings to start Newton's method, if the model can say."""
        return None


@dataclass(frozen=True, kw_only=True)
class FittedModel(Model):
    @abstractmethod
    def design(self, reference: Vector, reading: Vector, held: Vector) -> Design: ...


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


def in_predicted(equation: SymbolicEquation, held: Sequence[str] = ()) -> Residual:
    """The usual residual: what was observed, less what the equation predicts."""
    observed = REFERENCE if equation.predicts == "reference" else READING
    return Residual(equation, observed - equation.function, [n for n in equation.names if n not in held], held)


def require_distinct(values: Vector, count: int, coordinate: str) -> None:
    distinct = len(set(values.tolist()))
    if distinct < count:
        has = f"{len(values)}" if distinct == len(values) else f"only {distinct} different {coordinate}(s)"
        raise InvalidInput(
            f"the model needs at least {count} points with different {coordinate}s, and has {has}",
            code="too_few_points",
            pointer="/points",
        )


def unit_ratio(numerator: str, denominator: str, power: int) -> str:
    """numerator / denominator^power."""
    if numerator == denominator and power > 0:
        numerator, power = "1", power - 1
    if power == 0 or denominator == "1":
        return numerator
    denominator = denominator if denominator.isalpha() else f"({denominator})"
    return f"{numerator}/{denominator}" + (f"^{power}" if power > 1 else "")
