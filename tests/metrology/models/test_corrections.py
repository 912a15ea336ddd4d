"""Tables of corrections."""

import pytest

from tests.calling import codes, column
from tests.simulated import request


def corrections(pairs, units=("degC", "degC"), **table):
    return request("corrections", units, pairs, 0.03, 0.04, table=table)


def test_corrections_are_straight_between_points_and_constant_beyond(shared_api):
    answer = shared_api.fit(corrections([(0, 0.2), (100, 99.6)], readings=[-9.8, 0.2, 49.9, 199.6]))
    assert column(answer, "reference") == pytest.approx([-10, 0, 50, 200])
    assert column(answer, "extrapolated") == [True, False, False, True]
    assert column(answer, "u") == pytest.approx([0.05, 0.05, 0.05 / 2**0.5, 0.05], rel=5e-3)


def test_one_point_is_a_constant_correction(shared_api):
    stored = shared_api.calibrate(corrections([(310.15, 37.2)], ("K", "degC")))
    assert (column(stored, "reading"), column(stored, "extrapolated")) == (pytest.approx([37.2]), [False])
    used = shared_api.evaluate(stored, references=[300.15, 310.15, 311.15], monte_carlo={"trials": 20_000, "seed": 1})
    assert column(used, "reading") == pytest.approx([27.2, 37.2, 38.2])
    assert column(used, "extrapolated") == [True, False, True]
    assert column(used, "u") == pytest.approx([0.05] * 3)
    assert [run["u"] for run in column(used, "monte_carlo")] == pytest.approx([0.05] * 3, rel=0.03)


def test_corrections_need_an_indication(shared_api):
    assert shared_api.fit(corrections([(0, 100)], ("degC", "ohm")), 422)["code"] == "wrong_unit"


def merged(api, references, u=0.01, **model):
    asked = request({"type": "corrections", **model}, ("g", "g"), [(x, x + 0.1) for x in references], u, u)
    answer = api.fit(asked)
    return [point["repeats"] for point in answer["points"]], codes(answer)


def test_small_points_of_a_wide_range_stay_apart(shared_api):
    assert merged(shared_api, [1, 2, 50, 100, 200], 1e-4) == ([1] * 5, [])


def test_where_repeats_are_unclear_the_answer_says_so_and_the_user_can_decide(shared_api):
    drifting = [20.3, 25.2, 30.1, 29.7, 24.9, 19.8]
    assert merged(shared_api, drifting) == ([1] * 6, ["repeats_assumed"])
    assert merged(shared_api, drifting, repeats_within=0.5) == ([2] * 3, [])
    assert merged(shared_api, [0, 100, 101, 200]) == ([1, 2, 1], ["repeats_assumed"])
    assert merged(shared_api, [0, 100, 101, 200, 200], repeats_within=0) == ([1, 1, 1, 2], [])


def test_one_reading_at_two_references_names_the_way_out(shared_api):
    asked = request("corrections", ("degC", "degC"), [(37.03, 37.1), (36.98, 37.1)], 0.003, 0.003)
    assert "`repeats_within`" in shared_api.fit(asked, 422)["detail"]
    asked["model"]["repeats_within"] = 0.1
    stored = shared_api.calibrate(asked)
    assert [(point["repeats"], point["error"]) for point in stored["points"]] == [(2, pytest.approx(0.095))]
    imported = shared_api.imported(shared_api.file(shared_api.issue(stored), "dcc"))
    assert column(imported, "u") == pytest.approx(column(stored, "u"))
