"""Stored calibrations in use."""

from typing import Annotated

from fastapi import Query, Response
from fastapi import Request as HttpRequest

from service.api.pools import answering, at_once_if_brief, reading
from service.api.requests.parameters import Real, Values, coverage_of, from_query
from service.api.routing import CurrentLab, allow, json_text, v1_router
from service.errors import Conflict, NotFound
from service.lab.computing import batches, lookups
from service.lab.context import Lab
from service.schemas.base import Day, Request
from service.schemas.values.tables import Batch, BatchRequest, EvaluateRequest, Evaluation, Lookup

router = v1_router("Lookups")


class LookupQuery(Request):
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
    junction: Real | None = None
    """For a thermocouple: the temperature of its reference junction, in the reference unit."""
    u_junction: Real | None = None
    """Its standard uncertainty."""
    detector: Real | None = None
    """For a thermopile: the temperature of its detector."""
    u_detector: Real | None = None
    """Its standard uncertainty."""
    target_emissivity: Real | None = None
    """For a radiation thermometer: the emissivity of a real surface, whose true temperature each row then gives."""
    u_target_emissivity: Real | None = None
    """Its standard uncertainty."""
    target_surroundings: Real | None = None
    """The temperature of what that surface reflects."""
    u_target_surroundings: Real | None = None
    """Its standard uncertainty."""
    target_detector: Real | None = None
    """The temperature of the detector, where the emissivity setting is not 1."""
    u_target_detector: Real | None = None
    """Its standard uncertainty."""
    target_setting: Real | None = None
    """The emissivity setting in use; by default that of the calibration."""

    def conditions(self) -> dict[str, object]:
        """The conditions of use and the target, as the fields of a lookup."""
        target = self._quantities("target_", "emissivity", "surroundings", "detector")
        if self.target_setting is not None:
            target["setting"] = self.target_setting
        return self._quantities("", "junction", "detector") | {"target": target or None}

    def _quantities(self, prefix: str, *names: str) -> dict[str, object]:
        pairs = {name: (getattr(self, prefix + name), getattr(self, f"u_{prefix}{name}")) for name in names}
        return {name: {"value": value, "u": u} for name, (value, u) in pairs.items() if (value, u) != (None, None)}


class SerialQuery(LookupQuery):
    serial: str
    """The instrument's serial number."""
    manufacturer: str | None = None
    """Where several instruments have this serial number."""


@router.post("/calibrations/{id}/evaluate", response_model=Evaluation, **allow("customer", problems=[Conflict]))
async def evaluate_calibration(id: str, request: EvaluateRequest, lab: CurrentLab) -> Response:
    """A table from one calibration, whether or not it is the one in force."""
    return await answering(lambda: lookups.evaluate(lab, id, request), request.monte_carlo)


@router.get("/instruments/{id}/uncertainty", response_model=Evaluation, **allow("customer"))
async def look_up(id: str, query: Annotated[LookupQuery, Query()], http: HttpRequest) -> Response:
    """The table of the calibration that was in force on that day; 404 if there was none."""
    return await _look_up(http.scope["lab"], query, instrument_id=id)


@router.get("/uncertainty", response_model=Evaluation, **allow("customer", problems=[Conflict, NotFound]))
async def look_up_by_serial(query: Annotated[SerialQuery, Query()], http: HttpRequest) -> Response:
    """The same, for the instrument with this serial number."""
    return await _look_up(http.scope["lab"], query, serial=query.serial, manufacturer=query.manufacturer)


@router.post("/lookups", response_model=Batch, **allow("customer"))
async def look_up_many(request: BatchRequest, lab: CurrentLab) -> Response:
    """Many lookups in one call. Each has its own result or error."""
    return await answering(lambda: batches.lookup_many(lab, request))


async def _look_up(lab: Lab, query: LookupQuery, **instrument: str | None) -> Response:
    rows = {"references": query.reference, "readings": query.reading}
    request = from_query(Lookup, **instrument, **rows, **query.conditions(), on=query.on)
    coverage = coverage_of(query.probability, query.k)
    if not lab.database.file:
        return json_text(await reading(lambda: lookups.lookup(lab, request, coverage).model_dump_json()))

    # A reader of SQLite never waits, and handing it to a thread would take as long as most lookups do.
    record = lookups.in_force(lab, request)
    job = record.id, len(query.reference or ()), len(query.reading or ())
    return json_text(
        await at_once_if_brief(job, lambda: lookups.look_up_in(lab, record, request, coverage).model_dump_json())
    )
