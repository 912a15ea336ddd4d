"""The operator's files: the signing key, X.509 certificates and revocation lists.

They are read afresh for each use, so that a renewed certificate or a newer list needs no restart.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from service.errors import Unavailable
from service.settings import Settings

Item = TypeVar("Item")

_PEM_LIST = re.compile(rb"-----BEGIN X509 CRL-----.+?-----END X509 CRL-----", re.DOTALL)


@dataclass(frozen=True)
class Signer:
    """A private key, with its own certificate first in `chain`."""

    key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
    chain: list[x509.Certificate]


def load_signer(settings: Settings) -> Signer | None:
    """None where no key is configured. A key that cannot be used never leads to an unsigned certificate."""
    key_file, certificate_file, password = settings.signing_key_file, settings.signing_certificate_file, None
    if key_file is None and certificate_file is None:
        return None
    if key_file is None or certificate_file is None:
        raise misconfigured("CALCHAIN_SIGNING_KEY_FILE and CALCHAIN_SIGNING_CERTIFICATE_FILE go together")
    if settings.signing_key_password:
        password = settings.signing_key_password.get_secret_value().encode()
    try:
        key = load_pem_private_key(key_file.read_bytes(), password)
    except (OSError, ValueError, TypeError):
        raise misconfigured("CALCHAIN_SIGNING_KEY_FILE is not a PEM key that opens with the password set") from None
    if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        raise misconfigured("the signing key must be RSA or ECDSA")
    chain = load_certificates(certificate_file, "CALCHAIN_SIGNING_CERTIFICATE_FILE")
    if not chain or chain[0].public_key() != key.public_key():
        raise misconfigured("the first certificate in CALCHAIN_SIGNING_CERTIFICATE_FILE is not that of the key")
    if not holds_at(chain[0], datetime.now(UTC)):
        raise misconfigured(f"the signing certificate {validity(chain[0])}")
    return Signer(key, chain)


def load_certificates(path: Path | None, setting: str) -> list[x509.Certificate]:
    """Those of a file or a folder, in PEM or DER. `setting` is the name to blame."""

    def parse(content: bytes) -> list[x509.Certificate]:
        if b"-----BEGIN" in content:
            return x509.load_pem_x509_certificates(content)
        return [x509.load_der_x509_certificate(content)]

    return _load(path, parse, (".pem", ".der", ".crt", ".cer"), f"{setting} does not lead to X.509 certificates")


def load_revocation_lists(settings: Settings) -> list[x509.CertificateRevocationList]:
    """Those of a file or a folder, in PEM or DER."""

    def parse(content: bytes) -> list[x509.CertificateRevocationList]:
        return [x509.load_pem_x509_crl(each) for each in _PEM_LIST.findall(content)] or [
            x509.load_der_x509_crl(content)
        ]

    path, fault = settings.revocation_lists_path, "CALCHAIN_REVOCATION_LISTS_PATH does not lead to revocation lists"
    return _load(path, parse, (".pem", ".der", ".crl"), fault)


def _load(path: Path | None, parse: Callable[[bytes], list[Item]], suffixes: tuple[str, ...], fault: str) -> list[Item]:
    if path is None:
        return []
    found = []
    in_folder = (each for each in path.glob("[!.]*") if each.suffix.lower() in suffixes)  # hidden files are litter
    for file in sorted(in_folder) if path.is_dir() else [path]:
        try:
            found += parse(file.read_bytes())
        except (OSError, ValueError):
            raise misconfigured(f"{fault}: {file.name} cannot be read as PEM or DER") from None
    return found


def holds_at(certificate: x509.Certificate, moment: datetime) -> bool:
    return certificate.not_valid_before_utc <= moment <= certificate.not_valid_after_utc


def validity(certificate: x509.Certificate) -> str:
    """The end of a sentence about a certificate that does not hold."""
    first, last = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    return f"is valid only from {first:%Y-%m-%d} to {last:%Y-%m-%d}"


def misconfigured(message: str) -> Unavailable:
    return Unavailable(message, code="invalid_setting")
