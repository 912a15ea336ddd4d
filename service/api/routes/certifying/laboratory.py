"""What the laboratory states of itself: its particulars, its scope and its policies."""

from service.api.pools import computing, reading, writing
from service.api.routing import CurrentLab, allow, v1_router
from service.errors import NotFound
from service.lab.administration import laboratory
from service.schemas.certifying.laboratory import Laboratory
from service.schemas.workflow.rules import Policies, Scope

router = v1_router("Certificates")


@router.put("/laboratory", **allow("admin", stores=True))
async def describe_laboratory(request: Laboratory, lab: CurrentLab) -> Laboratory:
    """Set the particulars that certificates state from now on."""
    return await computing(laboratory.describe, lab, request)


@router.get("/laboratory", **allow("customer", problems=[NotFound]))
async def get_laboratory(lab: CurrentLab) -> Laboratory:
    """The particulars as they stand."""
    return await reading(laboratory.particulars, lab)


@router.put("/laboratory/scope", **allow("admin", stores=True))
async def state_scope(request: Scope, lab: CurrentLab) -> Scope:
    """Set the accredited ranges and their CMCs. Stored calibrations and issued certificates stay as they are."""
    return await computing(laboratory.state_scope, lab, request)


@router.get("/laboratory/scope", **allow("reader"))
async def get_scope(lab: CurrentLab) -> Scope:
    """The scope as it stands."""
    return await reading(laboratory.scope, lab)


@router.put("/laboratory/policies", **allow("admin", stores=True))
async def state_policies(request: Policies, lab: CurrentLab) -> Policies:
    """Set the policies under which certificates are issued from now on."""
    return await writing(laboratory.state_policies, lab, request)


@router.get("/laboratory/policies", **allow("reader"))
async def get_policies(lab: CurrentLab) -> Policies:
    """The policies as they stand."""
    return await reading(laboratory.policies, lab)
