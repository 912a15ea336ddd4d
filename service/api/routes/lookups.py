"""Stored calibrations in use."""

from typing import Annotated

from fastapi import Query, Response

from service.api.parameters import Coverage, Readings, References, from_query
from service.api.pools import answering, reading
from service.api.routing import CurrentLab, allow, json_text, v1_router
from service.errors import Conflict, NotFound
from service.lab import lookups
from service.lab.context import Lab
from service.schemas.base import Day
from service.schemas.tables import Batch, BatchRequest, EvaluateRequest, Evaluation, Lookup
from service.schemas.uncertainty import CoverageRequest

router = v1_router("Lookups")
On = Annotated[Day | None, Query(description="The day of use; today by default.")]


@router.post("/calibrations/{id}/evaluate", response_model=Evaluation, **allow("customer", problems=[Conflict]))
async def evaluate_calibration(id: str, request: EvaluateRequest, lab: CurrentLab) -> Response:
    """A table from one calibration, whether or not it is the one in force."""
    return await answering(lambda: lookups.evaluate(lab, id, request), request.monte_carlo)


@router.get("/instruments/{id}/uncertainty", response_model=Evaluation, **allow("customer"))
async def look_up(
    id: str, lab: CurrentLab, coverage: Coverage, reference: References = None, reading: Readings = None, on: On = None
) -> Response:
    """The table of the calibration that was in force on that day; 404 if there was none."""
    return await _look_up(lab, coverage, instrument_id=id, on=on, references=reference, readings=reading)


@router.get("/uncertainty", response_model=Evaluation, **allow("customer", problems=[Conflict, NotFound]))
async def look_up_by_serial(
    serial: str,
    lab: CurrentLab,
    coverage: Coverage,
    manufacturer: Annotated[str | None, Query(description="Where several instruments have this serial number.")] = None,
    reference: References = None,
    reading: Readings = None,
    on: On = None,
) -> Response:
    """The same, for the instrument with this serial number."""
    asked = {"serial": serial, "manufacturer": manufacturer, "on": on, "references": reference, "readings": reading}
    return await _look_up(lab, coverage, **asked)


@router.post("/lookups", response_model=Batch, **allow("customer"))
async def look_up_many(request: BatchRequest, lab: CurrentLab) -> Response:
    """Many lookups in one call. Each has its own result or error."""
    return await answering(lambda: lookups.lookup_many(lab, request))


async def _look_up(lab: Lab, coverage: CoverageRequest | None, **asked: object) -> Response:
    request = from_query(Lookup, **asked)
    return json_text(await reading(lambda: lookups.lookup(lab, request, coverage).model_dump_json()))
