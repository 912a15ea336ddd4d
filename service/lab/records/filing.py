"""Finds the instrument that a new calibration belongs to, and says where that looks like a mistake."""

from datetime import date
from typing import NamedTuple

from service.errors import Conflict, NotFound
from service.lab import units
from service.lab.context import Lab, Writing, new_id
from service.lab.records import documents, instruments
from service.schemas.base import Notice
from service.schemas.register.instruments import Instrument, InstrumentRequest
from service.schemas.values.tables import Units
from service.store import records
from service.store.searching import folded

MISFILED = ("similar_serial", "other_name", "other_dimension")
"""The codes of the warnings that a calibration may have been filed under the wrong instrument."""

CODES = (*MISFILED, "owner_assumed", "instrument_retired", "out_of_tolerance")
"""The codes of all the warnings that are about the register, and not about a result."""

_IF_MISFILED = "If this is another instrument, withdraw the calibration and store it under the right one"


class Filing(NamedTuple):
    """Where a calibration goes."""

    instrument_id: str
    unregistered: InstrumentRequest | None  # the instrument, where it is new
    warnings: list[Notice]


def place(lab: Lab, instrument: str | InstrumentRequest) -> Filing:
    """Find the instrument by its id or its particulars. A serial number that belongs to another owner is refused."""
    if isinstance(instrument, str):
        return Filing(instrument, None, _retired(instruments.require_instrument(lab, instrument)))
    try:
        id = instruments.instrument_by_serial(lab, instrument.serial, instrument.manufacturer)
    except NotFound:
        with lab.read() as connection:
            return Filing(new_id(), instrument, instruments.look_alikes(connection, instrument))
    known = instruments.require_instrument(lab, id)
    if instrument.owner is not None and folded(instrument.owner) != folded(known.owner):
        raise Conflict(
            f"serial number {known.serial} belongs to an instrument of {known.owner or 'the laboratory'}, and not "
            f"of {instrument.owner}. If this is another instrument, give its manufacturer; otherwise correct the owner",
            code="other_owner",
            pointer="/instrument/serial",
        )
    return Filing(id, None, _differences(known, instrument) + _retired(known))


def register(writing: Writing, filing: Filing) -> None:
    """Enter the instrument, if it is new."""
    if filing.unregistered:
        instruments.add(writing, filing.instrument_id, filing.unregistered)
        writing.enter("instrument.registered", filing.instrument_id)


def other_dimension(lab: Lab, filing: Filing, stated: Units) -> list[Notice]:
    """A warning where the instrument measured another quantity last time: a thermometer is no pressure gauge."""
    with lab.read() as connection:
        earlier = records.latest(connection, filing.instrument_id, date.max)
    if earlier is None:
        return []
    before = documents.calibration_answer(lab, earlier["id"]).units
    if units.dimension(before.reference) == units.dimension(stated.reference):
        return []
    message = f"the instrument was last calibrated in {before.reference}, and this calibration is in {stated.reference}"
    return [Notice(code="other_dimension", message=message, pointer="/units/reference", advice=_IF_MISFILED)]


def _differences(known: Instrument, given: InstrumentRequest) -> list[Notice]:
    warnings = []
    for field in ("name", "model"):
        registered, stated = getattr(known, field), getattr(given, field)
        if registered and stated and folded(registered) != folded(stated):
            message = f"serial number {known.serial} is registered with the {field} {registered}, and not {stated}"
            pointer = f"/instrument/{field}"
            warnings.append(Notice(code="other_name", message=message, pointer=pointer, advice=_IF_MISFILED))
    if known.owner and given.owner is None:
        message = f"serial number {known.serial} is registered to {known.owner}, who may see this calibration"
        warnings.append(Notice(code="owner_assumed", message=message, pointer="/instrument", advice=_IF_MISFILED))
    return warnings


def _retired(instrument: Instrument) -> list[Notice]:
    if instrument.retired_at is None:
        return []
    message = f"the instrument was retired on {instrument.retired_at:%Y-%m-%d}"
    return [Notice(code="instrument_retired", message=message, advice="Reinstate it, if it is in use again")]
