"""Registering instruments and finding them."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from service.errors import Conflict, NotFound
from service.lab.context import Lab, new_id
from service.schemas.base import Page
from service.schemas.instruments import DueInstrument, Instrument, InstrumentRequest
from service.schemas.paging import Window
from service.store import instruments


def register(lab: Lab, request: InstrumentRequest) -> Instrument:
    manufacturer = request.manufacturer or ""
    with lab.write() as writing:
        for twin in instruments.by_serial(writing.connection, request.serial):
            if twin["manufacturer"] == manufacturer:
                raise Conflict(
                    f"instrument {twin['id']} already has serial number {request.serial} and "
                    + (f"manufacturer {manufacturer}" if manufacturer else "no manufacturer"),
                    code="duplicate_instrument",
                    pointer="/serial",
                )
        instrument = Instrument(id=new_id(), registered_at=writing.now, **request.model_dump())
        instruments.add(writing.connection, **instrument.model_dump() | {"manufacturer": manufacturer})
        writing.account("instrument.registered", instrument.id, instrument.model_dump_json())
    return instrument


def require_instrument(lab: Lab, id: str) -> Instrument:
    """To a customer, another owner's instrument does not exist."""
    with lab.read() as connection:
        row = instruments.by_id(connection, id)
    if row is None or not lab.may_see(row["owner"]):
        raise NotFound(f"there is no instrument {id}")
    return Instrument(**_fields(row))


def instrument_by_serial(lab: Lab, serial: str, manufacturer: str | None = None) -> str:
    """The id of the one instrument with this serial number. An empty `manufacturer` asks for one that has none."""
    with lab.read() as connection:
        rows = instruments.by_serial(connection, serial)
    rows = [row for row in rows if lab.may_see(row["owner"]) and manufacturer in (None, row["manufacturer"])]
    if not rows:
        made = f" made by {manufacturer}" if manufacturer else ""
        raise NotFound(f"there is no instrument{made} with serial number {serial}")
    if len(rows) > 1:
        choices = ", ".join(sorted(f"{row['id']} ({row['manufacturer'] or 'no manufacturer'})" for row in rows))
        raise Conflict(
            f"serial number {serial} is shared by {choices}: give the manufacturer, or the id",
            code="ambiguous_serial",
        )
    return str(rows[0]["id"])


def list_instruments(lab: Lab, window: Window, search: str | None = None, **equal: str | None) -> Page[Instrument]:
    """`equal` may give a serial, a manufacturer and an owner."""
    if lab.caller.owner is not None:
        if equal.get("owner") not in (None, lab.caller.owner):
            return Page(items=[], next=None)
        equal["owner"] = lab.caller.owner
    with lab.read() as connection:
        rows, cursor = instruments.page(connection, window, search, **equal)
    return Page(items=[Instrument(**_fields(row)) for row in rows], next=cursor)


def list_due(lab: Lab, by: date, window: Window) -> Page[DueInstrument]:
    """Instruments that will have no sound calibration after that day."""
    with lab.read() as connection:
        rows, cursor = instruments.due(connection, window, by, lab.caller.owner)
    return Page(items=[DueInstrument(**_fields(row) | {"reason": _why_due(row)}) for row in rows], next=cursor)


def _why_due(row: Mapping[Any, Any]) -> str:
    if row["calibration_id"] is None:
        return "uncalibrated"
    if row["recalled"]:
        return "upstream_withdrawn"
    return "expired" if row["valid_until"] < date.today() else "expiring"


def _fields(row: Mapping[Any, Any]) -> dict[str, Any]:
    return {**row, "manufacturer": row["manufacturer"] or None}
