"""Correlations that a request states, against GTC."""

import pytest
from GTC import set_correlation, ureal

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
