"""Computes a stored import again, from what was received."""

import json

from service.lab.context import Lab
from service.lab.importing import paper, substitution
from service.lab.importing.dcc import certificate
from service.lab.importing.imported import Imported
from service.lab.inputs.citations import Citations
from service.lab.records import archive, documents, results
from service.lab.records.results import Calibrated
from service.schemas.base import Notice
from service.schemas.computing.fits import CurveAnswer
from service.schemas.computing.importing import ImportRequest, PointsImportRequest


def reimport(lab: Lab, record: str, citations: Citations) -> tuple[CurveAnswer, Calibrated]:
    """With the sources that it has: in the first release, those of typed coefficients were always the record's own."""
    kept = results.calibration(lab, record)
    if file := documents.received_dcc(lab, record):
        imported, curve, stated = certificate.interpret(substitution.stored_root(file), file.options, citations, record)
        if stated.valid_until != kept.record.valid_until:
            message = (
                f"the certificate is due for recalibration on {stated.valid_until}, and the record does not say so"
            )
            curve.warnings.append(Notice(code="validity_ignored", message=message, severity="doubt"))
        return curve, imported.calibrated
    text = archive.document(lab, record, "request")
    request = (PointsImportRequest if "points" in json.loads(text) else ImportRequest).model_validate_json(text)
    imported, curve = paper.interpret(request, citations, record, own=record in Imported(kept).origins)
    return curve, imported.calibrated
