"""Platinum thermometers: when C is fitted, deviations from IEC 60751, and the forms that readouts take."""

import numpy as np
import pytest

from service.metrology.curves.axes import Affine, Axes
from service.metrology.models.callendar_van_dusen import PT100, CallendarVanDusen
from service.metrology.models.sprt import Sprt
from service.metrology.uncertainty.sources import NewSources, Uncertain, from_covariance
from tests.calling import codes, column, doubts
from tests.simulated import request, sprt

OHMS = Axes("degC", "ohm", Affine(1, 273.15))


def pt100(t):
    return 100 * (1 + 3.9083e-3 * t - 5.775e-7 * t * t - 4.183e-12 * (t - 100) * t**3 * (t < 0))


def calibration(at, off=0.0, **options):
    pairs = [(t, pt100(t + off)) for t in at]
    return request({"type": "callendar-van-dusen", **options}, ("degC", "ohm"), pairs, 0.01, 0.001)


@pytest.mark.parametrize(("coldest", "count"), [(-0.002, 3), (-10, 3), (-10.5, 4)])
def test_c_is_fitted_only_where_it_matters(shared_api, coldest, count):
    assert len(shared_api.fit(calibration([coldest, 50, 100, 200]))["parameters"]) == count


def test_a_curve_with_c_opens_whatever_its_range(shared_api):
    stated = {"model": {"type": "callendar-van-dusen"}, "units": {"reference": "degC", "reading": "ohm"}}
    stated |= {"parameters": [{"name": name, "value": value} for name, value in PT100.items()], "range": [-5, 100]}
    stored = shared_api.imported(
        stated | {"covariance": np.diag([1e-6, 0, 0, 0]).tolist(), "performed_on": "2025-03-01"}
    )
    assert column(shared_api.evaluate(stored, references=[-100]), "reading") == pytest.approx([60.26], abs=0.005)


def test_deviations_are_from_the_whole_standard_curve(shared_api):
    for point in shared_api.fit(calibration([-150, 0, 100, 300], off=-0.2, nominal=100))["points"]:
        slope = (pt100(point["reference"] - 0.19) - pt100(point["reference"] - 0.21)) / 0.02
        assert (point["deviation"], point["u_deviation"]) == pytest.approx((-0.2, np.hypot(0.01, 0.001 / slope)))
    assert shared_api.fit(calibration([0, 100, 300]))["points"][0].get("deviation") is None
    assert "implausible_parameters" in doubts(shared_api.fit(calibration([0, 100, 300], nominal=1000)))


def test_callendars_form_of_the_standard_curve():
    model, standard = CallendarVanDusen(axes=OHMS), np.array([*PT100.values()])
    form = model.readout(model.equation(4))
    parameters = from_covariance(standard, np.diag((1e-4 * standard) ** 2), NewSources(), "certificate")
    converted = form.from_parameters(parameters)
    _, alpha, delta, beta = converted.values
    assert (alpha, delta, beta) == pytest.approx((0.00385055, 1.499786, 0.1086338), rel=1e-6)
    x = -1.5  # t / 100, in Callendar's own equation
    assert 100 * (1 + alpha * (100 * x - delta * x * (x - 1) - beta * (x - 1) * x**3)) == pytest.approx(pt100(-150))
    moved = form.from_parameters(Uncertain.exact(standard + parameters.sensitivities.sum(axis=1)))
    assert moved.values - converted.values == pytest.approx(converted.sensitivities.sum(axis=1), rel=1e-3, abs=1e-9)
    back = form.to_parameters(converted)
    assert np.append(back.values, back.u) == pytest.approx(np.append(standard, parameters.u), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("subranges", "names"),
    [
        (("Ar-H2O", "H2O-Zn"), "a4 b4 a8 b8"),
        (("H2O-Ag", "O2-H2O"), "a6 b6 c6 d a3 b3 c1"),
        (("H2-H2O",), "a1 b1 c1 c2 c3 c4 c5"),
        (("H2O-Ga",), "a11"),
    ],
)
def test_an_sprts_coefficients_take_their_subranges_numbers(subranges, names):
    model = Sprt(axes=OHMS, subranges=subranges)
    assert model.readout(model.equation(0)).names == ["R_tpw", *names.split()]


def test_only_the_points_that_the_scale_defines_are_spared_advice(shared_api):
    model, defined = Sprt(axes=OHMS, subranges=("Ar-H2O",)), np.array([-189.3442, -38.8344, 0.01])
    assert model.has_defined_points(defined)
    assert not model.has_defined_points(defined + np.array([0, 30, 0]))
    assert "amplification" not in codes(shared_api.fit(sprt()))


def test_a_table_in_ratios_is_refitted_without_r_tpw(shared_api):
    table = {"references": [0.01, 200], "ratio": True, "include": ["sensitivities"]}
    water, row = shared_api.fit(sprt(table=table, monte_carlo={"trials": 20_000, "seed": 1}))["table"]["rows"]
    assert (water["monte_carlo"]["u"], *water["sensitivities"]["references"]) == pytest.approx([0] * 6, abs=1e-7)
    assert row["monte_carlo"]["u"] == pytest.approx(row["u"], rel=0.03)


@pytest.mark.parametrize("condition", [{"ratio": True}, {"junction": 23}, {"detector": 23}])
def test_a_condition_that_the_model_lacks_is_refused(shared_api, condition):
    problem = shared_api.fit(calibration([0, 100, 200]) | {"table": condition}, 422)
    assert problem["errors"][0]["pointer"] == f"/table/{next(iter(condition))}"
