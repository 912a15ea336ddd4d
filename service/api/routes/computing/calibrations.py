"""Storing calibrations, and exporting them."""

from typing import Annotated, Any

from fastapi import Query, Request, Response
from pydantic import TypeAdapter

from service.api.files import SVG, answering_from_file, download, gives, picture
from service.api.pools import answering, computing
from service.api.requests.bodies import CERTIFICATE_FILES, file_body, json_body, media_type
from service.api.routing import CurrentLab, DryRun, allow, json_text, storing_unless_dry_run, v1_router
from service.certificates.plots import Plot
from service.errors import Conflict, InvalidInput
from service.lab.certificates import exports
from service.lab.computing import calibrations
from service.lab.importing import paper
from service.lab.importing.dcc.certificate import import_dcc
from service.schemas.computing.calibrations import Calibration, CalibrationRequest
from service.schemas.computing.importing import DccOptions, ImportRequest, PointsImportRequest, TableFileOptions
from service.schemas.workflow.jobs import FiledCalibrationRequest

router = v1_router("Calibrations")
_IMPORT = TypeAdapter(ImportRequest)
_IMPORTED = file_body("application/xml", "application/pdf")
_IMPORTED["requestBody"]["content"]["application/json"] = {"schema": {"$ref": "#/components/schemas/ImportRequest"}}


class _DccQuery(DccOptions):
    dry_run: DryRun = False


class _TableQuery(TableFileOptions):
    dry_run: DryRun = False


@router.post(
    "/instruments/{id}/calibrations",
    status_code=201,
    response_model=Calibration,
    **allow("technician", stores=True, problems=[Conflict]),
)
async def calibrate(id: str, request: CalibrationRequest, lab: CurrentLab) -> Response:
    """Fit the points and keep the result for good, with its sensitivities to every source upstream."""
    return await answering(lambda: calibrations.calibrate(lab, id, request), request.monte_carlo, 201)


@router.post(
    "/calibrations",
    status_code=201,
    response_model=Calibration,
    **allow("technician", stores=True, problems=[Conflict]),
)
async def register_and_calibrate(request: FiledCalibrationRequest, lab: CurrentLab) -> Response:
    """Store a calibration, and its instrument if that is new, or neither. Another owner's serial number is refused."""
    return await answering(
        lambda: calibrations.calibrate(lab, request.instrument, request.calibration), request.monte_carlo, 201
    )


@router.post("/instruments/{id}/calibrations/import", **storing_unless_dry_run(Calibration, _IMPORTED))
async def import_calibration(id: str, http: Request, query: Annotated[_DccQuery, Query()], lab: CurrentLab) -> Response:
    """Keep someone else's result: a digital certificate (DCC), a PDF that holds one, or its parameters."""
    options = DccOptions(**query.model_dump(exclude={"dry_run"}, exclude_unset=True))
    status = 200 if query.dry_run else 201
    if media_type(http) in CERTIFICATE_FILES:
        content = await http.body()
        return await answering(lambda: import_dcc(lab, id, content, options, dry_run=query.dry_run), status=status)
    request = await json_body(http, _IMPORT)
    if options != DccOptions():
        raise InvalidInput("the query's parameters are for a DCC, and the body is JSON")
    return await answering(lambda: paper.import_typed(lab, id, request, dry_run=query.dry_run), status=status)


@router.post("/instruments/{id}/calibrations/import/points", **storing_unless_dry_run(Calibration))
async def import_points(id: str, request: PointsImportRequest, lab: CurrentLab, dry_run: DryRun = False) -> Response:
    """Keep a paper certificate's table of points with U. At those points, the result never states less."""
    status = 200 if dry_run else 201
    return await answering(lambda: paper.import_typed(lab, id, request, dry_run=dry_run), status=status)


@router.post(
    "/instruments/{id}/calibrations/import/table",
    **storing_unless_dry_run(Calibration, file_body("application/octet-stream")),
)
async def import_table(id: str, http: Request, query: Annotated[_TableQuery, Query()], lab: CurrentLab) -> Response:
    """Keep a paper certificate's table of points with U, from CSV, plain text or a workbook."""
    return await answering_from_file(
        http,
        lambda content: paper.import_table(lab, id, content, query, dry_run=query.dry_run),
        status=200 if query.dry_run else 201,
    )


@router.get("/calibrations/{id}/csv", **gives("text/csv"), **allow("customer"))
async def export_table(id: str, lab: CurrentLab) -> Response:
    """The stored table as CSV, with every digit."""
    return download(await computing(exports.table, lab, id), "text/csv", f"{id}.csv")


@router.get("/calibrations/{id}/gtc", response_model=dict[str, Any], **allow("reader"))
async def export_gtc_archive(id: str, lab: CurrentLab) -> Response:
    """The parameters as an archive for GTC. Archives that are loaded together keep their correlation."""
    return json_text(await computing(exports.gtc, lab, id))


@router.get("/calibrations/{id}/plots/{plot}", **gives(SVG), **allow("customer"))
async def plot_calibration(id: str, plot: Plot, lab: CurrentLab) -> Response:
    """A plot, as its certificate would have it."""
    return picture(await computing(exports.plot, lab, id, plot))
