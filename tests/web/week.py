"""A laboratory's week on the page alone, as docs/tutorial.md tells it. All its data are simulated.

`look(name)` is called at each view: the test checks the view there, and `pictures` photographs it.
"""

from datetime import date, timedelta

from playwright.sync_api import expect

STANDARD = "REF-1 · Reference thermometer"
# Reading and correction in °C, then U and k.
NATIONAL_TABLE = [(-20, 0.012, 0.010, 2), (0, 0.008, 0.010, 2), (150, -0.015, 0.016, 2), (350, -0.040, 0.030, 2)]
CORRECTED_TABLE = [(reading, round(correction - 0.05, 3), *rest) for reading, correction, *rest in NATIONAL_TABLE]
# The standard's reading and the instrument's, in °C.
AS_FOUND = [(0.008, 0.06), (50.033, 50.19), (100.035, 100.27)]
AS_LEFT = [(0.022, 0.03), (50.011, 50.02), (100.020, 100.05)]
INFRARED = [(49.97, 51.5), (100.19, 103.7), (200.0, 206.9), (300.11, 310.4)]


def days_ago(count):
    return str(date.today() - timedelta(count))


def describe_the_laboratory(user, look):
    user.open()
    look("welcome")
    user.follow("Describe the laboratory")
    user.fill({"Name": "Example Thermometry Laboratory", "City": "Example", "Country": "NZ"})
    expect(user.control("Require a second person")).to_have_count(0)
    user.fill({"Accreditation body": "Example Accreditation Body", "Accreditation number": "0001"})
    user.fill({"Refuse an incomplete certificate": True, "Require a second person": True})
    look("laboratory")
    user.press("Save")
    user.sees("Saved.")


def create_keys(user, look):
    """Their secrets, by role."""
    user.follow("Keys")
    secrets = {}
    for role, holder, place in (("admin", "Head of laboratory", 0), ("technician", "Technician", 2)):
        user.fill({"Who holds it": holder, "Role": place})
        user.press("Create the key")
        user.sees(f"Copy the key of {holder} now")
        secrets[role] = user.page.get_by_role("status").locator("code").inner_text()
    look("keys")
    return secrets


def import_the_standard(user, look):
    user.menu("Instruments")
    user.follow("Import a standard")
    user.fill({"Instrument": "A new instrument", "Serial number": "REF-1", "Name": "Reference thermometer"})
    _type_the_certificate(user, "T-014", NATIONAL_TABLE)
    look("import")
    user.press("Import it")
    user.sees("The certificate is imported.")


def _type_the_certificate(user, number, table):
    user.fill({"The certificate is": "on paper: a table to type", "Issued by": "Example National Institute"})
    user.fill({"Certificate number": number, "Performed on": days_ago(60), "Valid until": days_ago(-300)})
    user.fill({"Reference unit": "°C", "Reading unit": "°C", "Its columns are": "reading and correction"})
    user.paste("Points, row 1, Reading / °C", table)
    user.press("Check it")
    user.sees("As it was read")


def write_a_procedure(user, look):
    user.menu("Procedures")
    look("procedures")
    user.follow("New procedure")
    user.fill({"Name of the procedure": "Digital thermometers", "Reference unit": "°C", "Reading unit": "°C"})
    user.fill({"Resolution": "0.01", "Valid for / months": "12"})
    user.add("Add a standard", {"Standard": STANDARD})
    for label in ("0 °C", "50 °C", "100 °C"):
        user.add("Add a point", {"Label": label})
    user.unfold("Tolerance, and the certificate’s text")
    user.fill({"Method": "By comparison in a stirred bath.", "Place": "at the laboratory"})
    user.fill({"Conformity with": "a tolerance, ±", "Tolerance": "0.1", "Form": "short, for a customer"})
    before = user.rows("Effect of the budget")
    user.add("Add a line", {"Name": "Uniformity of the bath", "Distribution": "Rectangular, ± value", "Value": "0.02"})
    user.add("Add a line", {"Name": "Stability of the bath", "Value": "0.004", "Shared by all points": False})
    after = user.rows("Effect of the budget")
    look("procedure-editor")
    user.press("Save the procedure")
    user.sees("Version 1 of the procedure is saved.")
    look("procedure")
    return before, after


def calibrate_a_digital_thermometer(user, look):
    user.menu("Calibrate")
    user.fill({"Procedure": "Digital thermometers", "Instrument": "A new instrument"})
    user.fill({"Serial number": "D-77", "Name": "Digital thermometer", "Owner": "Example Dairy"})
    user.fill({"Performed on": days_ago(3), "Adjustment": "adjusted: as found and as left"})
    user.paste("As found, row 1, Standard / °C", AS_FOUND)
    user.paste("Readings, row 1, Standard / °C", AS_LEFT)
    user.press("Compute")
    user.sees("As found Fail")
    user.sees("As left Pass")
    look("calibrate")
    user.press("Save the calibration")
    user.sees("The calibration is saved.")
    look("calibration")


def calibrate_an_infrared_thermometer(user, look):
    user.menu("Procedures")
    user.follow("Infrared thermometer")
    user.fill({"Standard": STANDARD, "The figures are still those of the example": False})
    user.fill({"Emissivity of the source": "0.998"})
    expect(user.region("Budget")).to_contain_text("missivity")
    look("procedure-infrared")
    user.press("Save the procedure")
    user.sees("Version 1 of the procedure is saved.")
    user.follow("Calibrate")
    user.fill({"Instrument": "A new instrument", "Serial number": "IR-5", "Name": "Infrared thermometer"})
    user.fill({"Owner": "Example Foundry", "Performed on": days_ago(2), "Adjustment": "not adjusted"})
    user.paste("Readings, row 1, Standard / °C", INFRARED)
    user.unfold("Conditions of the day")
    user.fill({"Surroundings / °C": "22.5"})
    user.press("Compute")
    points = user.rows("Points")
    look("calibrate-infrared")
    user.press("Save the calibration")
    user.sees("The calibration is saved.")
    return points


def submit_a_certificate(user, look, serial, email):
    user.search(serial)
    user.follow(serial)
    user.page.get_by_role("region", name="History").get_by_role("link").first.click()
    user.follow("Prepare a certificate")
    user.fill({"City": "Example", "Email": email, "Order number": f"PO-{serial}", "Signatory": "Head of laboratory"})
    expect(user.page.get_by_role("group", name="Still missing")).to_contain_text("ambient")
    look("certificate-form")
    user.press("Supply it")
    user.page.keyboard.type("22; 24")
    user.sees("Nothing that ISO/IEC 17025 asks for is missing.")
    preview = user.pdf_text("Preview the PDF")
    user.press("Submit for approval")
    user.sees("The draft is submitted for approval.")
    return preview


def approve(user, look, draft):
    user.menu("Home")
    look("home-drafts")
    user.follow(draft)
    look("draft")
    user.press("Approve and issue")
    user.confirm("Issue the certificate")
    user.sees("has been issued.")
    look("certificate")


def amend(user, look, number):
    user.search(number)
    user.follow(number)
    user.follow("Amend")
    user.fill({"Reason for the amendment": "The order number was wrong.", "Order number": "PO-4711"})
    user.sees("The order number was changed from")
    look("amendment")
    user.press("Submit for approval")
    user.sees("The draft is submitted for approval.")


def withdraw_the_standard(user, look):
    user.search("REF-1")
    user.follow("REF-1")
    user.follow("Import a certificate")
    _type_the_certificate(user, "T-014a", CORRECTED_TABLE)
    user.press("Import it")
    user.sees("The certificate is imported.")
    user.follow("REF-1")
    look("instrument")
    user.region("History").get_by_role("row").filter(has_not_text="T-014a").get_by_role("link").click()
    user.follow("Withdraw …")
    user.fill({"Replacement": 1, "Reason": "The institute corrected its certificate."})
    impact = user.rows("Impact")
    look("withdrawal")
    user.press("Withdraw")
    user.confirm("Withdraw for good")
    user.sees("The calibration is withdrawn.")
    look("recall")
    return impact


def replace_a_recalled_certificate(user, look, number):
    user.search(number)
    user.follow(number)
    look("certificate-recalled")
    user.follow("store a sound calibration")
    user.press("Compute")
    user.press("Save the calibration")
    user.sees("The calibration is saved.")
    points = user.rows("Points")
    user.search(number)
    user.follow(number)
    user.follow("Amend")
    user.fill({"Reason for the amendment": "The standard’s certificate was corrected."})
    user.sees("The results were replaced")
    user.press("Submit for approval")
    user.sees("The draft is submitted for approval.")
    return points
