"""A reader who retypes the printed formulas and parameters gets the table. Python itself does the arithmetic."""

import math
import re

import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy.integrate import quad

from service.lab import units
from service.lab.planning.catalogue import example
from service.metrology.curves.model import NodeModel
from service.metrology.models import MODELS
from service.metrology.thermometry.its90 import reference_ratio
from service.schemas.models import AnyModel
from service.schemas.values.tables import Units
from tests.metrology.models.test_pyrometers import with_linearity
from tests.metrology.thermometry.test_thermocouples import emf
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


def hold(texts, request, answer):
    """Whether each formula holds in some row, and some formula in each: one may be for a part of the range."""
    rows = [Symbols(symbols(request, answer, row)) for row in answer["table"]["rows"]]
    try:
        found = [[holds(text, known) for text in texts] for known in rows]
    except (ArithmeticError, ValueError):
        return False
    verdicts = np.array([[verdict for verdict in row if verdict is not None] for row in found])
    return verdicts.any(axis=0).all() and verdicts.any(axis=1).all()


def with_a_wrong_sign(texts):
    for i, text in enumerate(texts):
        for sign in re.finditer(" [+-] ", text):
            flipped = text[: sign.start()] + {" + ": " - ", " - ": " + "}[sign[0]] + text[sign.end() :]
            yield [*texts[:i], flipped, *texts[i + 1 :]]


@pytest.mark.parametrize("name", [*CASES, "a non-linearity"])
def test_the_formulas_hold_and_would_not_with_any_sign_wrong(shared_api, name):
    request = CASES.get(name) or with_linearity(shared_api, a3=1e-3)
    references = np.linspace(*shared_api.fit(request)["range"], 12).tolist()
    answer = shared_api.fit(request | {"table": {"references": references}})
    texts = [each["text"] for each in answer["model"]["equations"]]
    assert hold(texts, request, answer)
    assert not [wrong for wrong in with_a_wrong_sign(texts) if hold(wrong, request, answer)]


@pytest.mark.parametrize("name", [name for name in MODELS if name not in FITTED])
def test_a_curve_through_its_nodes(shared_api, name):
    answer = shared_api.fit(example(name) | {"table": {"readings": [33], "include": ["sensitivities"]}})
    [row], [formula] = answer["table"]["rows"], answer["model"]["equations"]
    y, x = np.split(np.array([each["value"] for each in answer["parameters"]]), 2)
    meanings = {
        "y = sum of y_i * F_i(x)": y @ row["sensitivities"]["references"],
        "y = x + c(x)": 33 + np.interp(33, x, y - x),
    }
    assert meanings[formula["text"]] == pytest.approx(row["reference"], rel=1e-12)


@pytest.mark.parametrize("name", MODELS)
def test_the_typeset_forms_have_the_signs_of_the_text(name):
    request = example(name)
    model = TypeAdapter(AnyModel).validate_python(request["model"]).build(units.axes(Units(**request["units"])))
    for each in model.equation(2 * len(request["points"])).formulas:
        assert re.findall("[-+]", each.latex) == re.findall("[-+]", each.typst) == re.findall("[-+]", each.text)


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
