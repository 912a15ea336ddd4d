"""Stores two simulated chains: fixed points → national → transfer → client pyrometer, and balance → transducer."""

import itertools
import math
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from service.errors import Conflict
from service.lab.certificates import issuing
from service.lab.computing import calibrations, measurements
from service.lab.context import Lab
from service.lab.records import instruments
from service.schemas.calibrations import Calibration, CalibrationRequest
from service.schemas.certificates import CertificateRequest
from service.schemas.demo import Demo
from service.schemas.instruments import InstrumentRequest
from service.schemas.issued import Certificate
from service.schemas.laboratory import Laboratory
from service.schemas.measurements import MeasurementRequest

Json = dict[str, Any]

_ADDRESS = {"street": "1 Example Road", "city": "Example City", "country": "NZ"}
_LABORATORY = Laboratory.model_validate(
    {"name": "Demonstration Laboratory", "address": _ADDRESS, "number_prefix": "DEMO-"}
)
_CUSTOMER = "Example Foundry"
_CELLS = {"Cu": (1084.62, 0.02), "Co-C": (1324.24, 0.07), "Pt-C": (1738.28, 0.11), "Re-C": (2474.69, 0.22)}  # °C, u


@dataclass(frozen=True)
class _Pyrometer:
    """A simulated one, by its true A (m), B (m·K) and C (nA)."""

    a: float
    b: float
    c: float

    def reading(self, celsius: float, noise: float, **more: Any) -> Json:
        """`noise` is relative. The deviation is fixed, so that every run shows the same figures."""
        signal = self.c / math.expm1(0.014388 / (self.a * (celsius + 273.15) + self.b))
        return {"value": float(f"{signal * (1 + 0.7 * noise * math.sin(celsius)):.6g}"), "u_rel": noise, **more}


_NATIONAL, _TRANSFER = _Pyrometer(6.495e-7, 6e-7, 3.6e6), _Pyrometer(8.98e-7, 4e-6, 2.1e5)


def run(lab: Lab) -> Demo:
    """Its certificates have their own series of numbers, and are never signed with the laboratory's key."""
    settings = lab.settings.model_copy(update={"signing_key_file": None, "signing_certificate_file": None})
    asking, lab = lab, replace(lab, settings=settings, attempt=None)
    start = date.today() - timedelta(800)
    cells = _measure(lab, "Fixed-point cells (simulated)", start, inputs=_cells())
    national = _national(lab, cells, start + timedelta(5))
    _certify(lab, national, _LABORATORY.name, method="Each cell was viewed during three plateaus.")
    transfer = _transfer(lab, national.id, start + timedelta(20))
    _certify(lab, transfer, _LABORATORY.name, method="Comparison with the standard on a variable blackbody.")
    client = _register(lab, "CLIENT", "Furnace pyrometer", _CUSTOMER)
    *_, latest = [_client(lab, client, transfer.id, start + timedelta(60 + 365 * year), year) for year in range(3)]
    certificate = _certify(
        lab,
        latest,
        _CUSTOMER,
        method="Comparison with the transfer pyrometer on a variable blackbody, with the emissivity set to 1.",
        conformity={"tolerance": {"constant": 1.0, "proportional": 0.001}, "guard_band": 1, "statement": "non-binary"},
    )
    transducer = _transducer(lab, date.today() - timedelta(30))
    demo = Demo(
        instrument_id=client,
        calibration_id=latest.id,
        certificate_id=certificate.id,
        transducer_calibration_id=transducer.id,
    )
    asking.remember(client, demo.model_dump_json())
    return demo


def _cells() -> list[Json]:
    return [{"name": f"{name} cell", "value": value, "u": u, "unit": "degC"} for name, (value, u) in _CELLS.items()]


def _national(lab: Lab, cells: str, day: date) -> Calibration:
    size_of_source = [{"name": "size of source", "u_rel": 1e-4, "shared": True}]
    points = [
        {
            "label": name,
            "reference": {"measurement": cells, "output": f"{name} cell"},
            "reading": _NATIONAL.reading(celsius, 1.5e-4, components=size_of_source),
        }
        for name, (celsius, _) in _CELLS.items()
    ]
    instrument = _register(lab, "NATIONAL", "National standard pyrometer")
    return _calibrate(lab, instrument, day, 1095, {"type": "sakuma-hattori"}, "nA", points, method="wls")


def _transfer(lab: Lab, national: str, day: date) -> Calibration:
    points = [
        {
            "label": f"{celsius} °C",
            "reference": {"calibration": national, "reading": _NATIONAL.reading(celsius, 2e-4)},
            "reading": _TRANSFER.reading(celsius, 3e-4),
        }
        for celsius in (1100, 1350, 1600, 1850, 2100, 2400)
    ]
    stability = [{"name": "stability of the transfer pyrometer", "half_width": 0.2}]
    instrument = _register(lab, "TRANSFER", "Transfer pyrometer")
    return _calibrate(lab, instrument, day, 1095, {"type": "sakuma-hattori"}, "nA", points, allowances=stability)


def _client(lab: Lab, instrument: str, transfer: str, day: date, year: int) -> Calibration:
    def indication(celsius: float) -> Json:
        error = 0.2 + (celsius - 1200) * (0.0016 + 0.0008 * year) + 0.08 * math.sin(celsius + year)
        resolution = [{"name": "resolution", "half_width": 0.05}]
        return {"value": round(celsius + error, 1), "u": 0.1, "components": resolution}

    points = [
        {
            "label": f"{celsius} °C",
            "reference": {"calibration": transfer, "reading": _TRANSFER.reading(celsius + 0.3 * year, 3e-4)},
            "reading": indication(celsius + 0.3 * year),
        }
        for celsius in (1150, 1400, 1600, 1800, 2000, 2250)
    ]
    model = {"type": "polynomial", "degree": 1, "predicts": "correction", "origin": 1700}
    table = {"start": 1200, "stop": 2200, "step": 100, "include": ["budget"]}
    return _calibrate(lab, instrument, day, 365, model, "degC", points, table=table)


def _transducer(lab: Lab, day: date) -> Calibration:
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
    balance = _measure(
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
    instrument = _register(lab, "TRANSDUCER", "Pressure transducer", _CUSTOMER)
    model = {"type": "polynomial", "degree": 2, "predicts": "correction"}
    return _calibrate(lab, instrument, day, 365, model, "MPa", points, units={"reference": "MPa", "reading": "MPa"})


def _register(lab: Lab, role: str, name: str, owner: str | None = None) -> str:
    for count in itertools.count(1):
        request = InstrumentRequest(serial=f"DEMO-{role}-{count}", name=f"{name} (simulated)", owner=owner)
        try:
            return instruments.register(lab, request).id
        except Conflict:  # from an earlier run
            continue
    raise AssertionError


def _measure(lab: Lab, name: str, day: date, **fields: Any) -> str:
    request = MeasurementRequest.model_validate({"name": name, "performed_on": day, **fields})
    return measurements.measure(lab, request).id or ""


def _calibrate(
    lab: Lab, instrument: str, day: date, days: int, model: Json, reading: str, points: list[Json], **more: Any
) -> Calibration:
    request = {"model": model, "units": {"reference": "degC", "reading": reading}, "points": points}
    dates = {"performed_on": day, "valid_until": day + timedelta(days)}
    return calibrations.calibrate(lab, instrument, CalibrationRequest.model_validate(request | dates | more))


def _certify(lab: Lab, calibration: Calibration, customer: str, **more: Any) -> Certificate:
    request = {
        "customer": {"name": customer, "address": _ADDRESS},
        "signatory": "Head of laboratory",
        "place": {"kind": "laboratory"},
        "ambient": {"temperature": {"min": 22, "max": 24, "unit": "degC"}, "humidity": {"value": 45, "unit": "%"}},
        "remarks": "All data on this certificate are simulated.",
    }
    return issuing.issue(lab, calibration.id, CertificateRequest.model_validate(request | more), _LABORATORY)
