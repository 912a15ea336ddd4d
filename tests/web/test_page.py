"""The page in headless Chromium. CALCHAIN_TEST_SCREENSHOTS names a folder for a picture of each view."""

import io
import os
import shutil

import pypdf
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.calling import Api
from tests.simulated import ROOT, signal

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
POINTS = {"Cu": 1357.77, "Fe-C": 1426.7, "Co-C": 1597.4, "Pd-C": 1765.0, "Ru-C": 2227.1, "Re-C": 2747.8}
NO_UNITS = "Name, Temp, Signal\n" + "".join(f"{name},{t},{signal(t):.5e}\n" for name, t in POINTS.items())

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no Chromium on PATH")
expect.set_options(timeout=30_000)


@pytest.fixture
def page(server):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])
        page = browser.new_page(base_url=server.url, viewport={"width": 1200, "height": 800})
        faults = []
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "request",
            lambda request: server.url in request.url or request.url[:5] == "data:" or faults.append(request.url),
        )
        yield page
        browser.close()
    assert not faults


def fill(page, fields):
    for label, text in fields.items():
        page.get_by_label(label, exact=True).fill(text)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def picture(page, name):
    if folder := os.environ.get("CALCHAIN_TEST_SCREENSHOTS"):
        page.wait_for_timeout(1500)
        page.screenshot(path=f"{folder}/{name}.png", full_page=True)


def downloaded_text(page, button):
    with page.expect_download() as download:
        press(page, button)
    return " ".join(
        each.extract_text() for each in pypdf.PdfReader(io.BytesIO(download.value.path().read_bytes())).pages
    )


def save(page, serial):
    fill(page, {"Serial number": serial, "Performed on": "2025-03-01"})
    press(page, "Save")
    expect(page.get_by_role("heading", name=f"{serial}: calibration of 2025-03-01")).to_be_visible()


def test_from_a_pasted_table_to_a_certificate_and_a_client(page, server):
    page.goto("/#/laboratory")
    fill(page, {"Name": "Example Laboratory", "City": "Example", "Country code": "NZ"})
    press(page, "Save")
    expect(page.get_by_text("Saved.")).to_be_visible()
    picture(page, "laboratory")

    page.get_by_role("link", name="New calibration").click()
    fill(page, {"Or paste the table": NO_UNITS})
    press(page, "Read")
    expect(page.get_by_role("alert")).to_contain_text("states no unit")
    fill(page, {"Reference unit, if not stated": "K", "Reading unit, if not stated": "nA"})
    page.keyboard.press("Enter")
    fill(page, {"u of each reference": "0.1", "u of each reading": "0.05 %"})
    press(page, "Fit")
    expect(page.get_by_alt_text("Residuals of the points")).to_be_visible()
    expect(page.get_by_role("region", name="Correlation")).to_contain_text("−0.99")
    picture(page, "new")
    save(page, "STANDARD")

    fill(page, {"Customer": "Example Foundry", "City": "Example", "Signatory": "Head of laboratory"})
    assert "Draft, not a certificate" in downloaded_text(page, "Preview")
    press(page, "Issue")
    expect(page.get_by_text("C-000001 has been issued")).to_be_visible()
    assert "C-000001" in downloaded_text(page, "PDF")
    picture(page, "calibration")

    page.get_by_role("link", name="New calibration").click()
    page.get_by_label("File: CSV").set_input_files(ROOT / "examples/client.csv")
    page.get_by_label("Equation", exact=True).select_option("polynomial")
    page.get_by_label("Standard that was used").select_option(index=1)
    press(page, "Fit")
    expect(page.get_by_role("region", name="Budget")).to_contain_text("Ru-C reference")
    save(page, "CLIENT")
    expect(page.get_by_role("group", name="Traceability chain")).to_contain_text("C-000001")
    row = server.http.get("/v1/uncertainty?serial=CLIENT&reference=1800").json()["rows"][0]
    expect(page.get_by_role("row", name="1800.00").first).to_contain_text(f"{row['u']:.2f}")


def test_a_result_goes_as_soon_as_its_inputs_change(page):
    page.goto("/#/new")
    page.get_by_label("File: CSV").set_input_files(ROOT / "examples/national.csv")
    press(page, "Fit")
    expect(page.get_by_role("button", name="Save")).to_be_visible()
    page.get_by_label("Variant").select_option("inverse-t")
    expect(page.get_by_role("button", name="Save")).to_have_count(0)


def test_the_demo_its_history_and_a_withdrawn_link(page):
    page.goto("/")
    picture(page, "empty")
    press(page, "Load the demo")
    expect(page.get_by_role("region", name="Drift")).to_contain_text("*")
    fill(page, {"Values": "1500 2500"})
    press(page, "Look up")
    expect(page.get_by_role("region", name="Uncertainty table")).to_contain_text("extrapolated")
    page.get_by_role("region", name="History").get_by_role("link").first.click()
    expect(page.get_by_role("region", name="Budget")).to_contain_text("Fixed-point cells")
    picture(page, "demo")

    page.get_by_role("group", name="Traceability chain").get_by_role("link", name="National").click()
    expect(page.get_by_role("heading", name="National standard")).to_be_visible()
    page.get_by_text("Withdraw this calibration").click()
    fill(page, {"Reason": "A cell leaked"})
    press(page, "Withdraw")
    expect(page.get_by_role("group", name="Traceability chain")).to_contain_text("Withdrawn")
    page.get_by_role("link", name="Instruments").click()
    expect(page.get_by_role("region", name="Due")).to_contain_text("rests on a withdrawn record")
    picture(page, "instruments")
    page.get_by_role("link", name="DEMO-CLIENT-1").first.click()
    expect(page.locator(".chain path.withdrawn")).to_have_count(2)
    expect(page.get_by_role("region", name="Certificates")).to_contain_text("recalled")
    picture(page, "instrument")


def test_a_customer_signs_in_and_users_text_stays_text(page, server, key_for):
    markup = "<img src=x onerror=document.title=1>"
    Api(server.http).instrument(serial="OTHERS")
    Api(server.http).chain(serial=markup, name=markup, owner="Foundry")
    customer = key_for("customer", "Foundry")
    server.http.get("/v1/me", headers=customer).raise_for_status()
    page.goto("/")
    fill(page, {"Key": "wrong"})
    press(page, "Sign in")
    expect(page.get_by_role("alert")).to_contain_text("not known")
    picture(page, "sign-in")
    fill(page, {"Key": customer["Authorization"].split()[1]})
    press(page, "Sign in")
    expect(page.get_by_role("region", name="Instruments").get_by_role("link")).to_have_text([markup])
    page.get_by_role("link", name=markup).click()
    page.get_by_role("link", name="2025-03-01").first.click()
    expect(page.get_by_role("region", name="Budget")).to_contain_text("the laboratory's references")
    expect(page.locator("img[src=x]")).to_have_count(0)
    assert not page.context.cookies()


def test_the_api_documentation_works_offline(page):
    page.goto("/docs")
    expect(page.get_by_text("/v1/fits").first).to_be_visible()
