"""A contact thermometer in a blackbody → a client's 8–14 µm thermometer, with its emissivity set to 0.95."""

from datetime import date, timedelta

from service.demo.storing import CUSTOMER, Json, calibrate, certify, register
from service.lab.context import Lab
from service.schemas.certifying.issued import Certificate
from service.schemas.computing.calibrations import Calibration

_RADIATION = {
    "band": {"from": 8e-6, "to": 14e-6},
    "setting": 0.95,
    "detector": {"value": 21, "u": 0.5},
    "emissivity": {"value": 0.997, "u": 0.001},
    "surroundings": {"value": 20, "u": 1},
    "distance": 0.3,
    "source_diameter": 0.06,
}
_SHOWN = {-20: -22.4, 30: 30.7, 100: 103.1, 200: 206.2, 300: 309.4, 400: 412.7}  # °C, by the blackbody's temperature


def chain(lab: Lab, start: date) -> tuple[Calibration, Certificate]:
    """The client's calibration, and its certificate."""
    contact = _contact_thermometer(lab, start).id
    points = [
        {
            "label": f"{celsius} °C",
            "reference": {"calibration": contact, "reading": {"value": celsius + 0.02, "u": 0.03}},
            "reading": {"value": shown, "u": 0.08, "resolution": 0.1},
        }
        for celsius, shown in _SHOWN.items()
    ]
    instrument = register(lab, "INFRARED", "Infrared thermometer, 8–14 µm", CUSTOMER)
    model = {"type": "polynomial", "degree": 1, "predicts": "correction"}
    client = calibrate(lab, instrument, start + timedelta(10), 365, model, "degC", points, radiation=_RADIATION)
    method = "Comparison with a blackbody cavity, whose temperature a contact thermometer gave."
    return client, certify(lab, client, CUSTOMER, method=method)


def _contact_thermometer(lab: Lab, day: date) -> Calibration:
    points: list[Json] = [
        {"reference": {"fixed_point": name, "u": 0.002}, "reading": {"value": shown, "u": 0.004}}
        for name, shown in {"Hg": -38.816, "H2O": 0.031, "In": 156.617, "Sn": 231.95, "Zn": 419.546}.items()
    ]
    instrument = register(lab, "CONTACT", "Platinum thermometer of the blackbody")
    model = {"type": "polynomial", "degree": 1, "predicts": "correction"}
    stability = [{"name": "stability of the contact thermometer", "half_width": 0.02}]
    return calibrate(lab, instrument, day, 730, model, "degC", points, allowances=stability)
