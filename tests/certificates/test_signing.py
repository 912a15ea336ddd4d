"""Signatures, with keys that are made for the test."""

import copy
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from lxml import etree

from service.settings import Settings
from tests.calling import Api, codes
from tests.simulated import outside, pyrometer

PEM = serialization.Encoding.PEM


def certify(name, key, issuer=None, issuer_key=None, days=30):
    subject = x509.Name.from_rfc4514_string(f"CN={name}")
    usage = x509.KeyUsage(True, False, False, False, False, issuer is None, False, False, False)
    builder = x509.CertificateBuilder(
        issuer.subject if issuer else subject,
        subject,
        key.public_key(),
        x509.random_serial_number(),
        datetime.now(UTC) - timedelta(60),
        datetime.now(UTC) + timedelta(days),
    )
    builder = builder.add_extension(x509.BasicConstraints(issuer is None, None), True).add_extension(usage, True)
    builder = builder.add_extension(
        x509.AuthorityKeyIdentifier.from_issuer_public_key((issuer_key or key).public_key()), False
    )
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName("laboratory.example")]), False)
    return builder.sign(issuer_key or key, hashes.SHA256())


@pytest.fixture
def service(tmp_path, open_client):
    """Start one, which signs under an authority or trusts it."""
    authority_key = ec.generate_private_key(ec.SECP256R1())
    authority = certify("Authority", authority_key)
    (tmp_path / "authority.pem").write_bytes(authority.public_bytes(PEM))

    def start(name, form=None, trusts=False, days=30, elliptic=False):
        fields = {"database_url": f"sqlite:///{tmp_path / name}.db"}
        if form:
            key = ec.generate_private_key(ec.SECP256R1()) if elliptic else rsa.generate_private_key(65537, 2048)
            locked = serialization.BestAvailableEncryption(b"secret")
            (tmp_path / "key.pem").write_bytes(key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, locked))
            (tmp_path / "own.pem").write_bytes(certify(name, key, authority, authority_key, days).public_bytes(PEM))
            fields |= {"signing_key_file": tmp_path / "key.pem", "signing_certificate_file": tmp_path / "own.pem"}
            fields |= {"signature_form": form, "signing_key_password": "secret"}
        return Api(open_client(Settings(**fields, trust_anchors_path=tmp_path / "authority.pem" if trusts else None)))

    return start


def issued(api):
    calibration = api.calibrate(pyrometer())
    certificate = api.issue(calibration)
    return calibration, certificate, api.file(certificate, "dcc")


def verify(api, content):
    return api.post("/v1/certificates/verify", content)


@pytest.mark.parametrize(("form", "elliptic"), [("xades", False), ("xades", True), ("xmldsig", False)])
def test_a_signature_holds_until_a_digit_changes(service, form, elliptic):
    issuer, trusting, stranger = service("issuer", form, elliptic=elliptic), service("b", trusts=True), service("c")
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
    content = issued(service("issuer", form))[2]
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


def test_a_key_that_cannot_be_used_issues_nothing(service):
    issuer = service("issuer", "xades", days=-1)
    assert "valid only from" in issuer.issue(issuer.calibrate(pyrometer()), 503)["detail"]
    assert issuer.get("/v1/certificates")["items"] == []


@pytest.mark.parametrize("name", ["dcc_gp_temperature_typical_v12_v3.2.0_signed", "valid_signature"])
def test_the_signatures_of_other_programs_are_intact(shared_api, name):
    verdict = verify(shared_api, outside(f"dcc/examples/{name}.xml").read_bytes())
    assert verdict["signature"]["status"] in ("expired", "untrusted")
