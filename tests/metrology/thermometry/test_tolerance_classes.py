"""The classes of IEC 60584-1 and IEC 60751, from their figures to a certificate's verdicts."""

import json

import pytest

from service.metrology.thermometry.tolerance_classes import PLATINUM, find
from tests.metrology.models import test_callendar_van_dusen as platinum
from tests.metrology.models import test_thermocouple as thermocouple
from tests.metrology.thermometry.test_thermocouples import emf
from tests.simulated import outside


@pytest.mark.parametrize(
    ("sensor", "name", "tolerances"),
    [
        ("K", "1", {-41: None, -40: 1.5, 375: 1.5, 1000: 4, 1001: None}),
        ("N", "3", {-200: 3, 40: 2.5, 41: None}),
        ("T", "1", {125: 0.5, 350: 1.4}),
        ("S", "1", {0: 1, 1100: 1, 1600: 2.5}),
        ("B", "3", {599: None, 800: 4, 1700: 8.5}),
        (PLATINUM, "A", {-101: None, -100: 0.35, 0: 0.15, 450: 1.05}),
        (PLATINUM, "B", {-196: 1.28, 600: 3.3}),
    ],
)
def test_tolerances_as_data_sheets_give_them(sensor, name, tolerances):
    assert {t: find(sensor, name, None).tolerance(t) for t in tolerances} == pytest.approx(tolerances)


def test_every_class_against_its_transcription():
    stated = json.loads(outside("data/contact-sensors.json").read_text())
    for letter, classes in stated["thermocouple_classes"].items():
        for name, limits in classes.items():
            found = find(letter, name, None)
            assert (found.low, found.high) == (limits["from"], limits["to"])
            if "greater_of" in limits:
                assert (found.least, found.slope, found.constant) == (*limits["greater_of"].values(), 0)
    for name, limits in stated["platinum_classes"].items():
        for construction in ("wire", "film"):
            expected = (*limits[construction], 0, limits["plus_times_abs_t"], limits["fixed_K"])
            assert find(PLATINUM, name, construction) == expected


def decisions(api, asked, rule, *fields):
    conformity = api.issue(api.calibrate(asked), conformity=rule)["conformity"]
    return conformity["outcome"], *([each[field] for each in conformity["decisions"]] for field in fields)


def test_a_point_outside_the_class_has_no_verdict(shared_api):
    asked = platinum.calibration([-50, 0, 100, 400], off=0.16, nominal=100)
    assert decisions(shared_api, asked, {"class": "A"}, "outcome") == ("fail", ["pass", "fail", "pass", "pass"])
    film = decisions(shared_api, asked, {"class": "A", "construction": "film"}, "outcome")
    assert film == ("fail", ["no_verdict", "fail", "pass", "no_verdict"])


def test_a_class_holds_in_any_unit(shared_api):
    asked = thermocouple.calibration(at=(100, 500, 1000), reads=lambda letter, t: emf(letter, t + 1.8))
    asked["units"]["reference"] = "degF"
    for point in asked["points"]:
        point["reference"]["value"] = 32 + 1.8 * point["reference"]["value"]
    _, outcomes, limits = decisions(shared_api, asked, {"class": "1"}, "outcome", "tolerance_upper")
    assert (outcomes, limits) == (["fail", "pass", "pass"], pytest.approx([2.7, 3.6, 7.2]))


def test_a_users_limit_is_the_greater_of_two(shared_api):
    rule = {"tolerance": {"constant": 1.1, "proportional": 0.004, "combine": "greater"}}
    limits = decisions(shared_api, thermocouple.calibration(), rule, "tolerance_upper")[1]
    assert limits == pytest.approx([1.1, 1.2, 2.4, 3.6])


def test_a_guard_band_wider_than_the_tolerance_leaves_no_acceptance_interval(shared_api):
    rule, fields = {"class": "1", "guard_band": 8}, ("no_acceptance_interval", "acceptance_upper")
    outcome, empty, upper = decisions(shared_api, thermocouple.calibration(), rule, *fields)
    assert (outcome, empty, upper[:2]) == ("fail", [True, True, False, False], [None, None])


@pytest.mark.parametrize(
    ("asked", "name", "code"),
    [
        (thermocouple.calibration(), "A", "no_such_class"),
        (thermocouple.calibration("Au/Pt"), "1", "no_such_class"),
        (platinum.calibration([0, 100, 200], nominal=100), "1", "no_such_class"),
        (platinum.calibration([0, 100, 200]), "A", "no_characteristic"),
    ],
)
def test_a_class_that_the_sensor_lacks_is_refused(shared_api, asked, name, code):
    assert shared_api.issue(shared_api.calibrate(asked), 422, conformity={"class": name})["code"] == code
