"""An amendment keeps what it does not change, and states what it does."""

import pytest

from tests.calling import codes
from tests.jobs import COMPLETE, ROOM, describe, job, procedure, standard, thermometer
from tests.simulated import ADDRESS, CERTIFICATE

FIRST = COMPLETE | {"order_number": "PO 17", "remarks": "Scratched.", "conformity": {"tolerance": {"constant": 0.1}}}


@pytest.fixture
def failed(api):
    """A calibration, and its certificate that says Fail."""
    describe(api)
    calibration = api.calibrate(thermometer((0, 0, 0.5)), api.instrument(serial="T-1", name="Thermometer"))
    return calibration, api.issue(calibration, **FIRST)


def replacing(certificate):
    return {"replaces": {"certificate_id": certificate["id"], "reason": "A slip"}}


def test_the_method_and_a_fail_are_kept(api, failed):
    calibration, first = failed
    humidity = {"humidity": {"value": 45, "unit": "%"}}
    second = api.issue(calibration, order_number="PO 71", remarks=None, ambient=humidity, **replacing(first))
    assert second["conformity"] == first["conformity"]
    assert second["conformity"]["outcome"] == "fail"
    changed = {"order_number": "PO 71", "remarks": None, "ambient": ROOM | humidity}
    assert api.get(f"/v1/certificates/{second['id']}/request") == FIRST | changed | replacing(first)
    assert sorted(second["changes"]) == [
        "The ambient humidity “45\xa0%” was added.",
        "The order number was changed from “PO 17” to “PO 71”.",
        "The remark “Scratched.” was removed.",
    ]
    dcc = api.file(second, "dcc").decode()
    assert all(text in dcc for text in (FIRST["method"], *second["changes"]))


def test_new_results_and_a_corrected_register_are_stated(api, failed):
    calibration, first = failed
    files = [api.file(first, kind) for kind in ("dcc", "pdf")]
    api.post(f"/v1/instruments/{calibration['instrument_id']}/correct", {"serial": "T-7", "reason": "Misread"})
    describe(api, phone="+64 4 000 0000")
    again = api.calibrate(thermometer(), calibration["instrument_id"])
    review = api.post(f"/v1/calibrations/{again['id']}/certificates/review", CERTIFICATE | replacing(first))
    assert review["changes"] == [
        "The results were replaced by those of another calibration record, of 2025-03-01.",
        "The verdict was changed from “fail” to “pass”.",
        "The instrument's serial number was changed from “T-1” to “T-7”.",
        "The laboratory's particulars were changed.",
    ]
    assert [api.file(first, kind) for kind in ("dcc", "pdf")] == files


def test_a_fail_cannot_be_dropped_in_silence(api, failed):
    calibration, first = failed
    assert "The verdict “fail” was removed." in api.issue(calibration, conformity=None, **replacing(first))["changes"]


def review(api, calibration, certificate, status=200, **more):
    request = {"signatory": CERTIFICATE["signatory"]} | replacing(certificate) | more
    return api.post(f"/v1/calibrations/{calibration['id']}/certificates/review", request, status)


def test_only_an_amendment_may_leave_out_its_customer(api, failed):
    calibration, first = failed
    assert review(api, calibration, first)["request"]["customer"]["name"] == first["customer"]
    for mistake in ({"customer": None}, {"replaces": None}):
        [fault] = review(api, calibration, first, 422, **mistake)["errors"]
        assert (fault["pointer"], fault["message"]) == ("/customer", "this is required")


def test_each_kind_of_change_is_put_into_words(api, failed):
    changes = {
        "customer": CERTIFICATE["customer"] | {"address": ADDRESS | {"street": "2 Example Road"}},
        "ambient": {"temperature": {"value": 21.5, "unit": "degC"}},
        "annex": True,
        "accreditation_mark": False,
        "place": {"kind": "customer", "description": "Hall 2"},
    }
    assert review(api, *failed, **changes)["changes"] == [
        "The customer's address was changed from “1 Example Road, 00100, Example, NZ” to "
        "“2 Example Road, 00100, Example, NZ”.",
        "The ambient temperature was changed from “22 to 24\xa0°C” to “21.5\xa0°C”.",
        "The annex was added.",
        "The accreditation mark was removed.",
        "The place was changed from “laboratory” to “customer, Hall 2”.",
    ]


def test_another_days_results_do_not_take_the_old_conditions_in_silence(api, failed):
    calibration, first = failed
    again = api.calibrate(thermometer(performed_on="2025-04-01"), calibration["instrument_id"])
    [warning] = review(api, again, first)["warnings"]
    assert (warning["code"], warning["pointer"]) == ("conditions_kept", "/ambient")
    assert codes(review(api, again, first, ambient={"temperature": {"value": 21, "unit": "degC"}})) == []


def test_results_under_a_later_procedure_take_its_text_and_keep_the_certificates_own(api):
    describe(api)
    cited, tolerance = standard(api), {"tolerance": {"constant": 0.1}}
    procedure(api, cited, certificate={"method": "The first way.", "remarks": "Usual.", "conformity": tolerance})
    old = job(api)
    first = api.issue(old, remarks="Scratched.")
    procedure(api, cited, certificate={"method": "The second way.", "remarks": "Still usual."})
    reviewed = review(api, job(api, instrument_id=old["instrument_id"]), first)
    assert [reviewed["request"][field] for field in ("method", "remarks")] == ["The second way.", "Scratched."]
    assert reviewed["conformity"]["outcome"] == "pass"
    assert "The method was changed from “The first way.” to “The second way.”." in reviewed["changes"]


def test_an_amendment_that_settles_a_doubt_drops_its_acknowledgement(api, failed):
    calibration, first = failed
    bath, reason = {"name": "Bath", "value": 20, "unit": "C"}, {"code": "ambiguous_unit", "reason": "It is Celsius."}
    second = api.issue(calibration, conditions=[bath], acknowledgements=[reason], **replacing(first))
    assert review(api, calibration, second)["request"]["acknowledgements"] == [reason]
    assert review(api, calibration, second, conditions=[bath | {"unit": "degC"}])["request"]["acknowledgements"] == []
