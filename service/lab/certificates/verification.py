"""Says whether a certificate's file is sound, and whether it was issued here."""

import hashlib
from dataclasses import dataclass

from lxml import etree

from service.certificates.dcc import elements, reading
from service.certificates.dcc.elements import Element
from service.errors import InvalidInput
from service.lab.certificates.standing import as_it_stands
from service.lab.context import Lab
from service.schemas.issued import Certificate
from service.schemas.verification import Signature, Verification
from service.store import certificates


@dataclass(frozen=True)
class Received:
    """A certificate that may be read, whether it came as a DCC or attached to a PDF."""

    dcc: bytes
    root: Element
    """The DCC as far as its signature covers it."""
    ours: Certificate | None
    """The certificate of this service that says the same."""
    unverified: str | None
    """Why nobody vouches for it; None if it was issued here, or has a trusted signature."""


def receive(lab: Lab, content: bytes) -> Received:
    """Refuses a file whose signature is broken."""
    signature, root = signed_content(lab, content)
    if root is None:
        raise InvalidInput(f"the certificate cannot be trusted: {signature.detail}", code="invalid_signature")
    ours = issued_here(lab, root)
    return Received(content, root, ours, None if ours or signature.status == "trusted" else signature.detail)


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
    return as_it_stands(lab, row) if _canonical(issued) == _canonical(root) else None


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
