"""Instruments."""

from datetime import date, datetime
from typing import Literal

from pydantic import ConfigDict

from service.schemas.base import Answer, Name, Request


class InstrumentRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"serial": "P-1042", "name": "Furnace pyrometer", "owner": "Example Foundry"}]}
    )

    serial: Name
    """Unique among the instruments of one manufacturer."""
    name: Name | None = None
    manufacturer: Name | None = None
    model: Name | None = None
    owner: Name | None = None
    """Customer keys with this owner may see the instrument, its lookups and its certificates."""


class Instrument(Answer):
    id: str
    serial: str
    name: str | None
    manufacturer: str | None
    model: str | None
    owner: str | None
    registered_at: datetime


class DueInstrument(Instrument):
    reason: Literal["uncalibrated", "upstream_withdrawn", "expired", "expiring"]
    """`uncalibrated` also where every calibration has been withdrawn."""
    calibration_id: str | None
    """Its latest calibration."""
    valid_until: date | None
