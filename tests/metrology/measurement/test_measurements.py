"""Measurement models, their refusals, and Monte Carlo against closed forms."""

import GTC
import numpy as np
import pytest
from scipy import stats

from service.metrology.algebra.expression import FUNCTIONS
from tests.calling import codes


@pytest.fixture
def measure(shared_api):
    def run(inputs, *equations, outputs="y", status=200, **more):
        request = {"inputs": [{"name": name} | quantity for name, quantity in inputs.items()], **more}
        if equations:
            request |= {"outputs": [{"name": name} for name in outputs], "equations": equations}
        return shared_api.post("/v1/measurements", request, status, dry_run=True)

    return run


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"atan2"}))
def test_each_function_has_gtcs_derivative(measure, name):
    value = {"acosh": 1.4, "abs": -0.4}.get(name, 0.4)
    [output] = measure({"x": {"value": value, "u": 0.01}}, f"y = {name}(x)^2 + atan2(x, 2) + atan2(1, 3*x)")["outputs"]
    x = GTC.ureal(value, 0.01)
    wanted = getattr(GTC, "magnitude" if name == "abs" else name)(x) ** 2 + GTC.atan2(x, 2) + GTC.atan2(1, 3 * x)
    assert (output["value"], output["u"]) == pytest.approx((wanted.x, wanted.u), rel=1e-12)


@pytest.mark.parametrize(
    ("equations", "outputs", "code"),
    [
        (["y^2 + 1 = a"], "y", "no_solution"),
        (["y + z = a", "2*y + 2*z = 2*a"], "yz", "singular"),
        (["y = a + c"], "y", "undefined_name"),
        (["y = a"], "yz", "equation_count"),
        (["y = sqrt(a^2 + b^2)"], "y", "no_derivative"),
        (["y = __import__('os').getpid()"], "y", "invalid_expression"),
        (["y = " + "(" * 500 + "a" + ")" * 500], "y", "limit_exceeded"),
    ],
)
def test_each_fault_has_its_own_code(measure, equations, outputs, code):
    inputs = {name: {"value": 0, "u": 1} for name in "ab"}
    assert measure(inputs, *equations, outputs=outputs, status=422)["code"] == code


def test_500_inputs_and_100_coupled_outputs(measure):
    inputs = {f"x{i}": {"value": 1, "u": 0.1} for i in range(500)}
    equations = [f"3*y{i} - y{(i + 1) % 100} = " + " + ".join(f"x{5 * i + j}" for j in range(5)) for i in range(100)]
    answer = measure(inputs, *equations, outputs=[f"y{i}" for i in range(100)])
    inverse = np.linalg.inv(3 * np.eye(100) - np.roll(np.eye(100), 1, axis=1))
    assert np.array(answer["covariance"]) == pytest.approx(0.05 * inverse @ inverse.T, abs=1e-12)
    assert answer["outputs"][0]["value"] == pytest.approx(2.5)


def test_a_dry_run_stores_nothing(api):
    request = {"inputs": [{"name": "m", "value": 1, "u": 0.1}]}
    assert api.post("/v1/measurements", request, 200, dry_run=True)["id"] is None
    stored = api.post("/v1/measurements", request, 201)
    assert [each["id"] for each in api.get("/v1/measurements")["items"]] == [stored["id"]]
    assert api.get(f"/v1/measurements/{stored['id']}") == stored


def test_a_correlation_of_one_is_ordinary(measure):
    inputs = {"a": {"value": 1, "u": 0.3}, "b": {"value": 1, "u": 0.1}}
    answer = measure(inputs, "y = a - b", correlations=[{"between": ["a", "b"], "r": 1}])
    assert answer["outputs"][0]["u"] == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("quantity", "distribution"),
    [
        ({"value": 0, "u": 1}, stats.norm()),
        ({"value": 0, "half_width": 1}, stats.uniform(-1, 2)),
        ({"value": 0, "half_width": 1, "distribution": "triangular"}, stats.triang(0.5, -1, 2)),
        ({"value": 0, "half_width": 1, "distribution": "arcsine"}, stats.arcsine(-1, 2)),
        ({"observations": [-2, -1, 0, 0, 1, 2]}, stats.t(5, scale=(2 / 6) ** 0.5)),
    ],
)
def test_each_source_is_drawn_from_its_own_distribution(measure, quantity, distribution):
    [output] = measure({"x": quantity}, coverage={"probability": 0.9}, monte_carlo={"trials": 200_000})["outputs"]
    run = output["monte_carlo"]
    assert (run["low"], run["high"], run["u"]) == pytest.approx(
        (*distribution.interval(0.9), distribution.std()), rel=0.02
    )


def test_the_shortest_interval_of_a_square_starts_at_zero(measure):
    inputs = {name: {"value": 0, "u": 1} for name in "ab"}
    run = {"trials": 200_000, "interval": "shortest"}
    answer = measure(inputs, "y = a^2 + b^2", coverage={"probability": 0.95}, monte_carlo=run)
    found = answer["outputs"][0]["monte_carlo"]
    assert (found["low"], found["high"]) == pytest.approx((0, stats.chi2(2).ppf(0.95)), abs=0.06)
    assert not found["linear_valid"]
    assert "zero_sensitivity" in codes(answer)


def test_a_seed_repeats_and_the_covariance_is_given(measure):
    inputs = {name: {"value": 2, "u": 0.01} for name in "ab"}
    first, again, other = (
        measure(inputs, "y^3 = a*b", "z = y + a", outputs="yz", monte_carlo={"trials": 50_000, "seed": seed})
        for seed in (1, 1, 2)
    )
    assert first == again != other
    assert np.array(first["monte_carlo"]["covariance"]) == pytest.approx(np.array(first["covariance"]), rel=0.03)
    assert all(each["monte_carlo"]["linear_valid"] for each in first["outputs"] + other["outputs"])
