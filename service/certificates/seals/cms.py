"""Signed data in the Cryptographic Message Syntax (RFC 5652), of which PDF signatures and time stamps are made."""

import hashlib

from asn1crypto import cms
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.sign.general import extract_certificate_info, extract_signer_info
from pyhanko.sign.validation.generic_cms import validate_sig_integrity

from service.certificates.seals.evidence import MOST_CERTIFICATES, Broken, Unsupported

_DIGESTS = ("sha224", "sha256", "sha384", "sha512", "sha3_256", "sha3_384", "sha3_512")


def digest(algorithm: str, content: bytes) -> bytes:
    """By an algorithm's name in ASN.1. SHA-1 and older are not taken, since collisions can be made for them."""
    if algorithm not in _DIGESTS:
        raise Unsupported(f"it uses the digest {algorithm}")
    return hashlib.new(algorithm, content).digest()


def signer_of(data: cms.SignedData, content_type: str, content: bytes) -> list[x509.Certificate]:
    """The certificate whose key signed `content`, followed by the others that came with it."""
    try:
        signature, found = extract_signer_info(data), extract_certificate_info(data)
        actual = digest(signature["digest_algorithm"]["algorithm"].native, content)
        if not all(validate_sig_integrity(signature, found.signer_cert, content_type, actual)):
            raise Broken("the content has changed since it was signed")
        chain = [found.signer_cert, *found.other_certs][:MOST_CERTIFICATES]
        return [x509.load_der_x509_certificate(each.dump()) for each in chain]
    except NotImplementedError:
        raise Unsupported("it uses an algorithm that is not known here") from None
    except ValueError:
        raise Broken("the signature itself is damaged") from None


def as_asn1(certificate: x509.Certificate) -> Certificate:
    """In the type that pyHanko takes."""
    return Certificate.load(certificate.public_bytes(Encoding.DER))
