"""What a calibration equation states about itself. Fitting, tables, chains and Monte Carlo come from the rest.

A model must state its `title`, `source`, `example` and `equation`. All else has a default that says "nothing special",
so that no caller needs to know which model it has.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from service.errors import InvalidInput, NoSolution
from service.metrology.arrays import Indices, Vector
from service.metrology.curves.axes import Axes
from service.metrology.curves.conditions import Conditions
from service.metrology.curves.curve import Curve, Range
from service.metrology.curves.equation import Equation
from service.metrology.curves.readout import Readout
from service.metrology.uncertainty.sources import Uncertain
from service.metrology.uncertainty.structured import Estimates


class Remark(NamedTuple):
    """A warning about a result."""

    code: str
    message: str
    point: int | None = None
    advice: str | None = None
    is_doubt: bool = False  # the value or its uncertainty may be wrong


class Characteristic(NamedTuple):
    """The standard curve that a sensor is made to follow, and that its tolerance classes refer to."""

    sensor: str  # "platinum", or a thermocouple's letter
    title: str  # "Pt100 of IEC 60751"


class Suits(NamedTuple):
    """The units that a model is meant for. By default that is any."""

    temperature: bool = False  # the reference must be one, and the reading must not
    readings: tuple[str, ...] = ()  # a unit of each dimension that is usual for the reading, the commonest first
    indication: bool = False  # the reading must have the dimension of the reference


class Example(NamedTuple):
    """A simulated calibration, in the words of a request."""

    units: tuple[str, str]  # of the reference, and of the reading
    points: Sequence[tuple[float, float]]
    reference_uncertainty: Mapping[str, float]
    reading_uncertainty: Mapping[str, float]
    options: Mapping[str, Any] = {}  # the model's own fields
    allowances: Sequence[Mapping[str, Any]] = ()


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    title: ClassVar[str]
    source: ClassVar[str]
    example: ClassVar[Example]
    suits: ClassVar[Suits] = Suits()
    residual_in: ClassVar[str] = "the predicted quantity"
    is_users_own: ClassVar[bool] = False  # its formula was typed into the request
    interpolates: ClassVar[bool] = False  # the curve passes through every point, so none may come twice
    merges_repeats: ClassVar[bool] = False  # repeated points and up and down series become one point before the fit

    axes: Axes
    held: tuple[str, ...] = ()  # the Quantities that are given and not fitted, in order
    repeats_within: float | None = None  # where it merges repeats: the user's own limit on how far apart they lie

    @abstractmethod
    def equation(self, count: int) -> Equation:
        """`count` is the number of parameters, for the models whose points decide it."""

    # Calibrating

    def ranges(self, equation: Equation, p: Vector, reference: Vector, reading: Vector) -> tuple[Range, Range]:
        """The calibrated ranges of the reference and of the reading."""
        return (float(reference.min()), float(reference.max())), (float(reading.min()), float(reading.max()))

    def remarks(self, curve: Curve, reference: Vector) -> list[Remark]:
        """What there is to say of a curve that was fitted at these references."""
        return []

    def remarks_on_import(self, curve: Curve) -> list[Remark]:
        """What there is to say of parameters that were copied from a certificate, perhaps with a slip."""
        return []

    def remarks_on_scatter(self, curve: Curve) -> list[Remark]:
        """What there is to say besides, where the curve's uncertainty comes from the scatter of its residuals."""
        return []

    def explained(self, refusal: NoSolution, reference: Vector) -> NoSolution:
        """The refusal of a fit that found no solution, with its cause and the way out if the model knows them."""
        return refusal

    def has_defined_points(self, reference: Vector) -> bool:
        """Whether these are the points that ITS-90 prescribes, so that their spacing was not the user's choice."""
        return False

    def rough_readings(self, reference: Vector, p: Vector) -> Vector | None:
        """Near enough to the curve's readings to start Newton's method, if the model can say."""
        return None

    # In use

    @property
    def conditions(self) -> tuple[str, ...]:
        """The names of the `Conditions` that its curves can be used under."""
        return ()

    def under(self, curve: Curve, conditions: Conditions, pointer: str = "") -> Curve:
        """The curve in use. `pointer` leads to the object of the request that states the conditions."""
        for name in conditions.stated:
            if name not in self.conditions:
                raise InvalidInput(f"only {_TAKEN_BY[name]} takes a `{name}`", pointer=f"{pointer}/{name}")
        try:
            return self._under(curve, conditions) if conditions.stated else curve
        except InvalidInput as refusal:
            refusal.pointer = f"{pointer}/{conditions.stated[0]}"
            raise

    def _under(self, curve: Curve, conditions: Conditions) -> Curve:
        """A model that has `conditions` states here what they do."""
        raise NotImplementedError

    def table_note(self, conditions: Conditions) -> str | None:
        """A sentence that says under which conditions a table holds."""
        return None

    def ratios(self, curve: Curve, readings: Vector) -> Vector | None:
        """The readings as the ratios that the condition `ratio` takes. `curve` is the calibration's own."""
        return None

    def blackbody_reading(self, curve: Curve, kelvin: float) -> float | None:
        """The signal, less any constant offset, that a blackbody at this temperature gives a radiation thermometer."""
        return None

    # Stating a calibration

    @property
    def characteristic(self) -> Characteristic | None:
        """The standard curve that `deviations` are from."""
        return None

    def deviations(self, points: Estimates, held: Uncertain) -> Estimates | None:
        """The temperature that the `characteristic` gives for each reading, less the reference.

        `points` is the m references and then the m readings. A value is NaN where there is no one such temperature.
        """
        return None

    def readout(self, equation: Equation) -> Readout | None:
        """The other form of its coefficients, where readouts take one."""
        return None

    def fixed_points(self, curve: Curve) -> dict[str, float]:
        """The reference at each fixed point of the curve for which a certificate states the ratio and its U."""
        return {}

    # Planning

    def typical_readings(self, reference: Vector, wavelength: float | None) -> Vector:
        """What a typical instrument would read."""
        if self.axes.reading_as_reference is None:
            raise InvalidInput("this model has no typical instrument: give every point a `reading`")
        return self.axes.reading_as_reference.back(reference)

    def lagrange_order(self, count: int) -> int | None:
        """With `count` points, how many each piece of the curve passes through, if it is a Lagrange polynomial."""
        return None


_TAKEN_BY = {
    "ratio": "an SPRT's calibration",
    "junction": "a thermocouple's calibration",
    "detector": "a thermopile's calibration, made with a `detector`,",
}


@dataclass(frozen=True, kw_only=True)
class NodeModel(Model):
    """A curve whose parameters are its points themselves, so that nothing is fitted."""

    interpolates = True

    @abstractmethod
    def order(self, reading: Vector) -> Indices:
        """The points in ascending reading."""
