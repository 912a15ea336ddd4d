"""Files that laboratories published, and small ones in their shape, each read as its description says."""

import pytest

from tests.calling import codes, doubts
from tests.datasets.reading import left_out, pairs, parse, refusal
from tests.simulated import outside


def read(name, **options):
    return parse(outside(f"files/{name}").read_bytes(), **options)


def test_a_pyrometer_and_a_capsule_sprt():
    points = read("T-S.txt", reference_unit="K", reading_unit="A")["points"]
    assert len(points) == 7
    assert points[0] == {"label": "Cu", "reference": {"value": 1357.802}, "reading": {"value": 2.6772e-10}}
    assert pairs(read("Sensor1_Pt.csv", reference_unit="K", reading_unit="ohm"))[7:] == [(273.16, 24.82283964)]


def test_a_slip_is_left_for_the_fit_to_flag(shared_api):
    dataset = read("Sensor2_4K_9K.csv", reference_unit="K", reading_unit="ohm")
    assert len(dataset["points"]) == 20
    assert dataset["points"][0]["reference"] == {"value": 8.38474, "u": 0.0001263}
    model = {"type": "polynomial", "degree": 3}
    fit = shared_api.fit({"model": model, "units": dataset["units"], "points": dataset["points"]})
    assert [each["pointer"] for each in fit["warnings"] if each["code"] == "suspect_point"] == ["/points/0"]


def test_a_measured_responsivity():
    responsivity = read("multifixradsoft/SensorData.csv", reference_unit="nm")["responsivity"]
    weights = responsivity["values"]
    mean = sum(w * x for w, x in zip(weights, responsivity["wavelengths"], strict=True)) / sum(weights)
    assert mean == pytest.approx(650.570, abs=0.01)


@pytest.mark.parametrize(
    ("name", "content", "field", "first"),
    [
        ("LP5_WC-C-K.txt", "log", "values", 3003.311),
        ("sse_lp5.txt", "effect", "diameters", 1.95),
        ("Scan_WCC.txt", "profile", "positions", -15),
        ("linearity.csv", "additions", "both", 9.03464e-11),
    ],
)
def test_raw_data(name, content, field, first):
    options = {"log": {"reading_column": "2", "reading_unit": "K"}, "additions": {"reading_unit": "A"}}.get(content, {})
    dataset = read(f"multifixradsoft/{name}", content=content, **options)
    assert (dataset["raw"][field][0], dataset["left_out"], dataset["warnings"]) == (first, [], [])


@pytest.mark.parametrize("letter", "bejknrst")
def test_a_reference_table_in_decades_is_not_taken_for_points(letter):
    assert refusal(outside(f"files/nist-thermocouples/type_{letter}.tab").read_bytes())


CHANNELS = {"reference_column": "BATH", "reading_column": "102", "reference_unit": "degC", "reading_unit": "degC"}
FAULTS = {  # the number of points, the last one's reference and reading, and the options
    "up-down.csv": (8, {"value": 150}, {"value": 150.5}, {}),
    "max-row.csv": (3, {"value": 30}, {"value": 30.1}, {}),
    "numbered-channels.csv": (4, {"value": 80}, {"value": 80.166}, CHANNELS),
    "repeated-readings.csv": (3, {"value": 100.021}, {"observations": [100.01, 100.02, 100]}, {}),
    "as-found-as-left.csv": (4, {"value": 150.008}, {"value": 150.03, "expanded": 0.05, "k": 2}, {}),
    "paper-certificate.csv": (4, {"value": 300, "expanded": 0.015, "k": 2}, {"value": 212.0817}, {}),
    "logger-overload.csv": (5, {"value": 25}, {"value": 1.0000061}, {}),
    "hidden-row.xlsx": (3, {"value": 150}, {"value": 150.1, "u": 0.01}, {}),
    "k-in-middle-heading-row.xlsx": (
        3,
        {"value": 156.5985, "expanded": 0.0012, "k": 2},
        {"value": 1.60969},
        {"reading_unit": "1"},
    ),
    "labview.lvm": (4, {"value": 150.021}, {"value": 157.341}, {}),
    "concise.csv": (3, {"value": 100.05, "u": 0.01}, {"value": 138.5245, "u": 0.002}, {}),
    "plus-minus.csv": (3, {"value": 100.05, "u": 0.005}, {"value": 138.5245}, {}),
    "hash-label.csv": (3, {"value": 30}, {"value": 30.1}, {}),
    "cell-units.csv": (3, {"value": 100}, {"value": 0.678}, {}),
    "psig.csv": (3, {"value": 100}, {"value": 100.3}, {}),
    "cli-rounding.csv": (3, {"value": 9.9627, "u": 0.996}, {"value": 10}, {}),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_read_and_fitted(shared_api, name):
    count, reference, reading, options = FAULTS[name]
    dataset = read(f"faults/{name}", **options)
    last = dataset["points"][-1]
    assert (len(dataset["points"]), last["reference"], last["reading"]) == (count, reference, reading)
    request = {name: dataset[name] for name in ("units", "points", "as_found")}
    assert len(shared_api.fit({"model": {"type": "polynomial", "degree": 1}} | request)["points"]) == count


def test_what_the_faults_must_say():
    assert left_out(read("faults/max-row.csv")) == {5: "summary", 6: "summary"}
    assert doubts(read("faults/logger-overload.csv")) == ["overload_left_out"]
    assert doubts(read("faults/hidden-row.xlsx")) == ["hidden_left_out"]
    assert "never calculated" in refusal(outside("files/faults/formula-cached-zero.xlsx").read_bytes())
    assert codes(read("faults/plus-minus.csv")) == ["coverage_assumed"]
    assert read("faults/filter-lambda.csv")["content"] == "responsivity"
    assert read("faults/labview.lvm")["units"] == {"reference": "degC", "reading": "ohm"}
    assert pairs(read("faults/as-found-as-left.csv")["as_found"])[-1] == (150.008, 150.39)
    reading = read("faults/budget-columns.csv")["points"][0]["reading"]
    assert [each["name"] for each in reading["components"]] == ["noise", "size of source", "non-linearity"]
    assert reading["factors"] == [{"name": "emissivity", "value": 0.9997, "u": 0.0001}]
