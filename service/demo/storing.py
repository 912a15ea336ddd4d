"""Short ways to store the demonstration's records."""

import itertools
from datetime import date, timedelta
from typing import Any

from pydantic import TypeAdapter

from service.errors import Conflict
from service.lab.analyses import running
from service.lab.approval import issuing
from service.lab.computing import calibrations, measurements
from service.lab.context import Lab
from service.lab.records import instruments
from service.schemas.certifying.certificates import CertificateRequest
from service.schemas.certifying.issued import Certificate
from service.schemas.certifying.laboratory import Laboratory
from service.schemas.computing.analyses import AnyAnalysis
from service.schemas.computing.calibrations import Calibration, CalibrationRequest
from service.schemas.computing.measurements import Measurement, MeasurementRequest
from service.schemas.register.instruments import InstrumentRequest

Json = dict[str, Any]

_ADDRESS = {"street": "1 Example Road", "city": "Example City", "country": "NZ"}
LABORATORY = Laboratory.model_validate(
    {"name": "Demonstration Laboratory", "address": _ADDRESS, "number_prefix": "DEMO-"}
)
CUSTOMER = "Example Foundry"


def register(lab: Lab, role: str, name: str, owner: str | None = None) -> str:
    for count in itertools.count(1):
        request = InstrumentRequest(serial=f"DEMO-{role}-{count}", name=f"{name} (simulated)", owner=owner)
        try:
            return instruments.register(lab, request).id
        except Conflict:  # from an earlier run
            continue
    raise AssertionError


def measure(lab: Lab, name: str, day: date, **fields: Any) -> str:
    request = MeasurementRequest.model_validate({"name": name, "performed_on": day, **fields})
    return measurements.measure(lab, request).id or ""


def analyse(lab: Lab, analysis: str, name: str, day: date, **fields: Any) -> Measurement:
    request = {"analysis": analysis, "name": f"{name} (simulated)", "performed_on": day, **fields}
    return running.analyse(lab, TypeAdapter(AnyAnalysis).validate_python(request))


def calibrate(
    lab: Lab, instrument: str, day: date, days: int, model: Json, reading: str, points: list[Json], **more: Any
) -> Calibration:
    request = {"model": model, "units": {"reference": "degC", "reading": reading}, "points": points}
    dates = {"performed_on": day, "valid_until": day + timedelta(days)}
    return calibrations.calibrate(lab, instrument, CalibrationRequest.model_validate(request | dates | more))


def certify(lab: Lab, calibration: Calibration, customer: str, **more: Any) -> Certificate:
    request = {
        "customer": {"name": customer, "address": _ADDRESS},
        "signatory": "Head of laboratory",
        "place": {"kind": "laboratory"},
        "ambient": {"temperature": {"min": 22, "max": 24, "unit": "degC"}, "humidity": {"value": 45, "unit": "%"}},
        "remarks": "All data on this certificate are simulated.",
    }
    return issuing.issue(lab, calibration.id, CertificateRequest.model_validate(request | more), LABORATORY)
