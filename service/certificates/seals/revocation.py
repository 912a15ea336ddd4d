"""What revocation lists (RFC 5280, 5) say of a certificate. No list is ever fetched."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from cryptography import x509
from cryptography.exceptions import InvalidSignature


@dataclass(frozen=True)
class Revocations:
    """The operator's lists, those that a signature carries, and the certificates that may have signed them."""

    supplied: list[x509.CertificateRevocationList]
    carried: list[x509.CertificateRevocationList]
    issuers: list[x509.Certificate]

    def revoked_at(self, certificate: x509.Certificate) -> datetime | None:
        """The earliest time from which any list, however old, disowns it."""
        lists = self._about(certificate)
        newest = max((each.last_update_utc for each in lists), default=None)
        times: list[datetime] = []
        for each in lists:
            entry = each.get_revoked_certificate_by_serial_number(certificate.serial_number)
            if entry is not None:
                times += _disowned_from(entry, is_newest=each.last_update_utc == newest)
        return min(times, default=None)

    def would_show(self, certificate: x509.Certificate, moment: datetime) -> bool:
        """Whether a list that was not out of date at that moment covers it. Lists drop expired certificates."""
        return any(
            each.last_update_utc <= certificate.not_valid_after_utc
            and moment <= (each.next_update_utc or each.last_update_utc)
            for each in self._about(certificate)
        )

    def _about(self, certificate: x509.Certificate) -> list[x509.CertificateRevocationList]:
        issuer = next((each for each in self.issuers if _issued(each, certificate)), None)
        if issuer is None:  # a signer that is an anchor itself; the operator's word is all that there is
            return [each for each in self.supplied if each.issuer == certificate.issuer]
        key = issuer.public_key()
        named = (each for each in (*self.supplied, *self.carried) if each.issuer == certificate.issuer)
        return [each for each in named if each.is_signature_valid(key)]  # type: ignore[arg-type]


def _disowned_from(entry: x509.RevokedCertificate, *, is_newest: bool) -> Iterator[datetime]:
    notes = [each.value for each in entry.extensions]
    if x509.CRLReason(x509.ReasonFlags.remove_from_crl) in notes:
        return
    if x509.CRLReason(x509.ReasonFlags.certificate_hold) in notes and not is_newest:  # a hold can be lifted
        return
    yield entry.revocation_date_utc
    yield from (each.invalidity_date_utc for each in notes if isinstance(each, x509.InvalidityDate))


def _issued(issuer: x509.Certificate, certificate: x509.Certificate) -> bool:
    try:
        certificate.verify_directly_issued_by(issuer)
    except (ValueError, TypeError, InvalidSignature):
        return False
    return True
