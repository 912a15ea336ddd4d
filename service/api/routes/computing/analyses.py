"""Analyses of raw data, and their plots."""

from fastapi import Response

from service.api.files import SVG, gives, picture
from service.api.pools import answering, computing
from service.api.routing import CurrentLab, DryRun, allow, storing_unless_dry_run, v1_router
from service.errors import Conflict
from service.lab.analyses import running
from service.lab.context import Lab
from service.schemas.computing.analyses import (
    AnyAnalysis,
    NonLinearityMeasurement,
    NonLinearityRequest,
    PlateauMeasurement,
    PlateauRequest,
    SizeOfSourceRequest,
    TemperatureDropRequest,
)
from service.schemas.computing.measurements import Measurement

router = v1_router("Analyses")


async def _analyse(lab: Lab, request: AnyAnalysis, dry_run: bool) -> Response:
    return await answering(lambda: running.analyse(lab, request, dry_run), status=200 if dry_run else 201)


@router.post("/analyses/plateau", **storing_unless_dry_run(PlateauMeasurement))
async def analyse_plateau(request: PlateauRequest, lab: CurrentLab, dry_run: DryRun = False) -> Response:
    """Find the melts or the freezes in a log, and store their mean as the output `plateau`."""
    return await _analyse(lab, request, dry_run)


@router.post("/analyses/size-of-source", **storing_unless_dry_run(Measurement))
async def analyse_size_of_source(request: SizeOfSourceRequest, lab: CurrentLab, dry_run: DryRun = False) -> Response:
    """Store the `factor` by which a furnace's glow scales the signal from a target within it."""
    return await _analyse(lab, request, dry_run)


@router.post("/analyses/non-linearity", **storing_unless_dry_run(NonLinearityMeasurement))
async def analyse_non_linearity(request: NonLinearityRequest, lab: CurrentLab, dry_run: DryRun = False) -> Response:
    """Fit a detector's non-linearity to flux additions, and store it for a pyrometer's model to cite."""
    return await _analyse(lab, request, dry_run)


@router.post("/analyses/temperature-drop", **storing_unless_dry_run(Measurement))
async def analyse_temperature_drop(
    request: TemperatureDropRequest, lab: CurrentLab, dry_run: DryRun = False
) -> Response:
    """Store the `correction` from a fixed point's temperature to that of its cavity."""
    return await _analyse(lab, request, dry_run)


@router.post("/analyses/plateau/plot", **gives(SVG), **allow("reader"))
async def plot_plateau(request: PlateauRequest, lab: CurrentLab) -> Response:
    """The log with the limits of its plateaus, and the plateaus magnified. Nothing is stored."""
    return picture(await computing(running.plot, lab, request))


@router.post("/analyses/size-of-source/plot", **gives(SVG), **allow("reader"))
async def plot_size_of_source(request: SizeOfSourceRequest, lab: CurrentLab) -> Response:
    """The effect and the furnace's profile, with the range of the integral. Nothing is stored."""
    return picture(await computing(running.plot, lab, request))


@router.post("/analyses/non-linearity/plot", **gives(SVG), **allow("reader"))
async def plot_non_linearity(request: NonLinearityRequest, lab: CurrentLab) -> Response:
    """The additions beside the fitted function, and the correction with its uncertainty. Nothing is stored."""
    return picture(await computing(running.plot, lab, request))


@router.post("/analyses/temperature-drop/plot", **gives(SVG), **allow("reader", problems=[Conflict]))
async def plot_temperature_drop(request: TemperatureDropRequest, lab: CurrentLab) -> Response:
    """The drop against the temperature, with its uncertainty. Nothing is stored."""
    return picture(await computing(running.plot, lab, request))


@router.get("/measurements/{id}/plot", **gives(SVG), **allow("reader"))
async def plot_measurement(id: str, lab: CurrentLab) -> Response:
    """The plot of a stored analysis."""
    return picture(await computing(running.plot_stored, lab, id))
