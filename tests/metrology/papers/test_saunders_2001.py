"""Saunders 2001: his equations written out directly, and what his text says of his figures."""

from functools import cache

import mpmath as mp
import numpy as np
import pytest

from examples import papers
from tests.calling import column
from tests.simulated import C2, KELVIN, pyrometer

ROWS = [1200.0, 1500.0, 2200.0, 3000.0]


def log_signal(t, log_c, a, b):
    """Eq. 15."""
    return log_c - mp.log(mp.expm1(C2 / (a * t + b)))


def derivative(t, parameters, *by):
    """By T (0) and the parameters (1 to 3)."""
    return mp.diff(log_signal, (t, *parameters), [by.count(i) for i in range(4)])


def gradient(t, parameters, *also):
    return [derivative(t, parameters, j, *also) for j in (1, 2, 3)]


def fitted(api, request):
    answer = api.fit(request | {"table": {"references": ROWS, "include": ["sensitivities"]}})
    a, b, c = (mp.mpf(each["value"]) for each in answer["parameters"])
    return answer, (mp.log(c), a, b)


def assert_row(answer, row, parameters, by_t, by_s, rel):
    """Eqs. 6 and 7. The engine's sensitivities are of T at a fixed signal, and his of S at a fixed T."""
    slope, found = derivative(row["reference"], parameters, 0), row["sensitivities"]
    signals = np.array([point["reading"] for point in answer["points"]])
    assert found["references"] == pytest.approx([float(-each / slope) for each in by_t], rel=rel, abs=rel)
    assert found["readings"] * signals == pytest.approx([float(-each / slope) for each in by_s], rel=rel, abs=100 * rel)
    u = mp.sqrt(sum((0.1 * each) ** 2 for each in by_t) + sum((5e-4 * each) ** 2 for each in by_s)) / slope
    assert row["u"] == pytest.approx(float(u), rel=rel)


@mp.workdps(50)
def test_eqs_3_and_4(shared_api):
    points = KELVIN[::2]
    answer, p = fitted(shared_api, pyrometer(points))
    m = mp.matrix([gradient(t, p) for t in points]).T  # eq. 5
    for row in answer["table"]["rows"]:
        by_s = m**-1 * mp.matrix(gradient(row["reference"], p))
        by_t = [-derivative(t, p, 0) * each for t, each in zip(points, by_s, strict=True)]
        assert_row(answer, row, p, by_t, by_s, 1e-9)


@pytest.mark.parametrize(("noise", "rel"), [(0, 1e-9), (1e-4, 1e-4)])
@mp.workdps(50)
def test_eqs_10_to_12(shared_api, noise, rel):
    """His H leaves out the residual terms, which the engine keeps, so they agree exactly only without noise."""
    answer, p = fitted(shared_api, pyrometer(noise=noise))
    j = mp.matrix([gradient(t, p) for t in KELVIN])
    residuals = [mp.log(each["reading"]) - log_signal(each["reference"], *p) for each in answer["points"]]
    b = mp.matrix(  # eq. 11
        [
            [-derivative(t, p, 0) * g + r * mixed for g, mixed in zip(gradient(t, p), gradient(t, p, 0), strict=True)]
            for t, r in zip(KELVIN, residuals, strict=True)
        ]
    )
    for row in answer["table"]["rows"]:
        weights = (j.T * j) ** -1 * mp.matrix(gradient(row["reference"], p))  # eq. 13
        assert_row(answer, row, p, b * weights, j * weights, rel)


@pytest.mark.parametrize("residual", ["log", "signal"])
def test_the_derivative_with_residual_terms_is_that_of_refitting(shared_api, residual):
    """Eqs. B8 and B9, for points far from the curve."""
    table = {"readings": [20.0], "include": ["sensitivities"]}
    request = pyrometer(noise=0.03, model={"type": "sakuma-hattori", "residual": residual}, table=table)
    found = shared_api.fit(request)["table"]["rows"][0]["sensitivities"]["references"]
    for point, sensitivity in zip(request["points"], found, strict=True):
        ends = []
        for step in (0.05, -0.1):
            point["reference"]["value"] += step
            ends += column(shared_api.fit(request), "reference")
        point["reference"]["value"] += 0.05
        assert sensitivity == pytest.approx((ends[0] - ends[1]) / 0.1, rel=1e-4, abs=1e-6)


@pytest.fixture(scope="module")
def curve(shared_api):
    @cache
    def between(count, variant, low=961, high=2500):
        t, u, error = papers.saunders(shared_api.post, count, variant)
        return u[(low <= t) & (t <= high)], error[(low <= t) & (t <= high)]

    return between


def test_fig_1_more_points_give_less_uncertainty_and_extrapolation_more(curve):
    means = [curve(count, "standard", 1085, 2474)[0].mean() for count in (3, 4, 5, 10)]
    assert means == sorted(means, reverse=True)
    assert curve(10, "standard")[0].min() < 0.06  # a point alone has at least 0.1
    assert all(curve(count, "standard", 3000, 3000)[0] > 0.4 for count in (3, 4, 5, 10))


def test_fig_2_the_error_is_as_large_as_the_uncertainty(curve):
    u, error = curve(10, "standard")
    assert np.abs(error).max() == pytest.approx(0.2, abs=0.05)
    assert (np.abs(error) > u).any()
    assert curve(4, "standard")[1] == pytest.approx(curve(5, "standard")[1], abs=0.01)


@pytest.mark.parametrize("count", [4, 5, 10])
def test_figs_5_and_6_a_fourth_parameter_costs_a_little_and_removes_the_error(curve, count):
    u, error = curve(count, "inverse-t")
    assert 1 < u.mean() / curve(count, "standard")[0].mean() < 1.5
    assert (np.abs(error) < u).all()


def test_the_errors_of_eqs_16_19_and_21(curve):
    eq_16, eq_19, eq_21 = (np.abs(curve(10, name)[1]).max() for name in ("inverse-t", "schreiber", "inverse-t-cubed"))
    assert eq_19 < eq_16 < 0.05
    assert eq_21 < 0.01
    assert eq_16 / eq_21 == pytest.approx(4, abs=1)
    assert curve(10, "inverse-t-cubed")[0] == pytest.approx(curve(10, "inverse-t")[0], rel=0.15)


def test_schreibers_form_converges_where_the_first_start_is_far_off(shared_api, monkeypatch):
    monkeypatch.setattr(papers, "SECONDARY_PEAK", 1e-3)
    t, _, error = papers.saunders(shared_api.post, 5, "schreiber")
    assert np.abs(error[(t > 1085) & (t < 2474)]).max() < 0.01
