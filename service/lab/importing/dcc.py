"""Imports a digital calibration certificate. The file is kept, and the same file always gives the same sources."""

import base64
import hashlib

import numpy as np
from pydantic import ValidationError

from service.certificates.dcc import elements, reading, results
from service.certificates.dcc.elements import Element, malformed
from service.certificates.dcc.transfer import Transfer
from service.certificates.dcc.units import to_dsi
from service.errors import Conflict, InvalidInput, NotFound
from service.lab.certificates import verification
from service.lab.computing import calibrations
from service.lab.context import Lab, new_id
from service.lab.importing import coefficients, foreign_dcc
from service.lab.importing.coefficients import KnownSources
from service.lab.importing.foreign_dcc import Interpretation
from service.lab.inputs.citations import Citations
from service.lab.inputs.quantities import curve_for
from service.lab.records import archive
from service.lab.records.documents import received_dcc
from service.lab.records.instruments import require_instrument
from service.lab.records.results import Calibrated
from service.schemas.base import Notice
from service.schemas.calibrations import Calibration
from service.schemas.fits import CurveAnswer
from service.schemas.importing import DccOptions, ImportRequest, ReceivedDcc


def import_dcc(lab: Lab, instrument_id: str, content: bytes, options: DccOptions) -> Calibration:
    instrument = require_instrument(lab, instrument_id)
    signature, root = verification.signed_content(lab, content)
    if root is None:
        raise InvalidInput(f"the certificate cannot be trusted: {signature.detail}", code="invalid_signature")
    ours, header = verification.issued_here(lab, root), reading.header(root)
    if ours and ours.warnings:
        raise Conflict(f"this certificate cannot be imported: {ours.warnings[0].message}", code=ours.warnings[0].code)
    notices = [
        Notice(code="certificate_warning", message=f"its issuer warns: {text}") for text in reading.warnings(root)
    ]
    if signature.status != "trusted" and not ours:
        notices.append(Notice(code="not_verified", message=f"the certificate is not verified: {signature.detail}"))
    if instrument.serial not in header.identifiers:
        stated = ", ".join(header.identifiers[:5]) or "nothing"
        message = f"the instrument has serial number {instrument.serial}, and the certificate identifies {stated}"
        notices.append(Notice(code="serial_differs", message=message))

    record = new_id()
    found, curve, calibrated = _interpret(root, options, Citations(None, notices=notices), record)
    sources = (*found.known.parameters.sources, *found.known.allowances)
    cites = dict.fromkeys(
        [*([ours.calibration_id] if ours else []), *_stored_here(lab, {each.origin for each in sources})]
    )
    answer = coefficients.stated(curve, found.request, record, instrument_id, list(cites))
    answer.fit, answer.points = found.fit, found.points
    received = ReceivedDcc(
        dcc=base64.b64encode(content).decode(), sha256=hashlib.sha256(content).hexdigest(), options=options
    )
    calibrations.save(lab, received, answer, calibrated)
    return answer


def reimport(lab: Lab, record: str, citations: Citations) -> tuple[CurveAnswer, Calibrated]:
    """Any imported calibration, from what was received."""
    file = received_dcc(lab, record)
    if file is None:
        request = ImportRequest.model_validate_json(archive.document(lab, record, "request"))
        return coefficients.curve_from_coefficients(request, citations, record)
    root = elements.parse(base64.b64decode(file.dcc))
    return _interpret(root, file.options, citations, record)[1:]


def _interpret(
    root: Element, options: DccOptions, citations: Citations, record: str
) -> tuple[Interpretation, CurveAnswer, Calibrated]:
    header = reading.header(root)
    if header.number is None or header.performed_on is None:
        raise malformed("it has no uniqueIdentifier, or no endPerformanceDate")
    if elements.find_all(root, f"//dcc:statement{elements.of_type('calchain_draft')}"):
        raise InvalidInput("this is a draft, and not a certificate", code="draft")
    particulars = {"performed_on": header.performed_on, "valid_until": header.valid_until}
    stated: dict[str, object] = {**particulars, "issuer": header.issuer, "certificate_number": header.number}
    try:
        transfer = reading.transferred(root)
        found = _ours(root, transfer, stated, options) if transfer else foreign_dcc.interpret(root, stated, options)
        citations.notices += found.notices
        curve, calibrated = coefficients.curve_from_coefficients(found.request, citations, record, found.known)
    except ValidationError as error:
        fault = error.errors()[0]
        raise malformed(f"it cannot be imported ({'/'.join(map(str, fault['loc']))}: {fault['msg']})") from None
    except InvalidInput as error:
        error.pointer = None  # the body is not JSON
        raise
    if transfer:
        _require_table(root, calibrated)
    return found, curve, calibrated


def _ours(root: Element, transfer: Transfer, stated: dict[str, object], options: DccOptions) -> Interpretation:
    foreign_dcc.require_no_options(options)
    coefficients = reading.coefficients(root)
    if coefficients is None or coefficients.covariance is None or len(coefficients.names) != len(transfer.parameters):
        raise _inconsistent("its coefficients and its sensitivities")
    parameters = transfer.uncertain(coefficients.values)
    if (np.abs(parameters.covariance - coefficients.covariance) > 1e-12 * np.outer(parameters.u, parameters.u)).any():
        raise _inconsistent("its covariance and its sensitivities")
    request = ImportRequest.model_validate(
        {
            **stated,
            **{field: getattr(transfer, field) for field in ("model", "units", "range", "reading_range", "allowances")},
            **foreign_dcc.as_fields(transfer.parameters, parameters),
        }
    )
    return Interpretation(request, KnownSources(parameters, [each.source() for each in transfer.allowance_sources]))


def _require_table(root: Element, calibrated: Calibrated) -> None:
    """What is imported must be what the certificate prints."""
    tables = reading.tables(root, results.TABLE)
    if len(tables) != 1 or not (tables[0].reference and tables[0].reading):
        raise malformed("its table of uncertainties is missing")
    references, readings = tables[0].reference[-1], tables[0].reading[-1]
    curve = curve_for(calibrated, tables[0].ratios, "")
    rows = curve.rows_at(references.values, readings.values)
    u, p = rows.references.u, curve.parameters.values
    if curve.equation.predicts == "reference":
        misses = curve.equation.predict(readings.values, p) - references.values
    else:
        misses = (curve.equation.predict(references.values, p) - readings.values) * rows.slopes
    slack = 1e-6 * u.max()
    if (
        references.unit != to_dsi(calibrated.units.reference)
        or references.u is None
        or not (np.abs(references.u - u) <= slack).all()
        or not (np.abs(misses) <= 1e3 * slack + 1e-12 * np.abs(references.values)).all()
    ):
        raise _inconsistent("its equation and its table")


def _inconsistent(parts: str) -> InvalidInput:
    return InvalidInput(f"{parts} disagree: the certificate has been altered", code="inconsistent_dcc")


def _stored_here(lab: Lab, origins: set[str | None]) -> list[str]:
    """A source may have come home. Its record is then upstream, so that a recall reaches this one."""
    found = []
    for origin in sorted(filter(None, origins)):
        try:
            found.append(archive.find(lab, origin).id)
        except NotFound:
            continue
    return found
