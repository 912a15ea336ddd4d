"""A laboratory's whole week, on the page alone."""

import math

import pytest
from playwright.sync_api import expect

from tests.web import week


def test_from_an_empty_database_to_a_recall(user):
    look = user.look
    week.describe_the_laboratory(user, look)
    keys = week.create_keys(user, look)
    week.import_the_standard(user, look)

    before, after = week.write_a_procedure(user, look)
    standard_and_resolution = math.hypot(0.010 / 2, 0.01 / math.sqrt(12))
    assert float(before[0][1]) == pytest.approx(standard_and_resolution, abs=1e-4)
    assert float(after[0][1]) == pytest.approx(
        math.hypot(standard_and_resolution, 0.02 / math.sqrt(3), 0.004), abs=1e-3
    )

    _, source, expected, *_ = week.calibrate_an_infrared_thermometer(user, look)[2]
    assert float(source) == pytest.approx(200 - 0.015 - 0.025 / 4, abs=0.006)  # with the standard's correction
    assert 205 < float(expected) < 207  # a setting of 0.95 reads a blackbody high
    user.sign_in(keys["technician"])
    week.calibrate_a_digital_thermometer(user, look)
    shown, read = week.AS_LEFT[0]
    assert float(user.rows("Points")[0][3]) == pytest.approx(read - (shown + 0.008), abs=1e-3)

    assert "Draft, not a certificate" in week.submit_a_certificate(user, look, "D-77", "quality@dairy.example")
    expect(user.button("Approve and issue")).to_have_count(0)
    week.submit_a_certificate(user, unchecked, "IR-5", "lab@foundry.example")
    user.sign_in(keys["admin"])
    week.approve(user, look, "Certificate for D-77")
    week.approve(user, unchecked, "Certificate for IR-5")

    user.sign_in(keys["technician"])
    week.amend(user, look, "C-000001")
    user.sign_in(keys["admin"])
    week.approve(user, unchecked, "Amendment for D-77")
    amended = user.pdf_text("PDF of C-000003")
    for kept_or_changed in ("C-000001", "PO-4711", "By comparison in a stirred bath.", "Fail"):
        assert kept_or_changed in amended

    impact = week.withdraw_the_standard(user, look)
    shifts = {line[0]: float(line[2].replace("−", "-")) for line in impact}
    assert shifts["Digital thermometer"] == pytest.approx(-0.05, abs=1e-3)
    assert sorted(user.rows("Whom to notify")) == [
        ["Example Dairy", "quality@dairy.example", "", "C-000003"],
        ["Example Foundry", "lab@foundry.example", "", "C-000002"],
    ]
    user.menu("Home")
    assert [line[0] for line in user.rows("Certificates")] == ["C-000003", "C-000002"]
    look("home")

    again = week.replace_a_recalled_certificate(user, look, "C-000003")
    assert float(again[0][3]) == pytest.approx(read - (shown + 0.008 - 0.05), abs=1e-3)

    user.search("po-d-77")
    look("search")
    assert [line[0] for line in user.rows("Certificates")] == ["C-000001"]
    user.sees("by C-000003")
    assert "PO-D-77" in user.pdf_text("PDF of C-000001")


def unchecked(name):
    """For a view that the week has passed through before."""
