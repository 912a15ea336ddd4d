"""Imports a digital calibration certificate. The file is kept, and the same file always gives the same sources."""

import base64
import hashlib

from pydantic import ValidationError

from service.certificates.dcc import reading, transfer
from service.certificates.dcc.elements import Element, malformed
from service.errors import Conflict, InvalidInput, NotFound
from service.lab.certificates import verification
from service.lab.computing import calibrations
from service.lab.context import Lab, new_id
from service.lab.importing import substitution
from service.lab.importing.dcc import foreign, own
from service.lab.importing.imported import Imported, as_calibration, described
from service.lab.inputs.citations import Citations
from service.lab.records import archive
from service.lab.records.archive import Record
from service.lab.records.instruments import require_instrument
from service.metrology.uncertainty.sources import NewSources
from service.schemas.base import Notice
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.fits import CurveAnswer
from service.schemas.computing.importing import DccOptions, Provenance, ReceivedDcc


def import_dcc(
    lab: Lab, instrument_id: str, content: bytes, options: DccOptions, *, dry_run: bool = False
) -> Calibration:
    """`content` is a DCC, or a PDF that has one attached."""
    instrument = require_instrument(lab, instrument_id)
    received = verification.receive(lab, content)
    ours, header = received.ours, reading.header(received.root)
    if ours and ours.status != "in_force":
        raise Conflict(f"this certificate cannot be imported: {ours.warnings[0].message}", code=ours.warnings[0].code)
    notices = []
    if received.unverified:
        notices.append(Notice(code="not_verified", message=f"the certificate is not verified: {received.unverified}"))
    if instrument.serial not in header.identifiers:
        stated = ", ".join(header.identifiers[:5]) or "nothing"
        message = f"the instrument has serial number {instrument.serial}, and the certificate identifies {stated}"
        notices.append(Notice(code="serial_differs", message=message))

    record = new_id()
    imported, curve, provenance = interpret(received.root, options, Citations(None, notices=notices), record)
    curve.warnings += substitution.check(lab, instrument_id, provenance, header.replaces)
    cited = _stored_here(lab, imported.origins | {ours.calibration_id if ours else None})
    curve.warnings += {each.message: each for record in cited for each in record.doubts_passed_on}.values()
    cites = sorted((each.id for each in cited), key=lambda id: ours is None or id != ours.calibration_id)
    answer = as_calibration(imported, curve, provenance, record=record, instrument_id=instrument_id, cites=cites)
    if not dry_run:
        encoded, digest = base64.b64encode(received.dcc).decode(), hashlib.sha256(received.dcc).hexdigest()
        calibrations.save(lab, ReceivedDcc(dcc=encoded, sha256=digest, options=options), answer, imported.calibrated)
    return answer


def interpret(
    root: Element, options: DccOptions, citations: Citations, record: str
) -> tuple[Imported, CurveAnswer, Provenance]:
    """What the certificate says, with nothing that depends on this service's records."""
    if reading.is_draft(root):
        raise InvalidInput("this is a draft, and not a certificate", code="draft")
    try:
        provenance, carried = _provenance(root), transfer.read(root)
        if carried:
            foreign.require_no_options(options)
        imported = own.interpret(root, *carried) if carried else foreign.interpret(root, provenance, options)
        citations.notices[:0] = own.issuers_warnings(root, carried[0] if carried else None)
        return imported, described(imported, provenance, citations, NewSources(record)), provenance
    except ValidationError as error:
        fault = error.errors()[0]
        raise malformed(f"it cannot be imported ({'/'.join(map(str, fault['loc']))}: {fault['msg']})") from None
    except InvalidInput as error:
        error.pointer = None  # the body is not JSON
        raise


def _provenance(root: Element) -> Provenance:
    header = reading.header(root)
    if header.number is None or header.performed_on is None:
        missing = "uniqueIdentifier" if header.number is None else "endPerformanceDate"
        raise malformed(
            f"its `dcc:coreData` has no `dcc:{missing}` (schemaVersion {root.get('schemaVersion', '')[:20]!r})"
        )
    return Provenance(
        performed_on=header.performed_on,
        valid_until=reading.valid_until(root, header.performed_on),
        issuer=header.issuer,
        certificate_number=header.number,
    )


def _stored_here(lab: Lab, origins: set[str | None]) -> list[Record]:
    """A source may have come home. Its record is then upstream, so that a recall reaches this one."""
    found = []
    for origin in sorted(filter(None, origins)):
        try:
            found.append(archive.find(lab, origin))
        except NotFound:
            continue
    return found
