"""Numbers stay gap-free, although the files are made outside the transaction."""

import threading
from contextlib import nullcontext

import pytest

from service.certificates.seals.sealing import Seal
from service.errors import Unavailable
from service.lab.administration import audit
from service.lab.approval import drafts, issuing
from service.schemas.certifying.certificates import CertificateRequest
from service.schemas.certifying.drafts import Approval
from tests.calling import codes
from tests.jobs import describe, thermometer
from tests.simulated import CERTIFICATE


@pytest.fixture
def calibration(api):
    describe(api)
    return api.calibrate(thermometer())


@pytest.fixture
def meanwhile(monkeypatch):
    """Do something while the next PDF is being sealed."""
    seal = Seal.pdf

    def arrange(action):
        def interrupted(self, typeset):
            monkeypatch.setattr(Seal, "pdf", seal)
            action()
            return seal(self, typeset)

        monkeypatch.setattr(Seal, "pdf", interrupted)

    return arrange


def test_other_writes_go_on_while_the_files_are_made(api, calibration, meanwhile):
    stored = []

    def write():
        writer = threading.Thread(target=lambda: stored.append(api.calibrate(thermometer())))
        writer.start()
        writer.join(30)
        assert stored

    meanwhile(write)
    assert api.issue(calibration)["number"] == "C-000001"


def test_a_seal_that_fails_uses_no_number(api, calibration, meanwhile):
    def fail():
        raise Unavailable("the time-stamp authority does not answer")

    meanwhile(fail)
    api.issue(calibration, 503)
    assert api.issue(calibration)["number"] == "C-000001"


def test_files_whose_number_another_process_took_are_made_again(api, lab, calibration, meanwhile, monkeypatch):
    monkeypatch.setattr(issuing, "_turn", nullcontext())
    meanwhile(lambda: issuing.issue(lab, calibration["id"], CertificateRequest(**CERTIFICATE)))
    issued = api.issue(calibration)
    assert (issued["number"], "second_certificate" in codes(issued)) == ("C-000002", True)
    dcc = api.file(issued, "dcc")
    assert (b"C-000002" in dcc, b"C-000001" in dcc) == (True, False)
    assert audit.verify(lab).faults == []


def test_a_withdrawal_while_the_files_are_made_stops_the_issue(api, calibration, meanwhile):
    meanwhile(lambda: api.withdraw(calibration))
    assert api.issue(calibration, 409)["code"] == "withdrawn"
    assert api.get("/v1/certificates")["items"] == []


def test_a_draft_returned_while_the_files_are_made_is_not_issued(api, lab, calibration, meanwhile):
    draft = api.post(f"/v1/calibrations/{calibration['id']}/drafts", CERTIFICATE)
    meanwhile(lambda: drafts.send_back(lab, draft["id"], "Not yet"))
    assert api.post(f"/v1/drafts/{draft['id']}/approve", status=409)["code"] == "already_decided"
    assert api.get("/v1/certificates")["items"] == []


def test_of_two_approvals_at_once_one_issues(api, lab, calibration, meanwhile, monkeypatch):
    monkeypatch.setattr(issuing, "_turn", nullcontext())
    draft = api.post(f"/v1/calibrations/{calibration['id']}/drafts", CERTIFICATE)
    meanwhile(lambda: drafts.approve(lab, draft["id"], Approval()))
    assert api.post(f"/v1/drafts/{draft['id']}/approve", status=409)["code"] == "already_decided"
    assert [each["number"] for each in api.get("/v1/certificates")["items"]] == ["C-000001"]


def test_a_policy_turned_on_while_the_files_are_made_holds_for_them(api, calibration, meanwhile):
    meanwhile(lambda: api.call("PUT", "/v1/laboratory/policies", json={"refuse_incomplete": True}))
    assert api.issue(calibration, 422)["code"] == "incomplete"


def test_what_is_corrected_while_the_files_are_made_is_on_the_certificate(api, calibration, meanwhile):
    def correct():
        api.post(f"/v1/instruments/{calibration['instrument_id']}/correct", {"serial": "T-77", "reason": "Misread"})
        describe(api, name="Renamed Laboratory")

    meanwhile(correct)
    issued = api.issue(calibration)
    dcc = api.file(issued, "dcc")
    assert (issued["number"], b"T-77" in dcc, b"Renamed Laboratory" in dcc) == ("C-000001", True, True)
