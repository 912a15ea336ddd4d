"""Certificates that replace one another: the replaced one must never come into force after its substitute."""

import base64
from collections.abc import Iterator

from service.certificates.dcc import elements, reading
from service.certificates.dcc.elements import Element
from service.errors import InvalidInput
from service.lab.context import Lab
from service.lab.records import archive, documents
from service.lab.records.archive import Record
from service.schemas.base import Notice
from service.schemas.computing.importing import Provenance, ReceivedDcc

Key = tuple[str, str]


def key(issuer: str | None, number: str | None) -> Key:
    """What tells one certificate from another, whatever the letter case and the spaces."""
    first, second = ("".join((text or "").casefold().split()) for text in (issuer, number))
    return first, second


def check(lab: Lab, instrument_id: str, new: Provenance, replaces: str | None) -> list[Notice]:
    """Refuses a certificate whose substitute the instrument has, and says which record a substitute outdates."""
    if new.certificate_number is None:
        return []
    notices = []
    for record, issuer, number, replaced in _imported(lab, instrument_id):
        if replaced and replaced != number and key(issuer, replaced) == key(new.issuer, new.certificate_number):
            raise InvalidInput(
                f"its issuer has replaced the certificate {replaced} by {number}, which is the calibration {record.id}",
                code="replaced",
            )
        if replaces and key(issuer, number) == key(new.issuer, replaces):
            notices.append(_outdates(record, replaces, new))
    return notices


def stored_root(file: ReceivedDcc) -> Element:
    """Without its signature, which was checked at the import and can hold elements that it does not cover."""
    root = elements.parse(base64.b64decode(file.dcc))
    for signature in elements.find_all(root, "ds:Signature"):
        root.remove(signature)
    return root


def _imported(lab: Lab, instrument_id: str) -> Iterator[tuple[Record, str | None, str | None, str | None]]:
    """Each import that stands, with its issuer, its number and the number that it replaces."""
    for record in archive.history(lab, instrument_id):
        if record.imported and not record.withdrawn:
            answer, file = documents.calibration_answer(lab, record.id), documents.received_dcc(lab, record.id)
            replaced = reading.header(stored_root(file)).replaces if file else None
            yield record, answer.issuer, answer.certificate_number, replaced


def _outdates(old: Record, number: str, new: Provenance) -> Notice:
    message = f"it replaces the certificate {number}, which is stored as the calibration {old.id}"
    if stays_in_force := old.performed_on is not None and old.performed_on > new.performed_on:
        message += f". That one is dated later, so lookups from {old.performed_on} on still use it"
    return Notice(
        code="replaces_import",
        message=message,
        severity="doubt" if stays_in_force else "note",
        advice="Withdraw that calibration, with this one as `replaced_by`, so that what rests on it is recalled",
    )
