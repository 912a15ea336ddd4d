"""What calibrations and measurements share: their place in a chain, and withdrawal."""

from datetime import date, datetime
from typing import Literal, NamedTuple

from pydantic import ConfigDict

from service.schemas.base import Answer, Name, Notice, Request, Text

Kind = Literal["calibration", "measurement"]


class RecordFilter(NamedTuple):
    """Which records a list holds. None asks for both those that are so and those that are not."""

    doubtful: bool | None = None
    recalled: bool | None = None


class WithdrawalRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"reason": "The silver cell was found contaminated."}]})

    reason: Text
    replaced_by: Name | None = None
    """The id of the corrected record, which is stored first."""


class Withdrawal(Answer):
    reason: str
    replaced_by: str | None
    withdrawn_at: datetime
    withdrawn_by: str


class RecordSummary(Answer):
    """A calibration or a measurement, without its results."""

    id: str
    kind: Kind
    name: str | None
    instrument_id: str | None
    instrument_serial: str | None
    instrument_name: str | None
    model: str | None
    """The type of a calibration's equation."""
    performed_on: date | None
    valid_until: date | None
    imported: bool
    cites: list[str]
    """The records that it cites itself: its links in the chain."""
    withdrawn: bool
    withdrawal: Withdrawal | None
    upstream_withdrawn: bool
    """Whether it rests on a withdrawn record, at any depth."""
    doubts: list[Notice]
    """`doubtful_calibration` if it raised a doubt itself, and `upstream_doubt` for each record upstream that did."""
    certificate_id: str | None
    """Its latest certificate."""
    certificate_number: str | None
    stored_at: datetime
    stored_by: str
    software_version: str
    """The version of calchain that computed it."""
