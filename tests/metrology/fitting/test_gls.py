"""Generalised distance regression, against closed forms and a general minimiser."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from tests.calling import column
from tests.simulated import request

LINE = {"type": "polynomial", "degree": 1}


def values(answer):
    return [each["value"] for each in answer["parameters"]]


def redundant_sprt(method):
    """The gallium point disagrees a little with the others."""
    readings = {"H2O": 25.5, "Ga": 28.5123, "In": 41.0478, "Sn": 48.2631}
    points = [
        {"reference": {"fixed_point": name, "u": 3e-4}, "reading": {"value": reading, "u": 2e-5}}
        for name, reading in readings.items()
    ]
    model = {"type": "its90-sprt", "subranges": ["H2O-Sn"]}
    return {"model": model, "units": {"reference": "K", "reading": "ohm"}, "points": points, "method": method}


@pytest.mark.parametrize("method", ["ols", "wls", "gls"])
def test_the_water_point_alone_fixes_r_tpw(shared_api, method):
    r_tpw = shared_api.fit(redundant_sprt(method))["parameters"][0]
    by_temperature = 25.5 * 0.0039885  # Ω/K, from the slope of ITS-90's reference function
    assert r_tpw["value"] == pytest.approx(25.5, abs=1e-9)
    assert r_tpw["u"] == pytest.approx(np.hypot(2e-5, 3e-4 * by_temperature), rel=1e-3)


@pytest.mark.parametrize("method", ["ols", "wls", "gls"])
def test_both_adds_the_scatter_without_scaling_a_shared_standard(shared_api, method):
    x = np.linspace(0, 100, 11)
    y = x + 0.03 * np.sin(x)  # which scatters twice as much as it states
    stated = {"u": 0.01, "components": [{"name": "standard", "u": 0.1, "shared": True}]}
    asked = request(LINE, ("kPa", "kPa"), zip(y, x, strict=True), stated, None, table={"readings": [50]})
    answer = shared_api.fit(asked | {"method": method, "uncertainty_from": "both"})
    scatter = np.polyfit(x, y, 1, full=True)[1][0] / 9
    assert column(answer, "u") == pytest.approx([np.sqrt(0.1**2 + (0.01**2 + scatter) / 11)], rel=2e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_cubic_that_turns_within_its_readings_uncertainty(shared_api, seed):
    """The judge minimises the same distances over the parameters and all the true readings, as ODRPACK does."""
    random, true = np.random.default_rng(seed), np.linspace(-4, 4, 16)
    x, y = random.normal(true, 0.3), random.normal(1 + 6 * true - 3 * true**3, 1)
    parameters = [{"name": name, "start": start} for name, start in zip("abc", (1, 6, -3), strict=True)]
    model = {"type": "expression", "expression": "a + b*x + c*x^3", "predicts": "reference", "parameters": parameters}
    asked = request(model, ("1", "1"), zip(y, x, strict=True), 1, 0.3, method="gls", table={"readings": [3]})
    answer = shared_api.fit(asked)

    def distances(unknowns):
        (a, b, c), t = unknowns[:3], unknowns[3:]
        return np.append((x - t) / 0.3, y - a - b * t - c * t**3)

    judge = least_squares(distances, [1, 6, -3, *x], method="lm", xtol=1e-14, ftol=1e-14)
    u = np.sqrt(np.diag(np.linalg.inv(judge.jac.T @ judge.jac))[:3])
    assert answer["fit"]["chi_squared"] == pytest.approx(2 * judge.cost, rel=1e-6)
    assert values(answer) == pytest.approx(judge.x[:3], abs=1e-3)
    assert [each["u"] for each in answer["parameters"]] == pytest.approx(u, rel=1e-3)


def test_a_shared_scale_does_not_pull_the_curve_down(shared_api):
    """Peelle's puzzle: taken at the observed values, this scale would lower the slope by several per cent."""
    x = np.linspace(10, 100, 80)
    y = x * (1 + 0.01 * np.random.default_rng(1).standard_normal(80))
    scale = {"components": [{"name": "scale", "u_rel": 0.03, "shared": True}]}
    asked = request(LINE, ("W", "W"), zip(y, x, strict=True), {"u_rel": 0.01} | scale, None, method="gls")
    slope = shared_api.fit(asked)["parameters"][1]
    assert (slope["value"], slope["u"]) == pytest.approx((np.polyfit(x, y, 1, w=1 / x)[0], 0.03), abs=3e-4)
