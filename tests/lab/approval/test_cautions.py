"""Certificates that could go out wrong or incomplete, and what their signatory is told."""

import pytest

from tests.calling import Api, codes, doubts
from tests.jobs import COMPLETE, DAY, ROOM, describe, job, procedure, readings, standard, thermometer
from tests.simulated import ADDRESS, CERTIFICATE

TOLERANCE = {"conformity": {"tolerance": {"constant": 0.1}}}
UNTRACED = COMPLETE | {"traceability": None}


@pytest.fixture(autouse=True)
def described(api):
    describe(api)


def review(api, calibration, request=COMPLETE):
    return api.post(f"/v1/calibrations/{calibration['id']}/certificates/review", request)


def missing(api, calibration, request):
    return [each["code"] for each in review(api, calibration, request)["missing"]]


def named_job(api, **more):
    return job(api, **{"instrument_id": api.instrument(name="Thermometer"), "adjusted": False} | more)


def against(api, cited, **more):
    """A thermometer's calibration that cites this one."""
    points = [
        {"reference": {"calibration": cited["id"], "reading": t}, "reading": {"value": t, "u": 0.01}}
        for t in (5, 50, 95)
    ]
    return api.calibrate(thermometer(points=points, **{"performed_on": DAY} | more), api.instrument(name="Thermometer"))


def test_a_stored_line_of_the_budget_is_no_traceability(api):
    difference = {"name": "g", "value": 0.01, "u": 0.004, "unit": "degC", "difference": True}
    gradient = api.post("/v1/measurements", {"inputs": [difference]})
    procedure(api, budget=[{"name": "Gradient", "measurement": gradient["id"], "output": "g"}])
    typed = named_job(api, points=[{"reference": {"value": 20, "u": 0.01}, "reading": 20.1}])
    assert missing(api, typed, UNTRACED) == ["traceability"]
    assert missing(api, against(api, standard(api)), UNTRACED) == []


def test_an_expired_standard_needs_a_statement(api):
    late = against(api, standard(api, valid_until="2025-04-01"))
    assert missing(api, late, UNTRACED) == ["standard_in_force"]
    explained = review(api, late, COMPLETE | {"traceability": "An ice-point check extended the standard's interval."})
    assert codes(explained) == ["reference_expired"]


def test_neither_a_procedures_conditions_nor_an_unnamed_place_count(api):
    depth = {"name": "Immersion depth", "value": 150, "unit": "mm"}
    procedure(api, standard(api), certificate={"conditions": [depth], "place": {"kind": "other"}})
    calibration = named_job(api)
    assert missing(api, calibration, CERTIFICATE) == ["place", "conditions"]
    assert missing(api, calibration, CERTIFICATE | {"ambient": ROOM}) == ["place"]
    room = {"name": "Room", "value": 21, "unit": "degC"}
    assert missing(api, calibration, CERTIFICATE | {"conditions": [depth, room]}) == ["place"]


@pytest.mark.parametrize("conformity", [None, {"tolerance": {"constant": 1}}])
def test_a_fail_is_not_lost_in_silence_by_leaving_the_procedures_tolerance(api, conformity):
    procedure(api, standard(api), certificate=TOLERANCE, resolution=0.01)
    failing = named_job(api, points=readings((0, 0, 0.5)))
    assert codes(review(api, failing)) == ["out_of_tolerance"]
    departing = review(api, failing, COMPLETE | {"conformity": conformity})
    assert codes(departing) == ["departs_from_procedure", "out_of_tolerance"]


def test_an_indicating_instrument_whose_readings_are_taken_as_exact_warns(api):
    procedure(api, standard(api))
    assert codes(review(api, named_job(api))) == ["exact_readings"]
    assert codes(review(api, named_job(api, resolution=0.01))) == []


def test_the_accreditations_mark_needs_a_scope_and_a_coverage_of_about_95_per_cent(api):
    describe(api, accreditation={"body": "Example Accreditation", "number": "42"})
    calibration = against(api, standard(api))
    assert codes(review(api, calibration, COMPLETE | {"coverage": {"k": 2}})) == ["no_scope"]
    narrow = COMPLETE | {"coverage": {"k": 1}}
    assert missing(api, calibration, narrow) == ["coverage"]
    assert codes(review(api, calibration, narrow | {"accreditation_mark": False})) == []


def test_a_certificate_for_another_than_the_owner_warns_until_one_has_been_issued(api):
    def warned(owner, customer):
        calibration = api.calibrate(thermometer(), api.instrument(name="Thermometer", owner=owner))
        return codes(api.issue(calibration, **COMPLETE | {"customer": {"name": customer, "address": ADDRESS}}))

    assert warned("müller", "Gießerei MÜLLER GmbH") == []
    assert warned("K-4711", "Example Foundry") == ["other_customer"]
    assert warned("K-4711", "Example Foundry") == []
    assert warned("K-4711", "Rival") == ["other_customer"]


def test_the_signatory_is_told_of_a_calibration_that_looked_misfiled(api):
    api.instrument(serial="1001", name="Pyrometer")
    filed = api.post("/v1/calibrations", thermometer(performed_on=DAY, instrument={"serial": "1001", "name": "Gauge"}))
    assert codes(review(api, filed)) == ["other_name"]


@pytest.mark.parametrize(
    ("day", "is_linked", "warns"), [(DAY, False, True), ("2025-07-01", True, True), ("2025-07-01", False, False)]
)
def test_a_corrected_record_that_does_not_amend_its_certificate_warns(api, day, is_linked, warns):
    wrong = api.calibrate(thermometer(performed_on=DAY), api.instrument(name="Thermometer"))
    api.issue(wrong, **COMPLETE)
    right = api.calibrate(thermometer(performed_on=day), wrong["instrument_id"])
    if is_linked:
        api.withdraw(wrong, replaced_by=right["id"])
    assert codes(review(api, right)) == ["second_certificate"] * warns


def test_a_standard_that_is_later_found_out_of_tolerance_is_a_doubt(api, key_for):
    procedure(api, standard(api, performed_on="2024-01-01"), certificate=TOLERANCE, resolution=0.01)
    own = api.instrument(serial="WORKING-STANDARD")
    older, last = (job(api, instrument_id=own, performed_on=day) for day in ("2024-03-01", "2025-03-01"))
    in_its_time = against(api, older, performed_on="2024-06-01")
    direct, outdated = against(api, last), against(api, older)
    indirect = against(api, direct)
    draft = api.post(f"/v1/calibrations/{direct['id']}/drafts", COMPLETE)
    assert codes(draft) == []
    replaces = {"certificate_id": api.issue(outdated, **COMPLETE)["id"], "reason": "The standard had drifted."}

    job(api, instrument_id=own, performed_on="2025-09-01")  # a first attempt, without the series as found
    found = job(api, instrument_id=own, performed_on="2025-09-01", as_found={"points": readings((0, 0, 0.5))})
    [finding] = api.get("/v1/instruments/out-of-tolerance")["items"]
    assert finding["previous_calibration_id"] == last["id"]
    assert [each["id"] for each in finding["cited_by"]] == [each["id"] for each in (direct, outdated, indirect)]
    for calibration in (direct, outdated, indirect):
        assert doubts(review(api, calibration)) == ["standard_out_of_tolerance"]
    for calibration in (in_its_time, last, found, against(api, found, performed_on="2025-10-01")):
        assert doubts(review(api, calibration)) == []

    amended = review(api, outdated, COMPLETE | {"replaces": replaces})
    assert amended["changes"] == ["The statement that the result is in doubt was added."]

    api.call("PUT", "/v1/laboratory/policies", json={"acknowledge_doubts": True})
    signatory = Api(api.http, key_for("signatory"))
    assert codes(signatory.get(f"/v1/drafts/{draft['id']}")) == ["standard_out_of_tolerance"]
    assert signatory.post(f"/v1/drafts/{draft['id']}/approve", {}, 422)["code"] == "unacknowledged_doubt"
    reason = {"code": "standard_out_of_tolerance", "reason": "It had drifted only above the range used."}
    dcc = signatory.file(signatory.post(f"/v1/drafts/{draft['id']}/approve", {"acknowledgements": [reason]}), "dcc")
    assert all(text.encode() in dcc for text in ("out of tolerance at its next calibration", reason["reason"]))
