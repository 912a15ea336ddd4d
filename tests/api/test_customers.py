"""What a customer is shown of an own calibration that rests on another owner's instrument."""

import base64

import pytest
from lxml import etree

from tests.calling import Api, codes
from tests.jobs import describe, job, procedure, readings
from tests.lab.history.lines import against, bowed, line
from tests.simulated import CERTIFICATE

DAYS = ("2025-05-05", "2025-06-02")


@pytest.fixture
def laboratory(api):
    """The rival's standard is in doubt, is used beyond its range, and is out of date for the second job."""
    describe(api)
    instrument = api.instrument(serial="secret-serial", name="Secret name", owner="Secret owner")
    request = bowed(performed_on="2024-01-17", valid_until="2025-05-19")
    request["allowances"] = [{"name": "Secret allowance", "u": 0.05}]
    for i, point in enumerate(request["points"]):
        point["label"] = f"Secret label {i}"
    standard = api.calibrate(request, instrument)
    procedure(api, standard, certificate={"conformity": {"tolerance": {"constant": 0.001}}})
    points = [*readings()[1:], {"standard_reading": 220, "reading": 221}]
    first = job(api, instrument={"serial": "own", "owner": "Foundry"}, performed_on=DAYS[0], points=points)
    again = api.get(f"/v1/calibrations/{first['id']}/request") | {"performed_on": DAYS[1]}
    second = api.calibrate(again, first["instrument_id"])
    draft = api.post(f"/v1/calibrations/{second['id']}/drafts", CERTIFICATE)
    old = api.post(f"/v1/drafts/{draft['id']}/approve")
    certificate = api.issue(second, replaces={"certificate_id": old["id"], "reason": "An order"}, order_number="7")
    secrets = ["secret", "χ²", "0 to 200", "2025-05-19", standard["id"], instrument]
    return standard, first, second, certificate, secrets


def readable(dcc):
    """Its text, with that of the files within it."""
    files = [base64.b64decode(each.text) for each in etree.fromstring(dcc).iter("{*}dataBase64")]
    return b" ".join([dcc, *files]).decode(errors="replace")


def everything_shown(caller, first, second, certificate):
    """The answers of each route that is open to a customer, by its path."""
    instrument, calibration = f"/v1/instruments/{first['instrument_id']}", f"/v1/calibrations/{second['id']}"
    paths = [
        *("/v1/instruments", "/v1/instruments/due", "/v1/calibrations", "/v1/certificates"),
        *(instrument + part for part in ("", "/calibrations", "/drift", "/uncertainty")),
        *(calibration + part for part in ("", "/chain", "/dependents", "/csv", f"/comparison?other={first['id']}")),
        *(f"/v1/calibrations/{first['id']}", f"/v1/records/{second['id']}", "/v1/uncertainty?serial=own"),
        f"/v1/certificates/{certificate['id']}",
    ]
    shown = {path: caller.get(path) for path in paths}
    table = {"references": [60], "include": ["budget", "sensitivities"], "monte_carlo": {"trials": 2000, "seed": 1}}
    shown["evaluate"] = caller.evaluate(second, **table)
    shown["batch"] = caller.post("/v1/lookups", {"lookups": [{"serial": "own", "references": [60]}] * 2})
    dcc = caller.file(certificate, "dcc")
    return shown | {"verify": caller.post("/v1/certificates/verify", dcc), "dcc": readable(dcc)}


def test_no_route_gives_a_customer_the_particulars_of_another_owner(api, laboratory, key_for):
    standard, first, second, certificate, secrets = laboratory
    staff, customer = Api(api.http, key_for("signatory")), Api(api.http, key_for("customer", "Foundry"))
    assert all(each in str(everything_shown(staff, first, second, certificate)).lower() for each in secrets)

    for status in ("in_force", "recalled"):
        shown = everything_shown(customer, first, second, certificate)
        dcc = shown.pop("dcc").replace(standard["id"], "")  # its sources keep their origin, for their correlation
        for path, answer in (shown | {"dcc": dcc}).items():
            assert not [each for each in secrets if each in str(answer).lower()], path
        assert shown["verify"]["status"] == status
        assert "upstream_doubt" in codes(shown[f"/v1/certificates/{certificate['id']}"])
        assert shown[f"/v1/instruments/{first['instrument_id']}/uncertainty"]["warnings"]
        assert {"reference_expired", "reference_extrapolated"} < set(codes(shown[f"/v1/calibrations/{second['id']}"]))
        assert "out_of_tolerance" in codes(shown[f"/v1/calibrations/{first['id']}"])
        if status == "in_force":
            staff.withdraw(standard, reason="A secret reason")


def test_no_search_finds_what_belongs_to_another_owner(api, key_for):
    calibration = api.calibrate(bowed(), api.instrument(serial="theirs", name="Probe", owner="Rival"))
    certificate = api.issue(calibration, order_number="7")
    searches = {
        "/v1/instruments": [{"search": "probe"}, {"owner": "Rival"}, {"serial": "theirs"}],
        "/v1/calibrations": [{"doubtful": True}, {"recalled": False}],
        "/v1/certificates": [
            *({field: certificate[field]} for field in ("number", "order_number", "customer", "calibration_id")),
            {"search": "theirs"},
            {"status": "in_force"},
        ],
    }
    for role, owner, count in (("reader", None, 1), ("customer", "Foundry", 0), ("customer", "Rival", 1)):
        caller = Api(api.http, key_for(role, owner))
        for path, queries in searches.items():
            for query in queries:
                assert len(caller.call("GET", path, params=query)["items"]) == count, (owner, path, query)


def test_a_customer_is_not_told_of_a_similar_serial_number_in_the_register(api, key_for):
    api.instrument(serial="AB-1", owner="Rival")
    request = bowed(performed_on=DAYS[0])
    own = api.post("/v1/calibrations", request | {"instrument": {"serial": "ab-1", "owner": "Foundry"}})
    shown = Api(api.http, key_for("customer", "Foundry")).get(f"/v1/calibrations/{own['id']}")
    assert set(codes(own)) - set(codes(shown)) == {"similar_serial"}


def test_a_customer_is_not_told_whose_the_instrument_was_before(api, key_for):
    instrument = api.instrument(serial="sold", owner="Secret owner")
    own = api.post("/v1/calibrations", bowed(performed_on=DAYS[0]) | {"instrument": {"serial": "sold"}})
    assert "Secret owner" in str(own)
    api.post(f"/v1/instruments/{instrument}/correct", {"owner": "Foundry", "reason": "It was sold"})
    assert "Secret" not in str(Api(api.http, key_for("customer", "Foundry")).get(f"/v1/calibrations/{own['id']}"))


def test_a_certificate_withholds_the_labels_of_another_owners_imported_standard(api, shared_api):
    """Its sources have their origin at the laboratory that issued it, and not in a record that is stored here."""
    request = line(allowances=[{"name": "Secret allowance", "u": 0.05}])
    request["points"][0]["label"] = "Secret label"
    abroad = shared_api.file(shared_api.issue(shared_api.calibrate(request)), "dcc")
    standard = api.post(f"/v1/instruments/{api.instrument(owner='Rival')}/calibrations/import", abroad)
    for named in (False, True):
        certificate = api.issue(
            api.calibrate(against(standard), api.instrument(owner="Foundry")), name_other_owners=named
        )
        assert ("Secret" in readable(api.file(certificate, "dcc"))) == named


def test_a_customer_is_not_told_of_the_measurements_behind_a_calibration(api, key_for):
    secret = {"name": "secret_input", "value": 3.25, "half_width": 0.1, "unit": "K"}
    measurement = api.post("/v1/measurements", {"name": "Secret measurement", "inputs": [secret]})
    cited = {"measurement": measurement["id"], "output": "secret_input"}
    request = line(covariance={"reference": [[1e-4, 0], [0, 1e-4]]})
    request["points"][0]["reference"] = cited
    own = api.calibrate(request, api.instrument(owner="Foundry"))
    customer = Api(api.http, key_for("customer", "Foundry"))
    table = customer.evaluate(own, include=["budget", "sensitivities"], monte_carlo={"trials": 2000, "seed": 1})
    shown = [table, *(customer.get(path + own["id"]) for path in ("/v1/calibrations/", "/v1/records/"))]
    assert "doubtful_calibration" in codes(table)
    assert not [each for each in ("secret", "3.25 K", measurement["id"]) if each in str(shown).lower()]


def test_a_customer_is_told_all_of_a_standard_of_its_own(api, key_for):
    standard = api.calibrate(line(valid_until="2025-04-01"), api.instrument(owner="Foundry"))
    own = api.calibrate(against(standard, at=(10, 120), performed_on=DAYS[0]), api.instrument(owner="Foundry"))
    assert {"reference_expired", "reference_extrapolated"} <= set(codes(own))
    customer = Api(api.http, key_for("customer", "Foundry"))
    assert customer.get(f"/v1/calibrations/{own['id']}") == own
    [row] = customer.evaluate(own, references=[50], include=["budget"])["rows"]
    assert {each["origin"] for each in row["budget"]} == {own["id"], standard["id"]}
