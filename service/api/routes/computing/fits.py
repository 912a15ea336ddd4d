"""Fits and measurements."""

from fastapi import Response

from service.api.files import SVG, gives, picture
from service.api.pools import answering, computing
from service.api.routing import CurrentLab, DryRun, allow, storing_unless_dry_run, v1_router
from service.certificates.plots import Plot
from service.errors import Conflict
from service.lab.certificates import exports
from service.lab.computing import fits, measurements
from service.schemas.computing.fits import FitAnswer, FitRequest
from service.schemas.computing.measurements import Measurement, MeasurementRequest

router = v1_router("Computation")


@router.post("/fits", response_model=FitAnswer, **allow("reader", problems=[Conflict]))
async def fit(request: FitRequest, lab: CurrentLab) -> Response:
    """Fit a calibration equation to points, and tabulate its uncertainty. Nothing is stored."""
    return await answering(lambda: fits.fit(lab, request), request.monte_carlo)


@router.post("/fits/plots/{plot}", **gives(SVG), **allow("reader", problems=[Conflict]))
async def plot_fit(plot: Plot, request: FitRequest, lab: CurrentLab) -> Response:
    """A plot of a fit, as a certificate would have it. Nothing is stored."""
    return picture(await computing(exports.plot_fit, lab, request, plot))


@router.post("/measurements", **storing_unless_dry_run(Measurement))
async def measure(request: MeasurementRequest, lab: CurrentLab, dry_run: DryRun = False) -> Response:
    """Solve a system of equations for its outputs (JCGM 102), and store them so that they can be cited."""
    status = 200 if dry_run else 201
    return await answering(lambda: measurements.measure(lab, request, dry_run), request.monte_carlo, status)
