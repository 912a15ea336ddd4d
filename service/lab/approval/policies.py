"""The refusals that a laboratory turns on. People are told apart by the names of their keys."""

from collections.abc import Iterator

from service.certificates.view import View
from service.errors import CalchainError, Forbidden, InvalidInput
from service.lab.approval import completeness
from service.schemas.administration.keys import Caller
from service.schemas.certifying.drafts import Omission
from service.schemas.workflow.rules import Policies
from service.store.searching import folded


def of_content(policies: Policies, view: View, missing: list[Omission]) -> Iterator[CalchainError]:
    """The refusals of what the certificate says, whoever signs it."""
    if policies.refuse_incomplete and missing:
        note = completeness.warning(missing)
        yield InvalidInput(f"{note.message}; the laboratory's policy refuses it", code=note.code, pointer=note.pointer)
    acknowledged = {each.code for each in view.request.acknowledgements}
    doubts = [doubt for doubt in view.doubts if doubt.code not in acknowledged]
    if policies.acknowledge_doubts and doubts:
        yield InvalidInput(
            "the laboratory's policy needs each doubt acknowledged, with a reason: "
            + "; ".join(f"`{doubt.code}` ({doubt.message})" for doubt in doubts),
            code="unacknowledged_doubt",
            pointer="/acknowledgements",
        )


def of_people(policies: Policies, caller: Caller, signatory: str, submitted_by: str | None) -> Iterator[CalchainError]:
    """The refusals of this caller as its issuer. `submitted_by` is None where there was no draft."""
    if caller.key_id is None and (policies.second_person or policies.bind_signatory):
        yield Forbidden(
            "the laboratory's policies need to know who signs, and this request has no key: "
            "give each person a key, and issue or approve with that",
            code="key_needed",
        )
    if policies.second_person and (submitted_by is None or folded(submitted_by) == folded(caller.name)):
        yield Forbidden(
            "the laboratory's policy needs a second person: one submits a draft, and another approves it",
            code="second_person",
        )
    if policies.bind_signatory and signatory != caller.name:
        yield InvalidInput(
            f"the laboratory's policy lets this key sign only as {caller.name}, and not as {signatory}",
            code="wrong_signatory",
            pointer="/signatory",
        )
