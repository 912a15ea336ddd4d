"""Storing calibrations."""

from fastapi import Request, Response
from pydantic import TypeAdapter

from service.api.bodies import json_body
from service.api.pools import answering
from service.api.routing import CurrentLab, allow, v1_router
from service.errors import Conflict
from service.lab import calibrations, imports
from service.schemas.calibrations import Calibration, CalibrationRequest, ImportRequest

router = v1_router("Calibrations")
_STORES = allow("technician", stores=True, problems=[Conflict])
_IMPORT = TypeAdapter(ImportRequest)


@router.post("/instruments/{id}/calibrations", status_code=201, response_model=Calibration, **_STORES)
async def calibrate(id: str, request: CalibrationRequest, lab: CurrentLab) -> Response:
    """Fit the points and keep the result for good, with its sensitivities to every source upstream."""
    return await answering(lambda: calibrations.calibrate(lab, id, request), request.monte_carlo, 201)


@router.post("/instruments/{id}/calibrations/import", status_code=201, response_model=Calibration, **_STORES)
async def import_calibration(id: str, http: Request, lab: CurrentLab) -> Response:
    """Keep someone else's result, so that it can be cited and looked up."""
    request = await json_body(http, _IMPORT)
    return await answering(lambda: imports.import_calibration(lab, id, request), status=201)
