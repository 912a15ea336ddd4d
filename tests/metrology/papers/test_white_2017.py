"""White 2017: interpolation against SciPy's, and what his text says of his figures."""

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator, CubicSpline

from examples.papers import EVEN, GAPPED, SCHEMES, white_2017
from tests.calling import column
from tests.simulated import request

PEERS = {
    "Lagrange": BarycentricInterpolator,
    "Straight lines": lambda x, y: lambda at: np.interp(at, x, y),
    "Natural spline": lambda x, y: CubicSpline(x, y, bc_type="natural"),
    "Least-squares quadratic": lambda x, y: np.polynomial.Polynomial.fit(x, y, 2),
}


@pytest.fixture
def across(shared_api):
    return lambda scheme, nodes: white_2017(shared_api.post, scheme, nodes, np.linspace(nodes[0], nodes[-1], 81))


@pytest.mark.parametrize("nodes", [EVEN, GAPPED])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_eqs_18_and_23_each_function_interpolates_a_single_one(across, scheme, nodes):
    x = np.linspace(nodes[0], nodes[-1], 81)
    wanted = np.array([PEERS[scheme](nodes, y)(x) for y in np.eye(6)]).T
    u, functions = across(scheme, nodes)
    assert functions == pytest.approx(wanted, abs=1e-9)
    assert u == pytest.approx(np.linalg.norm(wanted, axis=1), rel=1e-9)


def test_eq_7_with_the_sum_for_x_added(shared_api):
    x, at = np.array(EVEN, dtype=float), 4.4
    curve = BarycentricInterpolator(x, x**2)
    table = {"readings": [{"value": at, "u": 0.03}]}
    answer = shared_api.fit(request("lagrange", ("1", "1"), zip(x**2, x, strict=True), 0.1, 0.02, table=table))
    functions = BarycentricInterpolator(x, np.eye(6))(at)
    variance = functions**2 @ (0.1**2 + (0.02 * curve.derivative(x)) ** 2) + (0.03 * curve.derivative(at)) ** 2
    assert column(answer, "u") == pytest.approx([np.sqrt(variance)], rel=1e-9)


def test_figs_1_and_2_lagrange_amplifies_and_a_gap_doubles_u(across):
    u, functions = across("Lagrange", EVEN)
    assert u.min() < 1 < u.max()
    assert np.flatnonzero(functions.max(axis=0) > 1.1).tolist() == [1, 4]
    assert across("Lagrange", GAPPED)[0][40] == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("nodes", [EVEN, GAPPED])
def test_figs_3_and_4_straight_lines_never_amplify(across, nodes):
    u, _ = across("Straight lines", nodes)
    assert (u.min(), u.max()) == pytest.approx((0.5**0.5, 1))


def test_figs_5_and_6_a_spline_amplifies_only_across_a_gap(across):
    assert across("Natural spline", EVEN)[0].max() < 1.03
    assert 1.5 < across("Natural spline", GAPPED)[0].max() < across("Lagrange", GAPPED)[0].max()


def test_figs_7_and_8_least_squares_is_the_lowest(across):
    assert across("Least-squares quadratic", EVEN)[0].mean() < min(
        across(name, EVEN)[0].mean() for name in list(SCHEMES)[:3]
    )
    assert across("Least-squares quadratic", GAPPED)[0].max() < 1


def test_the_plan_finds_exact_powers_the_bound_and_chebyshev_nodes(shared_api):
    names = ["linear", "local-cubic", "lagrange", "natural-spline"]
    plan = {
        "units": {"reference": "1", "reading": "1"},
        "points": [{"reference": {"value": node, "u": 1}} for node in EVEN],
        "schemes": [{"model": {"type": name}} for name in names],
        "derivative_bounds": [{"order": 2, "bound": 2}],
    }
    answer = shared_api.post("/v1/plans/schemes", plan)
    assert [each["exact_powers"] for each in answer["schemes"]] == [[0, 1], [0, 1, 2, 3], [0, 1, 2, 3, 4, 5], [0, 1]]
    assert answer["schemes"][0]["error_bound"]["bound"] == pytest.approx(0.25)  # the error of x², halfway
    assert sorted(answer["chebyshev"]) == pytest.approx(5.5 + 2.5 * np.polynomial.chebyshev.chebpts1(6))
