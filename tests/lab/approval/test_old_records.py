"""New certificates for records that the release stored, some of them with errors that have since been corrected."""

from tests.calling import doubts
from tests.jobs import COMPLETE
from tests.lab.history.conftest import released  # noqa: F401
from tests.lab.history.lines import against


def test_a_record_that_is_known_to_be_wrong_is_not_certified_in_silence(released, api):  # noqa: F811
    def doubted(calibration):
        return doubts(api.post(f"/v1/calibrations/{calibration['id']}/certificates/review", COMPLETE))

    assert doubted(released.sound) == doubted(api.calibrate(against(released.sound))) == []
    for wrong in (released.relative, released.ice, released.heir):
        assert "computed_differently" in doubted(wrong)
    assert doubted(released.averaged) == ["averaged_references"]
    assert doubted(api.calibrate(against(released.averaged, at=(30, 90)))) == ["upstream_doubt"]

    api.call("PUT", "/v1/laboratory/policies", json={"acknowledge_doubts": True})
    assert "`computed_differently`" in api.issue(released.relative, 422)["detail"]
