"""Says whether a certificate's file, a DCC or a PDF, is sound, and whether it was issued here and still stands."""

import hashlib
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from lxml import etree

from service.certificates.dcc import reading
from service.certificates.dcc.elements import Element
from service.errors import InvalidInput
from service.lab.certificates.standing import as_it_stands
from service.lab.context import LOCAL, Lab
from service.schemas.certifying.issued import Certificate
from service.schemas.certifying.verification import Verification
from service.store import certificates

if TYPE_CHECKING:
    from service.certificates.seals.examining import Examined

_ENDINGS = ("replaced", "withdrawn", "upstream_withdrawn")  # the warnings that say why it is not in force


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


@dataclass(frozen=True)
class _Original:
    """The certificate of this service whose data a file has."""

    certificate: Certificate
    is_visible: bool  # to the caller
    looks_the_same: bool  # which other pages, or a stylesheet, would undo


def receive(lab: Lab, content: bytes) -> Received:
    """For an import, which staff make. Refuses a file with a broken signature."""
    examined = _examine(lab, content)
    if examined.dcc is None:
        raise InvalidInput(f"the certificate cannot be trusted: {_findings(examined)}", code="invalid_signature")
    original = _original(lab, content, examined)
    trusted = any(each and each.status == "trusted" for each in (examined.signature, examined.attached))
    return Received(
        examined.dcc.content,
        examined.dcc.root,
        original.certificate if original else None,
        None if original or trusted else _findings(examined),
    )


def verify(lab: Lab, content: bytes) -> Verification:
    """Whoever holds a file is told how it stands. Its id, and the reasons, are for those who may see it."""
    examined = _examine(lab, content)
    dcc, original = examined.dcc, _original(lab, content, examined)
    header = reading.header(dcc.root) if dcc else None
    ours = original.certificate if original else None
    issued_here = original is not None and original.looks_the_same
    authentic = issued_here or (dcc is not None and examined.signature.status == "trusted")
    return Verification(
        valid=authentic and (ours is None or ours.status == "in_force"),
        detail="; ".join([_findings(examined), *(_standing(original) if dcc else ())]),
        signature=examined.signature,
        dcc_signature=examined.attached,
        sha256=hashlib.sha256(content).hexdigest(),
        dcc_sha256=hashlib.sha256(dcc.content).hexdigest() if dcc else None,
        number=header.number if header else None,
        issuer=header.issuer if header else None,
        performed_on=header.performed_on if header else None,
        issued_here=issued_here,
        certificate_id=original.certificate.id if original and original.is_visible and issued_here else None,
        status=ours.status if ours else None,
        replaced_by=ours.replaced_by.number if ours and ours.replaced_by else None,
    )


def _examine(lab: Lab, content: bytes) -> "Examined":
    from service.certificates.seals.examining import examine
    from service.certificates.seals.trust import load_trust

    return examine(content, load_trust(lab.settings))


def _original(lab: Lab, content: bytes, examined: "Examined") -> _Original | None:
    """A DCC is recognised whatever its encoding and line ends, and with or without its signature."""
    from service.certificates.seals.examining import unsigned_root

    if examined.dcc is None:
        return None
    root = examined.dcc.root
    with lab.read() as connection:
        row = certificates.by_number(connection, reading.header(root).number or "")
        if row is None or _data(unsigned_root(certificates.file(connection, row["id"], "dcc"))) != _data(root):
            return None
    is_visible = lab.may_see(row["owner"])
    certificate = as_it_stands(lab if is_visible else replace(lab, caller=LOCAL), row)
    if examined.attached:
        looks_the_same = hashlib.sha256(content).hexdigest() == certificate.pdf_sha256
    else:
        looks_the_same = not root.xpath("//processing-instruction()")
    return _Original(certificate, is_visible, looks_the_same)


def _data(root: Element) -> list[bytes]:
    return [etree.tostring(part, method="c14n", exclusive=True) for part in root.iterchildren("*")]


def _findings(examined: "Examined") -> str:
    signature, attached = examined.signature, examined.attached
    if attached is None or attached.status == signature.status:
        return signature.detail
    return f"of the PDF, {signature.detail}; of the DCC attached to it, {attached.detail}"


def _standing(original: _Original | None) -> list[str]:
    if original is None:
        return ["its content is not that of any certificate issued here"]
    certificate = original.certificate
    findings = ["it was issued here" if original.looks_the_same else "its data were issued here, but not in this file"]
    if original.is_visible:
        return [*findings, *(each.message for each in certificate.warnings if each.code in _ENDINGS)]
    if certificate.status == "in_force":
        return findings
    successor = certificate.replaced_by
    return [*findings, f"it was replaced by {successor.number}" if successor else "it has been recalled"]
