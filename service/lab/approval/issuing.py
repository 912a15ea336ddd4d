"""Issues a certificate: its number, both files and its audit entry are one transaction.

The files carry the number, and take seconds to typeset and seal. So they are made for the next number while other
writes go on, and stored if that number is still the next. Otherwise another process was quicker, and they are made
again, as they are if the laboratory's particulars, its policies or the instrument have changed in the meantime. Files
that are not stored never leave the process, and whatever fails in making them uses no number.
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
from service.errors import Unavailable
from service.lab.approval import cautions, policies, reviewing
from service.lab.approval.reviewing import Prepared
from service.lab.certificates import contents, standing
from service.lab.context import Lab, Writing, new_id
from service.lab.records import out_of_tolerance
from service.schemas.certifying.certificates import CertificateRequest
from service.schemas.certifying.drafts import Review
from service.schemas.certifying.issued import Certificate, CertificateLink, IssuedCertificate
from service.schemas.certifying.laboratory import Laboratory
from service.schemas.certifying.verification import SignatureForm
from service.store import certificates
from service.store.database import LOCK_SECONDS

_turn = threading.Lock()  # so that the threads of one process do not make files for the same number


class Approving(NamedTuple):
    """The draft that an issue approves."""

    submitted_by: str
    record: Callable[[Writing, Certificate], None]  # runs within the transaction, and may refuse it all


class _Files(NamedTuple):
    stamp: Issue
    signature: SignatureForm | None
    dcc: bytes
    pdf: bytes


class _Overtaken(Exception):
    """Since the files were begun, their number has been taken, or something that they state has changed."""


def preview(lab: Lab, calibration_id: str, request: CertificateRequest) -> tuple[bytes, Review]:
    """The PDF as a draft: unsigned, with no number, and not stored."""
    prepared, stamp = reviewing.prepare(lab, calibration_id, request), Issue(DRAFT, datetime.now(UTC), None)
    xml = serialised(dcc.manuscript(prepared.view).document(stamp))
    return pdf.manuscript(prepared.view).typeset(stamp, xml, lab.settings.fonts_path), reviewing.review(lab, prepared)


def issue(
    lab: Lab,
    calibration_id: str,
    request: CertificateRequest,
    issuer: Laboratory | None = None,
    approving: Approving | None = None,
) -> Certificate:
    """With an `issuer` it is not in this laboratory's name, and the laboratory's policies do not hold for it."""
    from service.certificates.seals.sealing import load_seal

    with _turn:
        prepared, give_up = None, time.monotonic() + LOCK_SECONDS
        while time.monotonic() < give_up:
            lab.require_first_attempt()
            if prepared is None or prepared.circumstances != reviewing.circumstances(lab, calibration_id, issuer):
                prepared = reviewing.prepare(lab, calibration_id, request, issuer)
                _require_policies(lab, prepared, approving)
                seal = load_seal(lab.settings)
                digital, printed = dcc.manuscript(prepared.view), pdf.manuscript(prepared.view)
            stamp = Issue(_next_number(lab, prepared.view), datetime.now(UTC), seal.subject)
            xml = seal.dcc(digital.document(stamp))
            files = _Files(stamp, seal.form, xml, seal.pdf(printed.typeset(stamp, xml, lab.settings.fonts_path)))
            with suppress(_Overtaken), lab.write() as writing:
                if prepared.circumstances != reviewing.circumstances(writing.joined, calibration_id, issuer):
                    raise _Overtaken
                certificate = _store(writing, prepared, files)
                if approving:
                    approving.record(writing, certificate)
                return certificate
    raise Unavailable("other certificates kept taking the next number; try again shortly", code="busy")


def _require_policies(lab: Lab, prepared: Prepared, approving: Approving | None) -> None:
    view, in_force = prepared.view, prepared.circumstances.policies
    submitted_by = approving.submitted_by if approving else None
    for refusal in policies.of_people(in_force, lab.caller, view.request.signatory, submitted_by):
        raise refusal
    for refusal in policies.of_content(in_force, view, prepared.missing):
        raise refusal


def _next_number(lab: Lab, view: View) -> str:
    with lab.read() as connection:
        return certificates.next_in_series(connection, view.laboratory.number_prefix)


def _store(writing: Writing, prepared: Prepared, files: _Files) -> Certificate:
    lab, view, request = writing.joined, prepared.view, prepared.view.request
    replaced, link = contents.replaced(lab, request, view.instrument.id), None
    if _next_number(lab, view) != files.stamp.number:
        raise _Overtaken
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
        warnings=prepared.warnings + cautions.second_certificate(lab, view.calibration.id, request),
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
