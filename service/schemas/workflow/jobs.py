"""A day's work on one instrument: readings taken under a procedure, or a calibration with its instrument."""

from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

from service.metrology.limits import MAX_POINTS
from service.schemas.base import Flag, Integer, Name, Positive, Request
from service.schemas.computing.calibrations import CalibrationRequest, Validity
from service.schemas.computing.fits import Direction
from service.schemas.register.instruments import InstrumentRequest
from service.schemas.values.quantities import Quantity, RecordId, given

_EXAMPLE: dict[str, Any] = {
    "instrument": {"serial": "D-77", "name": "Digital thermometer", "owner": "Example Foundry"},
    "performed_on": "2026-01-15",
    "points": [
        {"reference": {"value": 0.002, "u": 0.005}, "reading": 0.03},
        {"reference": {"value": 99.981, "u": 0.008}, "reading": 100.06},
    ],
}


class FiledCalibrationRequest(CalibrationRequest):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "model": {"type": "polynomial", "degree": 1, "predicts": "correction"},
                    "units": {"reference": "degC", "reading": "degC"},
                    **_EXAMPLE,
                }
            ]
        }
    )

    instrument: InstrumentRequest
    """The instrument. It is found by its serial number, and registered if it is new."""

    @property
    def calibration(self) -> CalibrationRequest:
        """The request without its instrument."""
        return CalibrationRequest.model_validate(self.model_dump(exclude_unset=True, exclude={"instrument"}))


class JobPoint(Request):
    label: Name | None = None
    """The label of one of the procedure's points. Without labels, a series has the procedure's points in their
    order."""
    reading: Quantity
    """What the instrument gave: a number, or `observations`."""
    standard_reading: Quantity | None = None
    """What the standard gave, where one measures this point."""
    standard: Name | None = None
    """Which standard that was, where the procedure does not settle it."""
    reference: Quantity | None = None
    """The true value, only where the procedure has neither a reference for this point nor any standard."""
    direction: Direction | None = None
    """The series that it belongs to."""


JobPoints = Annotated[list[JobPoint], Field(min_length=1, max_length=MAX_POINTS)]


class Conditions(Request):
    """Temperatures of the day, in place of the procedure's. A plain number keeps the procedure's uncertainty."""

    surroundings: Quantity | None = None
    """The temperature of what a radiation source reflects."""
    detector: Quantity | None = None
    """The temperature of a radiation thermometer's detector."""
    junction: Quantity | None = None
    """The temperature of a thermocouple's reference junction."""


class AsFoundReadings(Request):
    points: JobPoints
    """The readings that were taken as the instrument came."""


class Readings(Request):
    points: JobPoints
    """The readings at each point. With `as_found`, these are the series as left."""
    as_found: AsFoundReadings | None = None
    """The series before an adjustment."""
    adjusted: Flag | None = None
    """Whether the instrument was adjusted; true by default where there is an `as_found`."""
    resolution: Positive | None = None
    """The step of this instrument's display."""
    conditions: Conditions = Conditions()
    """The temperatures of the day, where they differ from the procedure's."""


class DatedReadings(Validity, Readings):
    """All that a procedure leaves to the day."""


class JobRequest(DatedReadings):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"procedure": "Thermometers against typed references", **_EXAMPLE}]}
    )

    procedure: Name
    """The name of the procedure."""
    version: Annotated[Integer, Field(ge=1, le=10**9)] | None = None
    """The version of the procedure to follow; the latest by default."""
    instrument_id: RecordId | None = None
    """The id of an instrument in the register."""
    instrument: InstrumentRequest | None = None
    """Instead of the id. It is found by its serial number, and registered if it is new."""

    @model_validator(mode="after")
    def _one_instrument(self) -> Self:
        if len(given(self, "instrument_id", "instrument")) != 1:
            raise ValueError("give either `instrument_id` or `instrument`")
        return self
