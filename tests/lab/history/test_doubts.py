"""Doubts reach all that rests on a record, whichever version stored it."""

from datetime import date

import pytest
from sqlalchemy import delete, event, insert, update

from service.lab.records import archive
from service.schemas.base import Notice
from service.schemas.register.stored_warnings import finding
from service.store.tables import doubts
from tests.calling import Api, codes
from tests.lab.history.lines import against, bowed, line


def answer(api, record):
    return api.get(f"/v1/calibrations/{record['id']}")


def listed(api, **query):
    return {each["instrument_serial"] for each in api.get("/v1/calibrations", **query)["items"]}


def test_a_doubt_reaches_every_depth_and_says_what_it_is(api):
    chain = [api.calibrate(bowed())]
    for _ in range(3):
        chain.append(api.calibrate(against(chain[-1])))
    summaries = [api.get(f"/v1/records/{each['id']}")["doubts"] for each in chain]
    assert [each["code"] for [each] in summaries] == ["doubtful_calibration"] + ["upstream_doubt"] * 3
    for [doubt] in summaries:
        assert (doubt["severity"], chain[0]["id"] in doubt["message"], "χ²" in doubt["message"]) == (
            "doubt",
            True,
            True,
        )
    assert answer(api, chain[-1]) == chain[-1]
    assert chain[-1]["warnings"] == summaries[-1]


def test_a_sound_record_is_found_with_one_query(api, lab):
    api.calibrate(bowed())
    client = api.calibrate(against(api.calibrate(line())))
    statements = []
    event.listen(lab.database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    record = archive.in_force(lab, client["instrument_id"], date.today())
    assert (record.id, record.doubts, len(statements)) == (client["id"], (), 1)


def test_released_warnings_get_their_severity_and_advice(released, api):
    [misfit] = answer(api, released.bowed)["warnings"]
    assert (misfit["code"], misfit["severity"]) == ("chi_squared_failed", "doubt")
    for record, severity in ((released.covered, "note"), (released.uncovered, "doubt"), (released.marginal, "note")):
        assert [each["severity"] for each in answer(api, record)["warnings"]] == [severity]
    [ignored] = answer(api, released.ignored)["warnings"]
    assert (ignored["severity"], ignored["advice"]) == ("doubt", "`uncertainty_from: both` includes it")
    assert ignored["message"] == f"{finding(Notice(**ignored))}. {ignored['advice']}"


def test_released_doubts_travel(released, api):
    assert codes(api.evaluate(released.bowed)) == ["doubtful_calibration"]
    assert codes(answer(api, released.below)) == codes(api.evaluate(released.below)) == ["upstream_doubt"]
    assert "upstream_doubt" in codes(api.calibrate(against(released.below)))
    assert codes(api.evaluate(released.covered)) == codes(api.evaluate(released.sound)) == []


def test_records_are_listed_by_doubt_and_by_recall(released, api):
    doubtful = {"bowed", "client", "below", "uncovered", "ignored", "repeats", "heir"}
    assert listed(api, doubtful=True) == doubtful
    assert listed(api, doubtful=False) == vars(released).keys() - doubtful
    assert listed(api, recalled=True) == set()
    for record in (released.client, released.sound):
        api.withdraw(record)
    assert listed(api, recalled=True) == {"client", "below", "sound"}
    assert listed(api, recalled=True, doubtful=False) == {"sound"}


@pytest.mark.parametrize(
    "tampering",
    [delete(doubts), update(doubts).values(findings='["nothing"]'), insert(doubts).values(record=1, findings='["x"]')],
    ids=["removed", "altered", "added"],
)
def test_tampering_with_doubts_fails_the_audit(released, lab, calchain, tampering):
    assert calchain("audit", "verify").status == 0
    with lab.database.write() as connection:
        connection.execute(tampering)
    verdict = calchain("audit", "verify")
    assert (verdict.status, "doubts" in verdict.out) == (1, True)


def test_a_customer_learns_no_range_expiry_or_finding_of_another_owner(released, api, key_for):
    again = api.calibrate(
        against(released.bowed, at=(10, 210), performed_on="2025-05-01"), released.client["instrument_id"]
    )
    secrets = ["χ²", "0 to 200", "2025-03-01", released.bowed["id"]]
    for record in (released.client, again):
        assert all(each in str(answer(api, record)["warnings"]) for each in secrets)

    customer = Api(api.http, key_for("customer", "Foundry"))
    for record in (released.client, again):
        shown = answer(customer, record)
        assert set(codes(shown)) == {"reference_expired", "reference_extrapolated", "upstream_doubt"}
        told = [shown["warnings"], customer.evaluate(record)["warnings"], customer.get(f"/v1/records/{record['id']}")]
        assert not [each for each in secrets if each in str(told)]


def test_a_customer_gets_monte_carlo_and_sensitivities_of_their_own_calibration(api, key_for):
    standard = api.calibrate(line())
    own = api.calibrate(against(standard), api.instrument(owner="Foundry"))
    request = {"references": [50], "include": ["sensitivities", "budget"], "monte_carlo": {"trials": 2000, "seed": 1}}
    [wanted] = api.evaluate(own, **request)["rows"]
    shown = Api(api.http, key_for("customer", "Foundry")).evaluate(own, **request)
    assert shown["rows"][0] | {"budget": None} == wanted | {"budget": None}
    assert standard["id"] not in str(shown)
