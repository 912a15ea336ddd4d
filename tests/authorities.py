"""Certification and time-stamp authorities that are made for a test."""

import threading
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

from asn1crypto import keys, tsp
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from pyhanko.sign.timestamps import DummyTimeStamper

USAGES = (
    *("digital_signature", "content_commitment", "key_encipherment", "data_encipherment", "key_agreement"),
    *("key_cert_sign", "crl_sign", "encipher_only", "decipher_only"),
)
TIME_STAMPING = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])


def day(days):
    """So many days from now."""
    return datetime.now(UTC).replace(microsecond=0) + timedelta(days)


@cache
def rsa_key():
    return rsa.generate_private_key(65537, 2048)


@dataclass
class Holder:
    """A key, its certificate, and the holder who issued that."""

    key: object
    certificate: x509.Certificate
    issuer: "Holder | None"

    @property
    def chain(self):
        """Without the root, as a laboratory would configure it."""
        return [self.certificate, *(self.issuer.chain if self.issuer and self.issuer.issuer else ())]

    def pem(self):
        return b"".join(each.public_bytes(Encoding.PEM) for each in self.chain)

    def files(self, folder):
        """Write the key and the chain, and give the settings that sign with them."""
        key, chain = (folder / f"{self.certificate.serial_number}.{suffix}" for suffix in ("key", "chain"))
        key.write_bytes(self.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
        chain.write_bytes(self.pem())
        return {"signing_key_file": key, "signing_certificate_file": chain}

    def revokes(self, *holders, on=-1, notes=(), listed=-0.5, lasts=7):
        """A revocation list. The times are in days from now."""
        builder = x509.CertificateRevocationListBuilder(self.certificate.subject, day(listed), day(listed + lasts))
        for holder in holders:
            entry = x509.RevokedCertificateBuilder(holder.certificate.serial_number, day(on))
            for note in notes:
                entry = entry.add_extension(note, False)
            builder = builder.add_revoked_certificate(entry.build())
        return builder.sign(self.key, hashes.SHA256())


def holder(name, issuer=None, *, key=None, days=(-100, 100), may=("digital_signature",), extensions=(), ca=False):
    """All extensions are critical."""
    key, subject = key or ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={name}")
    named = issuer.certificate.subject if issuer else subject
    builder = x509.CertificateBuilder(named, subject, key.public_key(), x509.random_serial_number(), *map(day, days))
    usage = [x509.KeyUsage(*(each in may for each in USAGES))] if may else []
    for extension in (x509.BasicConstraints(ca, None), *usage, *extensions):
        builder = builder.add_extension(extension, True)
    return Holder(key, builder.sign(issuer.key if issuer else key, hashes.SHA256()), issuer)


def authority(name="Authority", issuer=None, **more):
    return holder(name, issuer, **{"ca": True, "may": ("key_cert_sign", "crl_sign")} | more)


def clock(issuer, **more):
    """The holder of a time-stamp authority's key."""
    return holder("Clock", issuer, **{"key": rsa_key(), "extensions": [TIME_STAMPING]} | more)


@contextmanager
def stamping(clock, at=None):
    """An RFC 3161 service on loopback. It counts its `requests`, and `spoil` may change the nth, or refuse it."""
    key = keys.PrivateKeyInfo.load(clock.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
    stamper = DummyTimeStamper(Certificate.load(clock.certificate.public_bytes(Encoding.DER)), key, fixed_dt=at)
    service = SimpleNamespace(requests=0, spoil=lambda nth, request: request)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            service.requests += 1
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            request = service.spoil(service.requests, request)
            self.send_response(500 if request is None else 200)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.end_headers()
            if request is not None:
                self.wfile.write(
                    request if isinstance(request, bytes) else stamper.request_tsa_response(request).dump()
                )

        def do_GET(self):
            service.requests += 1
            self.send_error(404)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        service.url = f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield service
        finally:
            server.shutdown()
