"""What is said of a certificate's file, and of its signature."""

from datetime import date, datetime
from typing import Literal

from service.schemas.base import Answer

MAX_CERTIFICATE_BYTES = 64_000_000
"""The largest DCC or PDF that is verified or imported, and so the largest that is issued."""

SignatureForm = Literal["xades", "xmldsig"]


class Signature(Answer):
    status: Literal["trusted", "untrusted", "expired", "invalid", "unsigned"]
    """`untrusted` and `expired` are intact signatures whose signer cannot be vouched for."""
    detail: str
    form: SignatureForm | None = None
    signer: str | None = None
    """The subject of the X.509 certificate."""
    signed_at: datetime | None = None
    """As the signer claims it."""


class Verification(Answer):
    """The particulars come from what the signature covers, and are null where it is invalid."""

    valid: bool
    """It has a trusted signature, or was issued here; and it is not known to be replaced or recalled."""
    detail: str
    signature: Signature
    sha256: str
    number: str | None
    issuer: str | None
    performed_on: date | None
    issued_here: bool
    """Whether its content is that of a certificate of this service."""
    certificate_id: str | None
    status: Literal["in_force", "replaced", "recalled"] | None
    """Known only where it was issued here."""
    replaced_by: str | None
    """The number of the certificate that replaces it."""
