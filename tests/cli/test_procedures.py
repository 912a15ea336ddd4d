"""calchain procedure, and calibrate --procedure."""

import json

import pytest

from service.lab.procedures import library
from tests.jobs import DAY, job, procedure, standard

JOB = ("--serial", "D-7", "--register", "--performed-on", DAY)
BATH = ("--procedure", "Bath", *JOB)
READINGS = "Standard / °C,Reading / °C\n0,0.01\n50,50.02\n100,100.03\n"
PLANNED = [{"label": "ice"}, {"label": "warm"}, {"label": "hot"}]


def results(answer):
    return answer["points"], answer.get("as_found"), answer["table"], answer["valid_until"]


@pytest.mark.parametrize("table", [READINGS, READINGS.replace(" / °C", "")], ids=["units", "no units"])
def test_a_table_gives_what_the_api_does(answer_of, api, file, table):
    procedure(api, standard(api, correction=0.5), resolution=0.01, valid_for_months=12)
    answer = answer_of("calibrate", file(table), *BATH)
    assert results(answer) == results(job(api))
    assert answer == api.get(f"/v1/calibrations/{answer['id']}")
    assert answer["procedure"]["version"] == 1


def test_without_a_standard_the_file_has_the_references(answer_of, api, file):
    procedure(api)
    answer = answer_of("calibrate", file(READINGS), *BATH, "--u-reference", 0.02)
    assert [(point["reference"], point["u_reference"]) for point in answer["points"]] == [
        (t, 0.02) for t in (0, 50, 100)
    ]


def test_series_take_their_labels_from_the_order_of_the_rows(answer_of, api, file):
    procedure(api, standard(api), points=PLANNED)
    table = "Standard / °C,Reading up / °C,Reading down / °C\n0,0.01,0.02\n50,50.02,50.05\n100,100.03,100.03\n"
    points = answer_of("calibrate", file(table), *BATH)["points"]
    assert [point["label"] for point in points] == ["ice", "warm", "hot"]
    assert [point["hysteresis"] for point in points] == pytest.approx([0.01, 0.03, 0], abs=1e-9)


@pytest.mark.parametrize("example", library.examples(), ids=lambda each: each.definition.name)
def test_each_example_is_stored_and_followed(calchain, answer_of, api, file, example):
    name = example.definition.name
    assert name in calchain("procedure", "example").out.splitlines()
    definition = json.loads(calchain("procedure", "example", name).out)
    for each in definition.get("standards", []):
        standard(api, api.instrument(serial=each["serial"]))
    assert calchain("procedure", "store", file(definition)).out == f"Stored version 1 of {name}\n"
    readings = example.readings.model_dump(exclude_unset=True)
    answer = answer_of("calibrate", file(readings), "--procedure", name, *JOB)
    assert results(answer) == results(job(api, procedure=name, **readings))
    assert "Uncertainty of the reference" in calchain("calibrate", file(readings), "--procedure", name, *JOB).out


def test_fixed_points_are_found_by_name_and_never_overruled(calchain, answer_of, refusal_of, api, file):
    name = "Pyrometer at fixed points"
    calchain("procedure", "store", file(json.loads(calchain("procedure", "example", name).out)))
    signals = {"Re-C": 1144.23, "Cu": 0.301071, "Pt-C": 59.9775, "Co-C": 3.46695}
    table = "Point,Signal / nA\n" + "".join(f"{point},{signal}\n" for point, signal in signals.items())
    wanted = job(api, procedure=name, points=[{"label": point, "reading": s} for point, s in signals.items()])
    assert results(answer_of("calibrate", file(table), "--procedure", name, *JOB)) == results(wanted)
    typed = file("T / °C,Signal / nA\n1084,0.3\n1324,3.4\n1738,60\n2474,1144\n")
    assert "row 2: the procedure has the reference of Cu" in refusal_of("calibrate", typed, "--procedure", name, *JOB)


def test_a_shown_procedure_can_be_stored_again_and_its_old_version_followed(calchain, answer_of, api, file):
    procedure(api, standard(api))
    edited = json.loads(calchain("procedure", "show", "Bath").out) | {"resolution": 0.1}
    assert answer_of("procedure", "store", file(edited))["version"] == 2
    assert answer_of("calibrate", file(READINGS), *BATH, "--procedure-version", 1)["procedure"]["version"] == 1


def test_a_dry_run_stores_nothing(calchain, api, file):
    procedure(api)
    done = calchain("calibrate", file(READINGS), *BATH, "--u-reference", 0.02, "--dry-run")
    assert done.out.endswith("nothing was stored.\n")
    assert api.get("/v1/instruments")["items"] == []


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (READINGS.replace("Reading / °C", "Reading / K"), (), "K"),
        (READINGS.replace("Standard / °C", "Standard / ohm"), (), "ohm"),
        (READINGS, ("--reading-unit", "K", "--read", "override_units=true"), "readings in K, and they are needed in"),
        (READINGS, ("--model", "linear"), "--model does not go with --procedure"),
        (READINGS, ("--at", 0), "--at does not go with --procedure"),
        (READINGS, ("--seed", 0), "--seed does not go with --procedure"),
        (READINGS, ("--procedure", "Oven"), "--procedure: there is no procedure 'Oven'"),
        (READINGS, ("--performed-on", "2020-01-01"), "the standard 'reference' cannot be used"),
        ("Point,Standard / °C,Reading / °C\nice,0,0.1\ncold,5,5.1\n", (), "table.csv, row 3, label: "),
    ],
)
def test_what_does_not_fit_the_procedure_is_refused(refusal_of, api, file, table, options, cause):
    procedure(api, standard(api), points=PLANNED)
    assert cause in refusal_of("calibrate", file(table), *BATH, *options)
    assert api.get("/v1/instruments", serial="D-7")["items"] == []
