"""Ranking choices of fixed points."""

import itertools

import pytest

from tests.calling import column
from tests.simulated import KELVIN, signal


def test_the_best_subset_is_the_best_of_separate_fits(shared_api):
    points = [{"label": str(t), "reference": {"value": t, "u": 0.1}, "reading": signal(t)} for t in KELVIN]
    plan = {"model": {"type": "sakuma-hattori"}, "units": {"reference": "K", "reading": "nA"}, "points": points}
    ranked = shared_api.post("/v1/plans/fixed-points", plan | {"size": 3, "range": [1300, 2700]})
    table = {"start": 1300, "stop": 2700, "step": 5}
    worst = {
        tuple(point["label"] for point in subset): max(
            column(shared_api.fit(plan | {"points": subset, "table": table}), "u")
        )
        for subset in itertools.combinations(points, 3)
    }
    assert ranked["searched"] == 10
    assert tuple(ranked["subsets"][0]["labels"]) == min(worst, key=worst.get)
    assert [each["worst_u"] for each in ranked["subsets"]] == pytest.approx(sorted(worst.values()), rel=1e-3)
