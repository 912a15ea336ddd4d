"""Archives for GTC, judged by GTC."""

from uuid import UUID

import GTC
import pytest
from GTC import persistence, reporting

from tests.simulated import client_of, pyrometer, request


def test_archives_load_together_where_one_withheld_a_shared_sources_name(api, other):
    standard = api.calibrate(pyrometer())
    open_one, closed = (api.calibrate(client_of(standard["id"], offset)) for offset in (0.5, -0.3))
    imported = other.imported(api.file(api.issue(closed, withhold_upstream=True), "dcc"))
    texts = [
        each.http.get(f"/v1/calibrations/{one['id']}/gtc").text for each, one in ((api, open_one), (other, imported))
    ]
    assert "withheld" in texts[1] and "withheld" not in texts[0]
    archives = [persistence.loads_json(text) for text in texts]
    first, second = (each["c0"] + each["c1"] * 300 for each in archives)
    wanted = api.difference(*({"calibration": each["id"], "reading": 1800} for each in (open_one, closed)))["u"]
    assert GTC.uncertainty(first - second) == pytest.approx(wanted, rel=1e-9)

    names = {archives[0][tag].uid: tag for tag in archives[0].keys() if tag.startswith("source ")}  # noqa: SIM118
    assert any("point 1 reading" in names[line.uid] for line in reporting.budget(first))


@pytest.mark.parametrize("name", ["residuals", "observations"])
def test_gtc_finds_the_same_covariance_and_degrees_of_freedom(office, name):
    """The sources that come from one scatter are one ensemble, and those of observations are independent."""
    pairs = [(0, 0.1), (30, 30.12), (60, 60.19), (80, 80.2), (100, 100.27)]
    asked = request({"type": "polynomial", "degree": 1, "predicts": "reference"}, ("K", "mV"), pairs, None, None)
    if name == "observations":
        for point, (_, reading) in zip(asked["points"], pairs, strict=True):
            point["reading"] = {"observations": [reading - 0.03, reading, reading + 0.03]}
    stored = office.calibrate(asked)
    archive = persistence.loads_json(office.http.get(f"/v1/calibrations/{stored['id']}/gtc").text)
    assert GTC.get_covariance(archive["c0"], archive["c1"]) == pytest.approx(stored["covariance"][0][1])
    first = next(tag for tag in archive.keys() if tag.startswith("source 1: "))  # noqa: SIM118
    assert archive[first].uid == (UUID(stored["id"]).int, 1)  # archives that users have kept rest on this
    value, [row] = archive["c0"] + archive["c1"] * 20, office.evaluate(stored, readings=[20])["rows"]
    assert (value.x, value.u, value.df) == pytest.approx((row["reference"], row["u"], row["dof"]))
