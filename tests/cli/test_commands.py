"""The command line, with no server."""

import csv
import io
import json
import subprocess
import sys

import pytest
import typer

from service import cli
from tests.calling import column
from tests.simulated import ROOT, pyrometer

NATIONAL, CLIENT = ROOT / "examples/national.csv", ROOT / "examples/client.csv"
FIT = ("fit", NATIONAL, "--model", "sakuma-hattori")


def test_fit_gives_the_apis_answer_in_every_form_and_makes_no_database(calchain, shared_api, tmp_path):
    done = calchain(*FIT, "--at", 1500, "--json", "a.json", "--csv", "a.csv", "--plot", "a.png")
    dataset = shared_api.post("/v1/datasets/parse", NATIONAL.read_bytes())
    request = {"model": {"type": "sakuma-hattori"}, "table": {"references": [1500]}}
    wanted = shared_api.fit(request | {"units": dataset["units"], "points": dataset["points"]})
    assert json.loads((tmp_path / "a.json").read_text("utf-8")) == wanted
    assert f"{column(wanted, 'u')[0]:.2g}" in done.out
    assert "Correlation" in done.out
    assert (
        float(next(csv.DictReader(io.StringIO((tmp_path / "a.csv").read_text())))["u (degC)"]) == column(wanted, "u")[0]
    )
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert not list(tmp_path.glob("*.db"))


def test_a_request_in_a_file_with_monte_carlo_and_its_progress(calchain, tmp_path, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    (tmp_path / "request.json").write_text(json.dumps(pyrometer()))
    done = calchain("fit", "request.json", "--monte-carlo", 5000, "--json", "-")
    assert json.loads(done.out)["table"]["monte_carlo"]["trials"] == 5000
    assert "Monte Carlo" in done.err


def test_from_two_files_to_a_lookup_and_a_certificate(calchain, api, tmp_path):
    dated = ("--register", "--performed-on", "2025-03-01")
    standard = calchain("calibrate", *FIT[1:], "--serial", "N", *dated).out.split()[-1]
    client = calchain(
        "calibrate", CLIENT, "--model", "polynomial", "--degree", 1, "--standard", standard, "--serial", "C", *dated
    )
    assert json.loads(calchain("lookup", "C", "--at", 1500, "--json", "-").out) == api.get(
        "/v1/uncertainty", serial="C", reference=1500
    )
    certificate = (
        "certificate",
        client.out.split()[-1],
        "--customer",
        "Foundry",
        "--city",
        "Example",
        "--signatory",
        "Head",
    )
    assert "calchain laboratory" in calchain(*certificate).err
    calchain("laboratory", "--name", "Example Laboratory", "--city", "Example", "--country", "NZ")
    assert calchain(*certificate, "--preview").status == calchain(*certificate, "--tolerance", 2).status == 0
    [issued] = api.get("/v1/certificates")["items"]
    assert (tmp_path / "C-000001.xml").read_bytes() == api.file(issued, "dcc")
    assert issued["conformity"]["outcome"] == "fail"


def test_the_demo_runs_twice_and_leaves_the_laboratory_undescribed(calchain, api, tmp_path):
    first, second = calchain("demo"), calchain("demo")
    assert (first.status, second.status, first.err) == (0, 0, "")
    assert "Pt-C cell" in first.out
    assert sorted(file.suffix for file in tmp_path.glob("DEMO-*")) == [".pdf", ".pdf", ".xml", ".xml"]
    api.get("/v1/laboratory", 404)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (FIT[:2], "give --model"),
        ((*FIT[:3], "polynomial"), "/model/degree: this is required"),
        ((*FIT, "--u-reference", 0.1), "already gives"),
        ((*FIT, "--read", "colour=red"), "not known here"),
        ((*FIT, "--read", "reading_column=9"), "--read reading_column"),
        ((*FIT, "--plot", "a.gif"), ".svg, .png or .pdf"),
        ((*FIT, "--csv", "none/a.csv"), "no folder"),
        (("calibrate", *FIT[1:], "--serial", "N", "--performed-on", "2025-03-01"), "--register"),
        (("calibrate", *FIT[1:], "--serial", "N", "--performed-on", "1.3.2025"), "--performed-on: a date is"),
        (("lookup", "N"), "no database"),
        (("list", "calibrations"), "no database"),
        (("due", "--by", "soon"), "--by: 'soon' is no date"),
        (("list", "--json", "calibrations"), "put --json after"),
        (("laboratory", "--request", "none.json"), "none.json"),
    ],
)
def test_an_error_is_a_line_that_names_the_cause(calchain, arguments, cause):
    done = calchain(*arguments)
    assert done.status == 1
    assert cause in done.err.splitlines()[-1]


@pytest.mark.parametrize("option", ["--version", "--help"])
def test_starting_imports_nothing_heavy(option):
    command = [sys.executable, "-X", "importtime", "-m", "service", option]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pydantic", "sqlalchemy", "rich.console"}


def test_every_command_is_in_the_overview_and_the_manual_and_has_help_that_is_not_cut_short(calchain, monkeypatch):
    monkeypatch.setattr("typer.rich_utils.MAX_WIDTH", 80)
    overview, manual = calchain("--help").out, (ROOT / "docs/command-line.md").read_text("utf-8")
    for name, command in typer.main.get_command(cli.build()).commands.items():
        assert f"\n  {name} " in overview
        assert f"calchain {name}" in manual or f"`{name}" in manual
        for words in [(name, each) for each in getattr(command, "commands", ())] or [(name,)]:
            done = calchain(*words, "--help")
            assert (done.status, "…" in done.out) == (0, False), done.out
