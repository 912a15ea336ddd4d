"""Plateaus of fixed points → national standard → transfer pyrometer → a client's pyrometer, over three years."""

import math
from datetime import date, timedelta

from service.demo.simulation import ADDITIONS, CAVITY, CELLS, EFFECT, NATIONAL, PROFILE, TRANSFER, plateau_log
from service.demo.storing import CUSTOMER, LABORATORY, Json, analyse, calibrate, certify, measure, register
from service.lab.context import Lab
from service.schemas.certifying.issued import Certificate
from service.schemas.computing.calibrations import Calibration


def chain(lab: Lab, start: date) -> tuple[Calibration, Certificate]:
    """The client's latest calibration, and its certificate."""
    national = _national(lab, start)
    certify(lab, national, LABORATORY.name, method="Each cell was viewed during four plateaus.")
    transfer = _transfer(lab, national.id, start + timedelta(20))
    certify(lab, transfer, LABORATORY.name, method="Comparison with the standard on a variable blackbody.")
    client = register(lab, "CLIENT", "Furnace pyrometer", CUSTOMER)
    *_, latest = [_client(lab, client, transfer.id, start + timedelta(60 + 365 * year), year) for year in range(3)]
    return latest, certify(
        lab,
        latest,
        CUSTOMER,
        method="Comparison with the transfer pyrometer on a variable blackbody, with the emissivity set to 1.",
        conformity={"tolerance": {"constant": 1.0, "proportional": 0.001}, "guard_band": 1, "statement": "non-binary"},
    )


def _cells(lab: Lab, day: date) -> str:
    """Each has the uncertainty of its realisation. The cavity's drop is corrected where it is largest."""
    drop = analyse(lab, "temperature-drop", "Temperature drop in the Re-C cell", day, **CAVITY)
    components = {"Re-C": [{"name": "temperature drop", "measurement": drop.id, "output": "correction"}]}
    inputs = [
        {
            "name": f"{name} cell",
            "fixed_point": name,
            "u": cell.u,
            "unit": "degC",
            "components": components.get(name, []),
        }
        for name, cell in CELLS.items()
    ]
    return measure(lab, "Fixed-point cells (simulated)", day, inputs=inputs, scale="thermodynamic")


def _national(lab: Lab, day: date) -> Calibration:
    cells = _cells(lab, day)
    glow = analyse(lab, "size-of-source", "Size of source", day, effect=EFFECT, profile=PROFILE, target_diameter=3)
    factors = [{"name": "size of source", "measurement": glow.id, "output": "factor"}]
    linearity = analyse(lab, "non-linearity", "Non-linearity", day, **ADDITIONS)
    points = []
    for name, cell in CELLS.items():
        plateau = analyse(lab, "plateau", f"{name} {cell.kind}s", day, kind=cell.kind, **plateau_log(name))
        reading = {"measurement": plateau.id, "output": "plateau", "factors": factors}
        points.append(
            {"label": name, "reference": {"measurement": cells, "output": f"{name} cell"}, "reading": reading}
        )
    instrument = register(lab, "NATIONAL", "National standard pyrometer")
    model = {"type": "sakuma-hattori", "linearity": {"measurement": linearity.id}}
    return calibrate(lab, instrument, day + timedelta(5), 1095, model, "nA", points, method="wls")


def _transfer(lab: Lab, national: str, day: date) -> Calibration:
    points = [
        {
            "label": f"{celsius} °C",
            "reference": {"calibration": national, "reading": NATIONAL.reading(celsius, 2e-4)},
            "reading": TRANSFER.reading(celsius, 3e-4),
        }
        for celsius in (1100, 1350, 1600, 1850, 2100, 2400)
    ]
    stability = [{"name": "stability of the transfer pyrometer", "half_width": 0.2}]
    instrument = register(lab, "TRANSFER", "Transfer pyrometer")
    return calibrate(lab, instrument, day, 1095, {"type": "sakuma-hattori"}, "nA", points, allowances=stability)


def _client(lab: Lab, instrument: str, transfer: str, day: date, year: int) -> Calibration:
    def indication(celsius: float) -> Json:
        error = 0.2 + (celsius - 1200) * (0.0016 + 0.0008 * year) + 0.08 * math.sin(celsius + year)
        resolution = [{"name": "resolution", "half_width": 0.05}]
        return {"value": round(celsius + error, 1), "u": 0.1, "components": resolution}

    points = [
        {
            "label": f"{celsius} °C",
            "reference": {"calibration": transfer, "reading": TRANSFER.reading(celsius + 0.3 * year, 3e-4)},
            "reading": indication(celsius + 0.3 * year),
        }
        for celsius in (1150, 1400, 1600, 1800, 2000, 2250)
    ]
    model = {"type": "polynomial", "degree": 1, "predicts": "correction", "origin": 1700}
    table = {"start": 1200, "stop": 2200, "step": 100, "include": ["budget"]}
    return calibrate(lab, instrument, day, 365, model, "degC", points, table=table)
