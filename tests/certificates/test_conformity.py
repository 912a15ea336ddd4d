"""Decision rules: the limits, the decisions, and what a certificate says of them."""

import numpy as np
import pytest
from scipy import stats

from service.errors import InvalidInput
from tests.certificates.kinds import indicator, platinum, thermometer
from tests.certificates.reading import figures, lines, numbers, plain, texts, typed
from tests.simulated import EVERY_MODEL

DECISIONS = typed("gp_measuringResult1", "basic_conformity")


@pytest.fixture(scope="module")
def simple(office):
    return thermometer(office)


def of(made, field):
    return [getattr(each, field) for each in made.view.conformity.decisions]


@pytest.mark.parametrize(
    ("rule", "outcomes", "verdict", "words"),
    [
        (
            {"tolerance": {"constant": 0.3}},
            "pass pass pass",
            "Pass at all 3 points",
            "simple acceptance (ILAC G8, 4.2.1)",
        ),
        ({"tolerance": {"constant": 0.2}}, "pass fail pass", "Fail at 1 of 3 points", "within ±0.2 °C."),
        (
            {"tolerance": {"constant": 0.3}, "guard_band": 1},
            "pass fail pass",
            "Fail at 1 of 3 points",
            "of U (ILAC G8, 4.2.2)",
        ),
        (
            {"upper": {"constant": 0.12}, "guard_band": 0.5, "statement": "non-binary"},
            "conditionalPass fail pass",
            "Fail at 1, conditional pass at 1 of 3 points",
            "at most 0.12 °C. The rule has a guard band of 0.5 U (ILAC G8, 4.2.3)",
        ),
        (
            {"lower": {"constant": -0.15}, "guard_band": 1, "statement": "non-binary", "specification": "the order"},
            "pass pass conditionalFail",
            "Conditional fail at 1 of 3 points",
            "at least −0.15 °C, according to the order.",
        ),
    ],
)
def test_a_rule_gives_its_decisions_and_is_stated(proof, simple, rule, outcomes, verdict, words):
    """The errors are 0.1, 0.25 and −0.2, with U = 0.1. One that lies on its limit passes."""
    made = proof(simple, conformity=rule)
    [run] = made.content["runs"]
    assert texts(made.dcc, f"{DECISIONS}/dcc:conformityXMLList") == [outcomes]
    assert (run["verdict"], run["failed"]) == (verdict, "ail" in outcomes)
    assert words in plain(made.content["rule"])
    for each in made.view.conformity.decisions:
        error = stats.norm(each.error, 0.05)
        wanted = error.cdf(each.tolerance_upper or np.inf) - error.cdf(each.tolerance_lower or -np.inf)
        assert each.probability == pytest.approx(wanted)
    assert numbers(made.dcc, f"{typed('calchain_conformanceProbability')}//si:valueXMLList") == [
        of(made, "probability")
    ]


@pytest.mark.parametrize(
    ("rule", "limits", "words"),
    [
        ({"tolerance": {"constant": 0.1, "proportional": 0.002}}, [0.1, 0.2, 0.3], "±(0.1 °C + 0.2 % of the magnitude"),
        (
            {"tolerance": {"constant": 0.15, "proportional": 0.002, "combine": "greater"}},
            [0.15, 0.15, 0.2],
            "±(0.15 °C or 0.2 % of the magnitude of the reference in °C, whichever is greater)",
        ),
        (
            {"tolerance": {"proportional": 0.01, "of": "reading"}},
            [0.001, 0.5025, 0.998],
            "±1 % of the magnitude of the reading",
        ),
        ({"tolerance": {"constant": 0.9}, "unit": "F"}, [0.5] * 3, "±0.9 °F"),
        ({"tolerance": {"proportional": 0.001}, "unit": "K"}, [0.27315, 0.32315, 0.37315], "the reference in K"),
        ({"tolerance": {"proportional": 0.009}, "unit": "degF"}, [0.16, 0.61, 1.06], "the reference in °F"),
    ],
)
def test_limits(proof, simple, rule, limits, words):
    made = proof(simple, conformity=rule | {"guard_band": 0.001})
    stated = {
        kind: numbers(made.dcc, f"{typed(f'basic_{kind}')}//si:valueXMLList")[0]
        for kind in ("toleranceLimitUpper", "toleranceLimitLower", "acceptanceLimitUpper", "acceptanceLimitLower")
    }
    limits = np.array(limits)
    assert np.array(list(stated.values())) == pytest.approx(np.array([limits, -limits, limits - 1e-4, 1e-4 - limits]))
    assert words in plain(made.content["rule"])


def test_a_proportional_limit_is_of_the_magnitude_below_zero(office, proof):
    stored = office.calibrate(indicator([(-80, -80.5), (-40, -40.5)]))
    made = proof(stored, conformity={"lower": {"constant": -0.1, "proportional": -0.01, "combine": "greater"}})
    assert (of(made, "tolerance_lower"), of(made, "outcome")) == ([-0.8, -0.4], ["pass", "fail"])


def test_few_degrees_of_freedom_widen_the_guard_band_and_the_tails(office, proof):
    stored, student = thermometer(office, u=({"u": 0.05, "dof": 3}, 1e-9)), stats.t(3)
    made = proof(stored, conformity={"upper": {"constant": 0.4}, "guard_band": 1}, coverage={"probability": 0.95})
    assert of(made, "acceptance_upper") == pytest.approx([0.4 - 0.05 * student.ppf(0.975)] * 3)
    assert of(made, "probability") == pytest.approx(student.cdf([6, 3, 12]))
    assert of(made, "outcome") == ["pass", "fail", "pass"]


def test_a_class_gives_no_verdict_outside_its_range_and_may_leave_no_acceptance_interval(office, proof, require_valid):
    made = proof(platinum(office), conformity={"class": "AA", "guard_band": 1})
    assert [[row[0], *row[-3:]] for row in figures(made.points)] == [
        [-80, "–", "–", "No verdict"],
        [-40, "±0.17", "±0.05", "Pass"],
        [0, "±0.10", "none", "Fail"],
        [100, "±0.27", "±0.15", "Pass"],
        [200, "±0.44", "±0.32", "Pass"],
        [300, "–", "–", "No verdict"],
    ]
    assert figures(made.points)[2][2:4] == [round(0.02 / 0.39083, 2), 0.12]
    assert (
        made.content["runs"][0]["verdict"] == "Fail at 1 of 6 points; no verdict at 2, outside the range of the class"
    )
    assert made.content["judged_against"] == "Class AA of IEC 60751"
    for words in ("wire-wound sensor holds from −50 °C to 250 °C", "±(0.1 °C + 0.0017 |t|)", "no acceptance interval"):
        assert words in plain(made.content["rule"])
    require_valid(made.dcc)
    assert texts(made.dcc, f"{DECISIONS}//dcc:charsXMLList") == [
        "noVerdict pass fail pass pass noVerdict",
        "false true false false",
    ]
    assert numbers(made.dcc, f"{typed('calchain_judgedReference')}//si:valueXMLList")[1] == [-40, 0, 100, 200]
    assert b"basic_acceptanceLimit" not in made.dcc


def test_points_that_pass_beside_those_without_a_verdict_are_counted(office, proof):
    [run] = proof(platinum(office), conformity={"class": "AA", "construction": "film"}).content["runs"]
    assert (run["verdict"], run["failed"]) == (
        "Pass at 2 of 6 points; no verdict at 4, outside the range of the class",
        False,
    )


def test_a_class_holds_in_any_unit_of_temperature(office, proof):
    asked = {
        "model": {"type": "thermocouple", "letter": "K", "powers": [0]},
        "units": {"reference": "degF", "reading": "mV"},
    }
    stored = office.calibrate(indicator([(212, 4.096), (1832, 41.276)], u=(0.5, 0.002)) | asked)
    made = proof(stored, conformity={"class": "1"})
    assert of(made, "tolerance_upper") == pytest.approx([1.5 * 1.8, 4 * 1.8])
    assert "±1.5 °C or ±0.004 |t|, whichever is greater" in plain(made.content["rule"])


def test_as_found_and_as_left_each_have_their_verdict(proof, kind):
    stored = kind("digital")
    made = proof(stored)
    found, left = made.content["runs"]
    assert (found["name"], left["name"]) == ("as found", "as left")
    assert (found["verdict"], left["verdict"]) == ("Fail at 2 of 3 points", "Pass at all 3 points")
    for run, series, place in (
        (found, stored["as_found"], "//*[dcc:status='beforeAdjustment']"),
        (left, stored, typed("gp_measuringResult1")),
    ):
        errors = [point["error"] for point in series["points"]]
        assert [-row[3] for row in figures(lines(run["points"]))] == pytest.approx(errors, abs=5.1e-4)
        assert numbers(made.dcc, f"{place}{typed('basic_measurementError')}/*/si:valueXMLList") == [errors]
    assert texts(made.dcc, "//dcc:conformityXMLList") == ["pass fail fail", "pass pass pass"]
    statements = texts(made.dcc, "//dcc:statement[dcc:conformity]//dcc:content")
    assert [each[:14] for each in statements] == ["As left: Pass ", "As found: Fail"]
    overall = (f"{typed(each)}/dcc:conformity" for each in ("calchain_conformityAsFound", "basic_conformity"))
    assert [texts(made.dcc, path) for path in overall] == [["fail"], ["pass"]]


@pytest.mark.parametrize(
    ("name", "rule", "code"),
    [
        ("sakuma-hattori", {"tolerance": {"constant": 1}}, "no_errors"),
        ("polynomial", {"tolerance": {"constant": 1}}, "no_uncertainty"),
        ("polynomial", {"class": "A"}, "no_characteristic"),
    ],
)
def test_what_cannot_be_judged_is_refused(office, proof, name, rule, code):
    with pytest.raises(InvalidInput) as refused:
        proof(office.calibrate(EVERY_MODEL[name]), conformity=rule)
    assert refused.value.code == code


def test_limits_that_leave_no_tolerance_at_a_point_are_refused(proof, simple):
    with pytest.raises(InvalidInput, match=r"error at point 1.*no tolerance interval"):
        proof(simple, conformity={"tolerance": {"proportional": 0.01}})


def test_a_class_with_a_knee_is_stated_as_its_standard_has_it(office, proof):
    asked = indicator([(1200, 11.951)], ("degC", "mV"), (0.3, 0.002))
    stored = office.calibrate(asked | {"model": {"type": "thermocouple", "letter": "S", "powers": [0]}})
    made = proof(stored, conformity={"class": "1"})
    assert "±1 °C up to 1100 °C, and ±(1 °C + 0.003 (t − 1100 °C)) above" in plain(made.content["rule"])
    assert of(made, "tolerance_upper") == pytest.approx([1.3])
    assert made.content["runs"][0]["verdict"] == "Pass at the calibration point"
