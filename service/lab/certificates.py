"""Certificates that have been issued: finding them, and saying how they stand."""

import hashlib
from collections.abc import Mapping
from typing import Any

from lxml import etree

from service.certificates.dcc import elements, reading
from service.certificates.dcc.elements import Element
from service.certificates.pdf import file_stem
from service.errors import NotFound
from service.lab import records
from service.lab.context import Lab, Window
from service.schemas.base import Notice, Page
from service.schemas.certificates import Certificate, CertificateLink, IssuedCertificate, Signature, Verification
from service.store import certificates

File = certificates.File


def find(lab: Lab, id: str) -> Certificate:
    return _certificate(lab, _require_row(lab, id))


def file(lab: Lab, id: str, which: File) -> tuple[Certificate, str, bytes]:
    """How the certificate stands now, a name for the file, and its bytes as they were issued."""
    certificate = find(lab, id)
    name = f"{file_stem(certificate.number)}.{'xml' if which == 'dcc' else 'pdf'}"
    with lab.read() as connection:
        return certificate, name, certificates.file(connection, id, which)


def list_certificates(lab: Lab, window: Window, **equal: str | None) -> Page[Certificate]:
    """`equal` may give a calibration_id, an instrument_id and a number."""
    with lab.read() as connection:
        rows, cursor = certificates.page(connection, window, owner=lab.caller.owner, **equal)
    return Page(items=[_certificate(lab, row) for row in rows], next=cursor)


def unreplaced(lab: Lab, calibration_id: str) -> list[IssuedCertificate]:
    """Oldest first."""
    with lab.read() as connection:
        rows = certificates.unreplaced(connection, calibration_id)
    return [IssuedCertificate.model_validate_json(row["answer"]) for row in rows]


def signed_content(lab: Lab, content: bytes) -> tuple[Signature, Element | None]:
    from service.certificates.dcc import signing

    return signing.check(elements.parse(content), signing.load_anchors(lab.settings))


def issued_here(lab: Lab, root: Element) -> Certificate | None:
    """The certificate of this service that says exactly what this document does."""
    with lab.read() as connection:
        row = certificates.by_number(connection, reading.header(root).number or "")
        if row is None or not lab.may_see(row["owner"]):
            return None
        issued = elements.parse(certificates.file(connection, row["id"], "dcc"))
    return _certificate(lab, row) if _canonical(issued) == _canonical(root) else None


def verify(lab: Lab, content: bytes) -> Verification:
    signature, root = signed_content(lab, content)
    header = None if root is None else reading.header(root)
    ours = None if root is None else issued_here(lab, root)
    findings = [signature.detail]
    if ours:
        findings += ["it was issued here", *(warning.message for warning in ours.warnings)]
    elif header:
        findings.append("its content is not that of any certificate issued here")
    return Verification(
        valid=ours.status == "in_force" if ours else signature.status == "trusted",
        detail="; ".join(findings),
        signature=signature,
        sha256=hashlib.sha256(content).hexdigest(),
        number=header.number if header else None,
        issuer=header.issuer if header else None,
        performed_on=header.performed_on if header else None,
        issued_here=ours is not None,
        certificate_id=ours.id if ours else None,
        status=ours.status if ours else None,
        replaced_by=ours.replaced_by.number if ours and ours.replaced_by else None,
    )


def _canonical(root: Element) -> list[bytes]:
    """Whatever the encoding and the line ends, and with or without the signature."""
    signatures = elements.find_all(root, "ds:Signature")
    parts = [each for each in root if each not in signatures and isinstance(each.tag, str)]
    return [etree.tostring(part, method="c14n", exclusive=True) for part in parts]


def _require_row(lab: Lab, id: str) -> Mapping[Any, Any]:
    with lab.read() as connection:
        row = certificates.by_id(connection, id)
    if row is None or not lab.may_see(row["owner"]):
        raise NotFound(f"there is no certificate {id}")
    return row


def _certificate(lab: Lab, row: Mapping[Any, Any]) -> Certificate:
    warnings = list(records.find(lab, row["calibration_id"]).recalls) if row["recalled"] else []
    successor = None
    if row["successor_id"]:
        successor = CertificateLink(
            id=row["successor_id"], number=row["successor_number"], reason=row["successor_reason"]
        )
        message = f"certificate {row['number']} was replaced by {successor.number}: {successor.reason}"
        warnings.append(Notice(code="replaced", message=message))
    return Certificate(
        **dict(IssuedCertificate.model_validate_json(row["answer"])),
        status="replaced" if successor else "recalled" if row["recalled"] else "in_force",
        replaced_by=successor,
        warnings=warnings,
    )
