"""Stored calibrations: fitted here, or imported from someone else's certificate."""

from datetime import date
from typing import Self

from pydantic import model_validator

from service.schemas.base import Answer, Day, Name, Request
from service.schemas.computing.fits import CurveAnswer, FitQuality, FitRequest, FittedPoint
from service.schemas.values.uncertainty import on_request


def require_order(performed_on: date | None, valid_until: date | None) -> None:
    if performed_on and valid_until and valid_until < performed_on:
        raise ValueError("`valid_until` is before `performed_on`")


class Validity(Request):
    performed_on: Day
    """The day of the calibration, from which it is in force."""
    valid_until: Day | None = None
    """The last day on which it is in force."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require_order(self.performed_on, self.valid_until)
        return self


class CalibrationRequest(Validity, FitRequest):
    scope: Name | None = None
    """A service of the laboratory's accredited scope, from which `cmc` is taken."""


class ProcedureVersion(Answer):
    id: str
    """The id of this version of the procedure."""
    name: str
    """The name of the procedure."""
    version: int
    """The version that was followed. Later versions change nothing here."""


class Calibration(CurveAnswer):
    id: str
    """The permanent id, by which later records cite this calibration."""
    instrument_id: str
    """The instrument that was calibrated."""
    performed_on: date
    """The day from which it is in force."""
    valid_until: date | None
    """The last day on which it is in force; null where it does not expire."""
    procedure: ProcedureVersion | None = on_request()
    """The procedure that its request was expanded from."""
    imported: bool
    """Whether another laboratory made it."""
    issuer: str | None
    """The laboratory that made an imported calibration."""
    certificate_number: str | None
    """The number of the certificate that it was imported from."""
    cites: list[str]
    """The records that it cites directly."""
    fit: FitQuality | None
    """How well the curve meets the points; null where the parameters were imported."""
    points: list[FittedPoint]
    """The points as left; empty where only parameters were imported."""
