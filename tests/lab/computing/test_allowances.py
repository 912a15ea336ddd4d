"""Allowances from residuals, per year and per use, and the CMC, against closed forms."""

import math
from datetime import date, timedelta

import numpy as np
import pytest

from tests.calling import codes, column
from tests.simulated import request

LINE = {"type": "polynomial", "degree": 1}
BOWED = [(t, t + 5e-5 * (t - 100) ** 2) for t in range(0, 201, 25)]


def standard(**more):
    """Its u is 0.005 at both ends, and 0.005/√2 in the middle."""
    return request(LINE, ("degC", "degC"), [(0, 0), (100, 100)], 0.005, 0) | {"reference_correlation": "none"} | more


def budget(row):
    return {line["name"]: line["contribution"] for line in row["budget"]}


def test_from_residuals_brings_chi_squared_down_to_its_degrees_of_freedom(shared_api):
    stated = request(LINE, ("degC", "degC"), BOWED, 0.05, 0) | {"table": {"readings": [100], "include": ["budget"]}}
    fitted = shared_api.fit(stated | {"allowances": [{"name": "lack of fit", "from_residuals": True}]})
    references, readings = np.array(BOWED).T
    variance = np.polyfit(readings, references, 1, full=True)[1][0] / 7
    [row] = fitted["table"]["rows"]
    assert budget(row)["lack of fit"] == pytest.approx(math.sqrt(variance - 0.05**2), rel=1e-4)
    assert 7 < row["dof"] < 7.5


@pytest.mark.parametrize(
    ("allowances", "cause"),
    [
        ([{"name": "a", "from_residuals": True}], "no residuals"),
        ([{"name": "a", "from_residuals": True, "u": 1}], "only one of"),
        ([{"name": "a", "from_residuals": True, "per_year": True}], "takes no `per_year`"),
        ([{"name": "a", "per_use": True}], "give its uncertainty"),
    ],
)
def test_refusals(shared_api, allowances, cause):
    assert cause in shared_api.fit(standard(allowances=allowances), 422)["detail"]


def test_per_year_grows_to_the_day_of_use_and_the_answer_names_the_day(api):
    performed = date.today() - timedelta(1461)  # four years
    drift = [{"name": "drift", "u": 0.05, "per_year": True}]
    stored = api.calibrate(standard(allowances=drift, table={"references": [0]}, performed_on=str(performed)))
    assert column(stored, "u") == pytest.approx([0.005])

    today = api.evaluate(stored, references=[0], monte_carlo={"trials": 20_000})
    assert (today["on"], column(today, "u")) == (str(date.today()), pytest.approx([math.hypot(0.005, 0.2)]))
    assert today["rows"][0]["monte_carlo"]["u"] == pytest.approx(0.2, rel=0.02)
    assert column(api.evaluate(stored, references=[0], on=str(performed)), "u") == pytest.approx([0.005])

    cited = api.post("/v1/measurements", {"inputs": [{"name": "t", "calibration": stored["id"], "reading": 0}]})
    assert (cited["used_on"], codes(cited)) == (str(date.today()), ["day_assumed"])
    assert cited["outputs"][0]["u"] == pytest.approx(math.hypot(0.005, 0.2))


def test_per_use_is_one_source_within_a_record(api):
    stored = api.calibrate(standard(allowances=[{"name": "stability", "u": 0.05, "per_use": True}]))["id"]
    first, second = ({"calibration": stored, "reading": reading} for reading in (0, 100))
    assert api.difference(first, second)["u"] == pytest.approx(0.005 * math.sqrt(2))


def test_the_cmc_makes_up_what_the_curve_and_the_other_allowances_lack(api):
    allowances = [{"name": "uniformity", "u": 0.004}, {"name": "drift", "u": 0.01, "per_year": True}]
    stored = api.calibrate(standard(cmc={"constant": 0.02}, allowances=allowances, performed_on="2024-01-01"))
    assert column(stored, "expanded") == pytest.approx([0.02] * 11)

    reading = {"value": 50, "u": 0.003}
    [row] = api.evaluate(stored, readings=[reading], include=["budget"], on="2028-01-01")["rows"]
    assert budget(row)["CMC"] == pytest.approx(math.sqrt(0.01**2 - 0.004**2 - 0.005**2 / 2))
    assert row["u"] == pytest.approx(math.hypot(0.01, 0.003, 0.04))
    trials = api.evaluate(stored, readings=[50], on="2024-01-01", monte_carlo={"trials": 20_000})["rows"][0]
    assert trials["monte_carlo"]["u"] == pytest.approx(0.01, rel=0.02)


def test_a_cmc_in_ranges_takes_the_greater_where_they_meet_and_the_nearest_beyond(shared_api):
    ranges = [{"low": 0, "high": 40, "constant": 0.02}, {"low": 40, "high": 80, "constant": 0.03, "proportional": 1e-3}]
    fitted = shared_api.fit(standard(cmc={"ranges": ranges}, table={"references": [20, 40, 60, 100]}))
    assert column(fitted, "expanded") == pytest.approx([0.02, 0.07, 0.09, 0.13])


def test_the_cmc_raises_a_points_degrees_of_freedom_with_its_uncertainty(shared_api):
    stated = request(LINE, ("degC", "degC"), [(0, 0), (100, 100)], {"u": 0.005, "dof": 3}, 0, cmc={"constant": 0.02})
    point = shared_api.fit(stated)["points"][0]
    assert (point["u_error"], point["dof_error"]) == pytest.approx((0.01, 3 * 2**4))
