"""What is said of a certificate's file, and of its signature."""

from datetime import date, datetime
from typing import Literal

from service.schemas.base import Answer

MAX_CERTIFICATE_BYTES = 64_000_000
"""The largest DCC or PDF that is verified or imported, and so the largest that is issued."""

SignatureForm = Literal["xades", "xmldsig"]
FoundForm = Literal[SignatureForm, "pades"]
SignatureStatus = Literal["trusted", "untrusted", "expired", "revoked", "invalid", "unsupported", "unsigned"]


class TimeStamp(Answer):
    """A third party's word that a signature existed at some time (RFC 3161)."""

    at: datetime
    """The time by which the signature had been made."""
    authority: str
    """The subject of the time-stamp authority's X.509 certificate."""
    trusted: bool
    """Whether the authority leads to an anchor. If so, the signer is judged as at that time, and not as today."""


class Signature(Answer):
    """The verdict on one electronic signature."""

    status: SignatureStatus
    """`untrusted`, `expired` and `revoked` are intact signatures whose signer cannot be vouched for. An `invalid`
    one does not match its file. An `unsupported` one may be sound, and counts for no more than none."""
    detail: str
    """The verdict and its cause, in words."""
    form: FoundForm | None = None
    """The standard that an intact signature follows; `pades` is that of a PDF."""
    signer: str | None = None
    """The subject of the X.509 certificate."""
    signed_at: datetime | None = None
    """The time of signing, as the signer claims it."""
    time_stamp: TimeStamp | None = None
    """Null unless it carries an intact time stamp."""
    revocation_checked: bool = False
    """Whether a revocation list of the signer's authority was at hand, and was not out of date."""


class Verification(Answer):
    """The particulars come from what the signature covers, and are null where it is invalid."""

    valid: bool
    """It has a trusted signature, or was issued here; and it is not known to be replaced or recalled."""
    detail: str
    """All the findings, in words."""
    signature: Signature
    """The verdict on the signature of the file that was sent."""
    dcc_signature: Signature | None = None
    """For a PDF, that of the DCC attached to it. It does not vouch for the pages."""
    sha256: str
    """The hash of the file that was sent."""
    dcc_sha256: str | None = None
    """The hash of the DCC, sent or attached, to compare with a printed certificate."""
    number: str | None
    """The certificate's number, as it states it."""
    issuer: str | None
    """The laboratory that it names."""
    performed_on: date | None
    """The last day of the calibration."""
    issued_here: bool
    """Whether its content is that of a certificate of this service, with a PDF's pages and a DCC's stylesheet."""
    certificate_id: str | None
    """The certificate's id; null unless it was issued here, and the caller may see it."""
    status: Literal["in_force", "replaced", "recalled"] | None
    """Known only where its DCC was issued here, and then told to whoever holds the file."""
    replaced_by: str | None
    """The number of the certificate that replaces it."""
