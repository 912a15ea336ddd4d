"""Reading and withdrawing stored calibrations and measurements."""

from typing import Annotated, Any

from fastapi import Query, Response

from service.api.pools import reading, writing
from service.api.routing import CurrentLab, Paged, allow, json_text, v1_router
from service.errors import Conflict
from service.lab.history import withdrawal
from service.lab.records import listing
from service.schemas.base import Page
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.measurements import Measurement
from service.schemas.register.records import Recall, RecordFilter, RecordSummary, WithdrawalRequest

router = v1_router("Records")
Doubtful = Annotated[bool | None, Query(description="Only records with (or without) a doubt, their own or upstream.")]
Recalled = Annotated[bool | None, Query(description="Only records that are (or are not) withdrawn, or rest on one.")]


@router.get("/records/{id}", **allow("customer"))
async def get_record_summary(id: str, lab: CurrentLab) -> RecordSummary:
    """What an id stands for, such as a budget line's `origin`, and whether it has been withdrawn."""
    return await reading(listing.summary, lab, id)


@router.get("/records/{id}/recall", **allow("reader", problems=[Conflict]))
async def get_recall(id: str, lab: CurrentLab) -> Recall:
    """The withdrawal of a record, with the certificates that are still to be replaced and the customers to notify."""
    return await reading(withdrawal.recall_of, lab, id)


@router.get("/instruments/{id}/calibrations", **allow("customer"))
async def list_instrument_calibrations(id: str, lab: CurrentLab, window: Paged) -> Page[RecordSummary]:
    """An instrument's history, newest first, withdrawn calibrations included."""
    return await reading(listing.list_history, lab, id, window)


@router.get("/calibrations", **allow("customer"))
async def list_calibrations(
    lab: CurrentLab, window: Paged, doubtful: Doubtful = None, recalled: Recalled = None
) -> Page[RecordSummary]:
    """The calibrations of all instruments, the last stored first."""
    return await reading(listing.list_records, lab, "calibration", window, RecordFilter(doubtful, recalled))


@router.get("/calibrations/{id}", response_model=Calibration, **allow("customer"))
async def get_calibration(id: str, lab: CurrentLab) -> Response:
    """What was answered when it was stored. `warnings` also has each recall since, and each doubt upstream."""
    return json_text(await reading(listing.answer_as_shown, lab, id, "calibration"))


@router.get("/calibrations/{id}/request", response_model=dict[str, Any], **allow("reader"))
async def get_calibration_request(id: str, lab: CurrentLab) -> Response:
    """The request that it was computed from."""
    return json_text(await reading(listing.request_as_received, lab, id, "calibration"))


@router.get("/calibrations/{id}/chain", **allow("customer"))
async def list_calibration_chain(id: str, lab: CurrentLab, window: Paged) -> Page[RecordSummary]:
    """Every record that the calibration rests on, each after those that it cites."""
    return await reading(listing.list_related, lab, id, "calibration", "upstream", window)


@router.get("/calibrations/{id}/dependents", **allow("customer"))
async def list_calibration_dependents(id: str, lab: CurrentLab, window: Paged) -> Page[RecordSummary]:
    """Every record that rests on the calibration, each after those that it cites."""
    return await reading(listing.list_related, lab, id, "calibration", "downstream", window)


@router.post("/calibrations/{id}/withdraw", **allow("signatory", stores=True, problems=[Conflict]))
async def withdraw_calibration(id: str, request: WithdrawalRequest, lab: CurrentLab) -> Recall:
    """For good: lookups stop using it, new work cannot cite it, and all that rests on it is flagged when read."""
    return await writing(withdrawal.withdraw, lab, id, "calibration", request)


@router.get("/measurements", **allow("reader"))
async def list_measurements(
    lab: CurrentLab, window: Paged, doubtful: Doubtful = None, recalled: Recalled = None
) -> Page[RecordSummary]:
    """Measurements, the last stored first."""
    return await reading(listing.list_records, lab, "measurement", window, RecordFilter(doubtful, recalled))


@router.get("/measurements/{id}", response_model=Measurement, **allow("reader"))
async def get_measurement(id: str, lab: CurrentLab) -> Response:
    """What was answered when it was stored. `warnings` also has each recall since, and each doubt upstream."""
    return json_text(await reading(listing.answer_as_shown, lab, id, "measurement"))


@router.get("/measurements/{id}/request", response_model=dict[str, Any], **allow("reader"))
async def get_measurement_request(id: str, lab: CurrentLab) -> Response:
    """The request that it was computed from."""
    return json_text(await reading(listing.request_as_received, lab, id, "measurement"))


@router.get("/measurements/{id}/chain", **allow("reader"))
async def list_measurement_chain(id: str, lab: CurrentLab, window: Paged) -> Page[RecordSummary]:
    """Every record that the measurement rests on, each after those that it cites."""
    return await reading(listing.list_related, lab, id, "measurement", "upstream", window)


@router.get("/measurements/{id}/dependents", **allow("reader"))
async def list_measurement_dependents(id: str, lab: CurrentLab, window: Paged) -> Page[RecordSummary]:
    """Every record that rests on the measurement, each after those that it cites."""
    return await reading(listing.list_related, lab, id, "measurement", "downstream", window)


@router.post("/measurements/{id}/withdraw", **allow("signatory", stores=True, problems=[Conflict]))
async def withdraw_measurement(id: str, request: WithdrawalRequest, lab: CurrentLab) -> Recall:
    """For good: new work cannot cite it, and all that rests on it is flagged when read."""
    return await writing(withdrawal.withdraw, lab, id, "measurement", request)
