"""Before issue: what is missing, drafts, and the laboratory's policies."""

import pytest

from service.lab.administration import audit
from tests.calling import Api, codes
from tests.jobs import COMPLETE, describe, thermometer
from tests.simulated import CERTIFICATE, client_of, pyrometer

REASON = {"code": "upstream_doubt", "reason": "The standard was checked at the silver point."}


@pytest.fixture
def calibration(api):
    describe(api)
    return api.calibrate(thermometer(), api.instrument(name="Thermometer", owner="Foundry"))


@pytest.fixture
def doubtful(api):
    """It rests on a standard that misses its own points."""
    describe(api)
    return api.calibrate(client_of(api.calibrate(pyrometer(noise=0.05))["id"]), api.instrument(owner="Foundry"))


def policies(api, *names):
    api.call("PUT", "/v1/laboratory/policies", json=dict.fromkeys(names, True))


def review(api, calibration, request):
    return api.post(f"/v1/calibrations/{calibration['id']}/certificates/review", request)


def submit(api, calibration, status=201, **more):
    return api.post(f"/v1/calibrations/{calibration['id']}/drafts", COMPLETE | more, status)


def approve(api, draft, status=201, **more):
    return api.post(f"/v1/drafts/{draft['id']}/approve", more, status)


def test_a_review_a_preview_and_an_issue_all_say_what_is_missing(api):
    describe(api)
    bare = api.calibrate(thermometer(adjusted=None))
    missing = ["place", "method", "description", "conditions", "traceability", "adjustment"]
    reviewed = review(api, bare, CERTIFICATE)
    assert [each["code"] for each in reviewed["missing"]] == missing
    preview = api.http.post(f"/v1/calibrations/{bare['id']}/certificates/preview", json=CERTIFICATE)
    assert (preview.content[:5], preview.headers["certificate-incomplete"]) == (b"%PDF-", ", ".join(missing))
    [note] = api.issue(bare)["warnings"]
    assert [note] == reviewed["warnings"]
    assert (note["code"], note["severity"]) == ("incomplete", "note")
    assert all(each["what"] in note["message"] for each in reviewed["missing"])


def test_an_adjustment_needs_the_results_before_it_or_an_explanation(api, calibration):
    adjusted = api.calibrate(thermometer(adjusted=True), calibration["instrument_id"])
    assert [each["code"] for each in review(api, adjusted, COMPLETE)["missing"]] == ["as_found"]
    assert review(api, adjusted, COMPLETE | {"item_condition": "It arrived broken."})["missing"] == []


def test_a_complete_certificate_is_quiet_and_a_second_one_warns(api, calibration):
    first = api.issue(calibration, **COMPLETE)
    assert first["warnings"] == []
    amended = api.issue(calibration, replaces={"certificate_id": first["id"], "reason": "A slip"})
    assert amended["warnings"] == []
    [warning] = api.issue(calibration, **COMPLETE)["warnings"]
    assert (warning["code"], amended["number"] in warning["message"]) == ("second_certificate", True)


def test_the_policy_refuses_an_incomplete_certificate(api, calibration):
    waiting = submit(api, calibration, method=None)
    policies(api, "refuse_incomplete")
    assert [each["code"] for each in review(api, calibration, CERTIFICATE)["refusals"]] == ["incomplete"]
    assert api.issue(calibration, 422)["code"] == "incomplete"
    assert submit(api, calibration, 422, method=None)["code"] == approve(api, waiting, 422)["code"] == "incomplete"
    assert api.issue(calibration, **COMPLETE)["number"] == "C-000001"


def test_a_certificate_carries_the_doubts_of_its_chain(api, doubtful, key_for):
    issued = api.issue(doubtful)
    assert {"upstream_doubt", "incomplete"} <= set(codes(issued))
    assert api.get(f"/v1/certificates/{issued['id']}") == issued
    [shown] = Api(api.http, key_for("customer", "Foundry")).get(f"/v1/certificates/{issued['id']}")["warnings"]
    assert (shown["code"], shown["severity"]) == ("upstream_doubt", "doubt")
    assert doubtful["cites"][0] not in shown["message"]


def test_the_policy_needs_each_doubt_acknowledged(api, doubtful):
    policies(api, "acknowledge_doubts")
    assert api.issue(doubtful, 422)["code"] == "unacknowledged_doubt"
    assert api.issue(doubtful, 422, acknowledgements=[REASON | {"code": "upstream"}])["code"] == "unknown_doubt"
    draft = submit(api, doubtful)
    assert approve(api, draft, 422)["code"] == "unacknowledged_doubt"
    issued = approve(api, draft, acknowledgements=[REASON])
    assert api.get(f"/v1/certificates/{issued['id']}/request")["acknowledgements"] == [REASON]

    replaces = {"certificate_id": issued["id"], "reason": "Measured again"}
    assert review(api, doubtful, CERTIFICATE | {"replaces": replaces})["refusals"] == []
    again = api.calibrate(client_of(doubtful["cites"][0]), doubtful["instrument_id"])
    assert api.issue(again, 422, replaces=replaces)["code"] == "unacknowledged_doubt"


def test_a_draft_is_returned_or_approved_once_and_the_trail_has_both(api, lab, calibration, key_for):
    technician, signatory = (Api(api.http, key_for(role)) for role in ("technician", "signatory"))
    first, second, third = (submit(technician, calibration) for _ in range(3))
    returned = signatory.post(f"/v1/drafts/{first['id']}/return", {"reason": "The address is the old one."})
    assert (returned["status"], returned["reason"]) == ("returned", "The address is the old one.")
    issued = approve(signatory, second)
    assert (issued["number"], issued["signatory"]) == ("C-000001", COMPLETE["signatory"])
    assert technician.get(f"/v1/drafts/{second['id']}")["certificate_id"] == issued["id"]

    for draft, outcome in ((first, "returned"), (second, "approved")):
        assert approve(signatory, draft, 409)["code"] == "already_decided"
        signatory.post(f"/v1/drafts/{draft['id']}/return", {"reason": "Too late"}, 409)
        trail = [(each["actor"], each["action"]) for each in technician.get("/v1/audit", subject=draft["id"])["items"]]
        assert trail == [("signatory key", f"draft.{outcome}"), ("technician key", "draft.submitted")]
    [waiting] = technician.get("/v1/drafts?status=submitted")["items"]
    assert (waiting["id"], codes(third), codes(waiting)) == (third["id"], ["second_draft"], ["second_certificate"])
    signatory.withdraw(calibration)
    assert codes(technician.get(f"/v1/drafts/{third['id']}"))[0] == "withdrawn"
    assert approve(signatory, third, 409)["code"] == "withdrawn"
    assert audit.verify(lab).faults == []


def test_an_approval_that_is_sent_again_gets_its_first_answer(api, calibration):
    path, retry = f"/v1/drafts/{submit(api, calibration)['id']}/approve", {"Idempotency-Key": "once"}
    first, second = (api.call("POST", path, 201, json={}, headers=retry) for _ in range(2))
    assert [first] == [second] == api.get("/v1/certificates")["items"]


def test_a_draft_that_another_amendment_has_overtaken_says_so_and_is_not_issued(api, calibration):
    replaces = {"certificate_id": api.issue(calibration, **COMPLETE)["id"], "reason": "A slip"}
    draft = submit(api, calibration, replaces=replaces)
    assert codes(draft) == []
    api.issue(calibration, replaces=replaces)
    assert codes(api.get(f"/v1/drafts/{draft['id']}")) == ["already_replaced", "second_certificate"]
    assert approve(api, draft, 409)["code"] == "already_replaced"


@pytest.mark.parametrize("policy", ["second_person", "bind_signatory"])
def test_a_policy_about_people_is_not_met_without_a_key(api, calibration, policy):
    policies(api, policy)
    assert approve(api, submit(api, calibration), 403)["code"] == "key_needed"
    assert api.issue(calibration, 403, signatory="local")["code"] == "key_needed"


def test_the_policy_needs_a_second_person(api, calibration, key_for):
    policies(api, "second_person")
    signatory, same_person, admin = (Api(api.http, key_for(role)) for role in ("signatory", "signatory", "admin"))
    assert signatory.issue(calibration, 403)["code"] == "second_person"
    draft = submit(signatory, calibration)
    assert approve(signatory, draft, 403)["code"] == approve(same_person, draft, 403)["code"] == "second_person"
    assert approve(admin, draft)["number"] == "C-000001"


def test_the_policy_binds_the_signatory_to_the_key(api, calibration, key_for):
    policies(api, "bind_signatory")
    signatory = Api(api.http, key_for("signatory"))
    assert signatory.issue(calibration, 422)["code"] == "wrong_signatory"
    draft = submit(signatory, calibration)
    assert approve(signatory, draft, 422, signatory="Head of laboratory")["code"] == "wrong_signatory"
    assert approve(signatory, draft)["signatory"] == "signatory key"
    assert signatory.issue(calibration, signatory="signatory key")["number"] == "C-000002"


def test_describing_the_laboratory_again_keeps_its_policies(api):
    policies(api, "second_person")
    describe(api)
    assert api.get("/v1/laboratory/policies")["second_person"]


def test_a_customer_gets_no_certificate_of_another_owner(api, calibration, key_for):
    issued = api.issue(calibration)
    owner, rival = (Api(api.http, key_for("customer", name)) for name in ("Foundry", "Rival"))
    for part in ("", "/dcc", "/pdf"):
        owner.get(f"/v1/certificates/{issued['id']}{part}", 200)
        assert rival.get(f"/v1/certificates/{issued['id']}{part}", 404)["detail"].startswith("there is no certificate")
    assert [len(each.get("/v1/certificates", search="foundry")["items"]) for each in (owner, rival)] == [1, 0]
