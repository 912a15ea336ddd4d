"""Each form in which a standard's certificate can come."""

import pytest
from playwright.sync_api import expect

from tests.simulated import pyrometer
from tests.web.week import days_ago

PAPER = {"Issued by": "Example Institute", "Certificate number": "T-1", "Performed on": days_ago(10)}


def start(user, serial, source):
    user.open("/import")
    user.fill({"Instrument": "A new instrument", "Serial number": serial, "The certificate is": source})


def finish(user):
    user.press("Check it")
    user.press("Import it")
    user.sees("The certificate is imported.")


def test_a_dcc_and_a_pdf_give_the_issuers_uncertainty(user, api, shared_api, tmp_path):
    national = shared_api.calibrate(pyrometer())
    certificate = shared_api.issue(national)
    (stated,) = shared_api.evaluate(national, references=[2000])["rows"]
    for kind in ("dcc", "pdf"):
        (file := tmp_path / kind).write_bytes(shared_api.file(certificate, kind))
        start(user, kind, "a DCC, or a PDF from calchain")
        user.fill({"DCC or PDF": file})
        user.sees(certificate["number"])
        user.look("import-dcc")
        finish(user)
        assert api.get("/v1/uncertainty", serial=kind, reference=2000)["rows"][0]["u"] == pytest.approx(stated["u"])

    api.calibrate(pyrometer(), api.instrument(serial="THEIRS", owner="Example Foundry"))
    user.menu("Calibrate")
    expect(user.control("Standard").locator("option")).to_have_text(["none: references are given", "dcc", "pdf"])


def test_a_table_from_a_file_and_coefficients(user, api):
    start(user, "TABLE", "on paper: its table is in a file")
    table = "Reference / °C;Reading / °C;U(Reference) (k=2) / °C\n0,00;0,02;0,03\n100,00;100,11;0,05\n"
    user.fill(PAPER | {"Or paste the table": table})
    expect(user.region("Points as read")).to_be_visible()
    finish(user)
    (row,) = api.get("/v1/uncertainty", serial="TABLE", reading=100.11)["rows"]
    assert (row["reference"], row["expanded"]) == pytest.approx((100, 0.05), rel=1e-4)

    start(user, "PRT", "on paper: coefficients with a table of U")
    user.fill(PAPER | {"Reference unit": "°C", "Reading unit": "ohm", "Calibrated range": "0; 300"})
    expect(user.control("Equation")).to_have_value("callendar-van-dusen")
    user.paste("Coefficients, row 1, Name", [("R0", 100), ("A", 3.9083e-3), ("B", -5.775e-7)])
    user.paste("Table of U, row 1, Reference / °C", [(0, 0.004, 2), (300, 0.02, 2)])
    user.look("import-coefficients")
    finish(user)
    (row,) = api.get("/v1/uncertainty", serial="PRT", reference=100)["rows"]
    assert row["reading"] == pytest.approx(138.5055)  # IEC 60751
