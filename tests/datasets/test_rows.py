"""Rows that look like points and are none: statistics, numeric headings and a logger's marks."""

import pytest

from tests.calling import codes, doubts
from tests.datasets.reading import BODY, HEAD, NUMBERED, POINTS, left_out, pairs, parse, refusal

FOOTERS = {
    "named": NUMBERED + "Max,30.01,30.15\nMin,10.01,10.12\nStd dev,10.0,10.015\nAverage,20.01,20.17\n",
    "named, and not of these rows": NUMBERED + "Mittelwert,1,2\nStd. Dev. (K),0.5,0.7\nMax error,,0.2\n",
    "in an unknown language": NUMBERED + "Ortalama,20.01,20.17\nEn büyük,30.01,30.15\nToplam,60.04,60.50\n",
    "without a label, set apart": HEAD + BODY + "\n20.013,20.167\n10.000,10.015\n",
    "labelled on the right": HEAD + BODY + "30.01,30.15,max\n",
    "above the points": NUMBERED.replace("\n1,", "\nMax,30.01,30.15\n1,"),
    "between the points": NUMBERED.replace("\n3,", "\nMean,15.015,15.175\n3,"),
}


@pytest.mark.parametrize("name", FOOTERS)
def test_statistics_are_left_out_and_listed(name):
    dataset = parse(FOOTERS[name])
    others = len([line for line in FOOTERS[name].split("\n") if line]) - 1 - len(POINTS)
    assert pairs(dataset) == POINTS
    assert list(left_out(dataset).values()) == ["summary"] * others
    assert codes(dataset) == ["row_left_out"] * others


@pytest.mark.parametrize(
    "text",
    [
        NUMBERED + "Tolerance,0.5,0.5\n",
        HEAD + BODY + "20.013,20.167\n",
        "Load,Reference (g),Reading (g)\nLow,1,1.01\nHalf,100,100.02\nMax,200,200.03\n",
        HEAD + "4711,815\n" + BODY,
    ],
)
def test_a_row_that_may_be_either_stays_and_is_named(text):
    dataset = parse(text)
    assert dataset["left_out"] == []
    assert codes(dataset) == ["row_doubtful"]


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "0,0\n10,10\n20,20\n30,30\n",
        HEAD + "0,0\n10,10\n20,20\n\n30,30",
        HEAD + BODY + "10.01,10.12\n",
        "t (°C),R (Ω)\n0,100\n50.02,119.41\n100.01,138.51\n",
        "t (°C),W\n0,1\n231.928,1.8926\n419.527,2.5686\n",
        "Range,Applied (V),Reading (V)\nRange 1,1.0,1.01\nRange 2,5.0,5.01\nRange 3,9.0,9.02\n",
        HEAD + "800,799.8\n900,899.8\n1000,999.9\n",
        "t (°C),R (Ω)\n25,9999\n50,3603\n75,1481\n",
    ],
)
def test_ordinary_points_raise_no_alarm(text):
    dataset = parse(text)
    assert len(dataset["points"]) == len(list(filter(None, text.split("\n")))) - 1
    assert dataset["warnings"] == []


@pytest.mark.parametrize(
    ("head", "reference", "reading"),
    [
        ("BATH,102\n", "BATH", "102"),
        ("101,102\n", "101", "102"),
        ("101,102\n°C,°C\n", "101", "102"),
        ("BATH,4711\n°C,°C\n", "BATH", "4711"),
        ("101 (C),102 (C)\n", "101", "102"),
        (HEAD + "101,102\n", "Reference", "102"),
    ],
)
def test_channel_numbers_are_headings(head, reference, reading):
    units = {"reference_unit": "degC", "reading_unit": "degC"}
    assert pairs(parse(head + BODY, reference_column=reference, reading_column=reading, **units)) == POINTS


def test_the_user_says_which_row_is_the_heading():
    assert pairs(parse(HEAD + "4711,815\n" + BODY, heading_row=2)) == POINTS
    assert pairs(parse(HEAD + "101,102\n" + BODY, heading_row=0)) == [(101, 102), *POINTS]


def test_a_number_that_names_a_column_and_heads_another_is_pointed_out():
    dataset = parse("Reference (°C),1,2\n10.1,10.2,10.3\n20.1,20.2,20.3\n", reading_column="2", reading_unit="degC")
    assert any("is taken to mean column 2 (“1”)" in each["message"] for each in dataset["warnings"])


@pytest.mark.parametrize("mark", ["9.9E+37", "-1.000000000e+38", "1e999", "9E+9", "-9999", "999.9", "3276.7", "-127"])
@pytest.mark.parametrize("row", ["15.02,{}", "{},15.1", "{0},{0}"])
def test_an_overload_is_no_reading(mark, row):
    dataset = parse(HEAD + BODY.replace("\n", f"\n{row.format(mark)}\n", 1))
    assert pairs(dataset) == POINTS
    assert left_out(dataset) == {3: "overload"}
    assert doubts(dataset) == ["overload_left_out"]


def test_an_overload_in_a_log_is_no_sample():
    dataset = parse("t / s,T / K\n0,300.1\n1,9.9e37\n2,300.2\n3,300.1\n", content="log")
    assert dataset["raw"] == {"times": [0, 2, 3], "values": [300.1, 300.2, 300.1], "unit": "K"}
    assert doubts(dataset) == ["overload_left_out"]


def test_an_overload_in_words_or_in_every_row_is_refused():
    assert "line 2, column 2: “OVER” marks an overload" in refusal(HEAD + "5,OVER\n" + BODY)
    assert "every row has such a mark" in refusal(HEAD + "5,9.9e37\n6,9.9e37\n")


def test_a_scanning_logger():
    dataset = parse(
        "Name:,Run 3\nTotal Channels:,2\nChannel,Name,Function\n101,Ref,Temp\n102,DUT,Temp\n"
        "Scan,Time,101 <Ref> (C),Alarm 101,102 <DUT> (C),Alarm 102\n"
        + "".join(f"{i},3/2/2026 10:0{i}:00:012,{t},0,{r},0\n" for i, (t, r) in enumerate(POINTS, 1))
    )
    assert pairs(dataset) == POINTS
