"""Ramnath 2022: implicit models, Planck's integral and the effective wavelengths."""

import numpy as np
import pytest
import sympy
from scipy.integrate import quad

from examples.pressure_balance import BALANCE
from tests.calling import codes, column
from tests.simulated import C2, pyrometer, request

BAND = {"unit": "nm", "wavelengths": [640, 645, 655, 660], "values": [0, 1, 1, 0]}
SIGNALS = {"Ag": 0.5955760804302088, "Au": 2.346969884606723, "Cu": 3.010492321743183}
EXAMPLE = {  # his section 4
    "model": {"type": "sakuma-hattori", "c2": 0.01438776877},
    "units": {"reference": "K", "reading": "1"},
    "points": [
        {"reference": {"fixed_point": name, "u": 0.3}, "reading": {"value": value, "u_rel": 0.02}}
        for name, value in SIGNALS.items()
    ],
}


def planck(wavelength, kelvin, n=1.0):
    """Eq. 15, without c₁."""
    return 1 / (n**2 * wavelength**5 * np.expm1(C2 / (n * wavelength * kelvin)))


def integral(kelvin, n=1.0, shift=0.0, weight=lambda wavelength: 1):
    """Eq. 14."""

    def integrand(nm):
        wavelength = nm * 1e-9 + shift
        return np.interp(nm, BAND["wavelengths"], BAND["values"]) * planck(wavelength, kelvin, n) * weight(wavelength)

    return quad(integrand, 640, 660, points=[645, 655], epsrel=1e-12)[0]


def test_eq_7_for_his_three_points(shared_api):
    answer = shared_api.fit(EXAMPLE)
    y, t, s = sympy.symbols("A B C"), sympy.symbols("T:3"), sympy.symbols("S:3")
    h = sympy.Matrix(
        [si - y[2] / (sympy.exp(0.01438776877 / (y[0] * ti + y[1])) - 1) for ti, si in zip(t, s, strict=True)]
    )
    values = [each["value"] for each in answer["parameters"]] + [point["reference"] for point in answer["points"]]
    at = dict(zip((*y, *t, *s), (sympy.Float(each, 50) for each in (*values, *SIGNALS.values())), strict=True))
    c = h.jacobian(y).subs(at).inv() * h.jacobian([*t, *s]).subs(at)
    u_x = sympy.diag(*[0.3**2] * 3, *((0.02 * each) ** 2 for each in SIGNALS.values()))
    assert np.array(answer["covariance"]) == pytest.approx(np.array(c * u_x * c.T, dtype=float), rel=1e-8, abs=0)


def test_eq_7_for_a_pressure_balance(shared_api):
    answer = shared_api.post("/v1/measurements", BALANCE | {"include": ["jacobians"]})
    names = [each["name"] for each in BALANCE["inputs"]]
    u = np.array([each.get("u", each.get("u_rel", 0) * each["value"]) for each in BALANCE["inputs"]])
    r = np.eye(len(u))
    for pair in BALANCE["correlations"]:
        i, j = map(names.index, pair["between"])
        r[i, j] = r[j, i] = pair["r"]
    c_x, c_y, u_y = (np.array(answer[name]) for name in ("c_x", "c_y", "covariance"))
    assert c_y @ u_y @ c_y.T == pytest.approx(c_x @ (r * np.outer(u, u)) @ c_x.T, rel=1e-10)
    p, distortion = answer["outputs"][0]["value"], 7.5e-13
    assert c_y[0, 0] == pytest.approx(1 + distortion * p / (1 + distortion * p), rel=1e-12)
    assert c_x[0, 0] == pytest.approx(p / 4.90272e-6, rel=1e-12)


def test_monte_carlo_rejects_his_example_away_from_its_points(shared_api):
    answer = shared_api.fit(EXAMPLE | {"table": {"references": [1234.93, 1600]}, "monte_carlo": {"trials": 20_000}})
    assert not column(answer, "monte_carlo")[1]["linear_valid"]
    assert answer["table"]["monte_carlo"]["failed"] > 0
    assert {"linear_not_valid", "trials_failed"} <= set(codes(answer))


def test_eqs_14_and_15_are_its90_above_the_silver_point(shared_api):
    n = 1.00027
    model = {"type": "planck-integral", "responsivity": BAND, "refractive_index": n}
    model["wavelength_shift"] = {"value": 0, "u": 1e-10}
    table = {"references": [2500]}
    answer = shared_api.fit(request(model, ("K", "1"), [(1357.77, 1)], 0, 0, table=table))

    def ratio(kelvin, shift=0.0):
        return integral(kelvin, n, shift) / integral(1357.77, n, shift)

    assert column(answer, "reading") == pytest.approx([ratio(2500)], rel=1e-9)
    u = abs(ratio(2500, 1e-10) - ratio(2500, -1e-10)) / 2 / (ratio(2500.5) - ratio(2499.5))
    assert column(answer, "u") == pytest.approx([u], rel=1e-4)


def test_eqs_17_18_and_22_to_24(shared_api):
    asked = {"responsivity": BAND, "unit": "K", "range": [1300, 2800], "rows": 4}
    answer = shared_api.post("/v1/plans/responsivity", asked)
    sigma = np.sqrt((20**2 + 10**2) / 24) * 1e-9  # of a trapezium (GUM eq. 9a)
    assert (answer["mean_wavelength"], answer["sigma"]) == pytest.approx((650e-9, sigma), rel=1e-9, abs=0)
    a, b = (each["value"] for each in answer["estimates"][:2])
    assert (a, b) == pytest.approx((650e-9 - 6 * sigma**2 / 650e-9, C2 / 2 * (sigma / 650e-9) ** 2), rel=1e-9, abs=0)
    for row in answer["rows"][1:]:
        t = row["reference"]
        assert 1 / row["limiting"] == pytest.approx(integral(t, weight=lambda each: 1 / each) / integral(t), rel=1e-9)
        assert planck(row["mean"], t) / planck(row["mean"], 1300) == pytest.approx(
            integral(t) / integral(1300), rel=1e-6
        )


def test_eq_20_a_factor_divides_the_signal_and_adds_its_line(shared_api):
    plain, scaled = pyrometer(table={"readings": [10]}), pyrometer(gain=0.99, table={"readings": [10]})
    for each, other in zip(scaled["points"], plain["points"], strict=True):
        each["reading"]["factors"] = [{"name": "emissivity", "value": 0.99, "u": 0.99e-3, "shared": True}]
        other["reading"]["components"] = [{"name": "gain", "u_rel": 1e-3, "shared": True}]
    for field in ("reference", "u"):
        assert column(shared_api.fit(scaled), field) == pytest.approx(column(shared_api.fit(plain), field), rel=1e-9)
