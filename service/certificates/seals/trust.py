"""Whether the signer of an intact signature can be vouched for.

Paths are validated as RFC 5280, 6 has it, without the further rules of the web's TLS profile. Only the configured
anchors count: the web's authorities vouch for no laboratory.
"""

import asyncio
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from cryptography import x509
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.authority import CertTrustAnchor, TrustedServiceType, derive_quals_from_cert
from pyhanko_certvalidator.errors import InvalidCertificateError, PathError, ValidationError
from pyhanko_certvalidator.policy_decl import NO_REVOCATION, CertRevTrustPolicy

from service.certificates.seals.cms import as_asn1
from service.certificates.seals.credentials import holds_at, load_certificates, load_revocation_lists, validity
from service.certificates.seals.evidence import Evidence, Stamp
from service.certificates.seals.revocation import Revocations
from service.schemas.certifying.verification import Signature, SignatureStatus, TimeStamp
from service.settings import Settings

_SIGNING = {"digital_signature", "non_repudiation"}
_NOT_FOR_DOCUMENTS = {"time_stamping", "ocsp_signing"}


class _NotVouchedFor(Exception):
    def __init__(self, status: SignatureStatus, reason: str) -> None:
        self.status, self.reason = status, reason


@dataclass(frozen=True)
class Trust:
    """Whom the operator trusts to sign, whom to tell the time, and what the operator knows to be revoked."""

    anchors: list[x509.Certificate]
    stamp_anchors: list[x509.Certificate]
    lists: list[x509.CertificateRevocationList]

    def judge(self, evidence: Evidence) -> Signature:
        """At the time of a trusted stamp, since the signature existed by then; otherwise now."""
        signer, stamp = evidence.signer, evidence.stamp
        known = [*self.anchors, *self.stamp_anchors, *evidence.certificates, *(stamp.certificates if stamp else ())]
        revocations = Revocations(self.lists, evidence.lists, known)
        stamped = self._judge_stamp(stamp, evidence.certificates, revocations) if stamp else None
        moment = stamped.at if stamped and stamped.trusted else datetime.now(UTC)
        status: SignatureStatus = "trusted"
        detail = "its signature is intact, and the signer is trusted"
        try:
            _require_vouched_for(signer, evidence.certificates, self.anchors, revocations, moment)
            if not _signs_documents(signer):
                raise _NotVouchedFor("untrusted", "the signer's certificate is not for signing documents")
        except _NotVouchedFor as fault:
            status, detail = fault.status, f"its signature is intact, but {fault.reason}"
        if stamped:
            whose = "a trusted authority" if stamped.trusted else "an authority that is not trusted"
            detail += f"; {whose} stamped it on {stamped.at:%Y-%m-%d}"
        return Signature(
            status=status,
            detail=detail,
            form=evidence.form,
            signer=signer.subject.rfc4514_string(),
            signed_at=evidence.claimed_time,
            time_stamp=stamped,
            revocation_checked=status == "revoked" or revocations.would_show(signer, moment),
        )

    def _judge_stamp(self, stamp: Stamp, others: list[x509.Certificate], revocations: Revocations) -> TimeStamp:
        """Its authority must hold now: a key that has run out could date a stamp back."""
        anchors, now = [*self.stamp_anchors, *self.anchors], datetime.now(UTC)
        try:
            _require_vouched_for(stamp.authority, [*stamp.certificates, *others], anchors, revocations, now)
            trusted = "time_stamping" in _purposes(stamp.authority) and holds_at(stamp.authority, stamp.at)
        except _NotVouchedFor:
            trusted = False
        return TimeStamp(at=stamp.at, authority=stamp.authority.subject.rfc4514_string(), trusted=trusted)


def load_trust(settings: Settings) -> Trust:
    return Trust(
        load_certificates(settings.trust_anchors_path, "CALCHAIN_TRUST_ANCHORS_PATH"),
        load_certificates(settings.time_stamp_anchors_path, "CALCHAIN_TIME_STAMP_ANCHORS_PATH"),
        load_revocation_lists(settings),
    )


def _require_vouched_for(
    signer: x509.Certificate,
    others: list[x509.Certificate],
    anchors: list[x509.Certificate],
    revocations: Revocations,
    moment: datetime,
) -> None:
    if not holds_at(signer, moment):
        raise _NotVouchedFor("expired", f"the signer's certificate {validity(signer)}")
    if not anchors:
        raise _NotVouchedFor("untrusted", "no trust anchors are configured")
    for certificate in [signer] if signer in anchors else _path(signer, others, anchors, moment):
        since = revocations.revoked_at(certificate)
        if since is not None and since <= moment:
            name = certificate.subject.rfc4514_string()
            raise _NotVouchedFor("revoked", f"the certificate of {name} is revoked from {since:%Y-%m-%d}")


def _path(
    signer: x509.Certificate, others: list[x509.Certificate], anchors: list[x509.Certificate], moment: datetime
) -> list[x509.Certificate]:
    """From an anchor down to the signer."""
    context = ValidationContext(
        trust_roots=[root for anchor in anchors if (root := _as_root(anchor))],
        # One for each name, since n certificates of the same name make n! paths to try.
        other_certs=[as_asn1(each) for each in {each.subject: each for each in others[::-1]}.values()],
        moment=moment,
        allow_fetching=False,
        revinfo_policy=CertRevTrustPolicy(NO_REVOCATION),  # `Revocations` sees to that
    )
    try:
        path = asyncio.run(CertificateValidator(as_asn1(signer), validation_context=context).async_validate_path())
    except (PathError, InvalidCertificateError):
        raise _NotVouchedFor("untrusted", "the signer's certificate leads to no trust anchor") from None
    except (ValidationError, ValueError, NotImplementedError) as error:
        raise _NotVouchedFor("untrusted", f"its path to a trust anchor does not hold ({error})") from None
    return [x509.load_der_x509_certificate(each.dump()) for each in path.iter_certs(include_root=True)]


def _as_root(anchor: x509.Certificate) -> CertTrustAnchor | None:
    """With its own period and constraints. None for a signer that is trusted by itself, which vouches for no other."""
    certificate = as_asn1(anchor)
    predates_extensions = anchor.version == x509.Version.v1 and anchor.subject == anchor.issuer
    if not (predates_extensions or (certificate.ca and _key_may(anchor, {"key_cert_sign"}))):
        return None
    limits = derive_quals_from_cert(certificate)
    parameters = limits.standard_parameters and replace(
        limits.standard_parameters, user_initial_policy_set=frozenset(["any_policy"]), initial_explicit_policy=False
    )
    as_authority = TrustedServiceType.CERTIFICATE_AUTHORITY
    return CertTrustAnchor(
        certificate, replace(limits, standard_parameters=parameters, trusted_service_type=as_authority)
    )


def _signs_documents(certificate: x509.Certificate) -> bool:
    purposes = _purposes(certificate)
    return _key_may(certificate, _SIGNING) and not (purposes and purposes <= _NOT_FOR_DOCUMENTS)


def _key_may(certificate: x509.Certificate, any_of: set[str]) -> bool:
    """A certificate that states no key usage limits none."""
    usage = as_asn1(certificate).key_usage_value
    return usage is None or not any_of.isdisjoint(usage.native)


def _purposes(certificate: x509.Certificate) -> set[str]:
    extended = as_asn1(certificate).extended_key_usage_value
    return set() if extended is None else set(extended.native)
