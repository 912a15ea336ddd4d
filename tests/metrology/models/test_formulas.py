"""A reader who retypes the printed formulas and parameters gets the table. Python itself does the arithmetic."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from service.lab.planning.catalogue import example
from service.metrology.curves.model import NodeModel
from service.metrology.models import MODELS
from service.metrology.thermometry.its90 import reference_ratio
from tests.metrology.models.test_pyrometers import with_linearity
from tests.metrology.models.test_thermocouple import emf
from tests.simulated import C2, EVERY_MODEL, pyrometer, thermopile

TO_KELVIN = {"K": lambda t: t, "degC": lambda t: t + 273.15, "degF": lambda t: (t + 459.67) * 5 / 9}
FITTED = {name: example(name) for name, model in MODELS.items() if not issubclass(model, NodeModel)}
POLYNOMIAL = EVERY_MODEL["polynomial"]
CASES = {
    **{name: request for name, request in FITTED.items() if name != "planck-integral"},
    **{name: EVERY_MODEL[name] for name in ("inverse-t", "inverse-t-cubed", "thermopile")},
    "schreiber": pyrometer(noise=1e-6, model={"type": "sakuma-hattori", "variant": "schreiber"}),
    "offset": thermopile(model={"type": "sakuma-hattori", "offset": True}),
    "thermopile in °F": thermopile(units={"reference": "degF", "reading": "mV"}),
    **{
        f"{predicts} about {origin}": POLYNOMIAL
        | {"model": POLYNOMIAL["model"] | {"predicts": predicts, "origin": origin}}
        for predicts, origin in (("reading", 50), ("correction", -20))
    },
}


class Symbols(dict):
    """A symbol that has no other meaning is the reading, whatever a model calls it."""

    def __missing__(self, name):
        return self["reading"]


def symbols(request, answer, row):
    reference, reading, model = row["reference"], row["reading"], request["model"]
    known = Symbols(exp=math.exp, log=math.log, c2=C2, reading=reading)
    known["x"], known["y"] = {"reading": (reference, reading), "correction": (reading, reference - reading)}.get(
        model.get("predicts"), (reading, reference)
    )
    if to_kelvin := TO_KELVIN.get(answer["units"]["reference"]):
        kelvin = to_kelvin(reference)
        known |= {"T": kelvin, "t": kelvin - 273.15, "W_r": float(reference_ratio(np.array(kelvin)))}
    if "letter" in model:
        known["E_ref"] = 1000 * emf(model["letter"], known["t"])
    return known | {each["name"]: each["value"] for each in answer["parameters"] + answer.get("conditions", [])}


def holds(text, known):
    """A formula whose left side is a new symbol defines it, for those that follow."""
    left, right = text.replace("^", "**").split(" = ")
    value = eval(right, {}, known)
    if left in ("W", "S_lin") and left not in known:
        known[left] = value
        return None
    return eval(left, {}, known) == pytest.approx(value, rel=1e-8, abs=1e-11)


def verdicts(api, request):
    """For each row, whether each formula holds there."""
    answer = api.fit(request)
    rows = [Symbols(symbols(request, answer, row)) for row in answer["table"]["rows"]]
    found = [[holds(each["text"], known) for each in answer["model"]["equations"]] for known in rows]
    return np.array([[verdict for verdict in row if verdict is not None] for row in found])


@pytest.mark.parametrize("name", CASES)
def test_each_formula_holds_over_its_part_of_the_range(shared_api, name):
    found = verdicts(shared_api, CASES[name])
    assert found.any(axis=1).all()
    assert found.any(axis=0).all()


def test_with_a_non_linearity(shared_api):
    assert verdicts(shared_api, with_linearity(shared_api)).all()


def test_the_planck_integral(shared_api):
    request = FITTED["planck-integral"] | {"table": {"references": [2000]}}
    request["model"] = request["model"] | {"wavelength_shift": 2e-9}
    answer, band = shared_api.fit(request), request["model"]["responsivity"]
    integral, radiance = (each["text"] for each in answer["model"]["equations"])
    assert integral == "S = K * integral of s(lambda) * L(lambda + delta) over lambda"
    known = symbols(request, answer, answer["table"]["rows"][0]) | {"c1": 1.191042972e-16}
    radiance = radiance.removeprefix("L = ").replace("^", "**").replace("lambda", "at")

    def integrand(nm):
        at = nm * 1e-9 + known["delta"]
        return np.interp(nm, band["wavelengths"], band["values"]) * eval(radiance, known | {"at": at})

    area = quad(integrand, 640, 660, points=[645, 655])[0] * 1e-9
    assert known["K"] * area == pytest.approx(known["reading"], rel=1e-8)
