"""Signed PDFs, as other programs read them and as people handle them."""

import io

import pypdf
import pytest
from asn1crypto.crl import CertificateList
from asn1crypto.keys import PrivateKeyInfo
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import PdfSignatureMetadata, PdfTimeStamper, SimpleSigner, sign_pdf
from pyhanko.sign.timestamps import HTTPTimeStamper
from pyhanko.sign.validation import DocumentSecurityStore
from pyhanko_certvalidator.registry import SimpleCertificateStore
from pypdf.annotations import FreeText

from service.certificates.seals import examining
from service.certificates.seals.cms import as_asn1
from service.certificates.seals.trust import Trust
from service.errors import InvalidInput, TooLarge
from service.schemas.certifying.verification import MAX_CERTIFICATE_BYTES
from tests.authorities import authority, clock, holder, rsa_key, stamping

ROOT = authority()
SIGNER = holder("Laboratory", ROOT, key=rsa_key())


def examine(content):
    return examining.examine(content, Trust([ROOT.certificate], [], []))


def written(writer):
    writer.write(output := io.BytesIO())
    return output.getvalue()


def with_attachments(**files):
    writer = pypdf.PdfWriter()
    writer.add_blank_page(595, 842)
    for name, content in files.items():
        writer.add_attachment(f"{name}.xml", content)
    return writer


def signed_by_others(content, **options):
    """With pyHanko's own defaults, and not calchain's."""
    key = PrivateKeyInfo.load(SIGNER.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
    signer = SimpleSigner(as_asn1(SIGNER.certificate), key, SimpleCertificateStore())
    writer = IncrementalPdfFileWriter(io.BytesIO(content))
    return sign_pdf(writer, PdfSignatureMetadata(field_name="Other", **options), signer).getvalue()


def test_signing_keeps_the_attachment_and_the_marks_of_pdf_a(sealed, unsigned):
    with stamping(clock(ROOT)) as stamps:
        content = sealed(SIGNER, "pades", stamps)
    assert (stamps.requests, content.startswith(unsigned.pdf)) == (1, True)
    reader = pypdf.PdfReader(io.BytesIO(content), strict=True)
    assert list(reader.attachments.values()) == [[unsigned.dcc]]
    assert (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) == ("3", "B")
    assert {"/OutputIntents", "/AF"} <= set(reader.root_object)
    signature = reader.get_fields()["Seal"]["/V"]
    assert signature["/SubFilter"] == "/ETSI.CAdES.detached"
    assert len(signature["/Contents"].original_bytes) <= 32_767  # ISO 19005-3, 6.1.13
    assert examine(content).dcc.content == unsigned.dcc


def test_poppler_finds_the_whole_document_signed(sealed, program, tmp_path):
    (tmp_path / "signed.pdf").write_bytes(sealed(SIGNER, "pades"))
    report = program("pdfsig", "-nocert", "signed.pdf").stdout
    assert "Signature is Valid" in report
    assert "Total document signed" in report


def test_a_changed_byte_breaks_the_signature(sealed):
    content = sealed(SIGNER, "pades")
    place = content.index(b"endstream") - 20
    found = examine(content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :])
    assert (found.signature.status, found.dcc) == ("invalid", None)


@pytest.mark.parametrize(
    "change",
    [
        lambda writer: writer.add_annotation(0, FreeText(text="0.01 K", rect=(50, 50, 200, 80))),
        lambda writer: writer.add_attachment("other.xml", b"<digitalCalibrationCertificate/>"),
        lambda writer: writer.pages[0].rotate(90),
    ],
    ids=["a note", "an attachment", "a page"],
)
def test_an_update_after_signing_breaks_the_signature(sealed, change):
    content = sealed(SIGNER, "pades")
    change(writer := pypdf.PdfWriter(io.BytesIO(content), incremental=True))
    assert (updated := written(writer)).startswith(content)
    assert examine(updated).signature.status == "invalid"


def test_bytes_after_the_end_break_the_signature(sealed):
    assert examine(sealed(SIGNER, "pades") + b"% and more\n").signature.status == "invalid"


@pytest.mark.parametrize(("revoked", "status"), [((), "trusted"), ((SIGNER,), "revoked")])
def test_revocation_lists_may_be_added_and_are_heeded(sealed, revoked, status):
    writer = IncrementalPdfFileWriter(io.BytesIO(sealed(SIGNER, "pades")))
    lists = [CertificateList.load(ROOT.revokes(*revoked).public_bytes(Encoding.DER))]
    DocumentSecurityStore.supply_dss_in_writer(writer, None, crls=lists)
    found = examine(written(writer)).signature
    assert (found.status, found.revocation_checked) == (status, True)


def test_the_forms_of_other_programs_are_checked_or_called_unsupported(sealed, unsigned):
    older = signed_by_others(unsigned.pdf)
    assert b"/adbe.pkcs7.detached" in older
    assert examine(older).signature.status == "trusted"
    others = {
        "sha1": signed_by_others(unsigned.pdf, md_algorithm="sha1"),
        "several": signed_by_others(sealed(SIGNER, "pades")),
        "adbe.pkcs7.sha1": older.replace(b"/adbe.pkcs7.detached", b"/adbe.pkcs7.sha1    "),
    }
    for cause, content in others.items():
        found = examine(content)
        assert (found.signature.status, cause in found.signature.detail) == ("unsupported", True)
        assert found.dcc.content == unsigned.dcc


def test_a_time_stamp_of_the_whole_document_may_be_added(sealed):
    writer = IncrementalPdfFileWriter(io.BytesIO(sealed(SIGNER, "pades")))
    with stamping(clock(ROOT)) as stamps:
        content = PdfTimeStamper(HTTPTimeStamper(stamps.url)).timestamp_pdf(writer, "sha256").getvalue()
    assert examine(content).signature.status == "trusted"


def test_a_damaged_signature_is_invalid(sealed):
    content = sealed(SIGNER, "pades")
    start = content.rindex(b"/Contents <") + len(b"/Contents <")
    value = content.index(b"0" * 200, start) - 20  # within the signature's last bytes
    for place in (start, value):
        digit = b"1" if content[place : place + 1] != b"1" else b"2"
        assert examine(content[:place] + digit + content[place + 1 :]).signature.status == "invalid"


def test_a_pdf_that_is_no_certificate_is_refused_with_the_cause(unsigned):
    locked = with_attachments(dcc=unsigned.dcc)
    locked.encrypt("secret")
    cases = {
        "has no digital": written(with_attachments(invoice=b"<invoice/>")),
        "several": written(with_attachments(first=unsigned.dcc, second=unsigned.dcc + b"\n")),
        "encrypted": written(locked),
        "cut short": unsigned.pdf[: len(unsigned.pdf) // 2],
    }
    for cause, content in cases.items():
        with pytest.raises(InvalidInput, match=cause):
            examine(content)


def test_a_small_file_cannot_fill_the_memory():
    writer = with_attachments(dcc=b"")
    file = writer.root_object["/Names"]["/EmbeddedFiles"]["/Names"][1].get_object()["/EF"]
    file["/F"].set_data(bytes(MAX_CERTIFICATE_BYTES + 1))
    file[pypdf.generic.NameObject("/F")] = writer._add_object(file["/F"].flate_encode(1))
    writer.compress_identical_objects()
    with pytest.raises(TooLarge, match="unpacks"):
        examine(written(writer))
    with pytest.raises(TooLarge, match="elements"):
        examine(b"<a>" + b"<a/>" * 1_000_000 + b"</a>")
