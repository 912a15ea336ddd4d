"""Thermocouples, against NIST's tables and closed forms. The readings are simulated."""

import re

import numpy as np
import pytest

from service.lab.planning.catalogue import example
from service.metrology.curves.axes import Affine, Axes
from service.metrology.curves.curve import Curve
from service.metrology.models.thermocouple import Thermocouple
from service.metrology.thermometry.thermocouples import REFERENCE_FUNCTIONS
from service.metrology.uncertainty.sources import Uncertain
from service.metrology.uncertainty.structured import Estimates
from tests.calling import column, doubts
from tests.simulated import outside, request

# NIST Monograph 175: mV at t in °C.
PUBLISHED = {
    "B": {250: 0.291, 600: 1.792, 1000: 4.834, 1500: 10.099, 1820: 13.82},
    "E": {-200: -8.825, -100: -5.237, 100: 6.319, 500: 37.005, 1000: 76.373},
    "J": {-210: -8.095, -100: -4.633, 100: 5.269, 760: 42.919, 1200: 69.553},
    "K": {-200: -5.891, -100: -3.554, 127: 5.206, 500: 20.644, 1000: 41.276, 1372: 54.886},
    "N": {-200: -3.99, -100: -2.407, 100: 2.774, 1000: 36.256, 1300: 47.513},
    "R": {-50: -0.226, 420: 3.616, 1000: 10.506, 1500: 17.451, 1768: 21.101},
    "S": {-50: -0.236, 420: 3.451, 1000: 9.587, 1500: 15.582, 1768: 18.693},
    "T": {-270: -6.258, -200: -5.603, -100: -3.379, 100: 4.279, 400: 20.872},
}
MILLIVOLTS = Axes("degC", "mV", Affine(1, 273.15), None, Affine(1e-3))


def ideal(letter):
    function, equation = REFERENCE_FUNCTIONS[letter], Thermocouple(axes=MILLIVOLTS, letter=letter).equation(3)
    span = np.array([function.low, function.high])
    return Curve(equation, Uncertain.exact(np.zeros(3)), tuple(span), tuple(equation.predict(span, np.zeros(3))))


def emf(letter, t):
    return ideal(letter).equation.predict(np.atleast_1d(t).astype(float), np.zeros(3)).squeeze().tolist()


def calibration(letter="K", at=(100, 300, 600, 900), junction=None, reads=emf, **more):
    model = {"type": "thermocouple", "letter": letter} | ({"junction": junction} if junction else {})
    cold = emf(letter, junction["value"]) if junction else 0
    return request(model, ("degC", "mV"), [(t, reads(letter, t) - cold) for t in at], 0.1, 1e-3, **more)


@pytest.mark.parametrize("letter", PUBLISHED)
def test_published_values(letter):
    assert emf(letter, [*PUBLISHED[letter]]) == pytest.approx([*PUBLISHED[letter].values()], abs=5e-4)


def test_every_value_of_nists_tables():
    count = 0
    for letter in PUBLISHED:
        table, step = {}, 1
        for line in outside(f"files/nist-thermocouples/type_{letter.lower()}.tab").read_text("latin-1").splitlines():
            if line.startswith("*"):
                break
            if line.strip().startswith("°C"):
                step = int(line.split()[2])
            elif re.fullmatch(r"\s*-?\d+(\s+-?\d+\.\d{3})+\s*", line):
                first, *values = line.split()
                table |= {int(first) + step * i: float(value) for i, value in enumerate(values)}
        assert emf(letter, [*table]) == pytest.approx([*table.values()], abs=5.0001e-4), letter
        count += len(table)
    assert count == 12_026


@pytest.mark.parametrize("letter", REFERENCE_FUNCTIONS)
def test_the_inverse_returns_each_temperature(letter):
    function, curve = REFERENCE_FUNCTIONS[letter], ideal(letter)
    t = np.arange(43 if letter == "B" else function.low, function.high, 0.25)
    t = np.append(t, [piece.high + off for piece in function.pieces[:-1] for off in (-0.01, 0.01)] + [function.high])
    found = curve.at_readings(Estimates.exact(np.array(emf(letter, t)))).references.values
    joins = np.isin(t, [piece.high for piece in function.pieces[:-1]])
    assert np.abs(found - t)[~joins].max() < 1e-6
    assert np.abs(found - t).max() < 1e-3  # where two pieces overlap, a join's emf has a second solution beside it


@pytest.mark.parametrize("letter", REFERENCE_FUNCTIONS)
def test_the_pieces_meet_and_the_emf_is_zero_at_zero(letter):
    assert emf(letter, 0) == 0
    for piece in REFERENCE_FUNCTIONS[letter].pieces[:-1]:
        assert emf(letter, piece.high + 1e-9) == pytest.approx(emf(letter, piece.high), abs=5e-6)


@pytest.mark.parametrize("at", [(600, 1000, 1500), (30, 600, 1500), (0, 600, 1500)])
def test_type_b_never_chooses_between_two_solutions(shared_api, at):
    for t in (10, 35):
        asked = calibration("B", at, table={"readings": [emf("B", t)]})
        assert shared_api.fit(asked, 422)["code"] == "not_monotonic"
    answer = shared_api.fit(calibration("B", at, table={"readings": [emf("B", 45)]}))
    assert column(answer, "reference") == pytest.approx([45], abs=1e-6)
    assert [point.get("deviation") is None for point in answer["points"]] == [t < 42 for t in at]


def test_what_lies_beyond_the_reference_function_is_refused(shared_api):
    for asked, pointer in [
        (calibration("T", (100, 300, 401)), "/points/2/reference"),
        (calibration("B", junction={"value": -5}), "/model/junction"),
        (calibration(table={"references": [1500]}), "/table/references/0"),
        (calibration(table={"junction": 1400}), "/table/junction"),
        (calibration() | {"units": {"reference": "degC", "reading": "ohm"}}, "/units/reading"),
    ]:
        assert shared_api.fit(asked, 422)["errors"][0]["pointer"] == pointer
    assert not doubts(shared_api.fit(calibration("Au/Pt", (-0.002, 400, 900))))


@pytest.mark.parametrize(("unit", "scale"), [("V", 1e-3), ("uV", 1e3), ("µV", 1e3)])
def test_units_change_nothing_but_the_numbers(shared_api, unit, scale):
    plain = calibration(junction={"value": 23, "u": 0.2}, table={"references": [500]})
    other = calibration(junction={"value": 23, "u": 0.2}, table={"references": [773.15]})
    other["units"], other["model"]["junction"]["value"] = {"reference": "K", "reading": unit}, 296.15
    for point in other["points"]:
        point["reference"]["value"] += 273.15
        point["reading"] = {key: value * scale for key, value in point["reading"].items()}
    [a], [b] = (shared_api.fit(each)["table"]["rows"] for each in (plain, other))
    assert a["reading"] == pytest.approx(20.644, abs=5e-4)  # for a junction at 0 °C
    assert (b["reading"] / scale, b["u"]) == pytest.approx((a["reading"], a["u"]), rel=1e-8)


def test_a_junction_in_use_adds_its_own_line(shared_api):
    asked = calibration()
    asked["model"]["powers"] = [0]  # then the junction's emf is the reference function's alone
    stored, junction = shared_api.calibrate(asked), {"value": 25, "u": 2}
    reading = emf("K", 500) - emf("K", 25)
    at_zero = shared_api.evaluate(stored, references=[500])["rows"][0]
    run = {"trials": 20_000, "seed": 1}
    [row] = shared_api.evaluate(stored, readings=[reading], junction=junction, monte_carlo=run)["rows"]
    expected = np.hypot(at_zero["u"], 2 * (emf("K", 25.01) - emf("K", 24.99)) / (emf("K", 500.01) - emf("K", 499.99)))
    assert (row["reference"], row["u"], row["extrapolated"]) == (pytest.approx(500), pytest.approx(expected), False)
    assert row["monte_carlo"]["u"] == pytest.approx(expected, rel=0.03)
    cited = shared_api.difference({"calibration": stored["id"], "reading": reading, "junction": junction}, {"value": 0})
    assert (cited["value"], cited["u"]) == pytest.approx((500, expected))


def test_a_junction_that_is_cited_comes_in_the_reference_unit(shared_api):
    asked = calibration(junction={"value": 0.01})
    asked["model"]["junction"] = {"fixed_point": "H2O"}
    assert [point["deviation"] for point in shared_api.fit(asked)["points"]] == pytest.approx([0] * 4, abs=1e-6)


def test_deviations_carry_the_reference_the_reading_and_the_junction(shared_api):
    asked = calibration(junction={"value": 23, "u": 0.2}, reads=lambda letter, t: emf(letter, t + 1.5))
    for point in shared_api.fit(asked)["points"]:
        at_junction, here = ((emf("K", t + 0.01) - emf("K", t - 0.01)) / 0.02 for t in (23, point["reference"] + 1.5))
        assert point["deviation"] == pytest.approx(1.5, abs=1e-8)
        assert point["u_deviation"] == pytest.approx(np.linalg.norm([0.1, 1e-3 / here, 0.2 * at_junction / here]))


@pytest.mark.parametrize(
    "reads",
    [
        lambda letter, t: emf("J", t),
        lambda letter, t: emf(letter, t) - emf(letter, 23),
        lambda letter, t: emf(letter, t) * 1000,
        lambda letter, t: -emf(letter, t),
    ],
    ids=["another type", "a junction left out", "µV for mV", "the wires crossed"],
)
def test_a_hurried_mistake_raises_a_doubt(shared_api, reads):
    assert "implausible_parameters" in doubts(shared_api.fit(calibration(reads=reads)))


def test_a_poor_wire_is_quiet_and_the_example_shows_inhomogeneity(shared_api):
    assert not doubts(shared_api.fit(calibration(at=(-196, 0, 900), reads=lambda k, t: emf(k, t * 1.015 + 2.5))))
    answer = shared_api.fit(example("thermocouple") | {"table": {"references": [1023], "include": ["budget"]}})
    assert {"origin": None, "name": "inhomogeneity", "contribution": pytest.approx(0.2)} in column(answer, "budget")[0]
