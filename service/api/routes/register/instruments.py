"""Instruments.

Every route follows this pattern. `allow` names the least role; the function's name is the operation's id, and its
docstring the description; and the use case runs on the pool for its sort of work (`service.api.pools`).
"""

from datetime import date, timedelta
from typing import Annotated

from fastapi import Query

from service.api.pools import reading, writing
from service.api.routing import CurrentLab, Paged, allow, v1_router
from service.errors import Conflict
from service.lab.records import instrument_changes, instruments, out_of_tolerance
from service.schemas.base import Day, Page
from service.schemas.register.instruments import (
    DUE_WITHIN_DAYS,
    DueInstrument,
    Instrument,
    InstrumentChange,
    InstrumentCorrection,
    InstrumentRequest,
    OutOfTolerance,
    Reason,
    Standard,
)

router = v1_router("Instruments")


@router.post("/instruments", status_code=201, **allow("technician", stores=True, problems=[Conflict]))
async def register_instrument(request: InstrumentRequest, lab: CurrentLab) -> Instrument:
    """Register an instrument, so that its calibrations can be kept."""
    return await writing(instruments.register, lab, request)


@router.get("/instruments", **allow("customer"))
async def list_instruments(
    lab: CurrentLab,
    window: Paged,
    serial: Annotated[str | None, Query(description="Only those with exactly this serial number.")] = None,
    manufacturer: Annotated[str | None, Query(description="Only those of exactly this manufacturer.")] = None,
    owner: Annotated[str | None, Query(description="Only those of exactly this owner.")] = None,
    search: Annotated[
        str | None, Query(max_length=200, description="Words, each a part of any of its texts, in any letter case.")
    ] = None,
    retired: Annotated[bool | None, Query(description="Only the retired ones, or only those in use.")] = None,
) -> Page[Instrument]:
    """Instruments in the order of registration. `serial`, `manufacturer` and `owner` must match exactly."""
    equal = {"serial": serial, "manufacturer": manufacturer, "owner": owner}
    return await reading(instruments.list_instruments, lab, window, search, retired, **equal)


@router.get("/instruments/due", **allow("customer"))
async def list_due_instruments(
    lab: CurrentLab,
    window: Paged,
    by: Annotated[Day | None, Query(description="The day to look ahead to; 30 days from today by default.")] = None,
) -> Page[DueInstrument]:
    """Instruments in use whose calibration runs out by that day, is missing, or rests on a withdrawn record."""
    return await reading(instruments.list_due, lab, by or date.today() + timedelta(DUE_WITHIN_DAYS), window)


@router.get("/instruments/standards", **allow("reader"))
async def list_standards(
    lab: CurrentLab,
    window: Paged,
    on: Annotated[Day | None, Query(description="The day of use; today by default.")] = None,
) -> Page[Standard]:
    """The laboratory's own instruments with a calibration in force: those with no owner, or with its name as theirs."""
    return await reading(instruments.list_standards, lab, on or date.today(), window)


@router.get("/instruments/out-of-tolerance", **allow("reader"))
async def list_out_of_tolerance(
    lab: CurrentLab,
    window: Paged,
    instrument_id: Annotated[str | None, Query(description="Only those of this instrument.")] = None,
) -> Page[OutOfTolerance]:
    """Each time that an instrument arrived out of tolerance, with the records that rest on its calibration before."""
    return await reading(out_of_tolerance.list_findings, lab, instrument_id, window)


@router.get("/instruments/{id}", **allow("customer"))
async def get_instrument(id: str, lab: CurrentLab) -> Instrument:
    """An instrument, as the register has it now."""
    return await reading(instruments.require_instrument, lab, id)


@router.post("/instruments/{id}/correct", **allow("technician", stores=True, problems=[Conflict]))
async def correct_instrument(id: str, request: InstrumentCorrection, lab: CurrentLab) -> Instrument:
    """Correct the register. Issued certificates stay as they are. Only a signatory may change the `owner`."""
    return await writing(instrument_changes.correct, lab, id, request)


@router.post("/instruments/{id}/retire", **allow("technician", stores=True, problems=[Conflict]))
async def retire_instrument(id: str, request: Reason, lab: CurrentLab) -> Instrument:
    """Take it out of use, so that it is neither due nor a standard. Its records and certificates stay."""
    return await writing(instrument_changes.retire, lab, id, request.reason)


@router.post("/instruments/{id}/reinstate", **allow("technician", stores=True, problems=[Conflict]))
async def reinstate_instrument(id: str, request: Reason, lab: CurrentLab) -> Instrument:
    """Put a retired instrument back into use."""
    return await writing(instrument_changes.reinstate, lab, id, request.reason)


@router.get("/instruments/{id}/changes", **allow("reader"))
async def list_instrument_changes(id: str, lab: CurrentLab, window: Paged) -> Page[InstrumentChange]:
    """Every correction, retirement and reinstatement, the last first."""
    return await reading(instrument_changes.list_changes, lab, id, window)
