"""Equations through their nodes, against SciPy and against differences."""

import tracemalloc

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from service.metrology.curves.axes import Affine, Axes
from service.metrology.curves.nodes import Spline
from service.metrology.models import MODELS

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


def test_the_work_for_a_row_of_a_spline_grows_only_with_its_nodes():
    """A matrix of nodes by nodes would take 3.2 GB here."""
    (y, x), equation = nodes(20_000), Spline(predicts="reference", parameters=(), formulas=())
    p = np.append(y, x)
    equation.with_gradient(x[:1], p)  # so that its imports are not counted
    tracemalloc.start()
    gradient = equation.with_gradient(x[777:778], p)[2]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert gradient[0, 777] == pytest.approx(1)
    assert peak < 30 * p.nbytes
