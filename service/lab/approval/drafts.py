"""Drafts of certificates: a technician submits one, and a signatory approves or returns it."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from service.errors import Conflict, NotFound
from service.lab.administration import laboratory
from service.lab.approval import cautions, issuing, policies, reviewing
from service.lab.certificates import contents
from service.lab.context import Lab, Writing, new_id
from service.lab.records import archive, out_of_tolerance
from service.schemas.base import Notice, Page
from service.schemas.certifying.certificates import CertificateRequest
from service.schemas.certifying.drafts import Approval, Draft, DraftStatus
from service.schemas.certifying.issued import Certificate
from service.schemas.paging import EVERYTHING, Window
from service.store import drafts


def submit(lab: Lab, calibration_id: str, request: CertificateRequest) -> Draft:
    """One that no signatory could approve is refused. Doubts may be left for the signatory to acknowledge."""
    prepared = reviewing.prepare(lab, calibration_id, request)
    for_now = prepared.circumstances.policies.model_copy(update={"acknowledge_doubts": False})
    for refusal in policies.of_content(for_now, prepared.view, prepared.missing):
        raise refusal
    id, warnings = new_id(), [each for each in prepared.warnings if each not in prepared.circumstances.later_doubts]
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

    def record_approval(writing: Writing, certificate: Certificate) -> None:
        _decide(writing, id, certificate_id=certificate.id)
        writing.enter("draft.approved", id)

    approving = issuing.Approving(draft.submitted_by, record_approval)
    return issuing.issue(lab, draft.calibration_id, draft.request.model_copy(update=signed), approving=approving)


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
    return _draft(lab, row)


def list_drafts(lab: Lab, window: Window, status: DraftStatus | None, calibration_id: str | None) -> Page[Draft]:
    """The last submitted first."""
    with lab.read() as connection:
        rows, cursor = drafts.page(connection, window, status, calibration_id)
    return Page(items=[_draft(lab, row) for row in rows], next=cursor)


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


def _draft(lab: Lab, row: Mapping[Any, Any]) -> Draft:
    draft = Draft.model_validate(
        {**row, "request": json.loads(row["request"]), "warnings": json.loads(row["warnings"])}
    )
    if draft.status == "submitted":
        draft.warnings[:0] = _as_it_stands(lab, draft)
    return draft


def _as_it_stands(lab: Lab, draft: Draft) -> Iterator[Notice]:
    """What may have happened while the draft was waiting. The first two kinds stop its approval."""
    yield from archive.find(lab, draft.calibration_id).recalls
    try:
        contents.replaced(lab, draft.request, draft.instrument_id)
    except Conflict as error:
        yield Notice(code=error.code, message=error.message, pointer=error.pointer, advice="Return this draft")
    yield from out_of_tolerance.doubts_of_standards(lab, draft.calibration_id)
    yield from cautions.second_certificate(lab, draft.calibration_id, draft.request)
    with lab.read() as connection:
        waiting, _ = drafts.page(connection, EVERYTHING, "submitted", draft.calibration_id)
    if len(waiting) > 1:
        message = f"{len(waiting)} drafts of this calibration await approval"
        yield Notice(code="second_draft", message=message, advice="Approve one, and return the others")
