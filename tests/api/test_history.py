"""Drift, comparison, recall and recomputation."""

import json
from datetime import date, timedelta

import pytest
from sqlalchemy import update

from service.store.tables import documents
from tests.calling import codes, column
from tests.simulated import client_of, pyrometer


def offset_by(cell, error, day):
    """One point against a cell: the error has u = 0.5 from the cell, and 0.03 of its own."""
    point = {"reference": {"measurement": cell, "output": "t"}, "reading": {"value": 100 + error, "u": 0.03}}
    model = {"type": "polynomial", "degree": 0, "predicts": "correction"}
    return {
        "model": model,
        "units": {"reference": "degC", "reading": "degC"},
        "points": [point],
        "performed_on": str(day),
    }


@pytest.fixture
def cell(api):
    return api.post("/v1/measurements", {"inputs": [{"name": "t", "value": 100, "u": 0.5, "unit": "degC"}]})["id"]


def test_the_shared_standard_cancels_in_a_drift_and_a_comparison(api, cell):
    instrument, days = api.instrument(), [date(2016, 1, 1) + timedelta(1461 * i) for i in range(3)]
    first, _, last = (api.calibrate(offset_by(cell, 0.4 * i, day), instrument) for i, day in enumerate(days))
    [row] = api.get(f"/v1/instruments/{instrument}/drift", reference=100, tolerance=1.0001)["rows"]
    step, trend = row["steps"][1]["since_previous"], row["trend"]
    assert (step["value"], step["u"], step["significant"]) == (pytest.approx(0.4), pytest.approx(0.03 * 2**0.5), True)
    assert (trend["rate"]["value"], trend["rate"]["u"]) == pytest.approx((0.1, 0.03 / 32**0.5))
    assert (trend["tolerance_reached_on"], trend["error_reaches_tolerance_on"]) == ("2033-12-31", "2025-12-31")

    [row] = api.get(f"/v1/calibrations/{first['id']}/comparison", other=last["id"], reference=100)["rows"]
    assert row["difference"]["en"] == pytest.approx(-0.8 / (2 * 0.03 * 2**0.5))
    assert row["correlation"] == pytest.approx(0.25 / 0.2509)


def test_instruments_that_are_due(api):
    today = date.today()
    for serial, days in (("expired", -1), ("expiring", 10), ("sound", 100)):
        api.calibrate(pyrometer(valid_until=str(today + timedelta(days))), api.instrument(serial=serial))
    api.instrument(serial="uncalibrated")
    due = api.get("/v1/instruments/due")["items"]
    assert (
        [each["serial"] for each in due] == [each["reason"] for each in due] == ["uncalibrated", "expired", "expiring"]
    )


def test_a_withdrawal_reaches_everything_downstream_and_rewrites_nothing(api):
    standard, client = api.chain()
    certificate = api.issue(client)
    pdf = api.file(certificate, "pdf")
    api.withdraw(standard)

    api.get(f"/v1/instruments/{standard['instrument_id']}/uncertainty", 404)
    assert api.calibrate(client_of(standard["id"]), status=409)["code"] == "withdrawn"
    assert api.issue(client, 409)["code"] == "upstream_withdrawn"
    assert api.withdraw(standard, 409)["code"] == "already_withdrawn"
    read = api.get(f"/v1/calibrations/{client['id']}")
    assert read | {"warnings": client["warnings"]} == client
    flagged = api.get(f"/v1/certificates/{certificate['id']}")
    for answer in (
        read,
        flagged,
        api.evaluate(client),
        api.get(f"/v1/instruments/{client['instrument_id']}/uncertainty"),
    ):
        assert "upstream_withdrawn" in codes(answer)
    assert (flagged["status"], api.file(certificate, "pdf")) == ("recalled", pdf)


def test_the_impact_is_what_storing_the_chain_again_would_give(api):
    standard, client = api.chain()
    certificate = api.issue(client, conformity={"tolerance": {"constant": 1.2}})
    used = api.post("/v1/measurements", {"inputs": [{"name": "t", "calibration": client["id"], "reading": 1500}]})
    corrected = api.calibrate(pyrometer(gain=1.0015), standard["instrument_id"])
    api.withdraw(standard, replaced_by=corrected["id"])

    path = f"/v1/calibrations/{standard['id']}/impact"
    first, second = api.get(path)["items"]
    assert len(api.get("/v1/calibrations")["items"]) == 3
    assert api.get(path, cursor=api.get(path, limit=1)["next"])["items"] == [second]

    again = api.calibrate(client_of(corrected["id"]))
    for shift, point in zip(first["points"], again["points"], strict=True):
        assert (shift["value"] + shift["shift"], shift["new_u"]) == pytest.approx(
            (point["reference"], point["u_reference"]), rel=1e-12
        )
    assert first["changed_decisions"] == [
        {"certificate_number": certificate["number"], "as_found": False, "point": 3, "was": "pass", "becomes": "fail"}
    ]
    [output], [wanted] = second["outputs"], column(api.evaluate(again, readings=[1500]), "reference")
    assert (second["id"], output["value"] + output["shift"]) == (used["id"], pytest.approx(wanted, rel=1e-12))


def test_a_correction_that_lacks_an_output_is_reported_for_each_dependent(api, cell):
    api.calibrate(offset_by(cell, 0.1, "2025-01-01"))
    other = api.post("/v1/measurements", {"inputs": [{"name": "renamed", "value": 100, "u": 0.5}]})
    assert api.get(f"/v1/measurements/{cell}/impact", 422)["code"] == "no_correction"
    assert (
        api.get(f"/v1/measurements/{cell}/impact", corrected=other["id"])["items"][0]["error"]["code"]
        == "unknown_output"
    )


def test_recomputation_finds_an_altered_answer(api, lab):
    standard, client = api.chain()
    api.withdraw(standard)
    path = f"/v1/calibrations/{client['id']}/recomputation"
    assert api.get(path)["agrees"]
    client["table"]["rows"][2]["u"] *= 0.99
    with lab.database.write() as connection:
        connection.execute(
            update(documents).where(documents.c.record_id == client["id"]).values(answer=json.dumps(client))
        )
    report = api.get(path)
    assert (report["agrees"], [each["name"] for each in report["differences"]]) == (False, ["row 3"])


def test_a_certificate_is_replaced_once_and_each_prefix_counts_alone(api):
    stored = api.calibrate(pyrometer())
    first = api.issue(stored)
    api.post("/v1/demo")
    replaces = {"certificate_id": first["id"], "reason": "Wrong address"}
    assert api.issue(stored, replaces=replaces)["number"] == "C-000002"
    assert api.issue(stored, 409, replaces=replaces)["code"] == "already_replaced"
    assert api.http.get(f"/v1/certificates/{first['id']}/pdf").headers["certificate-status"] == "replaced"
