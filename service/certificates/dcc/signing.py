"""Signing a DCC, and checking the signature of one."""

import base64
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import load_pem_private_key
from cryptography.x509.verification import ExtensionPolicy, PolicyBuilder, Store, VerificationError
from signxml import CanonicalizationMethod, SignatureConfiguration, SignatureMethod, XMLSigner, XMLVerifier
from signxml.xades import XAdESDataObjectFormat, XAdESSigner

from service.certificates.dcc.elements import ROOT, Element, find_all, serialised
from service.errors import Unavailable
from service.schemas.verification import Signature, SignatureForm
from service.settings import Settings

_XADES = "{http://uri.etsi.org/01903/v1.3.2#}"
_MOST_REFERENCES = 8  # each costs a copy of the document


@dataclass(frozen=True)
class Signer:
    key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
    chain: list[x509.Certificate]  # its own certificate first
    form: SignatureForm

    @property
    def subject(self) -> str:
        return self.chain[0].subject.rfc4514_string()

    def sign(self, root: Element) -> Element:
        method = SignatureMethod.RSA_SHA256 if isinstance(self.key, rsa.RSAPrivateKey) else SignatureMethod.ECDSA_SHA256
        options: dict[str, Any] = {
            "signature_algorithm": method,
            # signxml names no transform for the XAdES properties, so every verifier will apply this default.
            "c14n_algorithm": CanonicalizationMethod.CANONICAL_XML_1_0,
        }
        content = XAdESDataObjectFormat(Description="Digital Calibration Certificate", MimeType="text/xml")
        signer = XAdESSigner(data_object_format=content, **options) if self.form == "xades" else XMLSigner(**options)
        return signer.sign(root, key=self.key, cert=self.chain)


def load_signer(settings: Settings) -> Signer | None:
    """None where no key is configured. A key that cannot be used never leads to an unsigned certificate."""
    key_file, certificate_file, password = settings.signing_key_file, settings.signing_certificate_file, None
    if key_file is None and certificate_file is None:
        return None
    if key_file is None or certificate_file is None:
        raise _misconfigured("CALCHAIN_SIGNING_KEY_FILE and CALCHAIN_SIGNING_CERTIFICATE_FILE go together")
    if settings.signing_key_password:
        password = settings.signing_key_password.get_secret_value().encode()
    try:
        key = load_pem_private_key(key_file.read_bytes(), password)
    except (OSError, ValueError, TypeError):
        raise _misconfigured("CALCHAIN_SIGNING_KEY_FILE is not a PEM key that opens with the password set") from None
    if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        raise _misconfigured("the signing key must be RSA or ECDSA")
    chain = _certificates(certificate_file, "CALCHAIN_SIGNING_CERTIFICATE_FILE")
    if chain[0].public_key() != key.public_key():
        raise _misconfigured("the first certificate in CALCHAIN_SIGNING_CERTIFICATE_FILE is not that of the key")
    if not _is_current(chain[0]):
        raise _misconfigured(f"the signing certificate {_validity(chain[0])}")
    return Signer(key, chain, settings.signature_form)


def load_anchors(settings: Settings) -> list[x509.Certificate]:
    """Only those that are configured: the web's authorities vouch for no laboratory."""
    path = settings.trust_anchors_path
    if path is None:
        return []
    files = sorted(file for file in path.iterdir() if file.suffix in (".pem", ".crt")) if path.is_dir() else [path]
    return [anchor for file in files for anchor in _certificates(file, "CALCHAIN_TRUST_ANCHORS_PATH")]


def check(root: Element, anchors: list[x509.Certificate]) -> tuple[Signature, Element | None]:
    """The verdict, and the document as far as the signature covers it: None where the signature is invalid."""
    signatures = find_all(root, "//ds:Signature")
    if not signatures:
        return Signature(status="unsigned", detail="it carries no electronic signature"), root
    try:
        chain, covered = _verified(root, signatures)
    except Exception as error:  # signxml lets lxml's, cryptography's and Python's own through
        cause = str(error).strip(": ")[:200] or "it does not match"
        return Signature(status="invalid", detail=f"its signature does not hold: {cause}"), None
    properties = next((each for each in covered if each.tag == f"{_XADES}SignedProperties"), None)
    status, detail = _trust(chain, anchors)
    verdict = {
        "status": status,
        "detail": detail,
        "form": "xmldsig" if properties is None else "xades",
        "signer": chain[0].subject.rfc4514_string(),
        "signed_at": None if properties is None else _instant(properties.findtext(f".//{_XADES}SigningTime")),
    }
    return Signature.model_validate(verdict), next(each for each in covered if each.tag == ROOT)


def _verified(root: Element, signatures: list[Element]) -> tuple[list[x509.Certificate], list[Element]]:
    if len(signatures) > 1 or signatures[0].getparent() is not root:
        raise ValueError("calchain checks one signature, which is a child of the root")
    uris = find_all(signatures[0], "ds:SignedInfo/ds:Reference/@URI")
    if "" not in uris or len(uris) > _MOST_REFERENCES:
        raise ValueError("it does not cover the whole document")
    texts = find_all(signatures[0], "ds:KeyInfo/ds:X509Data/ds:X509Certificate/text()")[:10]
    found = [x509.load_der_x509_certificate(base64.b64decode(text)) for text in texts]
    if not found:
        raise ValueError("it holds no X.509 certificate")
    found.sort(key=lambda each: any(other.issuer == each.subject for other in found if other is not each))
    # Integrity alone here, so the time is one at which the certificate held. `_trust` judges the signer.
    expected = SignatureConfiguration(
        location="./", expect_references=True, verification_time=found[0].not_valid_before_utc
    )
    results = XMLVerifier().verify(serialised(root), x509_cert=found[0], expect_config=expected)
    assert isinstance(results, list)
    covered = [result.signed_xml for result in results if result.signed_xml is not None]
    if [each.tag for each in covered].count(ROOT) != 1:
        raise ValueError("it does not cover exactly one certificate")
    return found, covered


def _trust(chain: list[x509.Certificate], anchors: list[x509.Certificate]) -> tuple[str, str]:
    signer = chain[0]
    if not _is_current(signer):
        return "expired", f"its signature is intact, but the signer's certificate {_validity(signer)}"
    if not anchors:
        return "untrusted", "its signature is intact, but no trust anchors are configured"
    if signer not in anchors:
        policies = {"ca_policy": ExtensionPolicy.webpki_defaults_ca(), "ee_policy": ExtensionPolicy.permit_all()}
        try:
            PolicyBuilder().store(Store(anchors)).extension_policies(**policies).build_client_verifier().verify(
                signer, chain[1:]
            )
        except VerificationError:
            return "untrusted", "its signature is intact, but the signer's certificate leads to no trust anchor"
    return "trusted", "its signature is intact, and the signer is trusted"


def _certificates(file: Path, setting: str) -> list[x509.Certificate]:
    try:
        return x509.load_pem_x509_certificates(file.read_bytes())
    except (OSError, ValueError):
        raise _misconfigured(f"{setting} does not lead to X.509 certificates in PEM") from None


def _is_current(certificate: x509.Certificate) -> bool:
    return certificate.not_valid_before_utc <= datetime.now(UTC) <= certificate.not_valid_after_utc


def _validity(certificate: x509.Certificate) -> str:
    return (
        f"is valid only from {certificate.not_valid_before_utc:%Y-%m-%d} to {certificate.not_valid_after_utc:%Y-%m-%d}"
    )


def _instant(text: str | None) -> datetime | None:
    try:
        instant = datetime.fromisoformat(text or "")
    except ValueError:
        return None
    return instant if instant.tzinfo else instant.replace(tzinfo=UTC)


def _misconfigured(message: str) -> Unavailable:
    return Unavailable(message, code="invalid_setting")
