"""Drafts of certificates, and their approval."""

from typing import Annotated

from fastapi import Query

from service.api.pools import certifying, computing, reading, writing
from service.api.routing import CurrentLab, Paged, allow, v1_router
from service.errors import Conflict
from service.lab.approval import drafts
from service.schemas.base import Page
from service.schemas.certifying.certificates import CertificateRequest
from service.schemas.certifying.drafts import Approval, Draft, DraftStatus
from service.schemas.certifying.issued import Certificate
from service.schemas.register.instruments import Reason

router = v1_router("Certificates")


@router.post("/calibrations/{id}/drafts", status_code=201, **allow("technician", stores=True, problems=[Conflict]))
async def submit_draft(id: str, request: CertificateRequest, lab: CurrentLab) -> Draft:
    """Submit a certificate, or an amendment, for a signatory's approval. It uses no number."""
    return await computing(drafts.submit, lab, id, request)


@router.get("/drafts", **allow("reader"))
async def list_drafts(
    lab: CurrentLab,
    window: Paged,
    status: Annotated[DraftStatus | None, Query(description="`submitted` gives those that await approval.")] = None,
    calibration_id: Annotated[str | None, Query(description="Only those of this calibration.")] = None,
) -> Page[Draft]:
    """Drafts, the last submitted first."""
    return await reading(drafts.list_drafts, lab, window, status, calibration_id)


@router.get("/drafts/{id}", **allow("reader"))
async def get_draft(id: str, lab: CurrentLab) -> Draft:
    """A draft. To see it as a PDF, send its `request` to its calibration's preview."""
    return await reading(drafts.find, lab, id)


@router.post("/drafts/{id}/approve", status_code=201, **allow("signatory", stores=True, problems=[Conflict]))
async def approve_draft(id: str, lab: CurrentLab, request: Approval | None = None) -> Certificate:
    """Issue the draft's certificate."""
    return await certifying(drafts.approve, lab, id, request or Approval())


@router.post("/drafts/{id}/return", **allow("signatory", stores=True, problems=[Conflict]))
async def return_draft(id: str, request: Reason, lab: CurrentLab) -> Draft:
    """Send the draft back, and say why."""
    return await writing(drafts.send_back, lab, id, request.reason)
