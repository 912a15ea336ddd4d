"""Certificates that have been issued, and how they stand."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from service.schemas.base import Answer, Notice
from service.schemas.certifying.conformity import Conformity
from service.schemas.certifying.verification import SignatureForm

Status = Literal["in_force", "replaced", "recalled"]


class CertificateLink(Answer):
    id: str
    """The id of the other certificate."""
    number: str
    """The number of the other certificate."""
    reason: str
    """Why the earlier of the two was replaced."""


class IssuedCertificate(Answer):
    """What never changes."""

    id: str
    """The certificate's id, for the routes under /v1/certificates."""
    number: str
    """The certificate's number, as it is printed."""
    calibration_id: str
    """The calibration that it certifies."""
    instrument_id: str
    """The instrument of that calibration."""
    customer: str
    """The name of the customer."""
    order_number: str | None = None
    """The customer's order."""
    signatory: str
    """Who authorised it."""
    issued_at: datetime
    """When it was issued."""
    signature: SignatureForm | None
    """The form of the DCC's signature; null where it is unsigned."""
    dcc_sha256: str
    """The SHA-256 hash of the DCC's file."""
    pdf_sha256: str
    """The SHA-256 hash of the PDF's file."""
    replaces: CertificateLink | None
    """The certificate that it amends."""
    changes: list[str] = []
    """What an amendment changed, as it is printed."""
    conformity: Conformity | None
    """The conformity of the instrument as it was left."""
    as_found_conformity: Conformity | None = None
    """The conformity of the instrument as it was found, where the calibration has that series."""
    warnings: list[Notice] = []
    """The warnings that were known when it was issued."""


class Certificate(IssuedCertificate):
    status: Status
    """How it stands today. It is `recalled` where its calibration, or anything upstream, has been withdrawn."""
    replaced_by: CertificateLink | None
    """The amendment that has taken its place."""
    warnings: list[Notice]
    """First `withdrawn`, `upstream_withdrawn` and `replaced`, as they stand now. Then the doubts of its calibration
    and its chain, and the notes from its issue, such as `incomplete`. A customer is not shown those notes."""


@dataclass(frozen=True)
class CertificateSearch:
    """A certificate must match all that is given. The route that lists certificates describes each field."""

    calibration_id: str | None = None
    instrument_id: str | None = None
    number: str | None = None
    customer: str | None = None
    order_number: str | None = None
    search: str | None = None
    status: Status | None = None
    issued_from: date | None = None
    issued_to: date | None = None
