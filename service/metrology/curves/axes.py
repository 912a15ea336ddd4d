"""The units of a calibration's two coordinates."""

from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from service.errors import InvalidInput
from service.metrology.algebra.expression import Expr
from service.metrology.arrays import Array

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
    to_volts: Affine | None = None  # of the reading, where it is a voltage

    def no_correction(self, pointer: str) -> InvalidInput:
        """The refusal of a model that needs `reading_as_reference`."""
        message = f"a correction is reference − reading, but {self.reference} and {self.reading} differ in dimension"
        return InvalidInput(message, code="wrong_unit", pointer=pointer)


KELVIN = Axes("K", "1", Affine())


def unit_ratio(numerator: str, denominator: str, power: int) -> str:
    """numerator / denominator^power."""
    if numerator == denominator and power > 0:
        numerator, power = "1", power - 1
    if power == 0 or denominator == "1":
        return numerator
    denominator = denominator if denominator.isalpha() else f"({denominator})"
    return f"{numerator}/{denominator}" + (f"^{power}" if power > 1 else "")
