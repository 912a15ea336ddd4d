"""Issues a certificate: its number, both files and its audit entry are one transaction.

The files carry the number, and take seconds to typeset and seal. So they are made for the next number while other
writes go on, and stored if that number is still the next. Otherwise another process was quicker, and they are made
again. Files that are not stored never leave the process, and whatever fails in making them uses no number.
"""

import hashlib
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from service.certificates import pdf
from service.certificates.dcc import writing as dcc
from service.certificates.dcc.elements import serialised
from service.certificates.view import DRAFT, Issue, View
from service.errors import Forbidden, InvalidInput, Unavailable
from service.lab.administration import laboratory
from service.lab.certificates import contents, reviewing, standing
from service.lab.certificates.reviewing import Prepared
from service.lab.context import Lab, Writing, new_id
from service.lab.records import archive, out_of_tolerance
from service.schemas.certificates import CertificateRequest
from service.schemas.drafts import Draft, Review
from service.schemas.issued import Certificate, CertificateLink, IssuedCertificate
from service.schemas.laboratory import Laboratory
from service.schemas.verification import SignatureForm
from service.store import certificates
from service.store.database import LOCK_SECONDS
from service.store.searching import folded

_turn = threading.Lock()  # so that the threads of one process do not make files for the same number


class _Files(NamedTuple):
    stamp: Issue
    signature: SignatureForm | None
    dcc: bytes
    pdf: bytes


class _NumberTaken(Exception):
    """Another process has issued a certificate since the files were begun."""


def preview(lab: Lab, calibration_id: str, request: CertificateRequest) -> tuple[bytes, Review]:
    """The PDF as a draft: unsigned, with no number, and not stored."""
    prepared, stamp = reviewing.prepare(lab, calibration_id, request), Issue(DRAFT, datetime.now(UTC), None)
    xml = serialised(dcc.manuscript(prepared.view).document(stamp))
    return pdf.manuscript(prepared.view).typeset(stamp, xml, lab.settings.fonts_path), reviewing.review(lab, prepared)


def issue(lab: Lab, calibration_id: str, request: CertificateRequest, issuer: Laboratory | None = None) -> Certificate:
    """With an `issuer` it is not in this laboratory's name, and the laboratory's policies do not hold for it."""
    prepared = reviewing.prepare(lab, calibration_id, request, issuer)
    if issuer is None:
        require_policies(lab, prepared, None)
    return number_and_store(lab, prepared)


def require_policies(lab: Lab, prepared: Prepared, draft: Draft | None) -> None:
    """Refuse what the policies do not let this caller issue. People are told apart by the names of their keys."""
    policies, caller, signatory = laboratory.policies(lab), lab.caller.name, prepared.view.request.signatory
    if policies.second_person and (draft is None or folded(draft.submitted_by) == folded(caller)):
        raise Forbidden(
            "the laboratory's policy needs a second person: one submits a draft, and another approves it",
            code="second_person",
        )
    if policies.bind_signatory and signatory != caller:
        raise InvalidInput(
            f"the laboratory's policy lets this key sign only as {caller}, and not as {signatory}",
            code="wrong_signatory",
            pointer="/signatory",
        )
    for refusal in prepared.refusals(policies):
        raise refusal


def number_and_store(
    lab: Lab, prepared: Prepared, alongside: Callable[[Writing, Certificate], None] | None = None
) -> Certificate:
    """`alongside` runs within the transaction, and may store more or refuse it all."""
    from service.certificates.seals.sealing import load_seal

    view, seal = prepared.view, load_seal(lab.settings)
    digital, printed = dcc.manuscript(view), pdf.manuscript(view)
    with _turn:
        give_up = time.monotonic() + LOCK_SECONDS
        while time.monotonic() < give_up:
            lab.require_first_attempt()
            stamp = Issue(_next_number(lab, view), datetime.now(UTC), seal.subject)
            xml = seal.dcc(digital.document(stamp))
            files = _Files(stamp, seal.form, xml, seal.pdf(printed.typeset(stamp, xml, lab.settings.fonts_path)))
            with suppress(_NumberTaken), lab.write() as writing:
                certificate = _store(writing, prepared, files)
                if alongside:
                    alongside(writing, certificate)
                return certificate
    raise Unavailable("other certificates kept taking the next number; try again shortly", code="busy")


def _next_number(lab: Lab, view: View) -> str:
    with lab.read() as connection:
        return certificates.next_in_series(connection, view.laboratory.number_prefix)


def _store(writing: Writing, prepared: Prepared, files: _Files) -> Certificate:
    lab, view, request = writing.joined, prepared.view, prepared.view.request
    contents.require_certifiable(archive.find(lab, view.calibration.id))
    replaced, link = contents.replaced(lab, request, view.instrument.id), None
    if _next_number(lab, view) != files.stamp.number:
        raise _NumberTaken
    if request.replaces and replaced:
        link = CertificateLink(
            id=request.replaces.certificate_id, number=replaced.number, reason=request.replaces.reason
        )
    issued = IssuedCertificate(
        id=new_id(),
        number=files.stamp.number,
        calibration_id=view.calibration.id,
        instrument_id=view.instrument.id,
        customer=request.customer.name,
        order_number=request.order_number,
        signatory=request.signatory,
        issued_at=files.stamp.at,
        signature=files.signature,
        dcc_sha256=hashlib.sha256(files.dcc).hexdigest(),
        pdf_sha256=hashlib.sha256(files.pdf).hexdigest(),
        replaces=link,
        changes=list(view.changes),
        conformity=view.conformity,
        as_found_conformity=view.as_found_conformity,
        warnings=prepared.warnings + reviewing.second_certificate(lab, view),
    )
    certificates.add(
        writing.connection,
        issued.customer,
        issued.order_number,
        **issued.model_dump(include={"id", "number", "calibration_id", "issued_at", "dcc_sha256", "pdf_sha256"}),
        replaces_id=link.id if link else None,
        reason=link.reason if link else None,
        request=request.model_dump_json(exclude_unset=True),
        answer=issued.model_dump_json(),
        dcc=files.dcc,
        pdf=files.pdf,
    )
    certificate = standing.find(lab, issued.id)
    writing.account("certificate.issued", issued.id, certificate.model_dump_json())
    if prepared.out_of_tolerance:
        out_of_tolerance.flag(writing, view.calibration.id, prepared.out_of_tolerance)
    return certificate
