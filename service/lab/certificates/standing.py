"""Certificates that have been issued: finding them, and saying how they stand."""

from collections.abc import Mapping
from typing import Any

from service.certificates.pdf import file_stem
from service.errors import NotFound
from service.lab.context import Lab
from service.lab.records import archive
from service.schemas.base import Notice, Page
from service.schemas.issued import Certificate, CertificateLink, IssuedCertificate
from service.schemas.paging import Window
from service.store import certificates

File = certificates.File


def find(lab: Lab, id: str) -> Certificate:
    return as_it_stands(lab, _require_row(lab, id))


def file(lab: Lab, id: str, which: File) -> tuple[Certificate, str, bytes]:
    """How the certificate stands now, a name for the file, and its bytes as they were issued."""
    certificate = find(lab, id)
    name = f"{file_stem(certificate.number)}.{'xml' if which == 'dcc' else 'pdf'}"
    with lab.read() as connection:
        return certificate, name, certificates.file(connection, id, which)


def list_certificates(lab: Lab, window: Window, **equal: str | None) -> Page[Certificate]:
    """`equal` may give a calibration_id, an instrument_id and a number."""
    with lab.read() as connection:
        rows, cursor = certificates.page(connection, window, owner=lab.caller.owner, **equal)
    return Page(items=[as_it_stands(lab, row) for row in rows], next=cursor)


def unreplaced(lab: Lab, calibration_id: str) -> list[IssuedCertificate]:
    """Oldest first."""
    with lab.read() as connection:
        rows = certificates.unreplaced(connection, calibration_id)
    return [IssuedCertificate.model_validate_json(row["answer"]) for row in rows]


def _require_row(lab: Lab, id: str) -> Mapping[Any, Any]:
    with lab.read() as connection:
        row = certificates.by_id(connection, id)
    if row is None or not lab.may_see(row["owner"]):
        raise NotFound(f"there is no certificate {id}")
    return row


def as_it_stands(lab: Lab, row: Mapping[Any, Any]) -> Certificate:
    warnings = list(archive.find(lab, row["calibration_id"]).recalls) if row["recalled"] else []
    successor = None
    if row["successor_id"]:
        successor = CertificateLink(
            id=row["successor_id"], number=row["successor_number"], reason=row["successor_reason"]
        )
        message = f"certificate {row['number']} was replaced by {successor.number}: {successor.reason}"
        warnings.append(Notice(code="replaced", message=message))
    return Certificate(
        **dict(IssuedCertificate.model_validate_json(row["answer"])),
        status="replaced" if successor else "recalled" if row["recalled"] else "in_force",
        replaced_by=successor,
        warnings=warnings,
    )
