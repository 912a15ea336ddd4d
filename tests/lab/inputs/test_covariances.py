"""Correlations that a request states, against GTC."""

import pytest
from GTC import set_correlation, ureal

from tests.calling import codes
from tests.simulated import request

LINE = {"type": "polynomial", "degree": 1}


@pytest.mark.parametrize("reference, reading", [(0, 0), (0, 1), (1, 0)])
def test_the_cross_covariance_is_that_of_reference_i_and_reading_j(shared_api, reference, reading):
    ys = [ureal(value, 0.2, independent=False) for value in (0, 100)]
    xs = [ureal(value, 0.3, independent=False) for value in (1, 51)]
    set_correlation(0.7, ys[reference], xs[reading])
    wanted = ys[0] + (ys[1] - ys[0]) * (11 - xs[0]) / (xs[1] - xs[0])
    other = ys[0] + (ys[1] - ys[0]) * (81 - xs[0]) / (xs[1] - xs[0])

    cross = [[0.7 * 0.2 * 0.3 * ((i, j) == (reference, reading)) for j in range(2)] for i in range(2)]
    covariance = {"reference": [[0.04, 0], [0, 0.04]], "reading": [[0.09, 0], [0, 0.09]], "cross": cross}
    stated = request(LINE, ("Pa", "mV"), [(0, 1), (100, 51)], None, None, covariance=covariance)
    rows = shared_api.fit(stated | {"table": {"readings": [11, 81]}})["table"]["rows"]
    assert [row["u"] for row in rows] == pytest.approx([wanted.u, other.u], rel=1e-10)


def test_a_factor_that_rises_lowers_the_value(shared_api):
    gain = ureal(2, 0.02)
    wanted = 10 / gain - (5 + (gain - 2))
    divided = {"value": 10, "factors": [{"name": "gain", "value": 2, "u": 0.02, "shared": True}]}
    added = {"value": 5, "components": [{"name": "gain", "u": 0.02, "shared": True}]}
    assert shared_api.difference(divided, added)["u"] == pytest.approx(wanted.u, rel=1e-12)


def with_covariance(api, covariance, u_reference=None, u_reading=None, status=None):
    stated = request(LINE, ("Pa", "mV"), [(0, 1), (100, 51)], u_reference, u_reading, covariance=covariance)
    return api.fit(stated | {"table": {"readings": [1, 51]}}, status)


@pytest.mark.parametrize(("side", "slope"), [("reference", 1), ("reading", 2)])
def test_a_covariance_belongs_to_its_side_and_its_points(shared_api, side, slope):
    rows = with_covariance(shared_api, {side: [[0.01, 0], [0, 0.09]]})["table"]["rows"]
    assert [row["u"] for row in rows] == pytest.approx([0.1 * slope, 0.3 * slope])


@pytest.mark.parametrize("matrix", [[[1, 0]], [[1, 0], [0]], [[1, 0, 0], [0, 1, 0]]])
def test_a_covariance_of_another_shape_is_refused(shared_api, matrix):
    assert with_covariance(shared_api, {"reading": matrix}, status=422)["code"] == "covariance_shape"


@pytest.mark.parametrize(("u", "is_noted"), [(0.2, True), (0.21, False), (None, False)])
def test_a_diagonal_that_repeats_the_points_uncertainties_is_noted(shared_api, u, is_noted):
    answer = with_covariance(shared_api, {"reading": [[0.04, 0], [0, 0.04]]}, u_reading=u)
    assert ("counted_twice" in codes(answer)) == is_noted


def correlated(api, first, second, r=0.5, status=None):
    inputs = [{"name": "a", "value": 1} | first, {"name": "b", "value": 2} | second]
    body = {"inputs": inputs, "correlations": [{"between": ["a", "b"], "r": r}]}
    return api.post("/v1/measurements", body, status, dry_run=True)


@pytest.mark.parametrize(
    ("second", "wanted"),
    [
        ({"u": 1}, []),
        ({"half_width": 1}, ["distribution_replaced"]),
        ({"u": 1, "dof": 4}, ["dof_assumed"]),
    ],
)
def test_what_correlated_inputs_lose_is_noted(shared_api, second, wanted):
    assert codes(correlated(shared_api, {"u": 1}, second)) == wanted


def test_an_input_with_a_shared_component_takes_no_correlation_but_zero(shared_api):
    shared = {"u": 1, "components": [{"name": "bath", "u": 1, "shared": True}]}
    assert "decides its correlations" in correlated(shared_api, shared, {"u": 1}, status=422)["detail"]
    assert correlated(shared_api, shared, {"u": 1}, r=0)["outputs"][0]["u"] == pytest.approx(2**0.5)
