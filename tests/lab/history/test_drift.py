"""Drift and comparison, against closed forms."""

from datetime import date, timedelta

import pytest
from scipy.stats import linregress

from tests.calling import Api, codes
from tests.lab.history.lines import against, bowed, line

FOUR_YEARS = timedelta(1461)


def history(api, requests, **instrument):
    """The id of an instrument that was calibrated so, every four years."""
    id = api.instrument(**instrument)
    for i, request in enumerate(requests):
        api.calibrate(request | {"performed_on": str(date(2004, 1, 1) + i * FOUR_YEARS)}, id)
    return id


def drift(api, instrument, status=None, **query):
    return api.get(f"/v1/instruments/{instrument}/drift", status, **{"reference": 50} | query)


def values(answer, field):
    return [step[field]["value"] for step in answer["rows"][0]["steps"]]


def test_a_trend_takes_its_uncertainty_from_the_scatter_where_that_is_larger(api):
    errors = [0.0, 0.3, 0.1, 0.6, 0.4]
    trend = drift(api, history(api, [line(-error) for error in errors]))["rows"][0]["trend"]
    judge = linregress([0, 4, 8, 12, 16], errors)
    assert (trend["rate"]["value"], trend["rate"]["u"]) == pytest.approx((judge.slope, judge.stderr))
    assert (trend["u_from"], trend["rate"]["dof"], trend["rate"]["significant"]) == ("scatter", 3, False)


def test_a_trend_without_scatter_keeps_the_uncertainty_of_the_calibrations(api):
    trend = drift(api, history(api, [line(-0.1 * i) for i in range(3)]))["rows"][0]["trend"]
    assert (trend["u_from"], trend["rate"]["dof"]) == ("calibrations", None)
    assert trend["rate"]["u"] == pytest.approx(0.01 / 2**0.5 / 32**0.5, rel=1e-4)


def test_an_adjustment_is_not_drift(api):
    def adjusted(found, left):
        return line(-left, as_found={"points": line(-found)["points"]})

    instrument = history(api, [line(), adjusted(0.4, 0.0), adjusted(0.4, -0.1), line(-0.3)])
    answer = drift(api, instrument, tolerance=0.999)
    [row] = answer["rows"]
    assert values(answer, "since_previous") == pytest.approx([0.4, 0.4, 0.4])
    assert values(answer, "since_first") == pytest.approx([0.4, 0.8, 1.2])
    assert [step["adjusted"] for step in row["steps"]] == [True, True, False]
    assert [step["since_first"]["u"] for step in row["steps"]] == pytest.approx(
        [0.01 * n**0.5 for n in (1, 2, 3)], rel=1e-4
    )
    assert row["trend"]["rate"]["value"] == pytest.approx(0.1)
    assert row["trend"]["error_reaches_tolerance_on"] == "2022-12-28"  # 0.699 is left, at 0.1 a year


def test_an_adjustment_with_no_curve_as_found_is_left_out(api):
    instrument = history(api, [line(), line(-0.4), line(5.0, adjusted=True), line(4.6)])
    answer = drift(api, instrument)
    assert values(answer, "since_first") == pytest.approx([0.4, 0.8])
    assert answer["rows"][0]["trend"]["rate"]["value"] == pytest.approx(0.1)
    assert "as_found_unknown" in codes(answer)
    assert "adjusted" in drift(api, history(api, [line(), line(5.0, adjusted=True)]), 422)["detail"]


@pytest.mark.parametrize(
    ("allowance", "u", "warned"),
    [
        ({"u": 0.05}, 0.0, True),
        ({"u": 0.001}, 0.0, False),
        ({"u": 0.05, "per_use": True}, 0.05 * 2**0.5, False),
        ({"u": 0.05, "per_year": True}, 0.05 * 4, False),
    ],
)
def test_a_standards_stability_stays_in_its_clients_drift_or_is_said_to_have_cancelled(api, allowance, u, warned):
    standard = api.calibrate(line(allowances=[{"name": "stability"} | allowance], performed_on="2004-01-01"))
    answer = drift(api, history(api, [against(standard), against(standard, 0.05)]))
    step = answer["rows"][0]["steps"][0]["since_previous"]
    assert step["u"] == pytest.approx((u**2 + 2 * 0.003**2) ** 0.5, rel=1e-3)
    assert (step["significant"], codes(answer)) == (u == 0, ["allowance_cancelled"] * warned)


def test_a_customer_is_told_that_an_allowance_cancelled_but_not_whose(api, key_for):
    standard = api.calibrate(line(allowances=[{"name": "stability", "u": 0.05}], performed_on="2004-01-01"))
    instrument = history(api, [against(standard), against(standard)], owner="Foundry")
    [warning] = drift(Api(api.http, key_for("customer", "Foundry")), instrument)["warnings"]
    assert warning["code"] == "allowance_cancelled"
    assert "stability" not in str(warning) and standard["id"] not in str(warning)


def test_one_curve_in_celsius_and_in_kelvin_does_not_differ_from_itself(api):
    inputs = [{"name": f"t{t}", "value": t + 0.013, "u": 0.01, "unit": "degC"} for t in (0, 40, 100)]
    cells = api.post("/v1/measurements", {"inputs": inputs})["id"]
    points = [{"reference": {"measurement": cells, "output": f"t{t}"}, "reading": 100 + 0.39 * t} for t in (0, 40, 100)]
    model = {"type": "polynomial", "degree": 2}
    requests = [{"model": model, "units": {"reference": u, "reading": "ohm"}, "points": points} for u in ("degC", "K")]
    instrument = history(api, [*requests, requests[0]])

    answer = api.get(f"/v1/instruments/{instrument}/drift")
    first, second, _ = answer["calibration_ids"]
    differences = [step["since_previous"] for row in answer["rows"] for step in row["steps"]]
    differences += [row["trend"]["rate"] for row in answer["rows"]]
    for this, other in ((first, second), (second, first)):
        differences += [
            row["difference"] for row in api.get(f"/v1/calibrations/{this}/comparison", other=other)["rows"]
        ]
    assert {(each["value"], each["en"], each["significant"]) for each in differences} == {(0, 0, False)}


def test_a_drift_and_a_comparison_state_each_doubt_once(api):
    standard = api.calibrate(bowed(performed_on="2004-01-01"))
    answer = drift(api, history(api, [against(standard), against(standard)]))
    assert codes(answer) == ["upstream_doubt"]
    compared = api.get(
        f"/v1/calibrations/{standard['id']}/comparison", other=answer["calibration_ids"][0], reference=50
    )
    assert codes(compared) == ["different_instruments", "doubtful_calibration", "upstream_doubt"]


def test_two_paper_certificates_keep_their_uncertainty_in_a_drift(api):
    id = api.instrument()
    for year, correction in ((2024, 0.0), (2025, -0.03)):
        points = [{"reading": t, "correction": {"value": correction, "expanded": 0.04, "k": 2}} for t in (0, 100)]
        stated = {"issuer": "Example Institute", "certificate_number": f"T-{year}", "performed_on": f"{year}-01-15"}
        stated |= {"units": {"reference": "degC", "reading": "degC"}, "allowances": [{"name": "stability", "u": 1}]}
        api.post(f"/v1/instruments/{id}/calibrations/import/points", stated | {"points": points})
    change = drift(api, id)["rows"][0]["steps"][0]["since_previous"]
    assert (change["value"], change["u"]) == pytest.approx((0.03, 0.02 * 2**0.5))
    assert not change["significant"]


def test_a_drift_is_no_better_known_than_the_cmc(api):
    id = history(api, [line(offset, cmc={"constant": 0.1}) for offset in (0, 0.05)])
    assert drift(api, id)["rows"][0]["steps"][0]["since_previous"]["u"] == pytest.approx(0.05 * 2**0.5)
