"""Withdrawal, and the impact of corrections."""

import pytest

from tests.calling import codes
from tests.lab.history.lines import against, bowed, line
from tests.simulated import CERTIFICATE, sprt


def replace(api, old, request):
    new = api.calibrate(request, old["instrument_id"])
    api.withdraw(old, replaced_by=new["id"])
    return new


def impact(api, record, status=None, **query):
    return api.get(f"/v1/calibrations/{record['id']}/impact", status, **query)


def shifts(item):
    return [each["shift"] for each in item["points"] + item["rows"] + item["outputs"]]


def mean_of(api, *standards):
    inputs = [
        {"name": name, "calibration": each["id"], "reading": 50} for name, each in zip("ab", standards, strict=True)
    ]
    return api.post("/v1/measurements", {"inputs": inputs, "outputs": [{"name": "t"}], "equations": ["t = (a + b)/2"]})


def test_every_correction_upstream_of_a_dependent_counts(api):
    a, b = api.calibrate(line()), api.calibrate(line())
    mean_of(api, a, b)
    a2, b2 = replace(api, a, line(0.06)), replace(api, b, line(0.02))
    for withdrawn in (a, b):
        [item] = impact(api, withdrawn)["items"]
        assert (shifts(item), item["error"]) == (pytest.approx([0.04]), None)
        assert item["corrections"] == [
            {"id": a["id"], "corrected_id": a2["id"]},
            {"id": b["id"], "corrected_id": b2["id"]},
        ]


def test_another_withdrawal_without_a_replacement_is_no_all_clear(api):
    a, b = api.calibrate(line()), api.calibrate(line())
    mean = mean_of(api, a, b)
    api.post("/v1/measurements", {"inputs": [{"name": "t", "measurement": mean["id"], "output": "t"}]})
    replace(api, a, line(0.06))
    api.withdraw(b)
    first, second = impact(api, a)["items"]
    for item in (first, second):
        assert (shifts(item), item["error"]["code"]) == (pytest.approx([0.03]), "upstream_withdrawn")
        assert b["id"] in item["error"]["detail"]


def test_a_replacement_that_was_replaced_is_followed(api):
    standard = api.calibrate(line())
    api.calibrate(against(standard))
    second = replace(api, standard, line(0.5))
    third = replace(api, second, line(0.06))
    for report in (impact(api, standard), impact(api, standard, corrected=second["id"])):
        assert report["corrected_id"] == third["id"]
        assert shifts(report["items"][0]) == pytest.approx([0.06] * len(shifts(report["items"][0])))
    api.withdraw(third)
    assert impact(api, standard, 422)["code"] == "no_correction"


def test_a_replacement_is_corrected_for_what_it_rests_on(api):
    national, standard = api.calibrate(line()), api.calibrate(line())
    api.calibrate(against(standard))
    replace(api, standard, against(national, -0.1))
    replace(api, national, line(0.02))
    [item] = impact(api, standard)["items"]
    assert [each["shift"] for each in item["points"]] == pytest.approx([0.12, 0.12])


def test_below_a_replaced_link_its_replacement_counts(api):
    national = api.calibrate(line())
    working = api.calibrate(against(national))
    api.calibrate(against(working))
    replace(api, working, against(national, -0.1))
    replace(api, national, line(0.02))
    whole = impact(api, national)["items"]
    assert [item["points"][0]["shift"] for item in whole] == pytest.approx([0.02, 0.12, 0.02])
    assert impact(api, national, cursor=whole[0]["id"], limit=1)["items"] == whole[1:2]


def test_a_doubtful_correction_is_said_to_be(api):
    standard = api.calibrate(line())
    replace(api, standard, bowed())
    assert codes(impact(api, standard)) == ["doubtful_calibration"]


def test_a_dependent_that_fails_is_named_by_those_below_it(api):
    cell = api.post("/v1/measurements", {"inputs": [{"name": "t", "value": 1, "u": 0.1}]})
    below = cell
    for _ in range(2):
        below = api.post("/v1/measurements", {"inputs": [{"name": "t", "measurement": below["id"], "output": "t"}]})
    other = api.post("/v1/measurements", {"inputs": [{"name": "renamed", "value": 1, "u": 0.1}]})
    items = api.get(f"/v1/measurements/{cell['id']}/impact", corrected=other["id"])["items"]
    assert [item["error"]["code"] for item in items] == ["unknown_output", "upstream_failed"]


def test_an_imported_dependent_is_for_its_issuer_to_correct(api):
    standard = api.calibrate(line())
    api.imported(api.file(api.issue(standard), "dcc"))
    replace(api, standard, line(0.06))
    assert [item["error"]["code"] for item in impact(api, standard)["items"]] == ["imported"]


def _withdrawn(api, old):
    api.withdraw(new := api.calibrate(line(), old["instrument_id"]))
    return new


def _below_a_withdrawn(api, old):
    new = api.calibrate(against(national := api.calibrate(line())), old["instrument_id"])
    api.withdraw(national)
    return new


def _reading_in(unit):
    return lambda api, old: api.calibrate(line(units={"reference": "degC", "reading": unit}), old["instrument_id"])


GUARDS = {
    "no calibration": (lambda api, old: {"id": "none"}, "unknown_record"),
    "is a measurement": (lambda api, old: mean_of(api, *[api.calibrate(line())] * 2), "unknown_record"),
    "itself": (lambda api, old: old, "invalid_replacement"),
    "another instrument": (lambda api, old: api.calibrate(line()), "invalid_replacement"),
    "rests on the record": (lambda api, old: api.calibrate(against(old), old["instrument_id"]), "invalid_replacement"),
    "takes K": (_reading_in("K"), "invalid_replacement"),
    "takes ohm": (_reading_in("ohm"), "invalid_replacement"),
    "was withdrawn": (_withdrawn, "withdrawn"),
    "rests on calibration": (_below_a_withdrawn, "upstream_withdrawn"),
}


@pytest.mark.parametrize("cause", GUARDS)
def test_withdrawal_and_impact_refuse_the_same_replacements(api, cause):
    make, code = GUARDS[cause]
    old = api.calibrate(line())
    new, status = make(api, old)["id"], 409 if code.endswith("withdrawn") else 422
    for refusal in (impact(api, old, status, corrected=new), api.withdraw(old, status, replaced_by=new)):
        assert (refusal["code"], cause in refusal["detail"]) == (code, True)
    assert not api.get(f"/v1/records/{old['id']}")["withdrawn"]


@pytest.mark.parametrize(("unit", "status"), [("K", 422), (None, 422), ("°C", 200)])
def test_a_corrected_measurement_keeps_its_units(api, unit, status):
    old, new = (
        api.post("/v1/measurements", {"inputs": [{"name": "t", "value": 20, "u": 0.1, "unit": each}]})["id"]
        for each in ("degC", unit)
    )
    api.get(f"/v1/measurements/{old}/impact", status, corrected=new)
    api.post(f"/v1/measurements/{old}/withdraw", {"reason": "Wrong", "replaced_by": new}, status)


def test_a_withdrawal_names_the_certificates_and_the_customers(api):
    standard = api.calibrate(line())
    first, second, uncertified = (api.calibrate(against(standard), api.instrument(owner=o)) for o in ("F", "F", "Mill"))
    deeper = api.calibrate(against(first))
    api.issue(api.calibrate(line()))
    amended = api.issue(first)
    foundry = CERTIFICATE["customer"] | {"email": "quality@foundry.example"}
    numbers = [
        api.issue(first, replaces={"certificate_id": amended["id"], "reason": "Wrong address"})["number"],
        api.issue(second, customer=foundry)["number"],
        api.issue(deeper, customer=CERTIFICATE["customer"] | {"name": "Kiln"})["number"],
    ]
    assert api.get(f"/v1/records/{standard['id']}/recall", 409)["code"] == "not_withdrawn"

    recall = api.withdraw(standard)
    assert [each["number"] for each in recall["certificates"]] == numbers
    assert [(each["name"], each["email"], each["certificate_numbers"]) for each in recall["customers"]] == [
        (foundry["name"], foundry["email"], numbers[:2]),
        ("Mill", None, []),
        ("Kiln", None, numbers[2:]),
    ]
    assert recall["customers"][1]["instrument_ids"] == [uncertified["instrument_id"]]
    assert api.get(f"/v1/records/{standard['id']}/recall") == recall


@pytest.mark.parametrize("table", [{"references": [50]}, {"readings": [{"value": 50, "u": 1}]}])
def test_the_rows_of_an_impact_leave_out_the_uncertainty_of_the_readings(api, table):
    standard = api.calibrate(line())
    api.calibrate(against(standard, table=table))
    replace(api, standard, line(0.06, u=0.02))
    [row] = impact(api, standard)["items"][0]["rows"]
    wanted = (50, 0.06, (0.01**2 / 2 + 0.003**2) ** 0.5, (0.02**2 / 2 + 0.003**2) ** 0.5)
    assert (row["value"], row["shift"], row["u"], row["new_u"]) == pytest.approx(wanted)


def test_the_rows_of_a_table_of_ratios_are_taken_as_ratios(api):
    def zinc(kelvin):
        return api.post("/v1/measurements", {"inputs": [{"name": "t", "value": kelvin, "u": 1e-3, "unit": "K"}]})["id"]

    cell, request = zinc(692.677), sprt(table={"references": [419.527], "ratio": True})
    request["points"][-1]["reference"] = {"measurement": cell, "output": "t"}
    api.calibrate(request)
    [row] = api.get(f"/v1/measurements/{cell}/impact", corrected=zinc(692.676))["items"][0]["rows"]
    assert (row["value"], row["shift"]) == pytest.approx((419.527, -0.001), abs=1e-7)


def test_a_decision_as_found_changes_too(api):
    standard = api.calibrate(line())
    client = api.calibrate(against(standard, as_found={"points": against(standard, 0.09)["points"]}))
    api.issue(client, conformity={"tolerance": {"constant": 100}, "unit": "mK"})
    replace(api, standard, line(-0.02))
    changed = impact(api, standard)["items"][0]["changed_decisions"]
    assert [(each["as_found"], each["point"], each["becomes"]) for each in changed] == [
        (True, i, "fail") for i in (0, 1)
    ]
