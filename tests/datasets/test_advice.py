"""Whoever follows the advice of a refusal or a warning gets the right reading."""

import pytest

from tests.calling import doubts
from tests.datasets.reading import BODY, HEAD, NUMBERED, POINTS, pairs, parse, refusal

TWO = "10.01,10.12,10.14\n20.02,20.23,20.25\n"


def first_reading(dataset):
    return dataset["points"][0]["reading"]


@pytest.mark.parametrize(
    ("text", "advice", "options", "reading"),
    [
        ("Ref (°C),A (°C),B (°C)\n" + TWO, "`reading_column` to one", {"reading_column": "3"}, {"value": 10.14}),
        (
            "Ref (°C),A (°C),B (°C)\n" + TWO,
            "several between commas",
            {"reading_column": "2,3"},
            {"observations": [10.12, 10.14]},
        ),
        (
            "t (°C),R (Ω),u(R),u(R)\n10,103.9,0.3,0.4\n20,107.8,0.3,0.4\n",
            "`u_reading_column` to one, or to several",
            {"u_reading_column": "3,4"},
            {"value": 103.9, "components": [{"name": "u(R)", "u": 0.3}, {"name": "u(R)", "u": 0.4}]},
        ),
        (
            "t (°C),R (Ω),u\n10,103.9,0.3\n20,107.8,0.3\n",
            "`u_reading_column`",
            {"u_reading_column": "u"},
            {"value": 103.9, "u": 0.3},
        ),
        (
            "t (°C),R (Ω),u(R) (mΩ)\n10,103.91(2),30\n20,107.81(2),30\n",
            "`u_reading_column=0`",
            {"u_reading_column": "0"},
            {"value": 103.91, "u": 0.02},
        ),
        (
            "t (°C),I × 10^-9 (A)\n1000,1.5\n1100,4.5\n",
            "`reading_unit` to the unit that all its numbers are in, and `override_units`",
            {"reading_unit": "nA", "override_units": True},
            {"value": 1.5},
        ),
        (HEAD + "5,OL\n" + BODY, "`skip`", {"skip": [2]}, {"value": 10.12}),
    ],
)
def test_after_a_refusal(text, advice, options, reading):
    assert advice in refusal(text)
    dataset = parse(text, **options)
    assert first_reading(dataset) == reading
    assert doubts(dataset) == []


def test_a_transmittance_is_never_advised_to_be_kelvin():
    spectrum = "640,0.01\n650,0.8\n660,0.01\n"
    for head, options in (("x,T\n", {}), ("Wavelength,T\n", {}), ("Lambda[nm],T\n", {"content": "points"})):
        assert " K" not in refusal(head + spectrum, **options)
    assert "`content=responsivity`" in refusal("x,T\n" + spectrum)
    assert parse("x,T\n" + spectrum, content="responsivity", reference_unit="nm")["responsivity"]["values"][1] == 0.8


def test_overriding_never_relabels_cells_of_different_units():
    dataset = parse("t (°C),R\n25,10.00 kΩ\n100,678 Ω\n", reading_unit="ohm", override_units=True)
    assert pairs(dataset) == [(25, 10_000), (100, 678)]


@pytest.mark.parametrize(
    ("text", "line", "point"),
    [
        (NUMBERED + "Max,30.01,30.15\n", 5, (30.01, 30.15)),
        (NUMBERED + "Check,0.5,0.6\n", 5, (0.5, 0.6)),
        (HEAD + BODY + "#40.02,40.1\n", 5, (40.02, 40.1)),
        (HEAD + BODY + "40.02,999.9\n", 5, (40.02, 999.9)),
        (HEAD + "1,2\n" + BODY, 2, (1, 2)),
    ],
)
def test_a_row_is_kept_or_skipped_as_the_warning_says(text, line, point):
    [warning] = parse(text)["warnings"]
    assert "`keep`" in warning["advice"]
    kept, skipped = parse(text, keep=[line]), parse(text, skip=[line])
    assert sorted(pairs(kept)) == sorted([*POINTS, point])
    assert pairs(skipped) == POINTS
    assert kept["warnings"] == skipped["warnings"] == []


def test_a_total_that_disagrees_can_be_used_in_place_of_its_lines():
    text = "Reference (°C),Reading (°C),u(ref) / mK,u(bath) / mK,U (k=2) / mK\n10,10.1,3,4,26\n20,20.1,3,4,26\n"
    [advice] = [each["advice"] for each in parse(text)["warnings"] if each["code"] == "columns_disagree"]
    assert "`u_reading_column=5` and `u_reference_column=0`" in advice
    assert parse(text, u_reading_column="5", u_reference_column="0")["points"][0] == {
        "reference": {"value": 10},
        "reading": {"value": 10.1, "expanded": 0.026, "k": 2},
    }
