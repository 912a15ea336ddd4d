"""What every equation gets from the rest. A new model's own example is tested here with no further code."""

import itertools

import numpy as np
import pytest

from tests.calling import codes, column, doubts
from tests.simulated import EVERY_MODEL, pyrometer, request

REDUNDANT = ["sakuma-hattori", "inverse-t", "callendar-van-dusen", "steinhart-hart", "expression"]


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_a_table_by_readings_undoes_one_by_references(shared_api, name):
    stored = shared_api.calibrate(EVERY_MODEL[name])
    back = shared_api.evaluate(stored, readings=column(stored, "reading"))
    assert column(back, "reference") == pytest.approx(column(stored, "reference"), abs=1e-7)
    assert column(back, "u") == pytest.approx(column(stored, "u"), rel=1e-7)
    assert shared_api.get(f"/v1/calibrations/{stored['id']}/recomputation")["agrees"]


@pytest.mark.parametrize("name", [name for name in EVERY_MODEL if name != "thermopile"])  # it has a test of its own
def test_imported_parameters_give_the_same_table(shared_api, name):
    fitted = shared_api.calibrate(EVERY_MODEL[name])
    [entry] = [each for each in shared_api.get("/v1/models")["items"] if each["type"] == fitted["model"]["type"]]
    held = [field["name"] for field in entry["fields"] if field["kind"] == "quantity"]
    model = {key: value for key, value in EVERY_MODEL[name]["model"].items() if key not in held}
    stated = {key: fitted[key] for key in ("units", "parameters", "covariance", "performed_on")}
    stated |= {"model": model, "range": fitted["range"], "allowances": EVERY_MODEL[name].get("allowances", [])}
    imported = shared_api.imported(stated | {"table": {"references": column(fitted, "reference")}})
    assert column(imported, "u") == pytest.approx(column(fitted, "u"), rel=1e-5)
    assert not doubts(imported)
    assert column(imported, "reading") == pytest.approx(column(fitted, "reading"), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "method"), [*((name, "ols") for name in EVERY_MODEL), *itertools.product(REDUNDANT, ("wls", "gls"))]
)
def test_monte_carlo_confirms_a_nearly_linear_fit(shared_api, name, method):
    asked = EVERY_MODEL[name] | {"method": method, "monte_carlo": {"trials": 20_000, "seed": 3}}
    answer = shared_api.fit(asked)
    for row in answer["table"]["rows"]:
        run = row["monte_carlo"]
        assert run["failed"] == 0
        assert (run["high"] - run["low"]) / 2 == pytest.approx(row["expanded"], rel=0.07)


@pytest.mark.parametrize("name", REDUNDANT)
def test_both_adds_the_scatter_to_the_inputs(shared_api, name):
    u = {
        source: np.array(column(shared_api.fit(EVERY_MODEL[name] | {"uncertainty_from": source}), "u"))
        for source in ("inputs", "residuals", "both")
    }
    assert u["both"] == pytest.approx(np.hypot(u["inputs"], u["residuals"]), rel=1e-9)


def test_a_held_parameter_brings_its_uncertainty(shared_api):
    parameters = [{"name": "E", "held": {"value": 2, "u": 0.01}}, {"name": "I", "start": 0}]
    model = {"type": "expression", "expression": "E*x + I", "parameters": parameters}
    answer = shared_api.fit(request(model, ("1", "1"), [(3, 1), (7, 3)], 0.1, 0, table={"readings": [12]}))
    assert column(answer, "u") == pytest.approx([np.hypot(0.01 * (12 - 2), 0.1 / 2**0.5)])


def test_a_suspect_point_is_named_and_kept(shared_api):
    spoilt = pyrometer(np.linspace(1300, 2700, 9).tolist())
    spoilt["points"][4]["reading"]["value"] *= 1.02
    answer = shared_api.fit(spoilt)
    assert [each["pointer"] for each in answer["warnings"] if each["code"] == "suspect_point"] == ["/points/4"]
    assert "chi_squared_failed" in codes(answer)
    assert len(answer["points"]) == 9


def test_a_shared_component_is_a_full_covariance(shared_api):
    shared, matrix = pyrometer(), pyrometer(covariance={"reference": np.full((5, 5), 0.09).tolist()})
    for point in shared["points"]:
        point["reference"]["components"] = [{"name": "furnace", "u": 0.3, "shared": True}]
    assert column(shared_api.fit(shared), "u") == pytest.approx(column(shared_api.fit(matrix), "u"), rel=1e-9)
