"""A stored record's request and answer, read back into their schemas, and the text of its procedure."""

import json

from service.lab.context import Lab
from service.lab.records import archive
from service.lab.records.archive import Record
from service.schemas.certifying.certificates import CertificateText
from service.schemas.computing.calibrations import Calibration, CalibrationRequest
from service.schemas.computing.importing import ReceivedDcc
from service.schemas.computing.measurements import Measurement
from service.store import procedures


def fit_request(lab: Lab, record: str) -> CalibrationRequest:
    """The request of a calibration that was fitted here, and not imported."""
    return CalibrationRequest.model_validate_json(archive.document(lab, record, "request"))


def calibration_answer(lab: Lab, record: str) -> Calibration:
    """The answer as it was stored, without later recalls."""
    return Calibration.model_validate_json(archive.answer(lab, record))


def standing_text(lab: Lab, record: str) -> CertificateText:
    """What the calibration's procedure lays down for its certificates; nothing, where it followed none."""
    followed = json.loads(archive.document(lab, record, "answer")).get("procedure")
    with lab.read() as connection:
        row = followed and procedures.by_id(connection, followed["id"])
    return CertificateText.model_validate(json.loads(row["document"]).get("certificate", {}) if row else {})


def received_dcc(lab: Lab, record: str) -> ReceivedDcc | None:
    """The file that an imported calibration came from; None where it was typed in."""
    request = json.loads(archive.document(lab, record, "request"))
    return ReceivedDcc.model_validate(request) if "dcc" in request else None


def record_answer(lab: Lab, record: Record) -> Calibration | Measurement:
    """The answer as it was stored, whichever kind of record it is."""
    form = Calibration if record.kind == "calibration" else Measurement
    return form.model_validate_json(archive.answer(lab, record.id))
