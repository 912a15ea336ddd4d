"""The demonstration is sound work."""

import pytest

from service.demo.simulation import NATIONAL


def test_the_demo_raises_no_doubt_and_recovers_its_pyrometer(api):
    demo = api.post("/v1/demo")
    for kind in ("calibrations", "measurements"):
        for each in api.get(f"/v1/{kind}")["items"]:
            warnings = api.get(f"/v1/{kind}/{each['id']}")["warnings"]
            assert not [warning for warning in warnings if warning["severity"] == "doubt"]
    chain = api.get(f"/v1/calibrations/{demo['calibration_id']}/chain")["items"]
    assert "Re-C melts (simulated)" in [each["name"] for each in chain]
    national = next(each for each in chain if each["kind"] == "calibration")
    [row] = api.evaluate(national, readings=[NATIONAL.reading(2000, 0)["value"]])["rows"]
    assert row["reference"] == pytest.approx(2000, abs=row["expanded"])
    assert api.get(f"/v1/calibrations/{demo['infrared_calibration_id']}")["radiation"]["longest"] == 14e-6
