"""Stored calibrations: lookups, citations and lists."""

from dataclasses import replace
from datetime import date

import pytest

from service.lab.records import archive
from tests.calling import codes, column
from tests.simulated import client_of, pyrometer, signal


def test_what_was_answered_is_what_is_kept(api):
    stored = api.calibrate(pyrometer())
    assert api.get(f"/v1/calibrations/{stored['id']}") == stored
    assert api.get(f"/v1/calibrations/{stored['id']}/request") == pyrometer(performed_on="2025-03-01")


def test_the_calibration_in_force_by_id_by_serial_and_in_a_batch(api):
    instrument = api.instrument(serial="P/1")
    old = api.calibrate(pyrometer(performed_on="2023-01-01", valid_until="2023-12-31"), instrument)
    new = api.calibrate(pyrometer(gain=1.01, performed_on="2024-06-01"), instrument)
    path = f"/v1/instruments/{instrument}/uncertainty"
    assert api.get(path, on="2023-12-31")["calibration_id"] == old["id"]
    assert api.get(path, 404, on="2024-01-01")["code"] == "calibration_expired"
    found = api.get(path, reading=[10, 20], k=3)
    assert (found["calibration_id"], column(found, "k")) == (new["id"], [3, 3])
    assert api.get("/v1/uncertainty", serial="P/1", reading=[10, 20], k=3) == found
    lookups = [{"serial": "P/1", "readings": [10, 20]}, {"serial": "none"}]
    first, second = api.post("/v1/lookups", {"lookups": lookups, "coverage": {"k": 3}})["items"]
    assert (first["result"], second["error"]["code"]) == (found, "not_found")


def test_a_clients_budget_names_the_standards_points_and_their_record(api):
    standard, client = api.chain()
    [budget] = column(api.evaluate(client, references=[1500], include=["budget"]), "budget")
    assert {line["origin"] for line in budget} == {standard["id"], client["id"]}
    assert (standard["id"], "point 3 reference") in [(line["origin"], line["name"]) for line in budget]


def test_a_reference_out_of_its_dates_or_range_leaves_a_stored_warning(api):
    standard = api.calibrate(pyrometer([1400, 1600, 1900], valid_until="2025-06-01"))
    client = api.calibrate(client_of(standard["id"], performed_on="2025-07-01"))
    assert {"reference_expired", "reference_extrapolated"} <= set(codes(api.get(f"/v1/calibrations/{client['id']}")))


def test_a_cited_value_is_converted_and_another_dimension_refused(api):
    standard = api.calibrate(pyrometer(noise=0))
    cited = {"name": "t", "calibration": standard["id"], "reading": signal(1500)}
    [kelvin], [fahrenheit] = (
        api.post("/v1/measurements", {"inputs": [cited | {"unit": unit}]})["outputs"] for unit in ("K", "degF")
    )
    assert (fahrenheit["value"], fahrenheit["u"]) == pytest.approx((1500 * 1.8 - 459.67, 1.8 * kelvin["u"]))
    assert api.post("/v1/measurements", {"inputs": [cited | {"unit": "Pa"}]}, 422)["code"] == "wrong_unit"


def test_a_long_chain_is_paged_in_order(api):
    ids = [api.post("/v1/measurements", {"inputs": [{"name": "x", "value": 1, "u": 0.1}]})["id"]]
    for _ in range(12):
        last = api.post("/v1/measurements", {"inputs": [{"name": "x", "measurement": ids[-1], "output": "x"}]})
        ids.append(last["id"])
    assert last["outputs"][0]["budget"] == [{"origin": ids[0], "name": "x", "contribution": 0.1}]
    first = api.get(f"/v1/measurements/{ids[0]}/dependents", limit=8)
    second = api.get(f"/v1/measurements/{ids[0]}/dependents", cursor=first["next"])
    assert [each["id"] for each in first["items"] + second["items"]] == ids[1:]
    assert [each["id"] for each in api.get(f"/v1/measurements/{ids[-1]}/chain")["items"]] == ids[:-1]


def test_monte_carlo_of_a_stored_calibration_is_that_of_its_fit(api):
    run, table = {"trials": 2000, "seed": 5}, {"references": [1500]}
    stored = api.calibrate(pyrometer(table=table, monte_carlo=run))
    assert column(api.evaluate(stored, **table, monte_carlo=run), "monte_carlo") == [
        pytest.approx(column(stored, "monte_carlo")[0])
    ]


@pytest.mark.parametrize("plot", ["uncertainty", "residuals"])
def test_a_fit_and_its_calibration_have_the_same_plot(api, plot):
    svg = api.get(f"/v1/calibrations/{api.calibrate(pyrometer())['id']}/plots/{plot}")
    assert b"Reference / K" in svg
    assert api.post(f"/v1/fits/plots/{plot}", pyrometer()) == svg


def test_the_calibrations_in_force_are_found_for_many_instruments_at_once(api, lab):
    serials = ["sound", "expired", "withdrawn", "later", "uncalibrated"]
    ids = {serial: api.instrument(serial=serial) for serial in serials}
    api.calibrate(pyrometer(performed_on="2024-01-01"), ids["sound"])
    sound = api.calibrate(pyrometer(valid_until="2025-06-01"), ids["sound"])
    api.calibrate(pyrometer(valid_until="2025-05-31"), ids["expired"])
    api.withdraw(api.calibrate(pyrometer(), ids["withdrawn"]))
    api.calibrate(pyrometer(performed_on="2025-06-02"), ids["later"])
    asked = [ids["sound"], "none"], serials[1:], date(2025, 6, 1)
    found = {each.serial: each.record and each.record.id for each in archive.in_force_for(lab, *asked)}
    assert found == dict.fromkeys(serials) | {"sound": sound["id"]}
    customer = replace(lab, caller=lab.caller.model_copy(update={"owner": "Foundry"}))
    assert archive.in_force_for(customer, *asked) == []
