"""Records against each other: drift, comparison, the impact of a correction, and recomputation."""

from typing import Annotated

from fastapi import Query, Response

from service.api.pools import answering
from service.api.requests.parameters import Coverage, Ratio, Real, References
from service.api.routing import CurrentLab, Paged, allow, v1_router
from service.lab.computing.reporting import Options
from service.lab.history import comparison, drift, impact, recomputation
from service.lab.records.visibility import conceal
from service.schemas.base import Day
from service.schemas.register.history import Comparison, Drift, Impact, Recomputation

router = v1_router("History")
Corrected = Annotated[str | None, Query(description="The corrected record; by default the one that replaced this.")]


@router.get("/instruments/{id}/drift", response_model=Drift, **allow("customer"))
async def get_drift(
    id: str,
    lab: CurrentLab,
    coverage: Coverage,
    reference: References = None,
    tolerance: Annotated[Real | None, Query(gt=0, description="Asks for the date on which it is reached.")] = None,
    since: Annotated[Day | None, Query(description="Leave out calibrations before this day.")] = None,
    ratio: Ratio = False,
) -> Response:
    """The change from each calibration to the next, in which shared sources cancel, and its trend."""
    options = Options(coverage)
    return await answering(
        lambda: conceal(lab, drift.drift(lab, id, reference, options, tolerance=tolerance, since=since, ratio=ratio))
    )


@router.get("/calibrations/{id}/comparison", response_model=Comparison, **allow("customer"))
async def compare_calibrations(
    id: str,
    other: Annotated[str, Query(description="The id of the other calibration.")],
    lab: CurrentLab,
    coverage: Coverage,
    reference: References = None,
    ratio: Ratio = False,
) -> Response:
    """What two calibrations make of the same readings, with an Eₙ that allows for their correlation."""
    return await answering(
        lambda: conceal(lab, comparison.compare(lab, id, other, reference, Options(coverage), ratio))
    )


@router.get("/calibrations/{id}/impact", response_model=Impact, **allow("reader"))
async def get_calibration_impact(id: str, lab: CurrentLab, window: Paged, corrected: Corrected = None) -> Response:
    """Every dependent, computed again with the corrected calibration. Nothing is stored."""
    return await answering(lambda: impact.report(lab, id, "calibration", corrected, window))


@router.get("/measurements/{id}/impact", response_model=Impact, **allow("reader"))
async def get_measurement_impact(id: str, lab: CurrentLab, window: Paged, corrected: Corrected = None) -> Response:
    """Every dependent, computed again with the corrected measurement. Nothing is stored."""
    return await answering(lambda: impact.report(lab, id, "measurement", corrected, window))


@router.get("/calibrations/{id}/recomputation", response_model=Recomputation, **allow("reader"))
async def recompute_calibration(id: str, lab: CurrentLab) -> Response:
    """Compute the stored request again, and say whether it gives the stored result."""
    return await answering(lambda: recomputation.check(lab, id, "calibration"))


@router.get("/measurements/{id}/recomputation", response_model=Recomputation, **allow("reader"))
async def recompute_measurement(id: str, lab: CurrentLab) -> Response:
    """Compute the stored request again, and say whether it gives the stored result."""
    return await answering(lambda: recomputation.check(lab, id, "measurement"))
