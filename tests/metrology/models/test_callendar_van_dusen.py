"""Industrial platinum sensors: when C is fitted, deviations from IEC 60751, and Callendar's form."""

import numpy as np
import pytest

from service.metrology.curves.axes import Affine, Axes
from service.metrology.models.callendar_van_dusen import PT100, CallendarVanDusen
from service.metrology.uncertainty.sources import NewSources, Uncertain, from_covariance
from tests.calling import codes, column, doubts
from tests.metrology.models.certificates import typed_in
from tests.simulated import request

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


def test_ice_points_just_below_zero_leave_the_curve_sound(shared_api):
    answer = shared_api.fit(calibration([-0.002, 100, 200]))
    assert [each["value"] for each in answer["parameters"]] == pytest.approx([*PT100.values()][:3], rel=1e-9)
    assert "C as well" in shared_api.fit(calibration([-40, 0, 100]), 422)["detail"]


@pytest.mark.parametrize("names", ["R0 alpha delta beta", "R₀ α δ β", "R_0 ALPHA DELTA BETA"])
def test_callendars_form_imports_as_it_is_printed(shared_api, names):
    stated = dict(zip(names.split(), (100, 0.00385055, 1.499786, 0.1086338), strict=True))
    imported = shared_api.imported(typed_in({"type": "callendar-van-dusen"}, stated, [-200, 600]))
    assert column(imported, "reading") == pytest.approx([pt100(t) for t in column(imported, "reference")], abs=1e-5)
    assert codes(imported) == ["correlation_assumed"]


@pytest.mark.parametrize(
    ("stated", "low", "code"),
    [
        ({"alpha": 0.385, "delta": 1.5}, 0, "implausible_parameters"),
        ({"A": 3.9083e-3, "B": 5.775e-7}, 0, "implausible_parameters"),
        ({"A": 3.9083e-3, "B": -5.775e-6}, 0, "implausible_parameters"),
        ({"A": 3.9083e-3, "B": -5.775e-7}, -100, "term_missing"),
        ({"A": 5.485e-3, "B": 6.65e-6}, 0, None),
    ],
    ids=["α in per cent", "the sign of B", "the power of B", "no C", "nickel"],
)
def test_slips_in_copying_coefficients_are_caught(shared_api, stated, low, code):
    imported = shared_api.imported(typed_in({"type": "callendar-van-dusen"}, {"R0": 100} | stated, [low, 200]))
    assert set(codes(imported)) - {"correlation_assumed"} == {code} - {None}
