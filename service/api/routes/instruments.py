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
from service.lab.records import instruments
from service.schemas.base import Day, Page
from service.schemas.instruments import DueInstrument, Instrument, InstrumentRequest

router = v1_router("Instruments")


@router.post("/instruments", status_code=201, **allow("technician", stores=True, problems=[Conflict]))
async def register_instrument(request: InstrumentRequest, lab: CurrentLab) -> Instrument:
    """Register an instrument, so that its calibrations can be kept."""
    return await writing(instruments.register, lab, request)


@router.get("/instruments", **allow("customer"))
async def list_instruments(
    lab: CurrentLab,
    window: Paged,
    serial: str | None = None,
    manufacturer: str | None = None,
    owner: str | None = None,
    search: Annotated[str | None, Query(max_length=200, description="Part of any of an instrument's texts.")] = None,
) -> Page[Instrument]:
    """Instruments in the order of registration. `serial`, `manufacturer` and `owner` must match exactly."""
    equal = {"serial": serial, "manufacturer": manufacturer, "owner": owner}
    return await reading(instruments.list_instruments, lab, window, search, **equal)


@router.get("/instruments/due", **allow("customer"))
async def list_due_instruments(
    lab: CurrentLab,
    window: Paged,
    by: Annotated[Day | None, Query(description="30 days from today by default.")] = None,
) -> Page[DueInstrument]:
    """Instruments whose calibration runs out by that day, is missing, or rests on a withdrawn record."""
    return await reading(instruments.list_due, lab, by or date.today() + timedelta(30), window)


@router.get("/instruments/{id}", **allow("customer"))
async def get_instrument(id: str, lab: CurrentLab) -> Instrument:
    """An instrument, as it was registered."""
    return await reading(instruments.require_instrument, lab, id)
