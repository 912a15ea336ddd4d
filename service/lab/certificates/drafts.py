"""Drafts of certificates: a technician submits one, and a signatory approves or returns it."""

import json
from collections.abc import Mapping
from typing import Any

from service.errors import Conflict, NotFound
from service.lab.administration import laboratory
from service.lab.certificates import issuing, reviewing
from service.lab.context import Lab, Writing, new_id
from service.schemas.base import Page
from service.schemas.certificates import CertificateRequest
from service.schemas.drafts import Approval, Draft, DraftStatus
from service.schemas.issued import Certificate
from service.schemas.paging import Window
from service.store import drafts


def submit(lab: Lab, calibration_id: str, request: CertificateRequest) -> Draft:
    """One that no signatory could approve is refused. Doubts may be left for the signatory to acknowledge."""
    prepared = reviewing.prepare(lab, calibration_id, request)
    for refusal in prepared.refusals(laboratory.policies(lab).model_copy(update={"acknowledge_doubts": False})):
        raise refusal
    id, warnings = new_id(), reviewing.review(lab, prepared).warnings
    with lab.write() as writing:
        drafts.add(
            writing.connection,
            id=id,
            calibration_id=calibration_id,
            request=prepared.view.request.model_dump_json(exclude_unset=True),
            warnings=json.dumps([each.model_dump() for each in warnings]),
            submitted_at=writing.now,
            submitted_by=lab.caller.name,
        )
        draft = find(writing.joined, id)
        writing.account("draft.submitted", id, draft.model_dump_json())
    return draft


def approve(lab: Lab, id: str, approval: Approval) -> Certificate:
    """Issue the draft's certificate, under the particulars, the scope and the policies of today."""
    draft = _undecided(lab, id)
    by_default = lab.caller.name if laboratory.policies(lab).bind_signatory else draft.request.signatory
    acknowledged = {each.code: each for each in (*draft.request.acknowledgements, *approval.acknowledgements)}
    signed = {"signatory": approval.signatory or by_default, "acknowledgements": list(acknowledged.values())}
    prepared = reviewing.prepare(lab, draft.calibration_id, draft.request.model_copy(update=signed))
    issuing.require_policies(lab, prepared, draft)

    def record_approval(writing: Writing, certificate: Certificate) -> None:
        _decide(writing, id, certificate_id=certificate.id)
        writing.enter("draft.approved", id)

    return issuing.number_and_store(lab, prepared, record_approval)


def send_back(lab: Lab, id: str, reason: str) -> Draft:
    """Return the draft to whoever submitted it."""
    with lab.write() as writing:
        _decide(writing, id, reason=reason)
        draft = find(writing.joined, id)
        writing.account("draft.returned", id, draft.model_dump_json())
    return draft


def find(lab: Lab, id: str) -> Draft:
    """For staff only: it does not look at the instrument's owner."""
    with lab.read() as connection:
        row = drafts.by_id(connection, id)
    if row is None:
        raise NotFound(f"there is no draft {id}")
    return _draft(row)


def list_drafts(lab: Lab, window: Window, status: DraftStatus | None, calibration_id: str | None) -> Page[Draft]:
    """The last submitted first."""
    with lab.read() as connection:
        rows, cursor = drafts.page(connection, window, status, calibration_id)
    return Page(items=[_draft(row) for row in rows], next=cursor)


def _undecided(lab: Lab, id: str) -> Draft:
    draft = find(lab, id)
    if draft.decided_at:
        message = f"the draft was {draft.status} by {draft.decided_by} on {draft.decided_at:%Y-%m-%d}"
        raise Conflict(message, code="already_decided")
    return draft


def _decide(writing: Writing, id: str, **outcome: str) -> None:
    _undecided(writing.joined, id)
    drafts.decide(
        writing.connection, draft_id=id, decided_at=writing.now, decided_by=writing.lab.caller.name, **outcome
    )


def _draft(row: Mapping[Any, Any]) -> Draft:
    return Draft.model_validate({**row, "request": json.loads(row["request"]), "warnings": json.loads(row["warnings"])})
