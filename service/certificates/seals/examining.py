"""Opens a certificate's file, a DCC or a PDF, and gives the verdicts on its signatures."""

from collections.abc import Callable
from dataclasses import dataclass

from service.certificates.dcc import elements
from service.certificates.dcc.elements import Element
from service.certificates.seals import xml_forms, xml_signature
from service.certificates.seals.evidence import Broken, Evidence, Unsupported
from service.certificates.seals.pdf_signature import Pdf, is_pdf
from service.certificates.seals.trust import Trust
from service.errors import InvalidInput, TooLarge
from service.schemas.certifying.verification import Signature

_OUTERMOST_SIGNATURES = "//ds:Signature[not(ancestor::ds:Signature)]"  # a countersignature lies within one
_MOST_NODES = 1_000_000  # elements and attributes, each of which takes some 400 bytes while it is checked


@dataclass(frozen=True)
class Dcc:
    """A DCC that may be read. `root` is without the signature, inside which nothing is signed."""

    content: bytes
    root: Element


@dataclass(frozen=True)
class Examined:
    """`dcc` is None where a signature is invalid. `attached` is the verdict on the DCC in a PDF."""

    signature: Signature
    dcc: Dcc | None
    attached: Signature | None = None


def examine(content: bytes, trust: Trust) -> Examined:
    """Raises InvalidInput for a file that is no certificate."""
    if not is_pdf(content):
        return _examine_dcc(content, trust)
    pdf = Pdf(content)
    signature = _verdict(pdf.check, trust)
    if signature.status == "invalid":
        return Examined(signature, None)
    attached = _examine_dcc(_attached_dcc(pdf), trust)
    return Examined(signature, attached.dcc, attached.signature)


def unsigned_root(content: bytes) -> Element:
    """A DCC without its signatures, whatever they are worth."""
    root = elements.parse(content)
    for signature in elements.find_all(root, _OUTERMOST_SIGNATURES):
        xml_forms.remove(signature)
    return root


def _examine_dcc(content: bytes, trust: Trust) -> Examined:
    if content.count(b"<") - content.count(b"</") + content.count(b"=") > _MOST_NODES:
        raise TooLarge(f"the DCC has more than {_MOST_NODES} elements and attributes")
    root = unsigned_root(content)

    def check() -> Evidence | None:
        signatures = elements.find_all(xml_forms.parsed(content), _OUTERMOST_SIGNATURES)
        if len(signatures) > 1:
            raise Unsupported("it has several signatures")
        return xml_signature.check(signatures[0]) if signatures else None

    signature = _verdict(check, trust)
    return Examined(signature, None if signature.status == "invalid" else Dcc(content, root))


def _verdict(check: Callable[[], Evidence | None], trust: Trust) -> Signature:
    try:
        evidence = check()
    except Broken as fault:
        return Signature(status="invalid", detail=f"its signature does not hold: {fault}")
    except Unsupported as fault:
        return Signature(status="unsupported", detail=f"its signature cannot be checked here: {str(fault)[:200]}")
    if evidence is None:
        return Signature(status="unsigned", detail="it carries no electronic signature")
    return trust.judge(evidence)


def _attached_dcc(pdf: Pdf) -> bytes:
    found = {each for each in pdf.attachments() if b"digitalCalibrationCertificate" in each.replace(b"\0", b"")}
    if len(found) != 1:
        cause = "several" if found else "no"
        raise InvalidInput(
            f"this PDF has {cause} digital calibration certificates attached, and its pages cannot be read; "
            "send the PDF as it was issued, and not a printed copy, or send the DCC",
            code="invalid_pdf",
        )
    return found.pop()
