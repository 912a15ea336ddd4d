"""The balance of radiance, against GTC and against Planck's integral."""

import math

import numpy as np
import pytest
from GTC import exp, log, ureal
from scipy.optimize import brentq

from tests.calling import codes, column, doubts
from tests.simulated import C2, request, signal

CORRECTION = {"type": "polynomial", "degree": 1, "predicts": "correction"}
BAND = {"from": 8e-6, "to": 14e-6}
RADIATION = {
    "band": BAND,
    "setting": 0.95,
    "detector": {"value": 21, "u": 0.5},
    "emissivity": {"value": 0.997, "u": 0.001},
    "surroundings": {"value": 20, "u": 1},
}
TARGET = {"emissivity": {"value": 0.8, "u": 0.02}, "surroundings": {"value": 30, "u": 2}, "detector": 25}


def gun(sources=(-20, 100, 400), units=("degC", "degC"), **radiation):
    stated = request(CORRECTION, units, [(t, t + 1) for t in sources], 0.03, 0.1)
    return stated | {"reference_correlation": "full", "radiation": RADIATION | radiation}


def band_signal(wavelength, sigma):
    """S(t) and its inverse, for GTC's numbers."""
    a, b = wavelength * (1 - 6 * sigma**2 / wavelength**2), C2 * sigma**2 / (2 * wavelength**2)
    return lambda t: 1 / (exp(C2 / (a * (t + 273.15) + b)) - 1), lambda s: (C2 / log(1 + 1 / s) - b) / a - 273.15


def test_the_expected_reading_is_that_of_plancks_integral(shared_api):
    wavelengths = np.linspace(8e-6, 14e-6, 601)

    def planck(t):
        return np.trapezoid(wavelengths**-5 / np.expm1(C2 / (wavelengths * (t + 273.15))), wavelengths)

    received = 0.997 * planck(100) + 0.003 * planck(20)
    exact = brentq(lambda t: 0.95 * planck(t) + 0.05 * planck(21) - received, 50, 150)
    point = shared_api.fit(gun())["points"][1]
    assert (point["source"], point["reference"]) == (100, pytest.approx(exact, abs=0.005))


def test_each_quantity_has_gtcs_line_in_the_budget_also_in_fahrenheit(shared_api):
    wavelength, detector, emissivity, room = ureal(11e-6, 2e-7), ureal(21, 0.5), ureal(0.98, 0.005), ureal(25, 1)
    s, back = band_signal(wavelength, 1.7e-6)
    shown = back((emissivity * s(100) + (1 - emissivity) * s(room) - 0.05 * s(detector)) / 0.95) * 1.8 + 32

    stated = gun(
        [212],
        ("degF", "degF"),
        band={"wavelength": {"value": 11e-6, "u": 2e-7}, "sigma": 1.7e-6},
        detector={"value": 69.8, "u": 0.9},
        emissivity={"value": 0.98, "u": 0.005},
        surroundings={"value": 77, "u": 1.8},
    )
    stated |= {"model": CORRECTION | {"degree": 0}, "table": {"readings": [213], "include": ["budget"]}}
    [row] = shared_api.fit(stated)["table"]["rows"]
    lines = {line["name"]: line["contribution"] for line in row["budget"]}
    assert row["reference"] == pytest.approx(shown.x, abs=1e-9)
    for name, quantity in {
        "wavelength of the thermometer": wavelength,
        "detector of the thermometer": detector,
        "emissivity of the source": emissivity,
        "surroundings of the source": room,
    }.items():
        assert lines[name] == pytest.approx(abs(shown.u_component(quantity)), rel=1e-8)


def test_a_standard_of_the_same_band_leaves_no_line_for_the_emissivity(shared_api):
    stated = gun(standard={"band": BAND}, emissivity={"value": 0.9, "u": 0.05}) | {"table": {"include": ["budget"]}}
    fitted = shared_api.fit(stated)
    names = {line["name"] for row in fitted["table"]["rows"] for line in row["budget"]}
    assert not [name for name in names if "source" in name]
    s, back = band_signal(11e-6, 6e-6 / math.sqrt(12))
    assert fitted["points"][1]["source"] == pytest.approx(back((s(100) - 0.1 * s(20)) / 0.9))


def test_the_band_cancels_where_a_target_is_like_the_source(api):
    band = {"wavelength": {"value": 11e-6, "u": 1e-6}, "sigma": 1.7e-6}
    like = {"emissivity": 0.9, "surroundings": 20, "detector": 21}
    stored = api.calibrate(gun([100, 400], band=band, **like))
    [row] = api.evaluate(stored, readings=[401], target=like, include=["budget"])["rows"]
    assert row["target"]["value"] == pytest.approx(400)
    assert row["target"]["u"] < 0.12 < 0.5 < row["u"]


def test_a_target_in_lookups_batches_and_monte_carlo(api):
    stored = api.calibrate(gun())
    [row] = api.evaluate(stored, readings=[250], target=TARGET, monte_carlo={"trials": 20_000})["rows"]
    s, back = band_signal(11e-6, 6e-6 / math.sqrt(12))
    emissivity, room = ureal(0.8, 0.02), ureal(30, 2)
    true = back((0.95 * s(ureal(row["reference"], row["u"])) + 0.05 * s(25) - (1 - emissivity) * s(room)) / emissivity)
    assert (row["target"]["value"], row["target"]["u"]) == pytest.approx((true.x, true.u), rel=1e-9)
    assert row["target"]["monte_carlo"]["u"] == pytest.approx(true.u, rel=0.02)

    instrument = stored["instrument_id"]
    query = {"target_emissivity": 0.8, "u_target_emissivity": 0.02, "target_surroundings": 30}
    single = api.get(
        f"/v1/instruments/{instrument}/uncertainty", reading=250, u_target_surroundings=2, target_detector=25, **query
    )
    batch = api.post("/v1/lookups", {"lookups": [{"instrument_id": instrument, "readings": [250], "target": TARGET}]})
    for answer in (single, batch["items"][0]["result"]):
        assert column(answer, "target")[0]["u"] == pytest.approx(true.u, rel=1e-9)
    assert "other_setting" in codes(api.evaluate(stored, readings=[250], target=TARGET | {"setting": 0.8}))


@pytest.mark.parametrize(
    ("mistake", "pointer", "cause"),
    [
        ({"band": {"from": 8, "to": 14}}, "/radiation/band", "in metres"),
        ({"band": {"from": 1e-6, "to": 20e-6}}, "/radiation/band", "σ/λ₀"),
        ({"emissivity": 99.7}, "/radiation/emissivity", "at most at 1"),
        ({"emissivity": {"value": 1, "u": 0.001}, "surroundings": None}, "/radiation/surroundings", "reflects"),
        ({"standard": {"setting": 0.9}}, "/radiation/standard/detector", "setting of 0.9"),
        ({"detector": -300}, "/radiation/detector", "absolute zero"),
        ({"setting": 0.1, "detector": 60}, "/points/0/reference", "no positive signal"),
        ({"units": ("Pa", "Pa")}, "/radiation", "for a thermometer"),
    ],
)
def test_a_mistake_is_refused_at_its_field(shared_api, mistake, pointer, cause):
    [fault] = shared_api.fit(gun(**mistake), 422)["errors"]
    assert fault["pointer"] == pointer
    assert cause in fault["message"]


def test_a_target_needs_a_band(api):
    stored = api.calibrate(gun() | {"radiation": None})
    path = f"/v1/calibrations/{stored['id']}/evaluate"
    assert api.post(path, {"target": TARGET}, 422)["code"] == "no_band"
    assert column(api.post(path, {"readings": [250], "target": TARGET | {"band": BAND}}), "target")[0]["value"] > 270


@pytest.mark.parametrize(
    ("standard", "is_doubted"), [(None, True), ({"setting": 1}, True), ({"setting": 0.95, "detector": 21}, False)]
)
def test_a_cited_radiation_thermometer_must_be_described_as_the_standard(api, standard, is_doubted):
    transfer = api.calibrate(gun())["id"]
    points = [{"reference": {"calibration": transfer, "reading": t}, "reading": t} for t in (50, 300)]
    client = api.fit(gun(standard=standard) | {"points": points})
    assert ("radiation_standard" in doubts(client)) == is_doubted


@pytest.mark.parametrize(
    ("kelvin", "a", "is_doubted"), [([300, 400, 600], 9.4e-6, True), ([1300, 1700, 2200], 6.5e-7, False)]
)
def test_an_emissivity_as_a_factor_is_doubted_only_where_the_room_matters(shared_api, kelvin, a, is_doubted):
    factor = {"u_rel": 1e-4, "factors": [{"name": "cavity", "value": 0.995, "u": 1e-4, "shared": True}]}
    stated = request("sakuma-hattori", ("K", "nA"), [(t, 0.995 * signal(t, a)) for t in kelvin], 0.02, factor)
    assert ("reflected_radiation" in doubts(shared_api.fit(stated))) == is_doubted


@pytest.mark.parametrize(
    ("unit", "room", "is_doubted"), [("K", 21, True), ("K", 294, False), ("degC", 294, True), ("degC", 300, False)]
)
def test_a_room_that_was_typed_in_another_scale_is_doubted(shared_api, unit, room, is_doubted):
    stated = gun((400, 500, 600), (unit, unit), setting=1, detector=None, surroundings=room)
    assert ("maybe_other_unit" in doubts(shared_api.fit(stated))) == is_doubted
