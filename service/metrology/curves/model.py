"""What a calibration equation states about itself. Fitting, tables, chains and Monte Carlo come from the rest."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from service.errors import InvalidInput
from service.metrology.arrays import Indices, Vector
from service.metrology.curves.axes import Axes
from service.metrology.curves.curve import Curve, Range
from service.metrology.curves.equation import Equation


class Remark(NamedTuple):
    """A warning about a result."""

    code: str
    message: str
    point: int | None = None
    advice: str | None = None
    is_doubt: bool = False  # the value or its uncertainty may be wrong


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
class NodeModel(Model):
    """A curve whose parameters are its points themselves, so that nothing is fitted."""

    @abstractmethod
    def order(self, reading: Vector) -> Indices:
        """The points in ascending reading."""
