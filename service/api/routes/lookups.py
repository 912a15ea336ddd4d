"""Stored calibrations in use."""

from fastapi import Request, Response

from service.api.parameters import Real, Values, coverage_of, described, from_query, read_query
from service.api.pools import answering, reading
from service.api.routing import CurrentLab, allow, json_text, v1_router
from service.errors import Conflict, NotFound
from service.lab.computing import lookups
from service.lab.context import Lab
from service.schemas.base import Day
from service.schemas.base import Request as Query
from service.schemas.tables import Batch, BatchRequest, EvaluateRequest, Evaluation, Lookup

router = v1_router("Lookups")


class LookupQuery(Query):
    reference: Values = None
    """Repeatable. By default, round references across the range."""
    reading: Values = None
    """Repeatable; instead of references."""
    on: Day | None = None
    """The day of use; today by default."""
    probability: Real | None = None
    """The coverage probability; 0.9545 by default."""
    k: Real | None = None
    """A fixed coverage factor, instead."""


class SerialQuery(LookupQuery):
    serial: str
    manufacturer: str | None = None
    """Where several instruments have this serial number."""


@router.post("/calibrations/{id}/evaluate", response_model=Evaluation, **allow("customer", problems=[Conflict]))
async def evaluate_calibration(id: str, request: EvaluateRequest, lab: CurrentLab) -> Response:
    """A table from one calibration, whether or not it is the one in force."""
    return await answering(lambda: lookups.evaluate(lab, id, request), request.monte_carlo)


@router.get(
    "/instruments/{id}/uncertainty",
    response_model=Evaluation,
    **allow("customer", openapi_extra=described(LookupQuery)),
)
async def look_up(id: str, http: Request) -> Response:
    """The table of the calibration that was in force on that day; 404 if there was none."""
    return await _look_up(http, read_query(LookupQuery, http), instrument_id=id)


@router.get(
    "/uncertainty",
    response_model=Evaluation,
    **allow("customer", problems=[Conflict, NotFound], openapi_extra=described(SerialQuery)),
)
async def look_up_by_serial(http: Request) -> Response:
    """The same, for the instrument with this serial number."""
    query = read_query(SerialQuery, http)
    return await _look_up(http, query, serial=query.serial, manufacturer=query.manufacturer)


@router.post("/lookups", response_model=Batch, **allow("customer"))
async def look_up_many(request: BatchRequest, lab: CurrentLab) -> Response:
    """Many lookups in one call. Each has its own result or error."""
    return await answering(lambda: lookups.lookup_many(lab, request))


async def _look_up(http: Request, query: LookupQuery, **instrument: str | None) -> Response:
    lab: Lab = http.scope["lab"]
    request = from_query(Lookup, **instrument, on=query.on, references=query.reference, readings=query.reading)
    coverage = coverage_of(query.probability, query.k)

    def answer() -> str:
        return lookups.lookup(lab, request, coverage).model_dump_json()

    # A reader of SQLite never waits, and handing it to a thread would take as long as the lookup itself.
    return json_text(answer() if lab.database.file else await reading(answer))
