"""What a hurried technician types is answered rightly, or with a doubt. Sound work stays quiet."""

import math

import numpy as np
import pytest

from tests.calling import codes, column, doubts
from tests.simulated import request

LINE = {"type": "polynomial", "degree": 1}
CELSIUS = ("degC", "degC")
ELEVEN = [(t, t + 0.1 + 0.003 * math.sin(t)) for t in range(0, 201, 20)]
BOWED = [(t, t + 5e-5 * (t - 100) ** 2) for t in range(0, 201, 25)]


def line(pairs, u_reference, u_reading=0.003, **more):
    return request(LINE, CELSIUS, pairs, u_reference, u_reading) | {"reference_correlation": None} | more


@pytest.mark.parametrize(
    ("reference", "more", "is_doubted"),
    [
        (0.05, {}, True),
        ({"components": [{"name": "standard", "expanded": 0.1, "k": 2}]}, {}, True),
        ({"components": [{"name": "standard", "u": 0.05, "shared": False}]}, {}, False),
        ({"components": [{"name": "standard", "u": 0.05, "shared": True}]}, {}, False),
        ({"components": [{"name": "standard", "u": 0.05}]}, {"reference_correlation": "full"}, True),
        ({"u": 0.001, "components": [{"name": "bath", "u": 0.05}]}, {"reference_correlation": "full"}, False),
        (0.05, {"reference_correlation": "none"}, False),
        (0.05, {"reference_correlation": "full"}, False),
        (0.05, {"cmc": {"constant": 0.1}}, False),
        (0.0005, {}, False),
    ],
)
def test_a_standard_that_is_averaged_away_is_doubted(shared_api, reference, more, is_doubted):
    assert doubts(shared_api.fit(line(ELEVEN, reference, **more))) == ["averaged_references"] * is_doubted


def test_a_standard_is_doubted_beside_observations_too(shared_api):
    stated = line(ELEVEN, 0)
    for point, (t, _) in zip(stated["points"], ELEVEN, strict=True):
        point["reference"] = {"observations": [t - 0.001, t, t + 0.001], "components": [{"name": "SPRT", "u": 0.05}]}
    assert doubts(shared_api.fit(stated)) == ["averaged_references"]


@pytest.mark.parametrize(
    ("second", "more", "is_doubted"), [(50.2, {}, True), (50.3, {}, False), (50.2, {"cmc": {"constant": 0.1}}, False)]
)
def test_bare_points_that_lie_exactly_on_the_curve_are_doubted(shared_api, second, more, is_doubted):
    points = [{"reference": t, "reading": shown} for t, shown in ((0, 0.2), (50, second), (100, 100.2))]
    assert doubts(shared_api.fit(line(ELEVEN, 0, points=points, **more))) == ["no_scatter"] * is_doubted


def test_a_common_standard_covers_the_truth_and_an_averaged_one_does_not(shared_api):
    random, truth = np.random.default_rng(1), np.arange(0, 201, 20.0)
    covered = {"full": 0, "none": 0}
    for _ in range(60):
        pairs = list(zip(truth + random.normal(0, 0.05), truth + random.normal(0, 0.003, 11), strict=True))
        for correlation in covered:
            fitted = shared_api.fit(line(pairs, 0.05, reference_correlation=correlation, table={"readings": [100]}))
            [row] = fitted["table"]["rows"]
            covered[correlation] += abs(row["reference"] - 100) <= row["expanded"]
    assert covered["full"] >= 54
    assert covered["none"] <= 36


def test_a_common_standard_has_the_least_degrees_of_freedom_and_spares_components(shared_api):
    reference = {"u": 0.05, "dof": 8, "components": [{"name": "bath", "u": 0.02}]}
    stated = line(
        ELEVEN, reference, 0, reference_correlation="full", table={"references": [100], "include": ["budget"]}
    )
    [row] = shared_api.fit(stated)["table"]["rows"]
    assert row["budget"][0] == {"origin": None, "name": "reference standard", "contribution": pytest.approx(0.05)}
    assert row["u"] == pytest.approx(math.sqrt(0.05**2 + 0.02**2 / 11), rel=1e-6)
    assert row["dof"] == pytest.approx(8 * (row["u"] / 0.05) ** 4)


def test_a_chi_squared_that_is_far_too_small_is_noted(shared_api):
    fitted = shared_api.fit(line(ELEVEN, 0.05, reference_correlation="none"))
    assert (codes(fitted), doubts(fitted)) == (["chi_squared_small"], [])


@pytest.mark.parametrize(
    ("allowances", "wanted"),
    [
        ([], ["chi_squared_failed"]),
        ([{"name": "too little", "u": 0.02}], ["chi_squared_failed"]),
        ([{"name": "only later", "u": 1, "per_year": True}], ["chi_squared_failed"]),
        ([{"name": "enough", "u": 0.2}], []),
        ([{"name": "lack of fit", "from_residuals": True}], []),
    ],
)
def test_a_misfit_is_a_doubt_unless_an_allowance_covers_it(shared_api, allowances, wanted):
    fitted = shared_api.fit(line(BOWED, 0.005, reference_correlation="none", allowances=allowances))
    assert "chi_squared_failed" in codes(fitted)
    assert [code for code in doubts(fitted) if code != "suspect_point"] == wanted


def test_a_wrong_point_is_a_doubt_with_its_advice_apart(shared_api):
    pairs = [(t, reading + 0.06 * (t == 80)) for t, reading in ELEVEN]
    warnings = shared_api.fit(line(pairs, 0.003, reference_correlation="none"))["warnings"]
    [suspect] = [each for each in warnings if each["code"] == "suspect_point"]
    assert (suspect["severity"], suspect["pointer"]) == ("doubt", "/points/4")
    assert "heck" in suspect["advice"]
    assert "heck" not in suspect["message"]


def test_equal_observations_of_a_standard_need_a_resolution_too(api):
    standard = api.calibrate(line([(0, 0), (100, 100)], 0.01))["id"]

    def cited(**more):
        inputs = [{"name": "t", "calibration": standard, "reading": {"observations": [0, 0, 0]} | more}]
        return api.post("/v1/measurements", {"inputs": inputs}, dry_run=True)

    assert doubts(cited()) == ["no_resolution"]
    resolved = cited(resolution=0.1)
    assert doubts(resolved) == []
    assert resolved["outputs"][0]["u"] == pytest.approx(math.hypot(0.01, 0.003, 0.1 / math.sqrt(12)))


@pytest.mark.parametrize(
    ("equations", "is_doubted"),
    [
        (["y = sin(a)"], True),
        (["y = tan(a/2 + 1)"], True),
        (["b = 90 - a", "y = cos(b)"], True),
        (["y = sin(pi/180*a)"], False),
        (["y = sin(2*a*pi/360)"], False),
        (["b = a*0.017453", "y = cos(b)"], False),
        (["y = a*cos(1)"], False),
    ],
)
def test_an_angle_in_degrees(shared_api, equations, is_doubted):
    outputs = [{"name": equation[0]} for equation in equations]
    stated = {"inputs": [{"name": "a", "value": 10, "u": 1, "unit": "deg"}], "outputs": outputs, "equations": equations}
    assert doubts(shared_api.post("/v1/measurements", stated, dry_run=True)) == ["angle_in_degrees"] * is_doubted


def test_the_letter_c_is_degrees_where_a_cited_standard_shows_it(api):
    standard = api.calibrate(request(LINE, ("K", "K"), [(273.15, 273.15), (373.15, 373.15)], 0.01, 0.01))["id"]
    points = [{"reference": {"calibration": standard, "reading": t + 273.15}, "reading": t} for t in (20, 80)]
    client = api.fit({"model": LINE, "units": {"reference": "C", "reading": "C"}, "points": points})
    assert (client["units"]["reference"], doubts(client)) == ("degC", [])
    assert [point["error"] for point in client["points"]] == pytest.approx([0, 0], abs=1e-9)


def test_a_doubt_reaches_a_batch_and_an_evaluation(api):
    standard = api.calibrate(line(BOWED, 0.005, reference_correlation="none"))
    batch = api.post("/v1/lookups", {"lookups": [{"instrument_id": standard["instrument_id"], "readings": [100]}] * 2})
    for answer in (*(item["result"] for item in batch["items"]), api.evaluate(standard, readings=[100])):
        assert "doubtful_calibration" in doubts(answer)
        assert abs(column(answer, "reference")[0] - 100) > 10 * column(answer, "expanded")[0]
