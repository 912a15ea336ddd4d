"""Choosing an equation and its points."""

from typing import Annotated

from fastapi import Query, Response

from service.api.pools import answering, computing
from service.api.routing import CurrentLab, allow, v1_router
from service.errors import Conflict
from service.lab.planning import catalogue, responsivity, schemes
from service.schemas.base import Page
from service.schemas.computing.planning import (
    FixedPoint,
    ModelEntry,
    ResponsivityAnswer,
    ResponsivityRequest,
    SchemesAnswer,
    SchemesRequest,
    SubsetsAnswer,
    SubsetsRequest,
)
from service.schemas.values.quantities import Unit

router = v1_router("Planning")


@router.get("/models", **allow("customer"))
async def list_models(
    reference: Annotated[Unit | None, Query(description="The unit of the references.")] = None,
    reading: Annotated[Unit | None, Query(description="The unit of the readings.")] = None,
) -> Page[ModelEntry]:
    """The calibration equations that a request can name, each with its fields and an example.

    With a calibration's two units, it lists only the models that are meant for them, and the likeliest first.
    """
    return Page(items=await computing(lambda: catalogue.models(reference, reading)), next=None)


@router.get("/fixed-points", **allow("customer"))
async def list_fixed_points() -> Page[FixedPoint]:
    """The defining fixed points of ITS-90, and the eutectics whose thermodynamic temperatures have been assigned."""
    return Page(items=catalogue.fixed_points(), next=None)


@router.post("/plans/schemes", response_model=SchemesAnswer, **allow("reader", problems=[Conflict]))
async def compare_schemes(request: SchemesRequest, lab: CurrentLab) -> Response:
    """Compare equations on the same points: u, amplification, exact powers and the error bound (White 2017)."""
    return await answering(lambda: schemes.compare_schemes(lab, request))


@router.post("/plans/fixed-points", response_model=SubsetsAnswer, **allow("reader", problems=[Conflict]))
async def rank_fixed_points(request: SubsetsRequest, lab: CurrentLab) -> Response:
    """Rank the subsets of the points that a laboratory owns by their worst u over a range."""
    return await answering(lambda: schemes.rank_subsets(lab, request))


@router.post("/plans/responsivity", response_model=ResponsivityAnswer, **allow("reader"))
async def analyse_responsivity(request: ResponsivityRequest) -> Response:
    """A pyrometer's effective wavelengths, and the interpolation error of each Sakuma–Hattori variant."""
    return await answering(lambda: responsivity.analyse(request))
