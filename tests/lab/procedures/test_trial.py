"""Trying a procedure that has not been stored."""

import pytest

from tests.jobs import DAY, THERMOMETER, job, readings, standard

LINE = {"name": "bath", "u": 0.01, "shared": True}


@pytest.fixture(scope="module")
def definition(shared_api):
    standards = [{"name": "reference", "instrument_id": standard(shared_api)["instrument_id"]}]
    text = {"conformity": {"tolerance": {"constant": 0.1}}}
    return {"name": "Bath", **THERMOMETER, "standards": standards, "budget": [LINE], "certificate": text}


def trial(api, definition, status=200, **more):
    body = {"definition": definition, "performed_on": DAY, "points": readings()}
    return api.post("/v1/procedures/trial", body | more, status)


def test_a_trial_gives_what_the_job_will_and_stores_nothing(shared_api, definition):
    api, found = shared_api, {"as_found": {"points": readings((0, 0, 0.3))}}
    trail = api.get("/v1/audit")
    tried = trial(api, definition, **found)
    assert api.get("/v1/audit") == trail
    assert (tried["as_found_conformity"]["outcome"], tried["conformity"]["outcome"]) == ("fail", "pass")

    api.post("/v1/procedures", definition)
    stored = job(api, **found)
    assert tried["request"] == api.get(f"/v1/calibrations/{stored['id']}/request")
    assert tried["table"] == stored["table"] == api.calibrate(tried["request"])["table"]


@pytest.mark.parametrize(
    ("mistake", "pointer"),
    [
        ({"standards": [{"name": "reference", "serial": "unknown"}]}, "/standards/0"),
        ({"budget": [LINE, {"name": "stem", "expression": "1e-4*(x - 23)", "shared": False}]}, "/budget/1"),
        ({"budget": [LINE, {"name": "stem", "measurement": "unknown", "output": "g"}]}, "/budget/1/measurement"),
        ({"radiation": {"band": {"from": 8e-6, "to": 14e-6}, "emissivity": 1.5}}, "/radiation"),
        ({"allowances": [{"name": "drift", "expression": "sqrt(x - 500)"}]}, "/allowances/0"),
        ({"certificate": {"conformity": {"class": "A"}}}, "/certificate/conformity/class"),
        ({"scope": "unknown"}, "/scope"),
    ],
)
def test_a_refusal_points_into_the_definition(shared_api, definition, mistake, pointer):
    assert trial(shared_api, definition | mistake, 422)["errors"][0]["pointer"].startswith(f"/definition{pointer}")


def test_refusals_and_warnings_point_at_the_readings_as_they_were_sent(shared_api, definition):
    first, *others = readings()
    relative = [first | {"standard_reading": {"value": 0, "u_rel": 0.1}}, *others]
    assert trial(shared_api, definition, 422, points=relative)["errors"][0]["pointer"] == "/points/0/standard_reading"
    [warning] = trial(shared_api, definition, points=[{"standard_reading": -80, "reading": -80}, *others])["warnings"]
    assert (warning["code"], warning["pointer"]) == ("reference_extrapolated", "/points/0/standard_reading")
