"""Instruments, procedures, the laboratory's settings, and who may see what."""

import pytest
from playwright.sync_api import expect

from service.schemas.workflow.procedures import ProcedureRequest
from tests.calling import Api
from tests.simulated import pyrometer


def test_the_demo_and_its_history(user, tmp_path):
    user.open()
    user.press("Load the demo")
    expect(user.region("Drift")).to_contain_text("*")
    user.fill({"Values": "1500; 2500"})
    user.press("Look up")
    expect(user.region("Uncertainty table")).to_contain_text("extrapolated")
    user.unfold("Compare two calibrations")
    user.press("Compare")
    expect(user.region("Comparison")).to_contain_text("±")
    user.look("instrument-demo")
    user.region("History").get_by_role("link").first.click()
    user.press("Compute it again")
    user.sees("come out as they were stored")
    assert user.download("Download the table as CSV").count(b"\n") > 3
    assert b"leaf_nodes" in user.download("Download for GTC")
    user.look("calibration-demo")
    user.menu("Instruments")
    user.look("instruments")

    user.menu("Certificates")
    expect(user.region("Certificates")).to_be_visible()
    user.look("certificates")
    number = user.rows("Certificates")[0][0]
    (file := tmp_path / "certificate.xml").write_bytes(user.download(f"DCC of {number}"))
    user.fill({"Status": "recalled"})
    user.sees("No certificate matches.")
    user.follow("Verify a file")
    user.fill({"DCC or PDF": file})
    user.press("Verify")
    user.sees("The certificate is valid")
    user.look("verification")


def test_an_instrument_is_registered_corrected_and_retired(user, api):
    user.open("/instruments/new")
    user.fill({"Serial number": "P-1", "Name": "Pyrometr", "Model": "X"})
    user.look("register")
    user.press("Register")
    user.follow("Edit")
    user.fill({"Name": "Pyrometer", "Model": "", "Reason for the change": "A typing error"})
    user.press("Save")
    user.sees("The register is corrected.")
    user.follow("Edit")
    assert user.rows("Changes")[0][1] == "Name: Pyrometr → Pyrometer; Model: X → none"
    user.look("edit")
    user.fill({"Reason to retire it": "It was sold"})
    user.press("Retire")
    user.sees("The instrument is retired.")
    assert api.get("/v1/instruments")["items"][0]["retired_at"]


def test_scope_policies_and_the_audit_trail(user, api):
    user.open("/laboratory/scope")
    user.press("Add a service")
    user.fill({"Service": "Thermometers", "Unit": "°C", "From": "200", "To": "-40", "CMC": "0.02"})
    user.press("Save")
    expect(user.alert).to_contain_text("Services, service 1, Ranges, range 1")
    user.fill({"From": "-40", "To": "200", "plus % of the reference": "0.01"})
    user.look("scope")
    user.press("Save")
    user.sees("Saved.")
    (service,) = api.get("/v1/laboratory/scope")["services"]
    assert service["ranges"] == [{"low": -40, "high": 200, "constant": 0.02, "proportional": 1e-4}]

    user.follow("Policies")
    user.fill({"Bind the signatory’s name to the key": True})
    user.look("policies")
    user.press("Save")
    user.sees("Saved.")
    assert [name for name, is_on in api.get("/v1/laboratory/policies").items() if is_on] == ["bind_signatory"]
    user.follow("Audit trail")
    assert len(user.rows("Audit trail")) == 2
    user.look("audit")


def test_revising_an_example_procedure_changes_nothing_that_was_not_touched(user, api):
    standard = api.calibrate(pyrometer())["instrument_id"]
    for example in api.get("/v1/procedures/examples")["items"]:
        definition = example["definition"]
        for each in definition.get("standards", []):
            each["instrument_id"] = standard
            del each["serial"]
        first = api.post("/v1/procedures", definition)
        user.open(f"/procedures/{first['id']}/edit")
        user.press("Save the procedure")
        user.sees("Version 2 of the procedure is saved.")
        second = api.get("/v1/procedures", name=first["name"])["items"][0]
        assert meaning(second["definition"]) == meaning(first["definition"])


def meaning(definition):
    """With every default filled in. A plain number is an exact value, and a half-width is rectangular."""
    whole = ProcedureRequest.model_validate(definition).model_dump()
    for line in (*whole["budget"], *whole["allowances"]):
        line["distribution"] = line["distribution"] or ("rectangular" if line["half_width"] else None)
    return whole


def test_a_customer_signs_in_and_users_text_stays_text(user, api, server, key_for):
    markup = "<img src=x onerror=document.title=1>"
    api.instrument(serial="OTHERS")
    api.issue(api.chain(serial=markup, name=markup, owner="Foundry")[1])
    customer = key_for("customer", "Foundry")
    Api(server.http, customer).get("/v1/me")
    user.open()
    user.fill({"Key": "wrong"})
    user.press("Sign in")
    expect(user.alert).to_contain_text("not known")
    user.look("sign-in")
    user.sign_in(customer["Authorization"].split()[1])
    user.menu("Instruments")
    expect(user.region("Instruments").get_by_role("link")).to_have_text([markup])
    user.follow(markup)
    user.follow("2025-03-01")
    expect(user.region("Budget")).to_contain_text("the laboratory's references")
    user.follow("C-000001")
    assert "C-000001" in user.pdf_text("PDF of C-000001")
    expect(user.alert).to_have_count(0)
    expect(user.page.locator("img[src=x]")).to_have_count(0)
    assert not user.page.context.cookies()
    user.open("/new")
    user.sees("This needs another key")


def test_a_revoked_key_stops_working(user, key_for, server):
    admin, reader = key_for("admin"), key_for("reader")
    Api(server.http, admin).get("/v1/me")
    user.open("/laboratory/keys")
    user.sign_in(admin["Authorization"].split()[1])
    user.press("Revoke the key of reader key")
    user.confirm("Revoke it")
    user.sees("The key of reader key is revoked.")
    Api(server.http, reader).get("/v1/me", 401)


def test_the_api_documentation_works_offline(user):
    user.page.goto("/docs")
    expect(user.page.get_by_text("/v1/fits").first).to_be_visible()


@pytest.mark.parametrize("name", ["missing.js", "views", "%2e%2e/__init__.py", "core/%2e%2e/main.js"])
def test_only_the_pages_own_files_are_served(client, name):
    assert client.get("/static/core/dom.js").headers["content-type"].startswith("text/javascript")
    assert client.get(f"/static/{name}").status_code == 404
