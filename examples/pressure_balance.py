"""A pressure balance (Ramnath 2022, Appendix A) calibrates a transducer. The figures are simulated.

    python -m examples.pressure_balance [URL]

It stores a measurement, an instrument and a calibration.
"""

import sys
import uuid
from datetime import date

from examples.service_client import DEFAULT_URL, poster

LOADS = {1: 9.9963, 2: 19.99215, 3: 29.9877, 4: 39.9827, 5: 49.97735}  # in steps of 5 kg: the transducer's MPa

BALANCE = {
    "name": "Pressure balance (simulated)",
    "inputs": [
        {"name": "A0", "value": 4.90272e-6, "u_rel": 1.2e-5, "unit": "m^2"},
        {"name": "lambda", "value": 7.5e-13, "u": 8e-14, "unit": "1/Pa"},
        {"name": "g", "value": 9.80279},
        {"name": "rho_air", "value": 1.19},
        *({"name": f"m{i}", "value": 5 * i, "u_rel": 1e-6, "unit": "kg"} for i in LOADS),
        *({"name": f"rho{i}", "value": 7920, "u": 20, "unit": "kg/m^3"} for i in LOADS),
    ],
    "correlations": [
        {"between": ["A0", "lambda"], "r": -0.7},
        *({"between": [f"m{i}", f"rho{i}"], "r": 0.3} for i in LOADS),
    ],
    "outputs": [{"name": f"P{i}", "start": 1e7, "unit": "Pa"} for i in LOADS],
    "equations": [f"P{i} = m{i}*(1 - rho_air/rho{i})*g / (A0*(1 + lambda*P{i}))" for i in LOADS],
}


def main(post):
    balance = post("/v1/measurements", BALANCE)
    transducer = post(
        "/v1/instruments", {"serial": f"EXAMPLE-{uuid.uuid4().hex[:8]}", "name": "Transducer (simulated)"}
    )
    calibration = {
        "model": {"type": "polynomial", "degree": 2, "predicts": "reading"},
        "units": {"reference": "MPa", "reading": "MPa"},
        "points": [
            {"reference": {"measurement": balance["id"], "output": f"P{i}"}, "reading": {"value": reading, "u": 5e-5}}
            for i, reading in LOADS.items()
        ],
        "table": {"references": [15, 45], "include": ["budget"]},
        "performed_on": str(date.today()),
    }
    for row in post(f"/v1/instruments/{transducer['id']}/calibrations", calibration)["table"]["rows"]:
        print(f"{row['reference']:g} MPa: u = {1e6 * row['u']:.0f} Pa, most of it from {row['budget'][0]['name']}")


if __name__ == "__main__":
    main(poster(sys.argv[1] if len(sys.argv) > 1 else DEFAULT_URL))
