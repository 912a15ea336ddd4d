"""Keys, and the audit trail."""

from typing import Annotated

from fastapi import Query, Request

from service.api.pools import reading, writing
from service.api.routing import CurrentLab, Paged, allow, v1_router
from service.errors import Conflict
from service.lab.administration import audit, keys
from service.schemas.administration.keys import AuditEntry, Caller, Key, KeyRequest, NewKey
from service.schemas.base import Page

router = v1_router("Access")


@router.get("/me", **allow("customer"))
async def get_caller(lab: CurrentLab) -> Caller:
    """Whom the service takes this request to come from."""
    return lab.caller


@router.post("/keys", status_code=201, **allow("admin", stores=True))
async def create_key(request: KeyRequest, lab: CurrentLab, http: Request) -> NewKey:
    """The secret is shown this once. From the first key on, every request needs one."""
    key = await writing(keys.create, lab, request)
    http.app.state.gate.forget()
    return key


@router.get("/keys", **allow("admin"))
async def list_keys(lab: CurrentLab, window: Paged) -> Page[Key]:
    """Every key that has existed, without its secret."""
    return await reading(keys.list_keys, lab, window)


@router.post("/keys/{id}/revoke", **allow("admin", stores=True, problems=[Conflict]))
async def revoke_key(id: str, lab: CurrentLab, http: Request) -> Key:
    """The key stops working within a second, on every replica."""
    key = await writing(keys.revoke, lab, id)
    http.app.state.gate.forget()
    return key


@router.get("/audit", **allow("reader"))
async def list_audit_entries(
    lab: CurrentLab,
    window: Paged,
    subject: Annotated[str | None, Query(description="Only the entries about this id.")] = None,
) -> Page[AuditEntry]:
    """Who stored what and when, newest first. `calchain audit verify` checks the trail against the records."""
    return await reading(audit.list_entries, lab, subject, window)
