"""Registering instruments and finding them."""

import json
from collections.abc import Mapping
from datetime import date
from typing import Any

from sqlalchemy import Connection

from service.errors import Conflict, NotFound
from service.lab.context import Lab, Writing, new_id
from service.schemas.base import Notice, Page
from service.schemas.paging import Window
from service.schemas.register.instruments import (
    DueInstrument,
    Instrument,
    InstrumentEntry,
    InstrumentRequest,
    Standard,
)
from service.store import declarations, instruments
from service.store.searching import folded


def register(lab: Lab, request: InstrumentRequest) -> Instrument:
    """Refuses a serial number that the same manufacturer's instrument has already."""
    with lab.write() as writing:
        warnings = look_alikes(writing.connection, request)
        instrument = Instrument(**dict(add(writing, new_id(), request)), warnings=warnings)
        writing.account("instrument.registered", instrument.id, instrument.model_dump_json())
    return instrument


def add(writing: Writing, id: str, request: InstrumentRequest) -> InstrumentEntry:
    """Put the instrument into the register. The caller makes the audit entry."""
    require_unique(writing.connection, id, request.serial, request.manufacturer)
    entry = InstrumentEntry(id=id, registered_at=writing.now, **request.model_dump())
    instruments.add(writing.connection, **entry.model_dump() | {"manufacturer": request.manufacturer or ""})
    return entry


def require_unique(connection: Connection, id: str, serial: str, manufacturer: str | None) -> None:
    """No instrument but this one may have that serial number and manufacturer."""
    for twin in instruments.by_serial(connection, serial):
        if twin["id"] != id and twin["manufacturer"] == (manufacturer or ""):
            raise Conflict(
                f"instrument {twin['id']} already has serial number {serial} and "
                + (f"manufacturer {manufacturer}" if manufacturer else "no manufacturer"),
                code="duplicate_instrument",
                pointer="/serial",
            )


def look_alikes(connection: Connection, entry: InstrumentRequest | InstrumentEntry) -> list[Notice]:
    """A warning where another entry may be the same instrument. It names none, since a customer may come to read it."""
    maker, owner = folded(entry.manufacturer), folded(entry.owner)
    for row in instruments.by_serial_in_any_case(connection, entry.serial):
        other_maker = folded(row["manufacturer"])
        if row["serial"] != entry.serial:
            found = f"a serial number that differs from {entry.serial} only by letter case or spaces"
        elif row["manufacturer"] == (entry.manufacturer or ""):  # the entry itself
            continue
        elif other_maker == maker:
            found = f"serial number {entry.serial} under another spelling of {entry.manufacturer}"
        elif not (maker and other_maker) and folded(row["owner"]) == owner:
            found = f"serial number {entry.serial} for the same owner, and only one of the two has a manufacturer"
        else:
            continue
        advice = "Search the register for it. If the two are one instrument, retire this entry and use the other"
        return [Notice(code="similar_serial", message=f"the register has {found}", advice=advice)]
    return []


def require_instrument(lab: Lab, id: str) -> Instrument:
    """To a customer, another owner's instrument does not exist."""
    with lab.read() as connection:
        row = instruments.by_id(connection, id)
    if row is None or not lab.may_see(row["owner"]):
        raise NotFound(f"there is no instrument {id}")
    return Instrument(**fields_of(row))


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


def list_instruments(
    lab: Lab, window: Window, search: str | None = None, retired: bool | None = None, **equal: str | None
) -> Page[Instrument]:
    """`equal` may give a serial, a manufacturer and an owner."""
    if lab.caller.owner is not None:
        if equal.get("owner") not in (None, lab.caller.owner):
            return Page(items=[], next=None)
        equal["owner"] = lab.caller.owner
    with lab.read() as connection:
        rows, cursor = instruments.page(connection, window, search, retired, **equal)
    return Page(items=[Instrument(**fields_of(row)) for row in rows], next=cursor)


def list_due(lab: Lab, by: date, window: Window) -> Page[DueInstrument]:
    """Instruments that will have no sound calibration after that day."""
    with lab.read() as connection:
        rows, cursor = instruments.due(connection, window, by, lab.caller.owner)
    return Page(items=[DueInstrument(**fields_of(row) | {"reason": _why_due(row)}) for row in rows], next=cursor)


def list_standards(lab: Lab, on: date, window: Window) -> Page[Standard]:
    """The laboratory's own instruments that are in use, and have a calibration that can be cited on that day."""
    with lab.read() as connection:
        name = json.loads(declarations.current(connection, "laboratory") or "{}").get("name")
        rows, cursor = instruments.standards(connection, window, on, name)
    return Page(items=[Standard(**fields_of(row)) for row in rows], next=cursor)


def _why_due(row: Mapping[Any, Any]) -> str:
    if row["calibration_id"] is None:
        return "uncalibrated"
    if row["recalled"]:
        return "upstream_withdrawn"
    return "expired" if row["valid_until"] < date.today() else "expiring"


def fields_of(row: Mapping[Any, Any]) -> dict[str, Any]:
    """An unknown manufacturer is stored as empty, and shown as null."""
    return {**row, "manufacturer": row["manufacturer"] or None}
