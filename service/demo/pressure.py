"""A pressure balance, and a transducer that is calibrated against it."""

from datetime import date

from service.demo.storing import CUSTOMER, Json, calibrate, measure, register
from service.lab.context import Lab
from service.schemas.computing.calibrations import Calibration


def transducer(lab: Lab, day: date) -> Calibration:
    """A pressure balance, as in Ramnath 2022, Appendix A."""
    loads = range(1, 6)
    inputs: list[Json] = [
        {"name": "A0", "value": 4.9027e-6, "u_rel": 1.2e-5, "unit": "m^2"},
        {"name": "lambda", "value": 7.5e-13, "u": 8e-14, "unit": "1/Pa"},
        {"name": "g", "value": 9.80279, "u": 2e-5, "unit": "m/s^2"},
        {"name": "rho_air", "value": 1.19, "u": 0.005, "unit": "kg/m^3"},
        {"name": "rho", "value": 7920, "u": 20, "unit": "kg/m^3"},
        *({"name": f"m{i}", "value": 5.0 * i, "u_rel": 1e-6, "unit": "kg"} for i in loads),
    ]
    balance = measure(
        lab,
        "Pressure balance (simulated)",
        day,
        inputs=inputs,
        correlations=[{"between": ["A0", "lambda"], "r": -0.7}],
        outputs=[{"name": f"P{i}", "start": 1e7 * i, "unit": "Pa"} for i in loads],
        equations=[f"P{i} = m{i}*g*(1 - rho_air/rho) / (A0*(1 + lambda*P{i}))" for i in loads],
    )
    points = [
        {"reference": {"measurement": balance, "output": f"P{i}"}, "reading": {"value": reading, "u": 1e-4}}
        for i, reading in zip(loads, (9.9964, 19.9922, 29.9878, 39.9829, 49.9776), strict=True)
    ]
    instrument = register(lab, "TRANSDUCER", "Pressure transducer", CUSTOMER)
    model = {"type": "polynomial", "degree": 2, "predicts": "correction"}
    return calibrate(lab, instrument, day, 365, model, "MPa", points, units={"reference": "MPa", "reading": "MPa"})
