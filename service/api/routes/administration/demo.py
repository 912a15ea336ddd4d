"""The demonstration."""

from service import demo
from service.api.pools import computing
from service.api.routing import CurrentLab, allow, v1_router
from service.schemas.administration.demo import Demo

router = v1_router("Operations")


@router.post("/demo", status_code=201, **allow("admin", stores=True))
async def store_demo(lab: CurrentLab) -> Demo:
    """Store the simulated chains of `calchain demo`. Like all records, they can never be deleted."""
    return await computing(demo.run, lab)
