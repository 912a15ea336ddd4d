"""An amendment keeps what it does not change, and states what it does."""

import pytest

from tests.jobs import COMPLETE, ROOM, describe, thermometer
from tests.simulated import CERTIFICATE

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
        "The order number was changed from “PO 17” to “PO 71”.",
        "The remark “Scratched.” was removed.",
        "The statement of ambient conditions was changed.",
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
