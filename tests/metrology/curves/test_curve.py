"""A curve in use: its allowances, its conditions, and where it has no one answer."""

import numpy as np
import pytest

from tests.calling import codes, column
from tests.simulated import pyrometer, request


def test_an_allowance_is_a_named_line(shared_api):
    table = {"references": [1500, 2500], "include": ["budget"]}
    allowance = {"name": "stability", "table": [{"reference": 1000, "u": 0.1}, {"reference": 3000, "u": 0.5}]}
    plain, allowed = (shared_api.fit(pyrometer(table=table, allowances=each)) for each in ([], [allowance]))
    assert column(allowed, "u") == pytest.approx(np.hypot(column(plain, "u"), [0.2, 0.4]))
    assert column(allowed, "budget")[1][0] == {"origin": None, "name": "stability", "contribution": pytest.approx(0.4)}


def test_a_curve_that_turns_picks_no_root(shared_api):
    parabola = request({"type": "polynomial", "degree": 2}, ("1", "1"), [(x * x, x) for x in range(-3, 4)], 0.1, 0)
    assert "not_monotonic" in codes(shared_api.fit(parabola))
    assert shared_api.fit(parabola | {"table": {"references": [4]}}, 422)["code"] == "not_monotonic"


def test_a_design_that_amplifies_and_an_extrapolated_row_are_flagged(shared_api):
    answer = shared_api.fit(pyrometer([1234.93, 1240, 2700], table={"references": [2000, 2900]}))
    assert set(codes(answer)) == {"amplification", "extrapolated"}
    assert column(answer, "extrapolated") == [False, True]


@pytest.mark.parametrize("condition", [{"ratio": True}, {"junction": 23}, {"detector": 23}])
def test_a_condition_that_the_model_lacks_is_refused(shared_api, condition):
    problem = shared_api.fit(pyrometer() | {"table": condition}, 422)
    assert problem["errors"][0]["pointer"] == f"/table/{next(iter(condition))}"
