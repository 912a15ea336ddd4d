"""Procedures, and the jobs that follow them."""

from typing import Annotated

from fastapi import Query, Response

from service.api.pools import answering, computing, reading
from service.api.routing import CurrentLab, DryRun, Paged, allow, storing_unless_dry_run, v1_router
from service.errors import Conflict
from service.lab.procedures import jobs, library
from service.schemas.base import Page
from service.schemas.computing.calibrations import Calibration
from service.schemas.workflow.jobs import JobRequest
from service.schemas.workflow.procedures import ExampleProcedure, Procedure, ProcedureRequest, Trial, TrialRequest

router = v1_router("Procedures")


@router.post(
    "/procedures",
    status_code=201,
    response_model_exclude_unset=True,
    **allow("signatory", stores=True, problems=[Conflict]),
)
async def store_procedure(request: ProcedureRequest, lab: CurrentLab) -> Procedure:
    """Store a procedure for good. Under a name that exists, it is the next version."""
    return await computing(library.store, lab, request)


@router.get("/procedures", response_model_exclude_unset=True, **allow("reader"))
async def list_procedures(
    lab: CurrentLab,
    window: Paged,
    name: Annotated[str | None, Query(description="Every version of this procedure.")] = None,
) -> Page[Procedure]:
    """The latest version of each procedure, the last stored first."""
    return await reading(library.list_procedures, lab, window, name)


@router.get("/procedures/examples", response_model_exclude_unset=True, **allow("reader"))
async def list_example_procedures() -> Page[ExampleProcedure]:
    """Procedures to start from. Their figures are illustrations, and their readings are simulated."""
    return Page(items=await reading(library.examples), next=None)


@router.post("/procedures/trial", response_model=Trial, **allow("reader", problems=[Conflict]))
async def try_procedure(request: TrialRequest, lab: CurrentLab) -> Response:
    """Run readings under a procedure that is still being written. Nothing is stored."""
    return await answering(lambda: jobs.trial(lab, request), request.definition.monte_carlo)


@router.get("/procedures/{id}", response_model_exclude_unset=True, **allow("reader"))
async def get_procedure(id: str, lab: CurrentLab) -> Procedure:
    """One version of a procedure."""
    return await reading(library.find, lab, id)


@router.post("/jobs", **storing_unless_dry_run(Calibration))
async def run_job(request: JobRequest, lab: CurrentLab, dry_run: DryRun = False) -> Response:
    """Calibrate under a procedure, from the readings and the date. The record keeps the expanded request."""
    procedure = await reading(library.named, lab, request.procedure, request.version)
    monte_carlo, status = procedure.definition.monte_carlo, 200 if dry_run else 201
    return await answering(lambda: jobs.run(lab, request, dry_run=dry_run), monte_carlo, status)
