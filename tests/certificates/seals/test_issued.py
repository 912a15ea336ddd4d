"""Certificates as the service seals, verifies and imports them."""

import copy
import io
import socket

import pypdf
import pytest
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding, PrivateFormat
from lxml import etree

from service.certificates.seals import sealing, time_stamps
from service.settings import Settings
from tests.authorities import authority, clock, holder, rsa_key, stamping
from tests.calling import Api, codes
from tests.simulated import outside, pyrometer

ROOT = authority()


@pytest.fixture
def service(tmp_path, open_client):
    """Start one, which signs under an authority or trusts it."""
    (tmp_path / "authority.pem").write_bytes(ROOT.pem())

    def start(name, form=None, trusts=False, signer=None, **fields):
        if form:
            signer = signer or holder(name, ROOT, key=rsa_key())
            fields |= signer.files(tmp_path) | {"signature_form": form, "signing_key_password": "secret"}
            locked = signer.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, BestAvailableEncryption(b"secret"))
            fields["signing_key_file"].write_bytes(locked)
        anchors = tmp_path / "authority.pem" if trusts else None
        return Api(
            open_client(Settings(database_url=f"sqlite:///{tmp_path / name}.db", trust_anchors_path=anchors, **fields))
        )

    return start


def issued(api):
    calibration = api.calibrate(pyrometer())
    certificate = api.issue(calibration)
    return calibration, certificate, api.file(certificate, "dcc")


def sent(api, path, content, status=None):
    kind = "application/pdf" if content.startswith(b"%PDF") else "application/xml"
    return api.call("POST", path, status, content=content, headers={"Content-Type": kind})


def verify(api, content):
    return sent(api, "/v1/certificates/verify", content)


def imported(api, content, status=None):
    return sent(api, f"/v1/instruments/{api.instrument()}/calibrations/import", content, status)


@pytest.mark.parametrize("form", ["xades", "xmldsig"])
def test_a_signature_holds_until_a_digit_changes(service, form):
    issuer, trusting, stranger = service("issuer", form), service("b", trusts=True), service("c")
    _, certificate, content = issued(issuer)
    verdict = verify(trusting, content)
    assert (verdict["valid"], verdict["issued_here"], verdict["number"]) == (True, False, certificate["number"])
    assert (verdict["signature"]["form"], verdict["signature"]["signer"]) == (form, "CN=issuer")
    assert "not_verified" not in codes(trusting.imported(content))
    assert (verify(stranger, content)["valid"], verify(stranger, content)["signature"]["status"]) == (
        False,
        "untrusted",
    )

    altered = content.replace(b"1357.77", b"1357.78", 1)
    for api in (issuer, trusting):
        verdict = verify(api, altered)
        assert (verdict["valid"], verdict["signature"]["status"], verdict["number"]) == (False, "invalid", None)
    assert trusting.imported(altered, 422)["code"] == "invalid_signature"


@pytest.mark.parametrize("form", ["xades", "xmldsig"])
def test_a_signed_certificate_is_still_valid_for_dcclib(service, tmp_path, form):
    validation = pytest.importorskip("dcclib.validation", reason="dcclib needs Python 3.13 or older")
    with stamping(clock(ROOT)) as stamps:
        content = issued(service("issuer", form, time_stamp_url=stamps.url))[2]
    assert validation.XsdValidator.from_auto_detection().validate_tree(etree.fromstring(content)).errors == []
    if form == "xmldsig":
        verifier = pytest.importorskip("dcclib.signature").DCCVerifier(ca_pem_file=str(tmp_path / "authority.pem"))
        assert verifier.verify_tree(etree.fromstring(content)).signed_tree is not None


def test_what_the_signature_does_not_cover_is_not_read(service):
    issuer, trusting = service("issuer", "xmldsig"), service("b", trusts=True)
    _, certificate, content = issued(issuer)
    root = etree.fromstring(content)
    extra = copy.deepcopy(root[0])
    extra.find(".//{*}uniqueIdentifier").text = "OTHER"
    etree.SubElement(root[-1], "{http://www.w3.org/2000/09/xmldsig#}Object").append(extra)
    assert verify(trusting, etree.tostring(root))["number"] == certificate["number"]


def test_an_unsigned_certificate_says_so_and_is_known_only_at_home(service):
    issuer = service("issuer")
    calibration, certificate, content = issued(issuer)
    assert b"is unsigned" in content
    assert verify(issuer, content.replace(b"\n", b"\r\n"))["valid"]
    assert not verify(service("other", trusts=True), content)["valid"]
    assert not verify(issuer, content.replace(b"1357.77", b"1357.78", 1))["issued_here"]
    amended = issuer.issue(calibration, replaces={"certificate_id": certificate["id"], "reason": "A typing error"})
    verdict = verify(issuer, content)
    assert (verdict["valid"], verdict["status"], verdict["replaced_by"]) == (False, "replaced", amended["number"])


def test_a_signed_pdf_verifies_and_imports_as_its_dcc_does(service):
    with stamping(clock(ROOT)) as stamps:
        issuer, trusting = service("issuer", "xades", time_stamp_url=stamps.url), service("b", trusts=True)
        _, certificate, dcc = issued(issuer)
    pdf = issuer.file(certificate, "pdf")
    verdict = verify(trusting, pdf)
    assert (verdict["valid"], verdict["number"]) == (True, certificate["number"])
    assert (verdict["sha256"], verdict["dcc_sha256"]) == (certificate["pdf_sha256"], certificate["dcc_sha256"])
    for name, form in (("signature", "pades"), ("dcc_signature", "xades")):
        assert (verdict[name]["form"], verdict[name]["time_stamp"]["trusted"]) == (form, True)
    assert verify(issuer, pdf)["certificate_id"] == certificate["id"]
    from_pdf = imported(trusting, pdf)
    assert "not_verified" not in codes(from_pdf)
    assert from_pdf["parameters"] == imported(trusting, dcc)["parameters"]
    assert imported(trusting, pdf + b"% and more", 422)["code"] == "invalid_signature"


def test_other_pages_or_a_stylesheet_around_sound_data_are_not_valid(service):
    issuer = service("issuer", "xades", trusts=True)
    _, _, dcc = issued(issuer)
    forged = pypdf.PdfWriter()
    forged.add_blank_page(595, 842)
    forged.add_attachment("C-000001.xml", dcc)
    forged.write(pages := io.BytesIO())
    verdict = verify(issuer, pages.getvalue())
    assert (verdict["valid"], verdict["issued_here"], verdict["dcc_signature"]["status"]) == (False, False, "trusted")
    root = etree.fromstring(dcc)
    root.remove(root[-1])
    assert verify(issuer, etree.tostring(root))["valid"]
    assert not verify(issuer, b'<?xml-stylesheet href="other.xsl"?>' + etree.tostring(root))["valid"]


def test_a_signer_that_is_unknown_expired_or_revoked_makes_nothing_valid(service, sealed, tmp_path):
    revoked = holder("Laboratory", ROOT)
    (tmp_path / "root.crl").write_bytes(ROOT.revokes(revoked).public_bytes(Encoding.DER))
    api = service("b", trusts=True, revocation_lists_path=tmp_path / "root.crl")
    signers = {"untrusted": holder("L", authority()), "expired": holder("L", ROOT, days=(-9, -1)), "revoked": revoked}
    for status, signer in signers.items():
        for content in (sealed(signer), sealed(signer, "pades")):
            verdict = verify(api, content)
            assert (verdict["valid"], verdict["signature"]["status"]) == (False, status)
            assert "not_verified" in codes(imported(api, content))


def test_whoever_holds_a_recalled_certificate_is_told_and_learns_no_more(service):
    issuer = service("issuer", "xades", trusts=True)
    standard, client = issuer.chain(owner="Acme")
    certificate = issuer.issue(client)
    files = [issuer.file(certificate, kind) for kind in ("dcc", "pdf")]
    issuer.withdraw(standard, reason="A secret leak")

    def with_key(api, role, **owner):
        key = api.post("/v1/keys", {"name": f"{role} {owner}", "role": role, **owner})["key"]
        return Api(api.http, {"Authorization": f"Bearer {key}"})

    admin = with_key(issuer, "admin")
    owner, other = (with_key(admin, "customer", owner=name) for name in ("Acme", "Rival"))
    for content in files:
        own, seen = verify(owner, content), verify(other, content)
        assert (own["valid"], own["status"], own["certificate_id"]) == (False, "recalled", certificate["id"])
        assert (seen["valid"], seen["status"], seen["certificate_id"]) == (False, "recalled", None)
        assert seen["detail"].endswith("it was issued here; it has been recalled")
        assert standard["id"] not in own["detail"]


def other_imprint(request):
    request["message_imprint"]["hashed_message"] = bytes(32)
    return request


@pytest.mark.parametrize(
    ("failing", "spoil"), [(1, lambda _: None), (2, lambda _: None), (1, lambda _: b"<html>"), (2, other_imprint)]
)
def test_an_authority_that_fails_stops_the_issue_and_uses_no_number(service, failing, spoil):
    with stamping(clock(ROOT)) as stamps:
        stamps.spoil = lambda nth, request: spoil(request) if nth == failing else request
        issuer = service("issuer", "xades", time_stamp_url=stamps.url)
        calibration = issuer.calibrate(pyrometer())
        assert issuer.issue(calibration, 503)["code"] == "time_stamp_failed"
        assert issuer.issue(calibration)["number"] == "C-000001"


@pytest.mark.parametrize(("listens", "cause"), [(False, "ClientConnectorError"), (True, "TimeoutError")])
def test_an_authority_that_is_down_or_silent_stops_the_issue(service, monkeypatch, caplog, listens, cause):
    monkeypatch.setattr(time_stamps, "PATIENCE_SECONDS", 0.2 if listens else 30)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        issuer = service("issuer", "xades", time_stamp_url=f"http://lab:secret@127.0.0.1:{port.getsockname()[1]}/")
        assert issuer.issue(issuer.calibrate(pyrometer()), 503)["code"] == "time_stamp_failed"
    assert (cause in caplog.text, "secret" in caplog.text) == (True, False)
    assert issuer.get("/v1/certificates")["items"] == []


def test_settings_that_cannot_be_used_issue_nothing(service, tmp_path):
    revoked = holder("Laboratory", ROOT)
    (tmp_path / "root.crl").write_bytes(ROOT.revokes(revoked).public_bytes(Encoding.DER))
    with stamping(clock(ROOT)) as stamps:
        issuers = {
            "valid only from": service("a", "xades", signer=holder("Laboratory", ROOT, days=(-9, -1))),
            "revoked": service("b", "xades", signer=revoked, revocation_lists_path=tmp_path / "root.crl"),
            "no signing key": service("c", time_stamp_url=stamps.url),
        }
        for cause, issuer in issuers.items():
            assert cause in issuer.issue(issuer.calibrate(pyrometer()), 503)["detail"]
            assert issuer.get("/v1/certificates")["items"] == []


def test_a_file_too_large_to_verify_is_not_issued(api, monkeypatch):
    monkeypatch.setattr(sealing, "MAX_CERTIFICATE_BYTES", 1000)
    assert api.issue(api.calibrate(pyrometer()), 422)["code"] == "limit_exceeded"


def test_a_certificate_may_be_larger_than_other_bodies(api, unsigned):
    large = unsigned.dcc + b"<!-- %s -->" % (b"x" * 6_000_000) * 2
    assert verify(api, large)["number"] == "C-000001"
    assert imported(api, large)["parameters"]
    path = f"/v1/instruments/{api.instrument()}/calibrations/import"
    api.call("POST", path, 413, content=large, headers={"Content-Type": "application/json"})


@pytest.mark.parametrize(
    "name",
    [
        "examples/dcc_gp_temperature_typical_v12_v3.2.0_signed",
        "examples/valid_signature",
        "faults/signed-with-stylesheet",
        "faults/signed-xpath-transform",
    ],
)
def test_the_signatures_of_other_programs_are_intact(shared_api, name):
    verdict = verify(shared_api, outside(f"dcc/{name}.xml").read_bytes())
    assert verdict["signature"]["status"] in ("expired", "untrusted")
