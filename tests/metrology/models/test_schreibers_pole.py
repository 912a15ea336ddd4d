"""The release fitted Schreiber's form with a pole among the points. Now none is, and such a record is explained."""

import json

import numpy as np
import pytest
from sqlalchemy import update

from service.store.tables import documents, records
from tests.simulated import pyrometer, request, signal

SCHREIBER = {"type": "sakuma-hattori", "variant": "schreiber"}


def test_no_fit_has_a_pole_among_its_points(shared_api):
    rng, kelvin, outcomes = np.random.default_rng(7), np.linspace(1000, 2700, 6), set()
    for _ in range(8):
        pairs = [(t + rng.normal(0, 0.05), signal(t)) for t in kelvin]
        answer = shared_api.http.post("/v1/fits", json=request(SCHREIBER, ("K", "nA"), pairs, 0.05, 0))
        outcomes.add(answer.status_code)
        if answer.is_success:
            a, b, _, d = (each["value"] for each in answer.json()["parameters"])
            assert not (1000 < -d < 2700 or 1000 < -b / a < 2700)
        else:
            assert "`inverse-t`" in answer.json()["detail"]
    assert outcomes == {200, 422}


@pytest.mark.parametrize(("d", "named"), [(-1400.0, ["schreiber_pole"]), (-900.0, [])])
def test_a_stored_pole_is_named_by_the_recomputation(lab, api, d, named):
    answer = api.calibrate(pyrometer(noise=1e-6, model=SCHREIBER))
    answer["parameters"][3]["value"] = d
    with lab.database.write() as connection:
        connection.execute(update(documents).values(answer=json.dumps(answer)))
        connection.execute(update(records).values(format_version=1))
    found = api.get(f"/v1/calibrations/{answer['id']}/recomputation")
    assert (found["agrees"], [each["code"] for each in found["corrections"]]) == (False, named)
