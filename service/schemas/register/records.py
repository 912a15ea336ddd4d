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
    """Why. It is quoted in the warnings of all that rests on the record."""
    replaced_by: Name | None = None
    """The id of the corrected record, which is stored first."""


class Withdrawal(Answer):
    reason: str
    """Why the record was withdrawn."""
    replaced_by: str | None
    """The id of the corrected record, if one was named."""
    withdrawn_at: datetime
    """When it was withdrawn."""
    withdrawn_by: str
    """The name of the key that withdrew it."""


class RecalledCertificate(Answer):
    id: str
    """The certificate's own id."""
    number: str
    """The certificate's number, as it is printed."""
    customer: str
    """The name that it is addressed to."""
    calibration_id: str
    """The calibration that it states."""
    instrument_id: str
    """The instrument that was calibrated."""
    instrument_serial: str
    """That instrument's serial number."""


class CustomerToNotify(Answer):
    name: str
    """The customer's name on the certificates; or the instrument's owner, where a calibration has no certificate."""
    email: str | None = None
    """The e-mail address, from a certificate that states one."""
    phone: str | None = None
    """The telephone number, from a certificate that states one."""
    certificate_numbers: list[str] = []
    """The recalled certificates that this customer holds."""
    instrument_ids: list[str] = []
    """The instruments whose calibrations are recalled."""


class Recall(Withdrawal):
    """A withdrawal, with those who are to be told of it."""

    certificates: list[RecalledCertificate] = []
    """The certificates of the record and of all that rests on it, unless an amendment has replaced them."""
    customers: list[CustomerToNotify] = []
    """The customers to notify, each once, in the order of their calibrations."""


class RecordSummary(Answer):
    """A calibration or a measurement, without its results."""

    id: str
    """The record's id, which is permanent and unique among all laboratories."""
    kind: Kind
    """Whether it is a calibration or a measurement."""
    name: str | None
    """A measurement's name, if it was given one."""
    instrument_id: str | None
    """The instrument of a calibration; null for a measurement."""
    instrument_serial: str | None
    """That instrument's serial number."""
    instrument_name: str | None
    """That instrument's name, if it has one."""
    model: str | None
    """The type of a calibration's equation."""
    performed_on: date | None
    """The day of the work. A measurement may have none."""
    valid_until: date | None
    """The last day on which it is in force, if one was given."""
    imported: bool
    """Whether it is someone else's result."""
    issuer: str | None
    """The laboratory that issued an imported calibration's certificate, where that is known."""
    imported_number: str | None
    """The number of that certificate, where that is known."""
    cites: list[str]
    """The records that it cites itself: its links in the chain."""
    withdrawn: bool
    """Whether it has itself been withdrawn."""
    withdrawal: Withdrawal | None
    """Why, when and by whom it was withdrawn; null unless it has been."""
    upstream_withdrawn: bool
    """Whether it rests on a withdrawn record, at any depth."""
    doubts: list[Notice]
    """`doubtful_calibration` if it raised a doubt itself, and `upstream_doubt` for each record upstream that did."""
    certificate_id: str | None
    """Its latest certificate."""
    certificate_number: str | None
    """The number of that certificate."""
    stored_at: datetime
    """When it was stored."""
    stored_by: str
    """The name of the key that stored it."""
    software_version: str
    """The version of calchain that computed it."""
