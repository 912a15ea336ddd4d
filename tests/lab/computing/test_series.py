"""Repeated points, series up and down, and the series as found."""

import math
import statistics

import pytest

from tests.calling import codes, column
from tests.simulated import request

CORRECTIONS = {"model": {"type": "corrections"}, "units": {"reference": "bar", "reading": "kPa"}}
LINE = {"type": "polynomial", "degree": 1, "predicts": "correction"}


def gauge(*rows):
    points = [
        {"reference": {"value": bar, "u": 0.002}, "reading": {"value": kpa, "resolution": 0.1}, "direction": way}
        for bar, kpa, way in rows
    ]
    return CORRECTIONS | {"points": points, "reference_correlation": "full"}


def test_repeatability_and_hysteresis_are_lines_of_the_budget(shared_api):
    up, down = [500.1, 500.3, 500.2], [500.8, 501.0]
    rows = [(0, 0.0, "up"), *((5, each, "up") for each in up), (10, 1000.4, "up"), *((5, x, "down") for x in down)]
    mean = (statistics.mean(up) + statistics.mean(down)) / 2
    fitted = shared_api.fit(gauge(*rows) | {"table": {"readings": [mean], "include": ["budget"]}})
    point, [row] = fitted["points"][1], fitted["table"]["rows"]
    s = math.sqrt((2 * statistics.variance(up) + statistics.variance(down)) / 3) / 100
    assert [each["repeats"] for each in fitted["points"]] == [1, 5, 1]
    assert (point["error"], point["repeatability"], point["hysteresis"]) == pytest.approx((mean / 100 - 5, s, 0.007))

    repeatability, hysteresis = s * math.sqrt(1 / 3 + 1 / 2) / 2, 0.007 / math.sqrt(12)
    lines = {line["name"]: line["contribution"] for line in row["budget"]}
    assert (lines["point 2: repeatability"], lines["hysteresis"]) == pytest.approx(
        (repeatability, hysteresis), rel=2e-3
    )
    u = math.hypot(0.002, 0.001 / math.sqrt(12), repeatability, hysteresis)  # the resolution is not averaged
    assert (point["u_error"], point["dof_error"]) == pytest.approx((u, 3 * (u / repeatability) ** 4))


def test_one_point_is_a_calibration_whose_u_includes_the_readings(api):
    stored = api.calibrate(gauge((5, 500.3, None)))
    assert column(stored, "u") == pytest.approx([math.hypot(0.002, 0.001 / math.sqrt(12))])
    assert column(api.evaluate(stored, readings=[500.3]), "reference") == pytest.approx([5])


def adjusted(found, **more):
    stated = request(LINE, ("degC", "degC"), [(0, 0.01), (100, 100.02)], 0.05, 0.01, reference_correlation="full")
    return stated | {"as_found": {"points": request(LINE, ("degC", "degC"), found, 0.05, 0.01)["points"]}} | more


def test_both_series_are_stated_and_lookups_take_the_one_as_left(api):
    stored = api.calibrate(adjusted([(0, 0.8), (100, 101.5)], cmc={"constant": 0.2}))
    found = stored["as_found"]["points"]
    assert stored["adjusted"]
    assert [(point["error"], point["u_error"]) for point in found] == [pytest.approx((e, 0.1)) for e in (0.8, 1.5)]
    assert column(api.evaluate(stored, readings=[100.02], monte_carlo={"trials": 500}), "reference") == pytest.approx(
        [100]
    )
    assert api.get(f"/v1/calibrations/{stored['id']}/recomputation")["agrees"]


def test_a_check_at_one_point_is_kept_though_it_gives_no_curve(shared_api):
    fitted = shared_api.fit(adjusted([(50, 50.9)]))
    assert (fitted["as_found"]["points"][0]["error"], codes(fitted)) == (pytest.approx(0.9), ["as_found_without_curve"])


def test_a_fault_as_found_points_into_that_series(shared_api):
    stated = adjusted([(0, 0.8), (100, 101.5)])
    stated["as_found"]["points"][1]["reading"] = {"value": 101.5, "u_rel": 0.01}
    assert shared_api.fit(stated, 422)["errors"][0]["pointer"] == "/as_found/points/1/reading"
