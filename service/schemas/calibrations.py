"""Stored calibrations: fitted here, or imported from someone else's certificate."""

from datetime import date
from typing import Self

from pydantic import model_validator

from service.schemas.base import Day, Request
from service.schemas.fits import CurveAnswer, FitQuality, FitRequest, FittedPoint


def require_order(performed_on: date | None, valid_until: date | None) -> None:
    if performed_on and valid_until and valid_until < performed_on:
        raise ValueError("`valid_until` is before `performed_on`")


class Validity(Request):
    performed_on: Day
    valid_until: Day | None = None
    """The last day on which it is in force."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_order(self.performed_on, self.valid_until)
        return self


class CalibrationRequest(Validity, FitRequest):
    pass


class Calibration(CurveAnswer):
    id: str
    instrument_id: str
    performed_on: date
    valid_until: date | None
    imported: bool
    issuer: str | None
    """Of an imported calibration."""
    certificate_number: str | None
    """Of an imported calibration."""
    cites: list[str]
    """The records that it cites directly."""
    fit: FitQuality | None
    """Null where the parameters were imported."""
    points: list[FittedPoint]
