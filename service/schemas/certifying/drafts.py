"""A certificate before it is issued: its review, and drafts that await a signatory."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from service.schemas.base import Answer, Name, Notice, Request
from service.schemas.certifying.certificates import Acknowledgement, CertificateRequest
from service.schemas.certifying.conformity import Conformity
from service.schemas.values.tables import Refusal

DraftStatus = Literal["submitted", "approved", "returned"]


class Omission(Answer):
    """Something that ISO/IEC 17025 or ILAC P14 asks for, and the certificate lacks."""

    code: str
    """Names what is missing, such as `place`, `method` or `traceability`. It is stable, for programs."""
    what: str
    """What is missing in words, with the clause that asks for it."""
    pointer: str | None
    """The field of the certificate's request that supplies it; null where the calibration must."""


class Review(Answer):
    """What issuing a certificate would give. Nothing is stored."""

    request: CertificateRequest
    """The request, with what it takes from the procedure and from the certificate that it replaces."""
    missing: list[Omission]
    """What the note `incomplete` lists."""
    changes: list[str]
    """What an amendment changes."""
    conformity: Conformity | None
    """The conformity of the instrument as it was left."""
    as_found_conformity: Conformity | None
    """The conformity of the instrument as it was found."""
    warnings: list[Notice]
    """The warnings that the issued certificate would have."""
    refusals: list[Refusal]
    """Why the policies would refuse it, whoever signs."""


class Approval(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{}]})

    signatory: Name | None = None
    """Who authorises the certificate. By default it is the draft's signatory; under the policy `bind_signatory`, it is
    the name of the key."""
    acknowledgements: Annotated[list[Acknowledgement], Field(max_length=30)] = []
    """Added to the draft's own. One with the same code takes the place of the draft's."""


class Draft(Answer):
    id: str
    """The draft's id, for the routes under /v1/drafts."""
    status: DraftStatus
    """A draft is decided once. One that was returned is submitted again as a new draft."""
    calibration_id: str
    """The calibration to be certified."""
    instrument_id: str
    """The instrument of that calibration."""
    instrument_serial: str
    """That instrument's serial number."""
    instrument_name: str | None
    """That instrument's name, if it has one."""
    request: CertificateRequest
    """The request, with what it takes from the procedure and from the certificate that it replaces."""
    warnings: list[Notice]
    """The certificate's warnings when the draft was submitted. While it waits, they begin with how it stands now: a
    recall, `already_replaced`, `standard_out_of_tolerance`, `second_certificate` or `second_draft`."""
    submitted_at: datetime
    """When it was submitted."""
    submitted_by: str
    """The name of the key that submitted it."""
    decided_at: datetime | None = None
    """When it was approved or returned."""
    decided_by: str | None = None
    """The name of the key that approved or returned it."""
    reason: str | None = None
    """Why it was returned."""
    certificate_id: str | None = None
    """The certificate that its approval issued."""
