"""Who may do what."""

import json
import re
import time

import pytest
from fastapi.testclient import TestClient

from service.api import access
from service.api.access import RECHECK_SECONDS
from service.api.app import create_app
from service.api.routing import v1_router
from tests.calling import Api
from tests.simulated import client_of, pyrometer, signal

ROLES = ["customer", "reader", "technician", "signatory", "admin"]
OPERATIONS = [
    (method.upper(), path, operation)
    for path, methods in create_app().openapi()["paths"].items()
    for method, operation in methods.items()
]
OPEN = {
    "/health",
    "/ready",
    "/",
    "/static/{name:path}",
    "/openapi.json",
    "/docs",
    "/docs/oauth2-redirect",
    "/static-offline-docs",
}
# Stated here, and not read from the routes, so that a new route fails until someone has thought about its role.
LEAST = {
    "admin": "create_key list_keys revoke_key describe_laboratory store_demo state_scope state_policies",
    "signatory": """issue_certificate withdraw_calibration withdraw_measurement store_procedure approve_draft
        return_draft""",
    "technician": """register_instrument calibrate import_calibration import_points import_table measure
        preview_certificate correct_instrument retire_instrument reinstate_instrument review_certificate submit_draft
        run_job register_and_calibrate analyse_plateau analyse_size_of_source analyse_non_linearity
        analyse_temperature_drop""",
    "reader": """fit plot_fit parse_dataset compare_schemes rank_fixed_points analyse_responsivity plot_plateau
        plot_size_of_source plot_non_linearity plot_temperature_drop list_measurements get_measurement plot_measurement
        get_measurement_request list_measurement_chain list_measurement_dependents get_measurement_impact
        recompute_measurement get_calibration_request get_calibration_impact recompute_calibration export_gtc_archive
        get_recall list_standards list_out_of_tolerance list_instrument_changes list_procedures get_procedure
        list_example_procedures try_procedure list_drafts get_draft get_certificate_request get_scope get_policies
        list_audit_entries get_metrics""",
    "customer": """get_caller list_instruments list_due_instruments get_instrument list_instrument_calibrations
        get_record_summary list_calibrations get_calibration list_calibration_chain list_calibration_dependents
        evaluate_calibration look_up look_up_by_serial look_up_many get_drift compare_calibrations export_table
        plot_calibration list_certificates get_certificate get_certificate_dcc get_certificate_pdf verify_certificate
        get_laboratory list_models list_fixed_points""",
}
ROLE_OF = {name: role for role, names in LEAST.items() for name in names.split()}


def test_every_route_has_its_role_stated_here(client):
    guarded = {route.name for route in client.app.routes if route.path not in OPEN}
    assert guarded == set(ROLE_OF) == {each["operationId"] for _, path, each in OPERATIONS if path not in OPEN}


def test_a_route_cannot_leave_its_role_unsaid():
    with pytest.raises(TypeError, match="must say who may call it"):
        v1_router("New").get("/new")(lambda: None)


def test_every_route_with_every_role(client, key_for):
    keys = {role: key_for(role, "Foundry" if role == "customer" else None) for role in ROLES}
    client.get("/v1/me", headers=keys["admin"])
    for method, path, operation in OPERATIONS:
        address, name = re.sub(r"\{\w+\}", "x", path), operation["operationId"]
        if path in OPEN:
            assert client.get(path).status_code == 200
            continue
        least = ROLE_OF[name]
        assert operation["x-role"] == least, name
        assert client.request(method, address).status_code == 401, name
        for role, key in keys.items():
            status = client.request(method, address, headers=key).status_code
            assert (status == 403) == (ROLES.index(role) < ROLES.index(least)), (name, role)
            assert status not in (401, 500)


def test_a_reader_may_ask_for_a_dry_run_wherever_there_is_one(api, key_for):
    standard = api.calibrate(pyrometer())
    reader, customer = Api(api.http, key_for("reader")), Api(api.http, key_for("customer", "Foundry"))
    trail = reader.get("/v1/audit")
    dry = [path for _, path, each in OPERATIONS if "dry_run" in [one["name"] for one in each.get("parameters", ())]]
    assert {"/v1/measurements", "/v1/jobs", "/v1/analyses/plateau"} <= set(dry)
    for path in dry:
        reader.post(path, {"unknown": 1}, 422, dry_run=True)
        customer.post(path, {}, 403, dry_run=True)
        for refused in (False, "maybe", ["true", "false"]):
            reader.post(path, {}, 403, dry_run=refused)
    reader.post("/v1/instruments", {"serial": "1"}, 403, dry_run=True)
    citing = {"inputs": [{"name": "t", "calibration": standard["id"], "reading": signal(1500)}]}
    [output] = reader.post("/v1/measurements", citing, 200, dry_run=True)["outputs"]
    assert output["value"] == pytest.approx(1500, abs=0.1)
    assert reader.get("/v1/audit") == trail


@pytest.mark.parametrize("recalled", [False, True])
def test_a_customer_reaches_nothing_of_another_owner(api, key_for, recalled):
    """A recalled certificate reads its calibration, whose own check would hide a missing one on the certificate."""
    standard, own = api.chain(owner="Foundry")
    api.calibrate(client_of(standard["id"], performed_on="2025-06-01"), own["instrument_id"])
    rival = api.calibrate(client_of(standard["id"]), api.instrument(serial="RIVAL", owner="Rival"))
    below = api.post("/v1/measurements", {"inputs": [{"name": "t", "calibration": own["id"], "reading": 1500}]})
    own_certificate, rival_certificate = api.issue(own), api.issue(rival)
    rival_dcc = api.file(rival_certificate, "dcc")
    if recalled:
        api.withdraw(standard)
    secrets = [
        standard["id"],
        standard["instrument_id"],
        rival["id"],
        rival["instrument_id"],
        rival_certificate["id"],
        below["id"],
    ]
    customer = Api(api.http, key_for("customer", "Foundry"))

    for method, path, operation in OPERATIONS:
        if operation.get("x-role") != "customer" or method != "GET":
            continue
        query = {"comparison": {"other": own["id"]}}.get(path.split("/")[-1])
        for id in (own["id"], own["instrument_id"], own_certificate["id"], *secrets):
            answer = api.http.get(path.format(id=id, plot="residuals"), params=query, headers=customer.headers)
            if id in secrets and "{id}" in path:
                assert answer.status_code == 404, path
            elif not path.endswith(("/dcc", "/pdf")):  # a certificate names its own traceability
                assert not [each for each in (*secrets, "RIVAL", "A cell leaked") if each in answer.text], path

    [row] = customer.evaluate(own, references=[1500], include=["budget"])["rows"]
    assert {line["origin"] for line in row["budget"]} == {own["id"], None}
    assert sum(line["contribution"] ** 2 for line in row["budget"]) == pytest.approx(row["u"] ** 2)
    for part in ("", "/dcc", "/pdf"):
        customer.get(f"/v1/certificates/{own_certificate['id']}{part}", 200)
        refusal = customer.get(f"/v1/certificates/{rival_certificate['id']}{part}", 404)
        assert refusal["detail"] == f"there is no certificate {rival_certificate['id']}"
    citing = {"readings": [{"calibration": rival["id"], "reading": 1500}]}
    assert customer.post(f"/v1/calibrations/{own['id']}/evaluate", citing, 422)["code"] == "unknown_citation"
    customer.get(f"/v1/calibrations/{own['id']}/comparison", 404, other=rival["id"])
    customer.get("/v1/uncertainty", 404, serial="RIVAL")
    assert customer.post("/v1/lookups", {"lookups": [{"serial": "RIVAL"}]})["items"][0]["result"] is None
    assert customer.post("/v1/certificates/verify", rival_dcc)["certificate_id"] is None


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "lab.example"},
        {"Origin": "http://lab.example"},
        {"Origin": "null"},
        {"X-Forwarded-For": "127.0.0.1"},
        {"Forwarded": "for=x"},
    ],
)
def test_without_keys_a_foreign_request_is_refused(client, key_for, headers):
    answer = client.get("/v1/instruments", headers=headers)
    assert (answer.status_code, "calchain keys create" in answer.text) == (403, True)
    key = key_for("reader")
    time.sleep(RECHECK_SECONDS)
    assert client.get("/v1/instruments", headers=headers | key).status_code == 200


def test_without_keys_another_machine_is_refused(settings):
    with TestClient(create_app(settings), base_url="http://127.0.0.1", client=("192.0.2.1", 50000)) as client:
        assert client.get("/v1/instruments").json()["code"] == "local_only"


def test_without_keys_no_other_address_is_bound(calchain):
    refused = calchain("serve", "--host", "192.0.2.1")
    assert (refused.status, "calchain keys create" in refused.err) == (1, True)


def test_keys_come_and_go_without_a_restart(api, calchain):
    api.get("/v1/instruments")
    created = calchain("keys", "create", "--name", "LIMS", "--role", "admin")
    [secret] = created.out.split()
    time.sleep(RECHECK_SECONDS)
    api.get("/v1/instruments", 401)
    admin = Api(api.http, {"Authorization": f"Bearer {secret}"})
    instrument = admin.instrument()
    assert [(each["actor"], each["action"]) for each in admin.get("/v1/audit", subject=instrument)["items"]] == [
        ("LIMS", "instrument.registered")
    ]
    listed = calchain("keys", "list").out
    assert secret not in listed + json.dumps(admin.get("/v1/keys"))
    assert calchain("keys", "revoke", listed.splitlines()[1].split()[0]).status == 0
    time.sleep(RECHECK_SECONDS)
    assert admin.get("/v1/instruments", 401)["code"] == "revoked_key"
    api.get("/v1/instruments", 401)


@pytest.mark.parametrize("host", ["127.0.0.1:8000", "LocalHost", "[::1]:8000"])
def test_without_keys_the_services_own_page_is_served(client, host):
    assert client.get("/v1/me", headers={"Host": host, "Origin": f"http://{host}"}).json()["name"] == "local"


def test_a_key_counts_only_as_a_bearer_token(api, key_for):
    secret = key_for("reader")["Authorization"].split()[1]
    for header, status in ((f"bearer  {secret}", 200), (f"Basic {secret}", 401), (f"Token {secret}", 401)):
        api.call("GET", "/v1/me", status, headers={"Authorization": header})
    assert api.call("GET", "/v1/me", 401, headers={"Authorization": "Bearer other"})["code"] == "unknown_key"


def test_keys_that_change_through_the_api_take_effect_at_once(api, monkeypatch):
    monkeypatch.setattr(access, "RECHECK_SECONDS", 3600)
    first = api.post("/v1/keys", {"name": "Head", "role": "admin"})
    api.get("/v1/me", 401)
    admin = Api(api.http, {"Authorization": f"Bearer {first['key']}"})
    second = admin.post("/v1/keys", {"name": "LIMS", "role": "reader"})
    reader = Api(api.http, {"Authorization": f"Bearer {second['key']}"})
    assert reader.get("/v1/me")["key_id"] == second["id"]
    admin.post(f"/v1/keys/{second['id']}/revoke")
    reader.get("/v1/me", 401)
    assert admin.post(f"/v1/keys/{second['id']}/revoke", status=409)["code"] == "already_revoked"
    assert second["key"] not in admin.post(f"/v1/keys/{second['key']}/revoke", status=404)["detail"]
