"""A stored record's request and answer, read back into their schemas."""

import json

from service.lab.context import Lab
from service.lab.records import archive
from service.lab.records.archive import Record
from service.schemas.calibrations import Calibration, CalibrationRequest
from service.schemas.importing import ReceivedDcc
from service.schemas.measurements import Measurement


def fit_request(lab: Lab, record: str) -> CalibrationRequest:
    """Of a calibration that was fitted here."""
    return CalibrationRequest.model_validate_json(archive.document(lab, record, "request"))


def calibration_answer(lab: Lab, record: str) -> Calibration:
    """As it was stored, without later recalls."""
    return Calibration.model_validate_json(archive.answer(lab, record))


def received_dcc(lab: Lab, record: str) -> ReceivedDcc | None:
    """None where the parameters came as JSON."""
    request = json.loads(archive.document(lab, record, "request"))
    return ReceivedDcc.model_validate(request) if "dcc" in request else None


def record_answer(lab: Lab, record: Record) -> Calibration | Measurement:
    form = Calibration if record.kind == "calibration" else Measurement
    return form.model_validate_json(archive.answer(lab, record.id))
