"""The register: corrections, retirement, registering with a calibration, and search."""

from datetime import UTC, datetime, timedelta

import pytest

from service.errors import Unavailable
from service.lab.administration import audit
from service.lab.records import archive
from tests import foreign
from tests.calling import Api, codes
from tests.jobs import DAY, describe, standard, thermometer
from tests.simulated import ADDRESS, LABORATORY, client_of, pyrometer

PYROMETER = {"serial": "P-1", "name": "Pyrometer", "owner": "Foundry"}


def correct(api, id, status=None, **fields):
    return api.post(f"/v1/instruments/{id}/correct", {"reason": "The plate was misread"} | fields, status)


def file_under(api, instrument, status=201, **more):
    return api.post("/v1/calibrations", thermometer(performed_on=DAY, instrument=instrument) | more, status)


def serials(api, path="/v1/instruments", **query):
    return [each["serial"] for each in api.get(path, **query)["items"]]


def test_a_correction_keeps_the_history_and_the_trail_sound(api, lab):
    id, _ = api.instrument(**PYROMETER, model="A"), api.instrument(serial="taken")
    corrected = correct(api, id, serial="P-7", model=None)
    assert corrected == api.get(f"/v1/instruments/{id}")
    assert [corrected[field] for field in ("serial", "name", "model")] == ["P-7", "Pyrometer", None]
    assert (serials(api, search="p-7"), serials(api, search="p-1")) == (["P-7"], [])
    correct(api, id, manufacturer="Acme")
    changes = api.get(f"/v1/instruments/{id}/changes")["items"]
    assert [(each["before"]["serial"], each["after"]["manufacturer"]) for each in changes] == [
        ("P-7", "Acme"),
        ("P-1", None),
    ]
    actions = [each["action"] for each in api.get("/v1/audit", subject=id)["items"]]
    assert actions == ["instrument.corrected"] * 2 + ["instrument.registered"]

    assert correct(api, id, 409, serial="taken", manufacturer=None)["code"] == "duplicate_instrument"
    assert correct(api, id, 422, serial="P-7")["code"] == "no_change"
    correct(api, id, 422, serial=None)
    assert codes(correct(api, id, serial="TAKEN")) == ["similar_serial"]
    assert audit.verify(lab).faults == []


def test_only_a_signatory_gives_an_instrument_to_another_owner(api, key_for):
    id = api.instrument(**PYROMETER)
    technician, signatory = (Api(api.http, key_for(role)) for role in ("technician", "signatory"))
    correct(technician, id, 403, owner="Rival")
    assert codes(correct(signatory, id, owner="Rival")) == ["owner_changed"]
    assert [serials(Api(api.http, key_for("customer", name))) for name in ("Foundry", "Rival")] == [[], ["P-1"]]


def test_a_retired_instrument_is_not_due_and_warns_when_it_is_calibrated(api, lab):
    id, reason = api.instrument(serial="old"), {"reason": "Scrapped"}
    assert api.post(f"/v1/instruments/{id}/retire", reason) == api.get(f"/v1/instruments/{id}")
    assert api.post(f"/v1/instruments/{id}/retire", reason, 409)["code"] == "already_retired"
    assert serials(api, "/v1/instruments/due") == serials(api, retired=False) == []
    assert serials(api) == serials(api, retired=True) == ["old"]
    assert codes(api.calibrate(thermometer(valid_until="2025-04-01"), id)) == ["instrument_retired"]
    assert api.post(f"/v1/instruments/{id}/reinstate", reason)["retired_at"] is None
    api.post(f"/v1/instruments/{id}/reinstate", reason, 409)
    assert serials(api, "/v1/instruments/due") == ["old"]
    assert audit.verify(lab).faults == []


def test_standards_are_the_laboratorys_own_instruments_that_can_be_cited(api):
    describe(api)
    for serial, owner in (("unowned", None), ("own", LABORATORY["name"].upper()), ("theirs", "Foundry")):
        standard(api, api.instrument(serial=serial, owner=owner))
    standard(api, api.instrument(serial="expired"), valid_until="2025-06-01")
    api.instrument(serial="uncalibrated")
    api.post(f"/v1/instruments/{standard(api)['instrument_id']}/retire", {"reason": "Scrapped"})
    withdrawn = api.calibrate(pyrometer())
    api.calibrate(client_of(withdrawn["id"]))
    api.withdraw(withdrawn)
    assert serials(api, "/v1/instruments/standards") == ["unowned", "own"]
    assert serials(api, "/v1/instruments/standards", on="2025-06-01") == ["unowned", "own", "expired"]


def test_registering_and_storing_are_one_transaction(api, lab, monkeypatch):
    def fail(*_):
        raise Unavailable("the disk is full")

    file_under(api, PYROMETER, 422, points=thermometer()["points"][:1])
    with monkeypatch.context() as patch:
        patch.setattr(archive, "save", fail)
        file_under(api, PYROMETER, 503)
    assert (serials(api), api.get("/v1/audit")["items"]) == ([], [])

    first, second = file_under(api, PYROMETER), file_under(api, PYROMETER | {"name": "pyrometer"})
    assert (first["instrument_id"], first["warnings"], second["warnings"]) == (second["instrument_id"], [], [])
    assert api.get(f"/v1/calibrations/{first['id']}/recomputation")["agrees"]
    assert audit.verify(lab).faults == []


def test_another_owners_serial_number_is_refused(api):
    file_under(api, PYROMETER)
    file_under(api, {"serial": "ours"})
    for serial in ("P-1", "ours"):
        assert file_under(api, {"serial": serial, "owner": "Rival"}, 409)["code"] == "other_owner"
    assert len(api.get("/v1/calibrations")["items"]) == 2
    file_under(api, {"serial": "P-1", "owner": "Rival", "manufacturer": "Acme"})
    assert serials(api, owner="Rival") == ["P-1"]


@pytest.mark.parametrize(
    ("instrument", "more", "code"),
    [
        ({"name": "Pressure gauge"}, {}, "other_name"),
        ({"owner": None}, {}, "owner_assumed"),
        ({"serial": "p-1"}, {}, "similar_serial"),
        ({"serial": "P-1 "}, {}, "similar_serial"),
        ({"manufacturer": "Acme"}, {}, "similar_serial"),
        ({}, {"units": {"reference": "kPa", "reading": "kPa"}}, "other_dimension"),
    ],
)
def test_what_looks_like_another_instrument_warns(api, instrument, more, code):
    file_under(api, PYROMETER)
    assert codes(file_under(api, PYROMETER | instrument, **more)) == [code]


def test_a_manufacturer_in_another_letter_case_warns_and_another_manufacturer_does_not(api):
    made = [PYROMETER | {"manufacturer": name} for name in ("Acme", "Zenith", "ACME")]
    assert [codes(api.post("/v1/instruments", each)) for each in made] == [[], [], ["similar_serial"]]


def test_certificates_and_instruments_are_found_in_any_case_and_script(api):
    def issue(customer, serial, **more):
        calibration = api.calibrate(thermometer(), api.instrument(serial=serial, owner=customer))
        return calibration, api.issue(calibration, customer={"name": customer, "address": ADDRESS}, **more)

    calibration, replaced = issue("Gießerei MÜLLER", "Δ-1", order_number="Заказ 5%")
    api.issue(
        calibration,
        customer={"name": "ΟΔΟΣ İzmir", "address": ADDRESS},
        replaces={"certificate_id": replaced["id"], "reason": "Wrong customer"},
    )
    api.withdraw(issue("Foundry", "F-2")[0])
    today = datetime.now(UTC).date()
    for query, numbers in (
        ({"customer": "giesserei mu\N{COMBINING DIAERESIS}ller"}, [1]),
        ({"customer": "Οδός  izmir"}, [2]),
        ({"customer": "MULLER"}, [1]),
        ({"order_number": "ЗАКАЗ"}, [2, 1]),
        ({"order_number": "%"}, [2, 1]),
        ({"customer": "_"}, []),
        ({"number": "c-000003"}, [3]),
        ({"number": "000003"}, []),
        ({"search": "000003"}, [3]),
        ({"search": "δ-1 İZMİR"}, [2]),
        ({"status": "replaced"}, [1]),
        ({"status": "in_force"}, [2]),
        ({"status": "recalled"}, [3]),
        ({"issued_from": replaced["issued_at"][:10], "issued_to": today}, [3, 2, 1]),
        ({"issued_from": today + timedelta(1)}, []),
        ({"issued_to": today - timedelta(2)}, []),
    ):
        assert [
            int(each["number"][2:]) for each in api.call("GET", "/v1/certificates", params=query)["items"]
        ] == numbers, query
    assert serials(api, search="müller δ") == ["Δ-1"]


def test_a_history_tells_imported_certificates_apart_by_their_numbers(api):
    id = api.calibrate(thermometer())["instrument_id"]
    for number in ("T-1", "T-2"):
        api.post(
            f"/v1/instruments/{id}/calibrations/import",
            foreign.dcc(foreign.result(foreign.thermometer()), number=number),
        )
    assert [
        (each["issuer"], each["imported_number"]) for each in api.get(f"/v1/instruments/{id}/calibrations")["items"]
    ] == [(None, None), ("Example Institute", "T-2"), ("Example Institute", "T-1")]
