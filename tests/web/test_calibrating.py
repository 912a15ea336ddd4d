"""Calibrations without a procedure, and what the page says when something is wrong."""

import pytest
from playwright.sync_api import expect

from service.schemas.certifying.certificates import CertificateRequest
from tests.simulated import ADDRESS, LABORATORY, ROOT, pyrometer, signal
from tests.web.week import days_ago

FIXED_POINTS = {"Cu": 1357.77, "Fe-C": 1426.7, "Co-C": 1597.4, "Pd-C": 1765.0, "Ru-C": 2227.1, "Re-C": 2747.8}
NO_UNITS = "Name, Temp, Signal\n" + "".join(f"{name},{t},{signal(t):.5e}\n" for name, t in FIXED_POINTS.items())
FROM_A_FILE = {"The readings are": "in a file or a table"}
COMMON = {"The references’ uncertainty is": "common to all points"}


def type_an_indicator(user):
    user.open("/new")
    user.fill({"Reference unit": "°C", "Reading unit": "°C"})
    rows = [("ice", 0, 0.01, 0.03), ("warm", 50, 0.01, 50.05), ("hot", 100, 0.01, 100.11)]
    expect(user.control("Readings, row 1, Reading / °C")).to_be_visible()
    user.paste("Readings, row 1, Point", rows)


def save(user, serial):
    user.fill({"Instrument": "A new instrument", "Serial number": serial})
    user.press("Save the calibration")
    user.sees("The calibration is saved.")
    return user.page.url.rpartition("/")[2]


def test_from_a_pasted_table_to_a_certificate_and_a_client(user, api):
    api.call("PUT", "/v1/laboratory", json=LABORATORY)
    user.open("/new")
    user.fill(FROM_A_FILE | {"Or paste the table": NO_UNITS})
    expect(user.alert).to_contain_text("Reference: unit")
    expect(user.alert).not_to_contain_text("reference_unit")
    user.look("file-refused")
    user.alert.get_by_role("button").first.click()
    user.fill({"Reference: unit": "K", "Reading: unit": "nA"})
    expect(user.control("Equation")).to_have_value("sakuma-hattori")
    user.unfold("Budget")
    user.add("Add a line", {"Name": "Cells", "Value": "0.1", "Shared by all points": False})
    user.add("Add a line", {"Name": "Noise", "Applies to": "the reading", "Distribution": "Relative u, in %"})
    user.control("Value").last.fill("0.05")
    user.press("Compute")
    expect(user.page.get_by_alt_text("Residuals of the points")).to_be_visible()
    expect(user.region("Correlation")).to_contain_text("−0.99")
    user.look("calibrate-file")
    save(user, "STANDARD")

    user.follow("Prepare a certificate")
    user.fill({"Customer": "Example Foundry", "City": ADDRESS["city"], "Signatory": "Head of laboratory"})
    user.press("Issue")
    user.confirm("Issue the certificate")
    assert "C-000001" in user.pdf_text("PDF of C-000001")

    user.menu("Calibrate")
    user.drop("Readings, row 1, Reading", ROOT / "examples/client.csv")
    user.fill({"Standard": "STANDARD"})
    expect(user.control("Reference unit")).to_have_value("K")
    expect(user.control("Equation")).to_have_value("corrections")
    user.press("Compute")
    expect(user.region("Budget")).to_contain_text("Cells")
    save(user, "CLIENT")
    expect(user.page.get_by_role("group", name="Traceability chain")).to_contain_text("C-000001")
    row = api.get("/v1/uncertainty", serial="CLIENT", reference=1800)["rows"][0]
    expect(user.page.get_by_role("row", name="1800.00").first).to_contain_text(f"{row['u']:.2f}")


def test_the_page_asks_whether_references_are_common_and_questions_a_future_date(user, api):
    type_an_indicator(user)
    user.press("Compute")
    expect(user.alert).to_contain_text("The references’ uncertainty is")
    user.fill(COMMON | {"Performed on": days_ago(-30), "Serial number": "D-1"})
    user.press("Save the calibration")
    expect(user.page.get_by_role("dialog")).to_contain_text("which is in the future")
    user.look("future-date")
    user.confirm("Go back")
    assert not api.get("/v1/instruments")["items"]

    user.fill({"Performed on": days_ago(1)})
    request = api.get(f"/v1/calibrations/{save(user, 'D-1')}/request")
    assert (request["performed_on"], request["reference_correlation"]) == (days_ago(1), "full")
    assert request["points"][2] == {
        "label": "hot",
        "reference": {"value": 100, "u": 0.01},
        "reading": {"value": 100.11},
    }


def test_a_common_uncertainty_of_repeated_references_is_not_averaged_and_is_kept_in_a_procedure(user, api):
    user.open("/new")
    user.fill({"Reference unit": "°C", "Reading unit": "°C", "Equation": "Polynomial", "Degree": "1"})
    for i, t in enumerate(range(0, 100, 20), 1):
        cells = {"Reference / °C": f"{t}.001; {t}.003", "u of the reference": "0.5", "Reading / °C": f"{t}.1"}
        user.fill({f"Readings, row {i}, {heading}": text for heading, text in cells.items()})
    user.press("Compute")
    expect(user.alert).to_contain_text("The references’ uncertainty is")
    user.fill(COMMON)
    assert {line[2] for line in user.rows("Uncertainty table")} == {"0.50"}

    user.unfold("Keep this equation and budget as a procedure")
    user.fill({"Name of the procedure": "Straight line"})
    user.press("Save as a procedure")
    user.sees("is saved")
    (procedure,) = api.get("/v1/procedures")["items"]
    assert (procedure["definition"]["model"]["degree"], procedure["definition"]["reference_correlation"]) == (1, "full")


def test_a_result_cannot_be_saved_once_its_inputs_have_changed(user):
    type_an_indicator(user)
    user.fill(COMMON)
    user.press("Compute")
    expect(user.button("Save the calibration")).to_be_visible()
    is_locked = user.control("Readings, row 2, Reading / °C").evaluate(
        """(cell) => {
            cell.value = "1,234";
            cell.dispatchEvent(new Event("input", { bubbles: true }));
            return document.querySelector(".live").inert;
        }"""
    )
    assert is_locked
    expect(user.alert).to_contain_text("Readings, row 2, Reading / °C: “1,234” could be 1.234 or 1234")
    expect(user.button("Save the calibration")).to_have_count(0)

    user.page.get_by_role("link", name="Home").click()
    user.confirm("Go back")
    expect(user.control("Readings, row 2, Reading / °C")).to_have_value("1,234")


def test_a_thermocouple_gets_its_fields_from_the_api_and_is_judged_by_its_class(user, api):
    api.call("PUT", "/v1/laboratory", json=LABORATORY)
    user.open("/new")
    user.fill({"Reference unit": "°C", "Reading unit": "mV"})
    expect(user.control("Equation")).to_have_value("thermocouple")
    expect(user.control("Readings, row 1, Reading / mV")).to_be_visible()
    nist_type_k = [("Sn", 0.05, 9.421), ("Zn", 0.05, 17.223), ("Al", 0.05, 27.461)]
    user.paste("Readings, row 1, Reference / °C", [(name, u, emf + 0.040, 0.002) for name, u, emf in nist_type_k])
    user.fill({"Type": "K"})
    user.press("Compute")
    assert [float(line[3]) for line in user.rows("Points")] == pytest.approx([0.97] * 3, abs=0.05)
    user.look("calibrate-thermocouple")
    save(user, "TC-1")
    user.follow("Prepare a certificate")
    user.fill({"Customer": "Example Foundry", "City": "Example", "Signatory": "Head of laboratory"})
    user.fill({"Conformity with": "a tolerance class", "Class": "1"})
    assert [line[-1] for line in user.rows("Verdicts: Conformity")] == ["Pass"] * 3


def test_every_model_shows_its_own_fields(user, api):
    user.open("/new")
    for model in api.get("/v1/models")["items"]:
        user.fill({"Equation": model["title"]})
        own = user.control("Equation").locator("xpath=../../..")
        assert own.locator("input, select, textarea").count() > len(model["fields"]), model["type"]


def test_a_doubt_stands_out_and_is_acknowledged_before_approval(user, api):
    api.call("PUT", "/v1/laboratory", json=LABORATORY)
    api.call("PUT", "/v1/laboratory/policies", json={"acknowledge_doubts": True})
    request = pyrometer()
    request["points"][2]["reading"]["value"] *= 1.05
    calibration = api.calibrate(request, api.instrument(serial="P-1"))
    user.open()
    user.follow("P-1", user.region("Doubtful calibrations"))
    expect(user.page.locator(".notice.doubt").first).to_contain_text("What to do:")
    user.look("doubt")
    user.follow("Prepare a certificate")
    user.fill({"Customer": "Example Foundry", "City": "Example", "Signatory": "Head of laboratory"})
    user.press("Submit for approval")
    user.unfold("Return it")
    user.fill({"What must be corrected": "The order number is missing."})
    user.press("Return the draft")
    user.sees("The draft is returned.")
    user.menu("Home")
    user.follow("Certificate for P-1", user.region("Returned drafts"))
    user.follow("Correct and submit again")
    user.fill({"Order number": "PO-1"})
    user.press("Submit for approval")

    user.press("Approve and issue")
    user.confirm("Issue the certificate")
    expect(user.alert).to_contain_text("doubt")
    expect(user.page.locator(".notice.doubt").first).to_contain_text("What to do:")
    user.look("draft-doubt")
    for reason in user.control("Why it is issued all the same").all():
        reason.fill("The customer accepts the misfit.")
    user.press("Approve and issue")
    user.confirm("Issue the certificate")
    assert "The customer accepts the misfit." in user.pdf_text("PDF of C-000001")
    assert api.get("/v1/certificates", calibration_id=calibration["id"])["items"][0]["order_number"] == "PO-1"


def test_an_amendment_keeps_what_is_left_and_drops_what_is_emptied(user, api):
    ambient = {"temperature": {"min": 22, "max": 24, "unit": "degC"}, "humidity": {"value": 40, "unit": "%"}}
    conditions = [{"name": "Distance", "value": 0.7, "unit": "m"}]
    stated = {"ambient": ambient, "conditions": conditions, "order_number": "PO-1", "coverage": {"k": 3}}
    old = api.issue(api.calibrate(pyrometer()), **stated, withhold_upstream=True, table={"references": [1300, 1400]})
    user.open(f"/certificates/{old['id']}")
    user.follow("Amend")
    user.fill({"Reason for the amendment": "The hygrometer was broken.", "Relative humidity": "", "Order number": ""})
    user.press("Issue")
    user.confirm("Issue the certificate")
    user.sees("Certificate C-000002 has been issued.")
    requests = (api.get(f"/v1/certificates/{id}/request") for id in (old["id"], user.page.url.rpartition("/")[2]))
    was, now = (CertificateRequest.model_validate(each).model_dump() for each in requests)
    was["ambient"]["humidity"] = was["order_number"] = now["replaces"] = None
    assert now == was


def test_degrees_from_a_readout_with_recalled_coefficients_are_not_entered_again(user, api):
    standard = api.calibrate(pyrometer())
    definition = {
        "name": "By a readout",
        "model": {"type": "corrections"},
        "units": {"reference": "K", "reading": "K"},
        "standards": [{"name": "Standard", "instrument_id": standard["instrument_id"], "shows": "indicated"}],
    }
    api.post("/v1/procedures", definition)
    points = [{"standard_reading": t, "reading": t + 1.5} for t in (1400, 1800)]
    job = {"procedure": "By a readout", "instrument": {"serial": "P-2"}, "performed_on": "2025-04-01", "points": points}
    again = f"/new?again={api.post('/v1/jobs', job)['id']}"
    user.open(again)
    expect(user.control("Readings, row 2, Reading / K")).to_have_value("1801.5")
    api.withdraw(standard)
    user.open(again)
    expect(user.alert).to_contain_text("the coefficients of a recalled calibration")
