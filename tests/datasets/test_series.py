"""Series, repeats and budgets, and that what they give is taken as it is by a fit, a job and an import."""

import math
import statistics

import pytest

from tests.calling import codes, column, doubts
from tests.datasets.reading import BODY, HEAD, POINTS, pairs, parse, refusal, roles
from tests.jobs import job, procedure

UP_AND_DOWN = [(0.5, 0.6, "up"), (50, 50.2, "up"), (0.5, 0.7, "down"), (50, 50.3, "down")]
WIDE = "0.5,0.6,0.7\n50,50.2,50.3\n"
BUDGET = (
    "Reference (°C),Reading (°C),u(ref) / mK,u(bath) / mK,u(Self-heating) / mK,U (k=2) / mK\n"
    "10,10.1,3,4,12,26\n50,50.1,3,4,12,26\n90,90.2,6,8,24,52\n"
)
PYROMETER = (
    "Point,t90 / °C,u(t90) / mK,Signal / nA,u(noise) / %,u(size of source) / %,emissivity,u(emissivity)\n"
    "Ag,961.78,10,0.0593,0.02,0.01,0.9995,0.0002\nCu,1084.62,20,0.3003,0.02,0.01,0.9995,0.0002\n"
    "Co-C,1324.24,70,3.460,0.02,0.01,0.9995,0.0002\n"
)
REPEATS = "Reference (°C),Run 1 (°C),Run 2 (°C),Run 3 (°C)\n10,10.1,10.2,10.1\n50,50.1,50.3,50.2\n90,90.2,90.3,90.2\n"
ADJUSTED = (
    "Standard (°C),As found (°C),As left (°C),U (k=2) (K)\n10,10.3,10.01,0.04\n50,50.4,50.02,0.04\n90,90.5,90,0.06\n"
)
HYSTERESIS = "Standard (°C),Up (°C),Down (°C),U (k=2) (K)\n10,10.1,10.2,0.04\n50,50.1,50.3,0.04\n90,90.2,,0.06\n"
ERRORS = "Reference (°C),Error (mK),U (k=2) (mK)\n10,12,5\n50,-3,5\n90,7,6\n"
ALL_AT_ONCE = (
    "Standard (°C),u(ref) (K),As found up (°C),As found down (°C),As left up 1 (°C),As left up 2 (°C),"
    "As left down 1 (°C),As left down 2 (°C),u(bath) (K),u(drift) (K)\n"
    + "".join(f"{t},0.01,{t}.4,{t}.5,{t}.1,{t}.2,{t}.2,{t}.3,0.02,0.01\n" for t in (10, 50, 90))
)
THERMOMETERS = {"budget": BUDGET, "repeats": REPEATS, "adjusted": ADJUSTED, "hysteresis": HYSTERESIS}
THERMOMETERS |= {"errors": ERRORS, "all at once": ALL_AT_ONCE}


def directed(dataset):
    return [(*pair, point["direction"]) for pair, point in zip(pairs(dataset), dataset["points"], strict=True)]


def given(dataset):
    return {name: dataset[name] for name in ("points", "as_found")}


@pytest.mark.parametrize(
    "text",
    [
        "Reference (kPa),Reading up (kPa),Reading down (kPa)\n" + WIDE,
        "REF (KPA),UP (KPA),DOWN (KPA)\n" + WIDE,
        "Étalon (kPa),Montée (kPa),Descente (kPa)\n" + WIDE,
        "p ref / kPa,p ↑ / kPa,p ↓ / kPa\n" + WIDE,
        "p (kPa),U steigend (V),U fallend (V)\n" + WIDE,
        "Reference (kPa),Reading (kPa),\n,rising,falling\n" + WIDE,
        ",Reading (kPa),\nReference (kPa),up,down\n" + WIDE,
        "Down (kPa),Up (kPa),Reference (kPa)\n0.7,0.6,0.5\n50.3,50.2,50\n",
        "Ref up (kPa),UUT up (kPa),Ref down (kPa),UUT down (kPa)\n0.5,0.6,0.5,0.7\n50,50.2,50,50.3\n",
        "Direction,Applied (kPa),Indicated (kPa)\nup,0.5,0.6\n,50,50.2\ndown,0.5,0.7\n,50,50.3\n",
        "Applied (kPa),Indicated (kPa)\nIncreasing\n0.5,0.6\n50,50.2\nDecreasing\n0.5,0.7\n50,50.3\n",
    ],
)
def test_up_and_down_are_points_and_never_an_uncertainty(text):
    dataset = parse(text)
    assert directed(dataset) == UP_AND_DOWN
    assert {key for point in dataset["points"] for side in ("reference", "reading") for key in point[side]} == {"value"}


def test_up_is_the_uncertainty_of_p_only_where_it_is_small_and_alone():
    assert parse("p (bar),up (bar),I (mA)\n10,0.01,8\n20,0.01,12\n")["points"][0]["reference"] == {
        "value": 10,
        "u": 0.01,
    }
    assert "could be any of" in refusal("p (bar),up (bar),I (mA)\n10,10.1,8\n20,20.1,12\n")


def test_a_series_may_lack_its_turning_point():
    dataset = parse(HYSTERESIS)
    assert dataset["rows"] == [2, 3, 4, 2, 3]
    assert "cells_blank" in codes(dataset)


@pytest.mark.parametrize(
    "text",
    [
        "Reference (°C),As found (°C),As left (°C)\n" + WIDE,
        "Normal (°C),Anzeige vor Justage (°C),Anzeige nach Justage (°C)\n" + WIDE,
        ",As Found,,As Left,\nStandard (°C),UUT (°C),Error (K),UUT (°C),Error (K)\n"
        "0.5,0.6,0.1,0.7,0.2\n50,50.2,0.2,50.3,0.3",
        "State," + HEAD + "as found,0.5,0.6\nas found,50,50.2\nas left,0.5,0.7\nas left,50,50.3\n",
        f"As found\n{HEAD}0.5,0.6\n50,50.2\n\nAs left\n{HEAD}0.5,0.7\n50,50.3\n",
    ],
)
def test_as_found_and_as_left_are_kept_apart(text):
    dataset = parse(text)
    assert pairs(dataset["as_found"]) == [(0.5, 0.6), (50, 50.2)]
    assert pairs(dataset) == [(0.5, 0.7), (50, 50.3)]
    assert "as_found_apart" in codes(dataset)


def test_a_series_of_one_point_is_not_overlooked():
    dataset = parse("Ref (°C),As found (°C),As left (°C)\n10,10.2,10.0\n20,20.2,\n30,30.2,\n")
    assert (pairs(dataset), len(dataset["as_found_rows"])) == ([(10, 10)], 3)
    assert codes(parse("Ref (°C),Reading (°C),Other\n10,10.2,10.0\n20,20.2,\n")) == ["columns_ignored"]


@pytest.mark.parametrize(
    "text",
    [
        "Ref (°C),Reading (°C),Note\n0.5,0.6,before lunch\n50,50.2,after lunch\n",
        HEAD + "Taken before lunch\n0.5,0.6\nTaken after lunch\n50,50.2\n",
    ],
)
def test_a_remark_names_no_series(text):
    assert pairs(parse(text)) == [(0.5, 0.6), (50, 50.2)]


def test_each_series_has_the_uncertainty_that_follows_it():
    dataset = parse(
        "Standard (°C),As found (°C),u (K),As left (°C),u (K)\n10,10.2,0.03,10,0.04\n20,20.2,0.03,20,0.04\n"
    )
    assert [each["points"][0]["reading"]["u"] for each in (dataset["as_found"], dataset)] == [0.03, 0.04]


@pytest.mark.parametrize(
    "head",
    [
        "Reference (g),Reading 1 (g),Reading 2 (g)",
        "Reference (g),1st reading (g),2nd reading (g)",
        "Reference (g),DUT reading #1 (g),DUT reading #2 (g)",
        "Normal (g),Messung 1 (g),Messung 2 (g)",
        "Reference (g),Reading (g),\n,1,2",
        "Reference,Reading,\n,1,2\ng,g,g",
    ],
)
def test_repeats_are_observations(head):
    readings = [point["reading"] for point in parse(f"{head}\n{WIDE}")["points"]]
    assert readings == [{"observations": [0.6, 0.7]}, {"observations": [50.2, 50.3]}]


def test_the_mean_and_the_scatter_of_repeats_are_not_counted_again():
    dataset = parse(
        "Ref 1 (°C),Ref 2 (°C),Reading 1 (°C),Reading 2 (°C),Mean (°C),Std dev (K),Resolution (mK)\n"
        "10.01,10.02,10.1,10.2,10.15,0.07,100\n20.01,20.02,20.1,20.1,20.1,0,100\n"
    )
    assert dataset["points"][0] == {
        "reference": {"observations": [10.01, 10.02]},
        "reading": {"observations": [10.1, 10.2], "resolution": 0.1},
    }


@pytest.mark.parametrize(
    "head",
    [
        "Ref (°C),DUT 1 (°C),DUT 2 (°C)",
        "Ref (°C),Reading ch 1 (°C),Reading ch 2 (°C)",
        "Ref (°C),Reading up (°C),Reading geri (°C)",
        "Ref before (°C),Ref after (°C),UUT (°C)",
    ],
)
def test_what_may_be_several_instruments_is_never_averaged(head):
    assert "could be any of" in refusal(f"{head}\n{WIDE}")


def test_a_budget_becomes_components_and_factors():
    dataset = parse(PYROMETER, shared=["u(size of source)", "emissivity"])
    assert dataset["points"][0] == {
        "label": "Ag",
        "reference": {"value": 961.78, "u": 0.01},
        "reading": {
            "value": 0.0593,
            "components": [{"name": "noise", "u_rel": 2e-4}, {"name": "size of source", "u_rel": 1e-4, "shared": True}],
            "factors": [{"name": "emissivity", "value": 0.9995, "u": 2e-4, "shared": True}],
        },
    }
    assert roles(dataset)[4:] == ["component", "component", "factor", "u_factor"]


def test_a_total_is_checked_against_its_lines_and_not_added():
    dataset = parse(BUDGET)
    assert [each["name"] for each in dataset["points"][0]["reading"]["components"]] == ["bath", "Self-heating"]
    assert doubts(dataset) == []
    assert doubts(parse(BUDGET.replace(",52", ",80"))) == ["columns_disagree"]
    assert doubts(parse(BUDGET.replace("U (k=2)", "u(toplam)").replace(",26", ",12.6").replace(",52", ",25.3"))) == [
        "uncertainty_doubtful"
    ]


@pytest.mark.parametrize("heading", ["u (kPa)", "U (k=2) (kPa)", "U (k=3) (kPa)", "u(ref) (kPa)"])
def test_an_uncertainty_as_large_as_its_value_is_a_doubt(heading):
    text = f"Reference (kPa),Reading (kPa),{heading}\n0,0.1,0\n50,50.2,50.3\n100,100.3,100.4\n"
    assert doubts(parse(text)) == ["uncertainty_doubtful"]


def test_an_uncertainty_of_zero_throughout_is_a_doubt():
    assert doubts(parse(HEAD.replace("\n", ",u (K)\n") + BODY.replace("\n", ",0\n"))) == ["uncertainty_doubtful"]


def test_a_percentage_of_degrees_celsius_is_made_absolute_with_a_doubt():
    dataset = parse(HEAD.replace("\n", ",u (%)\n") + BODY.replace("\n", ",1\n"))
    assert pairs(dataset) == POINTS
    assert dataset["points"][0]["reading"]["u"] == 0.1012
    assert doubts(dataset) == ["unit_doubtful"]


@pytest.mark.parametrize("name", THERMOMETERS)
def test_a_fit_and_a_job_take_it_as_it_is(api, name):
    dataset = api.post("/v1/datasets/parse", THERMOMETERS[name].encode())
    fit = api.fit({"model": {"type": "corrections"}, "units": dataset["units"], **given(dataset)})
    procedure(api)
    for answer in (fit, job(api, 201, **given(dataset))):
        assert [point["reference"] for point in answer["points"]] == [10, 50, 90]
        assert bool(answer.get("as_found")) == bool(dataset["as_found"])


def test_a_fit_divides_by_the_factor_and_combines_the_lines(shared_api):
    dataset = parse(PYROMETER)
    fit = shared_api.fit({"model": {"type": "sakuma-hattori"}, "units": dataset["units"], "points": dataset["points"]})
    point = fit["points"][0]
    assert point["reading"] == pytest.approx(0.0593 / 0.9995)
    assert point["u_reading"] / point["reading"] == pytest.approx(math.hypot(2e-4, 1e-4, 2e-4 / 0.9995))


@pytest.mark.parametrize(
    ("name", "reading", "u"),
    [
        ("budget", 10.1, 0.013),
        ("repeats", 30.4 / 3, statistics.stdev([10.1, 10.2, 10.1]) / math.sqrt(3)),
        ("adjusted", 10.01, 0.02),
        ("hysteresis", 10.15, 0.02),
        ("errors", 10.012, 0.0025),
        ("all at once", 10.2, math.hypot(0.01, 0.02, 0.01)),
    ],
)
def test_a_paper_certificate_takes_it_as_it_is(shared_api, name, reading, u):
    path = f"/v1/instruments/{shared_api.instrument()}/calibrations/import/table"
    about = {"issuer": "Example Laboratory", "certificate_number": name, "performed_on": "2025-03-01"}
    record = shared_api.post(path, THERMOMETERS[name].encode(), 201, **about)
    table = shared_api.evaluate(record, readings=[reading])
    assert column(table, "reference") == [pytest.approx(10, abs=1e-3)]
    assert column(table, "u")[0] >= 0.995 * u
    assert bool(record.get("adjusted")) == ("found" in THERMOMETERS[name])
