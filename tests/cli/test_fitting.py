"""What `fit` and `calibrate` make of a file and their options, and how they print it."""

import re

import pytest

from tests.calling import codes
from tests.simulated import ROOT, client_of, pyrometer

NATIONAL = ("fit", ROOT / "examples/national.csv", "--model", "sakuma-hattori")
CORRECTIONS = ("--model", "corrections")
DAY = ("--performed-on", "2025-06-02")
ADJUSTED = "Reference / °C,Reading as found / °C,Reading as left / °C\n0,0.10,0.01\n50,50.20,50.02\n100,100.30,100.03\n"


def errors(points):
    return [point["error"] for point in points]


@pytest.mark.parametrize(("u", "printed"), [(0.1, "0.10"), (0.0996, "0.10"), (2, "2.0"), (3e-8, "3.0e-8")])
def test_a_parameters_u_keeps_two_digits(calchain, file, u, printed):
    table = file("Reference / K,Reading / V\n10,0\n20,1\n")
    out = calchain("fit", table, "--model", "polynomial", "--degree", 1, "--u-reference", u).out
    assert re.search(r"(?m)^ c0 +K +10 +(\S+)", out)[1] == printed


def test_a_doubt_comes_last_with_advice_that_settles_it(calchain, monkeypatch):
    *_, blank, doubt, advice = calchain(*NATIONAL).err.splitlines()
    assert (blank, doubt.startswith("warning (averaged_references): DOUBT: ")) == ("", True)
    assert advice.startswith("  What to do: Set --reference-correlation ")
    assert "DOUBT" not in calchain(*NATIONAL, "--reference-correlation", "none").err
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert re.findall(r"\x1b\[1;31mwarning \((\w+)", calchain(*NATIONAL).err) == ["averaged_references"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_json_is_read_as_windows_saves_it_and_its_citations_are_found(answer_of, api, file, encoding):
    request = client_of(api.calibrate(pyrometer())["id"])
    request["points"][0]["label"] = "Ω at 20 °C"
    assert answer_of("fit", file(request, encoding=encoding)) == api.fit(request)


@pytest.mark.parametrize(
    ("text", "encoding", "cause"),
    [
        ('{"label": "°C"}', "cp1252", "a.json is not UTF-8 or UTF-16, at byte 11"),
        ('{"a": 1,\n}', "utf-16", "a.json is not JSON"),
        ('{"a": 1, "a": 2}', "utf-8", "given more than once, in a.json"),
        ("[]", "utf-8", "a.json does not hold a JSON object"),
        ('{"model": "linear"}', "utf-8", "/model: this should be an object"),
    ],
)
def test_json_that_cannot_be_read_is_named(refusal_of, file, text, encoding, cause):
    assert cause in refusal_of("fit", file(text, "a.json", encoding))


def test_both_series_get_the_options_and_are_printed(calchain, answer_of, file):
    command = ("fit", file(ADJUSTED), *CORRECTIONS, "--u-reference", 0.004, "--resolution", 0.01)
    answer = answer_of(*command)
    assert errors(answer["as_found"]["points"]) == pytest.approx([0.1, 0.2, 0.3])
    assert errors(answer["points"]) == pytest.approx([0.01, 0.02, 0.03])
    for point in answer["points"] + answer["as_found"]["points"]:
        assert point["u_error"] == pytest.approx((0.004**2 + 0.01**2 / 12) ** 0.5)
    assert re.search(r"(?s)As found.* 100\.3 +0\.3000 .*As left.* 100\.03 +0\.0300 ", calchain(*command).out)


def test_both_series_cite_the_standard(answer_of, api, file):
    line = {"model": {"type": "linear"}, "units": {"reference": "degC", "reading": "°C"}}
    points = [{"reference": {"value": t + 1, "u": 0.01}, "reading": t} for t in (0, 100)]
    standard = api.calibrate(line | {"points": points})["id"]
    answer = answer_of("fit", file(ADJUSTED), *CORRECTIONS, "--standard", standard)
    assert errors(answer["as_found"]["points"]) == pytest.approx([-0.9, -0.8, -0.7])
    assert errors(answer["points"]) == pytest.approx([-0.99, -0.98, -0.97])


def test_a_standards_readings_in_another_unit_are_refused(refusal_of, api, file):
    standard = api.calibrate(pyrometer())["id"]
    assert "standard's readings in degC" in refusal_of("fit", file(ADJUSTED), *CORRECTIONS, "--standard", standard)


def test_series_up_and_down_give_the_hysteresis(calchain, answer_of, file):
    table = file("Reference / kPa,Reading up / kPa,Reading down / kPa\n0,0.0,0.2\n150,150.5,150.9\n")
    command = ("fit", table, *CORRECTIONS, "--u-reference", 0.05, "--not-adjusted")
    answer = answer_of(*command)
    assert [point["hysteresis"] for point in answer["points"]] == pytest.approx([0.2, 0.4])
    assert answer["adjusted"] is False
    assert "hysteresis / kPa" in calchain(*command).out


def test_repeated_readings_keep_their_scatter_beside_a_stated_uncertainty(answer_of, file):
    table = file("Reference / K,Reading 1 / K,Reading 2 / K\n300,300.1,300.7\n400,400.2,400.8\n")
    answer = answer_of("fit", table, *CORRECTIONS, "--u-reading", 0.4)
    assert [point["u_reading"] for point in answer["points"]] == pytest.approx([0.5, 0.5])


def test_further_fields_are_added_to_a_table_and_replace_nothing(answer_of, refusal_of):
    rows = answer_of(*NATIONAL, "--request", '{"cmc": {"constant": 3}}')["table"]["rows"]
    assert [row["u"] for row in rows] == pytest.approx([1.5] * len(rows))
    assert "gives `units`, and so does the file" in refusal_of(*NATIONAL, "--request", '{"units": {}}')


def test_a_refused_point_is_named_by_its_row(refusal_of, file):
    table = file("# a note\nReference / K,Reading / nA\n1300,1\n1500,-9\n1700,60\n")
    assert "table.csv, row 4" in refusal_of("fit", table, "--model", "sakuma-hattori", "--u-reference", 0.1)


def test_register_stores_both_or_neither(answer_of, refusal_of, api):
    calibrate = ("calibrate", NATIONAL[1], *DAY, "--serial", "N", "--model")
    assert refusal_of(*calibrate, "polynomial", "--degree", 7, "--register")
    assert api.get("/v1/instruments")["items"] == []
    answer_of(*calibrate, "sakuma-hattori", "--register", "--owner", "Foundry", "--name", "Pyrometer")
    for flags in (["--register"], []):
        assert "an instrument of Foundry" in refusal_of(*calibrate, "sakuma-hattori", "--owner", "Mill", *flags)
    assert "other_name" in codes(answer_of(*calibrate, "sakuma-hattori", "--register", "--name", "Gauge"))
    assert len(api.get("/v1/instruments")["items"]) == 1
