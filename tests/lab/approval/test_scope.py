"""The accredited scope: the CMC that a calibration takes from it, and the results that lie outside it."""

import pytest

from tests.calling import codes, column
from tests.jobs import COMPLETE, describe, job, procedure, standard, thermometer

RANGES = [{"low": -20, "high": 40, "constant": 0.05}, {"low": 40, "high": 80, "constant": 0.04, "proportional": 1e-3}]
SERVICES = [
    {"name": "Thermometers", "unit": "degC", "ranges": RANGES},
    {"name": "Pyrometers", "unit": "K", "ranges": [{"low": 1000, "high": 3000, "constant": 1.8}]},
    {"name": "Gauges", "unit": "kPa", "ranges": [{"low": 0, "high": 1000, "constant": 1e-6}]},
]
AT_TWO = {"table": {"references": [0, 50]}, "coverage": {"k": 2}}


def state(api, services=SERVICES, status=None):
    return api.call("PUT", "/v1/laboratory/scope", status, json={"services": services})


@pytest.fixture(autouse=True)
def accredited(api):
    describe(api, accreditation={"body": "Example Accreditation", "number": "42"})
    state(api)


def calibrate(api, status=None, **more):
    return api.calibrate(thermometer(**more), api.instrument(name="Thermometer"), status)


def review(api, calibration, **more):
    answer = api.post(f"/v1/calibrations/{calibration['id']}/certificates/review", COMPLETE | more)
    return codes(answer), [each["code"] for each in answer["missing"]]


def test_a_calibration_and_a_procedure_take_their_cmc_from_the_scope(api):
    procedure(api, standard(api), scope="Thermometers", **AT_TWO)
    stored = [calibrate(api, scope="Thermometers", **AT_TWO), job(api)]
    for calibration in stored:
        assert column(calibration, "expanded") == pytest.approx([0.05, 0.04 + 50e-3])

    state(api, [SERVICES[0] | {"ranges": [RANGES[0] | {"constant": 0.2}]}])
    assert all(api.get(f"/v1/calibrations/{each['id']}/recomputation")["agrees"] for each in stored)
    assert column(job(api), "expanded") == pytest.approx([0.2, 0.2])
    assert review(api, stored[0])[1] == ["cmc"]


def test_a_cmc_is_converted_to_the_calibrations_unit(api):
    fahrenheit = {"units": {"reference": "degF", "reading": "degF"}}
    calibration = calibrate(api, scope="Pyrometers", **fahrenheit, **AT_TWO)
    assert column(calibration, "expanded") == pytest.approx([1.8 * 1.8] * 2)
    assert calibrate(api, 422, scope="Thermometers", **fahrenheit)["code"] == "wrong_unit"


@pytest.mark.parametrize(
    "mistake", [{"scope": "thermometer"}, {"scope": "Gauges"}, {"scope": "Thermometers", "cmc": {"constant": 0.001}}]
)
def test_a_scope_that_does_not_fit_is_refused(api, mistake):
    assert calibrate(api, 422, **mistake)["errors"][0]["pointer"] in ("/scope", "/cmc")


@pytest.mark.parametrize("mistake", [{"unit": "no unit"}, {"name": "Gauges"}, {"ranges": [{"low": 0, "high": 1}]}])
def test_a_mistaken_scope_is_refused(api, mistake):
    state(api, [SERVICES[0] | mistake, SERVICES[2]], 422)
    assert len(api.get("/v1/laboratory/scope")["services"]) == len(SERVICES)


def test_results_outside_the_scope_are_marked(api):
    calibration = calibrate(api, scope="Thermometers")
    marked = api.issue(calibration, **COMPLETE)
    assert [each["message"][:18] for each in marked["warnings"]] == ["1 of the 3 points "]
    assert b"outside the" in api.file(marked, "dcc").lower()
    plain = api.issue(calibration, **COMPLETE, accreditation_mark=False)
    assert "outside_scope" not in codes(plain)
    assert b"accredit" not in api.file(plain, "dcc").lower()


def test_a_radiation_thermometer_is_within_the_scope_where_its_source_is(api):
    state(api, [{"name": "Infrared", "unit": "degC", "ranges": [{"low": 0, "high": 100, "constant": 0.5}]}])
    radiation = {"band": {"from": 8e-6, "to": 14e-6}, "setting": 0.95, "detector": 21}
    calibration = calibrate(api, scope="Infrared", radiation=radiation)
    assert calibration["points"][-1]["reference"] > 103
    assert review(api, calibration) == ([], [])


def test_the_mark_needs_results_within_the_scope_and_no_smaller_than_its_cmc(api):
    outside = calibrate(api, scope="Pyrometers")
    assert review(api, outside) == (["outside_scope", "incomplete"], ["scope"])
    assert review(api, outside, accreditation_mark=False) == ([], [])
    assert review(api, calibrate(api)) == (["scope_assumed", "outside_scope", "incomplete"], ["cmc"])
    assert review(api, calibrate(api, u=0.1))[1] == []
