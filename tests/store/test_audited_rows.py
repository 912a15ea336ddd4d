"""Edits to the answers kept for retries, and to a corrected instrument, do not pass the audit."""

import gzip

import pytest

from service.lab.administration import audit, backups
from service.lab.opening import open_lab
from service.lab.records import instruments
from service.schemas.register.instruments import InstrumentRequest
from service.store import audit as trail
from tests.jobs import DAY, THERMOMETER, describe, readings, standard
from tests.simulated import CERTIFICATE
from tests.store.freezing import FOLDER

EDITS = [
    "UPDATE idempotency SET answer = '{}'",
    "UPDATE idempotency SET fingerprint = 'other'",
    "UPDATE idempotency SET caller = 'other'",
    "UPDATE idempotency SET entry = 1000",
    "DELETE FROM idempotency",
    "INSERT INTO idempotency VALUES ('', 'forged', 'f', 's', '{}', NULL)",
    "INSERT INTO idempotency VALUES ('', 'forged', 'f', 's', '{}', 1)",
]


def faults_after(lab, statement):
    with lab.database.write() as connection:
        connection.exec_driver_sql("SAVEPOINT edit")
        connection.exec_driver_sql(statement)
        found = list(trail.faults(connection))
        connection.exec_driver_sql("ROLLBACK TO SAVEPOINT edit")
    return found


def test_every_route_that_stores_answers_a_retry_and_its_answer_is_audited(api, lab):
    def twice(method, path, body):
        headers = {"Idempotency-Key": path}
        first, entries = api.call(method, path, json=body, headers=headers), api.get("/v1/audit")
        assert (api.call(method, path, json=body, headers=headers), api.get("/v1/audit")) == (first, entries)
        return first

    describe(api)
    twice("PUT", "/v1/laboratory/scope", {"services": []})
    twice("PUT", "/v1/laboratory/policies", {})
    standards = [{"name": "reference", "instrument_id": standard(api)["instrument_id"]}]
    text = {"conformity": {"tolerance": {"constant": 0.001}}}
    twice("POST", "/v1/procedures", {"name": "Bath", **THERMOMETER, "standards": standards, "certificate": text})
    job = {"procedure": "Bath", "performed_on": DAY, "points": readings(), "instrument": {"serial": "new"}}
    calibration = twice("POST", "/v1/jobs", job)
    draft = twice("POST", f"/v1/calibrations/{calibration['id']}/drafts", CERTIFICATE)
    twice("POST", f"/v1/drafts/{draft['id']}/approve", {})
    twice("POST", f"/v1/instruments/{calibration['instrument_id']}/correct", {"name": "Probe", "reason": "Left out"})
    assert audit.verify(lab).faults == []
    for edit in (*EDITS, "UPDATE idempotency SET entry = NULL"):
        assert faults_after(lab, edit), edit
    for edit in (
        "UPDATE instruments SET owner = 'Rival' WHERE serial = 'new'",
        "UPDATE instruments SET name = NULL WHERE serial = 'new'",
        "UPDATE instrument_changes SET reason = 'None'",
        "DELETE FROM instrument_changes",
        "DELETE FROM out_of_tolerance",
        "UPDATE procedures SET document = '{}'",
        "UPDATE policies SET document = '{}'",
        "UPDATE drafts SET submitted_by = 'Someone else'",
        "DELETE FROM draft_decisions",
    ):
        assert faults_after(lab, edit), edit


@pytest.mark.parametrize("written_since", [False, True])
def test_the_answers_of_a_released_database_are_audited_too(settings, tmp_path, written_since):
    (tmp_path / "frozen.db").write_bytes(gzip.decompress((FOLDER / "0001.db.gz").read_bytes()))
    backups.restore(tmp_path / "frozen.db", settings)
    with open_lab(settings) as lab:
        if written_since:
            instruments.register(lab, InstrumentRequest(serial="later"))
            assert faults_after(lab, "DELETE FROM inherited_answers")[0].startswith("entry")
        assert audit.verify(lab).faults == []
        for edit in EDITS:
            assert faults_after(lab, edit), edit
