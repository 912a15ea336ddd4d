"""Curves through their nodes, against SciPy; and tables of corrections."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from service.metrology.curves.axes import Affine, Axes
from service.metrology.models import MODELS
from tests.calling import column
from tests.simulated import request

AXES = Axes("kPa", "Pa", None, Affine(0.5))


def nodes(count):
    x = np.cumsum(np.random.default_rng(count).uniform(0.5, 1.5, count))
    return np.sin(x), x


@pytest.mark.parametrize("count", [3, 4, 200])
def test_the_spline_is_scipys(count):
    (y, x), equation = nodes(count), MODELS["natural-spline"](axes=AXES).equation(2 * count)
    at, judge = np.linspace(x[0], x[-1], 50), CubicSpline(x, y, bc_type="natural")
    assert np.array(equation.with_slope(at, np.append(y, x))) == pytest.approx(np.array([judge(at), judge(at, 1)]))
    assert equation.predict(x[-1:] + 2, np.append(y, x)) == pytest.approx(y[-1] + 2 * judge(x[-1], 1))


@pytest.mark.parametrize("name", ["linear", "local-cubic", "lagrange", "natural-spline", "corrections"])
def test_gradients_agree_with_differences_between_trials(name):
    (y, x), equation = nodes(7), MODELS[name](axes=AXES).equation(14)
    p, at, steps = np.append(y, x), np.linspace(x[0] - 1, x[-1] + 1, 23), 1e-6 * np.eye(14)
    above, below = (equation.predict(at[:, None], p[:, None] + sign * steps) for sign in (1, -1))
    assert equation.with_gradient(at, p)[2] == pytest.approx((above - below) / 2e-6, abs=1e-6)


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
