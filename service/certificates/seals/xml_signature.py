"""The signature of a DCC, in XMLDSig or XAdES: making it, and checking that it is intact.

signxml signs. It does not check, because it passes over transforms that it does not know, and over the instructions
around the root.
"""

import asyncio
import base64
from datetime import UTC, datetime
from typing import Any

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature
from cryptography.hazmat.primitives.serialization import Encoding
from lxml import etree
from signxml import CanonicalizationMethod, DigestAlgorithm, SignatureMethod, XMLSigner
from signxml.algorithms import digest_algorithm_implementations
from signxml.xades import XAdESDataObjectFormat, XAdESSigner

from service.certificates.dcc.elements import Element, serialised
from service.certificates.seals.cms import digest
from service.certificates.seals.credentials import Signer
from service.certificates.seals.evidence import MOST_CERTIFICATES, Broken, Evidence, Stamp, Unsupported
from service.certificates.seals.time_stamps import Authority, read_stamp
from service.certificates.seals.xml_forms import DS, EXCLUSIVE, XADES, canonical, referenced
from service.schemas.certifying.verification import SignatureForm

_MOST_REFERENCES = 8  # each costs a copy of the document
_DIGESTS = {each.value: each for each in DigestAlgorithm if "SHA1" not in each.name}
_METHODS = {
    each.value: each
    for each in SignatureMethod
    if ("RSA" in each.name or "ECDSA" in each.name) and "SHA1" not in each.name
}


def sign(root: Element, signer: Signer, form: SignatureForm, authority: Authority | None) -> bytes:
    """The DCC with its signature as the root's last child."""
    is_rsa = isinstance(signer.key, rsa.RSAPrivateKey)
    options: dict[str, Any] = {
        "signature_algorithm": SignatureMethod.RSA_SHA256 if is_rsa else SignatureMethod.ECDSA_SHA256,
        # signxml names no transform for the XAdES properties, so every verifier will apply this default.
        "c14n_algorithm": CanonicalizationMethod.CANONICAL_XML_1_0,
    }
    content = XAdESDataObjectFormat(Description="Digital Calibration Certificate", MimeType="text/xml")
    maker = XAdESSigner(data_object_format=content, **options) if form == "xades" else XMLSigner(**options)
    signed = maker.sign(root, key=signer.key, cert=signer.chain, always_add_key_value=False)
    if authority:
        _add_stamp(signed[-1], authority)
    return serialised(signed)


def check(signature: Element) -> Evidence:
    """Raises Broken or Unsupported, unless it is intact and covers all of its document but itself."""
    root = signature.getroottree().getroot()
    try:
        certificates = [x509.load_der_x509_certificate(each) for each in _carried_certificates(signature)]
        signer = _signer(signature, certificates)
        covered = _covered(signature)
        if root not in covered:
            raise Unsupported("it does not cover the whole certificate")
        properties = next((each for each in covered if each.tag == f"{XADES}SignedProperties"), None)
        if properties is not None:
            _require_named(signer, properties)
        return Evidence(
            form="xmldsig" if properties is None else "xades",
            signer=signer,
            certificates=certificates,
            claimed_time=None if properties is None else _instant(properties.findtext(f".//{XADES}SigningTime")),
            stamp=_stamp(signature),
            lists=[x509.load_der_x509_crl(_decoded(each)) for each in signature.iter(f"{XADES}EncapsulatedCRLValue")],
        )
    except (ValueError, x509.InvalidVersion, etree.C14NError):
        raise Broken("the signature itself is damaged") from None
    except UnsupportedAlgorithm:
        raise Unsupported("its key is of a kind that is not known here") from None


def _add_stamp(signature: Element, authority: Authority) -> None:
    """A SignatureTimeStamp (ETSI EN 319 132-1, 5.3). It is unsigned, so plain XMLDSig can carry one too."""
    parent = signature.find(f"{DS}Object/{XADES}QualifyingProperties")
    if parent is None:
        signature.set("Id", "signature")
        holder = etree.SubElement(signature, f"{DS}Object")
        parent = etree.SubElement(
            holder, f"{XADES}QualifyingProperties", {"Target": "#signature"}, {"xades": XADES[1:-1]}
        )
    for name in ("UnsignedProperties", "UnsignedSignatureProperties", "SignatureTimeStamp"):
        parent = etree.SubElement(parent, XADES + name)
    method = etree.SubElement(parent, f"{DS}CanonicalizationMethod", Algorithm=EXCLUSIVE)
    value = canonical(_child(signature, "SignatureValue"), method)
    token = asyncio.run(authority.async_timestamp(digest("sha256", value), "sha256"))
    etree.SubElement(parent, f"{XADES}EncapsulatedTimeStamp").text = base64.b64encode(token.dump()).decode()


def _stamp(signature: Element) -> Stamp | None:
    token = signature.find(f"{DS}Object/*/*/*/{XADES}SignatureTimeStamp/{XADES}EncapsulatedTimeStamp")
    if token is None:
        return None
    method = token.getparent().find(f"{DS}CanonicalizationMethod")
    return read_stamp(_decoded(token), canonical(_child(signature, "SignatureValue"), method))


def _carried_certificates(signature: Element) -> list[bytes]:
    found = signature.iter(f"{DS}X509Certificate", f"{XADES}EncapsulatedX509Certificate")
    certificates = list(dict.fromkeys(map(_decoded, found)))[:MOST_CERTIFICATES]
    if not certificates:
        raise Unsupported("it holds no X.509 certificate")
    return certificates


def _signer(signature: Element, certificates: list[x509.Certificate]) -> x509.Certificate:
    """The certificates come in any order (XMLDSig 1.1, 4.5.4), so the signer's is the one whose key fits."""
    info = _child(signature, "SignedInfo")
    algorithm = _child(info, "SignatureMethod").get("Algorithm")
    if algorithm not in _METHODS:
        raise Unsupported(f"it uses the algorithm {algorithm}")
    content = canonical(info, _child(info, "CanonicalizationMethod"))
    value = _decoded(_child(signature, "SignatureValue"))
    for certificate in certificates:
        if _signed_with(certificate, _METHODS[algorithm], value, content):
            return certificate
    raise Broken("it was not made with the key of its certificate, or has been altered")


def _signed_with(certificate: x509.Certificate, method: SignatureMethod, value: bytes, content: bytes) -> bool:
    key, hashing = certificate.public_key(), digest_algorithm_implementations[method]()
    try:
        if isinstance(key, ec.EllipticCurvePublicKey) and "ECDSA" in method.name:
            r, s = value[: len(value) // 2], value[len(value) // 2 :]  # XMLDSig 1.1, 6.4.3
            key.verify(encode_dss_signature(int.from_bytes(r), int.from_bytes(s)), content, ec.ECDSA(hashing))
        elif isinstance(key, rsa.RSAPublicKey) and "RSA" in method.name:
            probabilistic = padding.PSS(padding.MGF1(hashing), hashing.digest_size)  # RFC 6931, 2.3.10
            key.verify(value, content, probabilistic if "MGF1" in method.name else padding.PKCS1v15(), hashing)
        else:
            return False
    except InvalidSignature:
        return False
    return True


def _covered(signature: Element) -> list[Element]:
    """The elements whose digests match. One that differs outweighs one that cannot be checked."""
    references = _child(signature, "SignedInfo").findall(f"{DS}Reference")
    if len(references) > _MOST_REFERENCES:
        raise Unsupported(f"it has more than {_MOST_REFERENCES} references")
    covered, unchecked = [], []
    for reference in references:
        try:
            element, content = referenced(reference, signature)
            if not _has_digest(reference, content):
                raise Broken("the content has changed since it was signed")
            covered.append(element)
        except Unsupported as fault:
            unchecked.append(fault)
    if unchecked:
        raise unchecked[0]
    return covered


def _require_named(signer: x509.Certificate, properties: Element) -> None:
    """XAdES signs the certificate's digest, so that another for the same key cannot take its place."""
    named = [each for each in properties.iter(f"{XADES}CertDigest") if _digest_method(each) in _DIGESTS]
    if named and not any(_has_digest(each, signer.public_bytes(Encoding.DER)) for each in named):
        raise Broken("its certificate is not the one that the signer named")


def _has_digest(holder: Element, content: bytes) -> bool:
    algorithm = _digest_method(holder)
    if algorithm not in _DIGESTS:
        raise Unsupported(f"it uses the digest {algorithm}")
    hashing = hashes.Hash(digest_algorithm_implementations[_DIGESTS[algorithm]]())
    hashing.update(content)
    return hashing.finalize() == _decoded(_child(holder, "DigestValue"))


def _digest_method(holder: Element) -> str:
    return str(_child(holder, "DigestMethod").get("Algorithm"))


def _child(parent: Element, name: str) -> Element:
    found = parent.findall(DS + name)
    if len(found) != 1:
        raise Broken(f"it has {len(found)} elements {name} where there must be one")
    return found[0]


def _decoded(element: Element) -> bytes:
    return base64.b64decode(element.xpath("string()"))


def _instant(text: str | None) -> datetime | None:
    try:
        instant = datetime.fromisoformat(text or "")
    except ValueError:
        return None
    return instant if instant.tzinfo else instant.replace(tzinfo=UTC)
