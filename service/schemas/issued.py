"""Certificates that have been issued, and how they stand."""

from datetime import datetime
from typing import Literal

from service.schemas.base import Answer, Notice
from service.schemas.conformity import Conformity
from service.schemas.verification import SignatureForm


class CertificateLink(Answer):
    id: str
    number: str
    reason: str
    """Why the earlier of the two was replaced."""


class IssuedCertificate(Answer):
    """What never changes."""

    id: str
    number: str
    calibration_id: str
    instrument_id: str
    customer: str
    signatory: str
    issued_at: datetime
    signature: SignatureForm | None
    """Null where the DCC is unsigned."""
    dcc_sha256: str
    pdf_sha256: str
    replaces: CertificateLink | None
    conformity: Conformity | None


class Certificate(IssuedCertificate):
    status: Literal["in_force", "replaced", "recalled"]
    """`recalled` where its calibration, or anything upstream, has been withdrawn."""
    replaced_by: CertificateLink | None
    warnings: list[Notice]
    """`replaced`, `withdrawn` and `upstream_withdrawn`, as they stand now."""
