"""The models of contact thermometers."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from service.metrology.thermometry.its90 import SUBRANGES
from service.metrology.thermometry.thermocouples import REFERENCE_FUNCTIONS
from service.schemas.base import Integer, Positive
from service.schemas.models.specification import REFERENCE_UNIT, Specification
from service.schemas.values.quantities import Quantity


def _distinct(powers: list[int]) -> list[int]:
    if len(set(powers)) < len(powers):
        raise ValueError("a power is repeated")
    return powers


Power = Annotated[Integer, Field(ge=0, le=9)]


class SprtModel(Specification):
    """The ITS-90 deviation functions. Readings are resistances, or W with the water point read as 1."""

    type: Literal["its90-sprt"]
    """The name that selects this model."""
    subranges: Annotated[list[Literal[*SUBRANGES]], Field(min_length=1, max_length=2)]  # type: ignore[valid-type]
    """The sub-range of ITS-90, named by the fixed points at its ends; or two, one on each side of the water point."""
    order: Annotated[Integer, Field(ge=1, le=7)] | None = None
    """Keep only this many terms of each deviation function. By default it has all that ITS-90 defines."""


class CallendarVanDusenModel(Specification):
    """For industrial platinum sensors: R = R0 (1 + A t + B t² + C (t − 100) t³).

    C is fitted where a point lies below −10 °C.
    """

    type: Literal["callendar-van-dusen"]
    """The name that selects this model."""
    nominal: Positive | None = None
    """The nominal R0 in the reading unit, such as 100. Each point then has its deviation from IEC 60751."""


class SteinhartHartModel(Specification):
    """For thermistors: 1/T as a polynomial in ln R."""

    type: Literal["steinhart-hart"]
    """The name that selects this model."""
    powers: Annotated[list[Power], Field(min_length=2, max_length=10), AfterValidator(_distinct)] = [0, 1, 3]
    """The powers of ln R, each with a parameter."""


class ThermocoupleModel(Specification):
    """The reference function of a type of thermocouple, plus a fitted deviation. Tables are for a junction at 0 °C."""

    type: Literal["thermocouple"]
    """The name that selects this model."""
    letter: Literal[*REFERENCE_FUNCTIONS]  # type: ignore[valid-type]
    """The type of the thermocouple, which decides its reference function."""
    powers: Annotated[list[Power], Field(min_length=1, max_length=10), AfterValidator(_distinct)] = [0, 1, 2]
    """The powers of t, in °C, that make up the deviation, each with a parameter."""
    junction: Quantity | None = None
    """The temperature of the reference junction in the calibration, in the reference unit; 0 °C exactly by default."""

    held_fields = {"junction": REFERENCE_UNIT}
