"""Certificates that have been issued: finding them, and saying how they stand."""

import json
from collections.abc import Mapping
from typing import Any

from service.certificates.pdf import file_stem
from service.errors import NotFound
from service.lab.context import Lab
from service.lab.records import archive
from service.lab.records.visibility import conceal
from service.schemas.base import Notice, Page
from service.schemas.certifying.issued import Certificate, CertificateLink, CertificateSearch, IssuedCertificate
from service.schemas.paging import Window
from service.store import certificates

File = certificates.File


def find(lab: Lab, id: str) -> Certificate:
    """To a customer, the certificate of another owner's instrument does not exist."""
    return as_it_stands(lab, _require_row(lab, id))


def request_as_issued(lab: Lab, id: str) -> str:
    """The JSON of its request, with what that took from a procedure or from the certificate that it replaced."""
    return str(_require_row(lab, id)["request"])


def file(lab: Lab, id: str, which: File) -> tuple[Certificate, str, bytes]:
    """How the certificate stands now, a name for the file, and its bytes as they were issued."""
    certificate = find(lab, id)
    name = f"{file_stem(certificate.number)}.{'xml' if which == 'dcc' else 'pdf'}"
    with lab.read() as connection:
        return certificate, name, certificates.file(connection, id, which)


def list_certificates(lab: Lab, window: Window, wanted: CertificateSearch) -> Page[Certificate]:
    """The last issued first."""
    with lab.read() as connection:
        rows, cursor = certificates.page(connection, window, wanted, lab.caller.owner)
    return Page(items=[as_it_stands(lab, row) for row in rows], next=cursor)


def unreplaced(lab: Lab, calibration_id: str) -> list[IssuedCertificate]:
    """Oldest first."""
    with lab.read() as connection:
        rows = certificates.unreplaced(connection, calibration_id)
    return [_as_issued(row) for row in rows]


def _require_row(lab: Lab, id: str) -> Mapping[Any, Any]:
    with lab.read() as connection:
        row = certificates.by_id(connection, id)
    if row is None or not lab.may_see(row["owner"]):
        raise NotFound(f"there is no certificate {id}")
    return row


def as_it_stands(lab: Lab, row: Mapping[Any, Any]) -> Certificate:
    """A customer is shown the doubts and the recalls, and not the laboratory's own notes."""
    issued = _as_issued(row)
    warnings = list(archive.find(lab, row["calibration_id"]).recalls) if row["recalled"] else []
    successor = None
    if row["successor_id"]:
        successor = CertificateLink(
            id=row["successor_id"], number=row["successor_number"], reason=row["successor_reason"]
        )
        message = f"certificate {row['number']} was replaced by {successor.number}: {successor.reason}"
        warnings.append(Notice(code="replaced", message=message))
    warnings += [each for each in issued.warnings if each.severity == "doubt" or lab.caller.owner is None]
    if "warnings" not in issued.model_fields_set:  # format 0001 kept none
        warnings += archive.find(lab, row["calibration_id"]).doubts
    certificate = Certificate(**dict(issued) | {"warnings": warnings}, status=row["status"], replaced_by=successor)
    return conceal(lab, certificate)


def _as_issued(row: Mapping[Any, Any]) -> IssuedCertificate:
    """Format 0001 has the order's number in the request alone."""
    order = {"order_number": json.loads(row["request"]).get("order_number")}
    return IssuedCertificate.model_validate(json.loads(row["answer"]) | order)
