"""The register of instruments."""

from datetime import date, datetime
from typing import Literal, Self

from pydantic import ConfigDict, model_validator

from service.schemas.base import Answer, Name, Notice, Request, Text
from service.schemas.certifying.conformity import Conformity
from service.schemas.register.records import RecordSummary

DUE_WITHIN_DAYS = 30


class Particulars(Request):
    name: Name | None = None
    """What the instrument is, such as `Furnace pyrometer`."""
    manufacturer: Name | None = None
    """Who made it."""
    model: Name | None = None
    """The manufacturer's name for its type."""
    owner: Name | None = None
    """Customer keys with this owner may see the instrument, its lookups and its certificates. The laboratory's own
    instruments have none."""


class InstrumentRequest(Particulars):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"serial": "P-1042", "name": "Furnace pyrometer", "owner": "Example Foundry"}]}
    )

    serial: Name
    """The serial number, which is unique among the instruments of one manufacturer."""


class Reason(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"reason": "The customer asked for it."}]})

    reason: Text
    """Why. It is kept with the audit trail."""


class InstrumentCorrection(Reason, Particulars):
    """What is left out stays as it is, and null clears a field."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"model": "P-20", "reason": "The plate was misread."}]})

    serial: Name | None = None
    """The right serial number."""

    @model_validator(mode="after")
    def _keeps_a_serial(self) -> Self:
        if "serial" in self.model_fields_set and self.serial is None:
            raise ValueError("an instrument needs a `serial`, so it cannot be cleared")
        return self


class InstrumentEntry(Answer):
    """What the register says of an instrument."""

    id: str
    """The instrument's id. It never changes, whatever is corrected."""
    serial: str
    """Its serial number."""
    name: str | None
    """What it is."""
    manufacturer: str | None
    """Who made it."""
    model: str | None
    """The manufacturer's name for its type."""
    owner: str | None
    """The customer whose keys may see it."""
    registered_at: datetime
    """When it was entered in the register."""
    retired_at: datetime | None = None
    """When it was taken out of use; null while it is in use."""


class Instrument(InstrumentEntry):
    out_of_tolerance: bool = False
    """Whether its latest calibration found it out of tolerance as it arrived."""
    warnings: list[Notice] = []
    """Only in the answer to a registration or a correction: `similar_serial` and `owner_changed`."""


class InstrumentChange(Answer):
    id: str
    """The subject of its entry in the audit trail."""
    before: InstrumentEntry
    """The entry as it stood."""
    after: InstrumentEntry
    """The entry as this change left it."""
    reason: str
    """Why it was changed."""
    changed_at: datetime
    """When it was changed."""
    changed_by: str
    """The name of the key that changed it."""


class DueInstrument(Instrument):
    reason: Literal["uncalibrated", "upstream_withdrawn", "expired", "expiring"]
    """Why it is due. It is also `uncalibrated` where every calibration has been withdrawn."""
    calibration_id: str | None
    """Its latest calibration."""
    valid_until: date | None
    """The last day on which that is in force."""


class Standard(Instrument):
    """One of the laboratory's own instruments, with its calibration in force."""

    calibration_id: str
    """The calibration to cite."""
    performed_on: date
    """The day of that calibration."""
    valid_until: date | None
    """The last day on which it is in force."""


class OutOfTolerance(Answer):
    """An instrument that was found out of tolerance, and the work that relied on it before that was known."""

    instrument: Instrument
    """The instrument, as the register has it now."""
    calibration_id: str
    """The calibration that found it so."""
    performed_on: date
    """The day of that calibration."""
    conformity: Conformity
    """Its errors as it arrived, against the tolerance."""
    previous_calibration_id: str | None
    """The calibration before that one; null where there was none."""
    cited_by: list[RecordSummary]
    """Every record that rests on the previous calibration, at any depth."""
