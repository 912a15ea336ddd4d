"""Thermocouples, against closed forms. The readings are simulated."""

import numpy as np
import pytest

from service.lab.planning.catalogue import example
from tests.calling import column, doubts
from tests.metrology.models.certificates import typed_in
from tests.metrology.thermometry.test_thermocouples import emf
from tests.simulated import request


def calibration(letter="K", at=(100, 300, 600, 900), junction=None, reads=emf, **more):
    model = {"type": "thermocouple", "letter": letter} | ({"junction": junction} if junction else {})
    cold = emf(letter, junction["value"]) if junction else 0
    return request(model, ("degC", "mV"), [(t, reads(letter, t) - cold) for t in at], 0.1, 1e-3, **more)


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
        (calibration("T", (0, 200, 400), table={"references": [300, 405]}), "/table/references/1"),
        (calibration("T", (0, 200, 400), table={"readings": [21.2]}), "/table/readings/0"),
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


def test_noise_at_an_end_of_the_function_is_not_refused(shared_api):
    [row] = shared_api.fit(calibration("Au/Pt", (0, 400, 900), table={"readings": [-6e-4]}))["table"]["rows"]
    assert (row["reference"], row["extrapolated"]) == (pytest.approx(-0.1, abs=0.001), True)


def test_a_check_at_one_point_needs_one_power(shared_api):
    asked = calibration(at=(600,), reads=lambda letter, t: emf(letter, t) + 0.06)
    assert "`powers`" in shared_api.fit(asked, 422)["detail"]
    asked["model"]["powers"] = [1]
    assert shared_api.fit(asked)["parameters"][0]["value"] == pytest.approx(1e-4)


def test_imported_coefficients_are_held_to_the_reference_function(shared_api):
    def stated(c1, high):
        return typed_in({"type": "thermocouple", "letter": "K", "powers": [1]}, {"c1": c1}, [0, high], ("degC", "mV"))

    assert not doubts(shared_api.imported(stated(5e-5, 1000)))
    assert doubts(shared_api.imported(stated(5e-2, 1000))) == ["implausible_parameters"]  # µV for mV
    assert "holds from -270 °C to 1372 °C" in shared_api.imported(stated(5e-5, 1380), 422)["detail"]


def test_a_lookup_takes_the_junction(shared_api):
    stored = shared_api.calibrate(calibration())
    query = {"reading": emf("K", 500) - emf("K", 23), "junction": 23, "u_junction": 0.5}
    [row] = shared_api.get(f"/v1/instruments/{stored['instrument_id']}/uncertainty", **query)["rows"]
    cited = {"calibration": stored["id"], "indicated": 500, "junction": {"value": 23, "u": 0.5}}
    assert (row["reference"], row["u"]) == pytest.approx((500, shared_api.difference(cited, {"value": 0})["u"]))
    assert row["u"] == pytest.approx(0.48, abs=0.01)
