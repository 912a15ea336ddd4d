"""The signature of a PDF (PAdES): making it, checking that it is intact, and taking out the DCC under it."""

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from asn1crypto.keys import PrivateKeyInfo
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from pyhanko.pdf_utils.decode_limits import DecodeLimits, DocumentDecodeBudget, StreamDecodeLimits
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.misc import PdfDecodeLimitError
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import PdfSignatureMetadata, PdfSigner, SimpleSigner
from pyhanko.sign.diff_analysis import DEFAULT_DIFF_POLICY, DiffResult, ModificationLevel
from pyhanko.sign.fields import SigSeedSubFilter, enumerate_sig_fields
from pyhanko.sign.general import find_cms_attribute_iter
from pyhanko.sign.validation import EmbeddedPdfSignature, SignatureCoverageLevel
from pyhanko_certvalidator.registry import SimpleCertificateStore

from service.certificates.seals.cms import as_asn1, signer_of
from service.certificates.seals.credentials import Signer
from service.certificates.seals.evidence import MOST_CERTIFICATES, Broken, Evidence, Unsupported
from service.certificates.seals.time_stamps import Authority, read_stamp
from service.errors import CalchainError, InvalidInput, TooLarge
from service.schemas.certifying.verification import MAX_CERTIFICATE_BYTES

_STAMPED_DIGITS = 60_000  # room for a signature with its stamp; a string of PDF/A holds 32 767 bytes, of two digits
_HEADER_BYTES = 1024  # within which readers look for a PDF's first line
_DOCUMENT_STAMP = "/ETSI.RFC3161"
_DETACHED = ("/ETSI.CAdES.detached", "/adbe.pkcs7.detached")
_LIMITS = DecodeLimits(
    per_stream=StreamDecodeLimits(max_output_size=MAX_CERTIFICATE_BYTES),
    document_budget=DocumentDecodeBudget(base_allowance=3 * MAX_CERTIFICATE_BYTES, max_ratio=1),
)

log = logging.getLogger(__name__)


def is_pdf(content: bytes) -> bool:
    before, header, _ = content[:_HEADER_BYTES].partition(b"%PDF-")
    return bool(header) and b"<" not in before


def sign(typeset: bytes, signer: Signer, authority: Authority | None) -> bytes:
    """Invisibly, and by an update at the file's end, which leaves its attachment and its PDF/A marks as they are."""
    own, *others = map(as_asn1, signer.chain)
    key = PrivateKeyInfo.load(signer.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
    signing = PdfSigner(
        PdfSignatureMetadata(field_name="Seal", md_algorithm="sha256", subfilter=SigSeedSubFilter.PADES),
        SimpleSigner(own, key, SimpleCertificateStore.from_certs(others)),  # type: ignore[no-untyped-call]
        timestamper=authority,
    )
    # Left to estimate the room, pyHanko would ask the authority for a second stamp.
    room = _STAMPED_DIGITS if authority else None
    signed: io.BytesIO = signing.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(typeset)), bytes_reserved=room)
    return signed.getvalue()


class Pdf:
    """A PDF that anyone may have made."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        with _reading():
            self._reader = PdfFileReader(io.BytesIO(content), strict=False, decode_limits=_LIMITS)
            if self._reader.encrypted:
                raise InvalidInput("the PDF is encrypted; send it as it was issued, or its DCC", code="invalid_pdf")

    def check(self) -> Evidence | None:
        """None if it is unsigned. Raises Broken or Unsupported, unless its one signature covers all that it shows."""
        with _reading():
            filled = enumerate_sig_fields(self._reader, filled_status=True)
            fields = [(field.get_object(), name) for name, _, field in filled]
            fields = [(field, name) for field, name in fields if field["/V"]["/SubFilter"] != _DOCUMENT_STAMP]
            if not fields:
                return None
            if len(fields) > 1:
                raise Unsupported("it has several signatures")
            if (kind := fields[0][0]["/V"]["/SubFilter"]) not in _DETACHED:
                raise Unsupported(f"it is of the kind {kind}")
            try:
                return self._evidence(EmbeddedPdfSignature(self._reader, *fields[0]))
            except ValueError:
                raise Broken("the signature itself is damaged") from None

    def attachments(self) -> Iterator[bytes]:
        """The attached files whose names end in .xml."""
        with _reading():
            for file in _named(_entry(_entry(self._reader.root, "/Names", {}), "/EmbeddedFiles", {})):
                if str(_entry(file, "/UF", None) or _entry(file, "/F", "")).lower().endswith(".xml"):
                    yield file["/EF"]["/F"].data

    def _evidence(self, signature: EmbeddedPdfSignature) -> Evidence:
        _, gap_from, gap_to, rest = signature.byte_range
        signed = self._content[:gap_from] + self._content[gap_to : gap_to + rest]
        signer, *others = signer_of(signature.signed_data, "data", signed)
        if not self._is_unchanged_since(signature):
            raise Broken("the PDF has been added to since it was signed")
        info, store = signature.signer_info, _entry(self._reader.root, "/DSS", {})
        stamps = find_cms_attribute_iter(info["unsigned_attrs"], "signature_time_stamp_token")
        token = next(stamps, None)
        archived = find_cms_attribute_iter(info["signed_attrs"], "adobe_revocation_info_archival")
        lists = [
            *(each.get_object().data for each in _entry(store, "/CRLs", [])),
            *(each.dump() for values in archived for each in values["crl"]),
            *(each.chosen.dump() for each in signature.signed_data["crls"] if each.name == "crl"),
        ]
        stored = list(_entry(store, "/Certs", []))[:MOST_CERTIFICATES]
        return Evidence(
            form="pades",
            signer=signer,
            certificates=[*others, *(x509.load_der_x509_certificate(each.get_object().data) for each in stored)],
            claimed_time=signature.self_reported_timestamp,
            stamp=None if token is None else read_stamp(token.dump(), info["signature"].native),
            lists=[x509.load_der_x509_crl(each) for each in lists],
        )

    def _is_unchanged_since(self, signature: EmbeddedPdfSignature) -> bool:
        """Only revocation lists and time stamps may follow a signature (ETSI EN 319 142-1, 5.4)."""
        signature.coverage = signature.evaluate_signature_coverage()  # type: ignore[assignment]
        if signature.coverage == SignatureCoverageLevel.ENTIRE_FILE:
            return True
        if signature.signed_revision == self._reader.total_revisions - 1:  # so what follows is no update at all
            return False
        changes = signature.evaluate_modifications(DEFAULT_DIFF_POLICY)
        return isinstance(changes, DiffResult) and changes.modification_level <= ModificationLevel.LTA_UPDATES


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (CalchainError, Broken, Unsupported):
        raise
    except PdfDecodeLimitError:
        raise TooLarge(f"a part of the PDF unpacks to more than {MAX_CERTIFICATE_BYTES // 10**6} MB") from None
    except Exception:  # a damaged file can make pyHanko raise anything; this gives no verdict on it
        log.debug("a PDF could not be read", exc_info=True)
        raise InvalidInput("this PDF is damaged or cut short, and cannot be read", code="invalid_pdf") from None


def _named(tree: Any) -> Iterator[Any]:
    """The values of a name tree (ISO 32000-1, 7.9.6)."""
    seen, pending = set(), [tree]
    while pending:
        node = pending.pop()
        if id(node) not in seen:
            seen.add(id(node))
            yield from (each.get_object() for each in list(_entry(node, "/Names", []))[1::2])
            pending += (each.get_object() for each in _entry(node, "/Kids", []))


def _entry(dictionary: Any, key: str, default: Any) -> Any:
    """Unlike `get`, it follows a reference."""
    return dictionary[key] if key in dictionary else default  # noqa: SIM401
