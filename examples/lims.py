"""The README's example, through a client that is generated from openapi/openapi.json. See docs/lims.md.

python examples/lims.py [URL]
"""

import os
import sys

from calchain_client import AuthenticatedClient, Client
from calchain_client.api.calibrations import calibrate
from calchain_client.api.instruments import register_instrument
from calchain_client.api.lookups import look_up_by_serial
from calchain_client.models import CalibrationRequest, InstrumentRequest, Problem

url, key = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000", os.environ.get("CALCHAIN_KEY")
client = AuthenticatedClient(url, key) if key else Client(url)


def call(operation, *arguments, **options):
    answer = operation.sync(*arguments, client=client, **options)
    if isinstance(answer, Problem):
        sys.exit(f"{answer.code}: {answer.detail}")
    return answer


def store(serial, model, reading_unit, points, performed_on):
    """With its Idempotency-Keys, a second run stores nothing more."""
    instrument = call(register_instrument, body=InstrumentRequest(serial), idempotency_key=serial)
    request = {
        "model": model,
        "units": {"reference": "degC", "reading": reading_unit},
        "points": [{"reference": reference, "reading": reading} for reference, reading in points],
        "performed_on": performed_on,
    }
    body = CalibrationRequest.from_dict(request)
    return call(calibrate, instrument.id, body=body, idempotency_key=f"{serial}-{performed_on}")


cells = [
    ({"fixed_point": "Cu", "u": 0.02}, 0.300266),
    ({"value": 1738, "u": 0.11}, 59.8024),
    ({"value": 2474, "u": 0.22}, 1140.63),
]
points = [(cell, {"value": signal, "u_rel": 2e-4}) for cell, signal in cells]
standard = store("LIMS-STANDARD", {"type": "sakuma-hattori"}, "nA", points, "2026-01-15")

compared = [(1.07585, 1200.6), (13.6568, 1501.1), (320.392, 2102.4)]
points = [({"calibration": standard.id, "reading": signal}, {"value": shown, "u": 0.2}) for signal, shown in compared]
store("LIMS-CLIENT", {"type": "polynomial", "degree": 1}, "degC", points, "2026-02-02")

[row] = call(look_up_by_serial, serial="LIMS-CLIENT", reading=[1800]).rows
print(f"{row.reference:.2f} °C, with u = {row.u:.2f} °C")
