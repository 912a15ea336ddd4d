"""Issues a certificate: its number, both files and its audit entry are one transaction."""

import hashlib
from datetime import UTC, datetime

from service.certificates import pdf
from service.certificates.dcc import writing as dcc
from service.certificates.dcc.elements import serialised
from service.certificates.view import DRAFT, Issue, View
from service.errors import Conflict, NotFound
from service.lab.administration import laboratory
from service.lab.certificates import contents
from service.lab.context import Lab, new_id
from service.lab.records import archive
from service.schemas.certificates import CertificateRequest
from service.schemas.issued import Certificate, CertificateLink, IssuedCertificate
from service.schemas.laboratory import Laboratory
from service.store import certificates


def preview(lab: Lab, calibration_id: str, request: CertificateRequest) -> bytes:
    """The PDF as a draft: unsigned, with no number, and not stored."""
    view, issue = _view(lab, calibration_id, request), Issue(DRAFT, datetime.now(UTC), None)
    xml = serialised(dcc.manuscript(view).document(issue))
    return pdf.manuscript(view).typeset(issue, xml, lab.settings.fonts_path)


def issue(lab: Lab, calibration_id: str, request: CertificateRequest, issuer: Laboratory | None = None) -> Certificate:
    """In the name of the laboratory as it has been described, unless an `issuer` is given."""
    from service.certificates.dcc.signing import load_signer

    view, signer = _view(lab, calibration_id, request, issuer), load_signer(lab.settings)
    digital, printed = dcc.manuscript(view), pdf.manuscript(view)  # the slow part, before other writers must wait
    with lab.write() as writing:
        contents.require_certifiable(archive.find(lab, calibration_id))
        replaced = contents.replaced(lab, request, view.instrument.id)
        number = certificates.next_in_series(writing.connection, view.laboratory.number_prefix)
        stamp = Issue(number, writing.now, signer.subject if signer else None)
        document = digital.document(stamp)
        xml = serialised(signer.sign(document) if signer else document)
        typeset = printed.typeset(stamp, xml, lab.settings.fonts_path)
        link = None
        if request.replaces and replaced:
            link = CertificateLink(
                id=request.replaces.certificate_id, number=replaced.number, reason=request.replaces.reason
            )
        issued = IssuedCertificate(
            id=new_id(),
            number=stamp.number,
            calibration_id=calibration_id,
            instrument_id=view.instrument.id,
            customer=request.customer.name,
            signatory=request.signatory,
            issued_at=stamp.at,
            signature=signer.form if signer else None,
            dcc_sha256=hashlib.sha256(xml).hexdigest(),
            pdf_sha256=hashlib.sha256(typeset).hexdigest(),
            replaces=link,
            conformity=view.conformity,
        )
        certificates.add(
            writing.connection,
            **issued.model_dump(include={"id", "number", "calibration_id", "issued_at", "dcc_sha256", "pdf_sha256"}),
            replaces_id=link.id if link else None,
            reason=link.reason if link else None,
            request=request.model_dump_json(exclude_unset=True),
            answer=issued.model_dump_json(),
            dcc=xml,
            pdf=typeset,
        )
        certificate = Certificate(**dict(issued), status="in_force", replaced_by=None, warnings=[])
        writing.account("certificate.issued", issued.id, certificate.model_dump_json())
    return certificate


def _view(lab: Lab, calibration_id: str, request: CertificateRequest, issuer: Laboratory | None = None) -> View:
    archive.find(lab, calibration_id, "calibration")
    try:
        issuer = issuer or laboratory.particulars(lab)
    except NotFound as error:
        raise Conflict(error.message, code=error.code) from None
    return contents.gather(lab, calibration_id, request, issuer)
