"""Analyses of raw data, and their results in a budget."""

import pytest
from playwright.sync_api import expect

from tests.simulated import ROOT

FILES = ROOT / "examples/radiation"


def store(user, api, name):
    user.fill({"Name of the result": name})
    user.press("Store the result")
    user.sees("The result is stored.")
    path = f"/v1/measurements/{user.page.url.rpartition('/')[2]}"
    return api.get(path), api.get(f"{path}/request")


def test_a_plateaus_limits_are_moved_and_its_value_becomes_a_reading(user, api):
    user.open("/analyses")
    user.look("analyses")
    user.follow("Plateau")
    user.fill({"Log": FILES / "co-c.csv"})
    found = user.rows("Cycles")
    start, end = user.control("Plateau 1: start / s"), user.control("Plateau 1: end / s")
    first, last = float(start.input_value()), float(end.input_value())
    user.fill({"Show": "plateau 1"})
    handle = user.page.get_by_role("slider", name="The start of plateau 1")
    handle.hover()
    user.page.mouse.down()
    user.page.mouse.move(handle.bounding_box()["x"] + 60, handle.bounding_box()["y"] + 100, steps=3)
    user.page.mouse.up()
    user.page.get_by_role("slider", name="The end of plateau 1").press("PageDown")
    moved = {"start": float(start.input_value()), "end": float(end.input_value())}
    assert first < moved["start"] < moved["end"] < last
    user.look("plateau")
    answer, request = store(user, api, "Co-C melts")
    assert (request["limits"][0], len(request["limits"])) == (moved, len(found))
    user.look("measurement")

    user.menu("Calibrate")
    user.fill({"Reference unit": "K", "Reading unit": request["unit"]})
    user.fill({"The readings are": "stored results, such as plateaus"})
    expect(user.control("Equation")).to_have_value("sakuma-hattori")
    user.unfold("More about this equation")
    user.fill({"Readings, row 1, Reference / K": "Co-C", "Readings, row 1, Reading": "plateau: Co-C melts"})
    user.fill({"Wavelength": "650e-9", "Sigma": "4e-9"})
    user.press("Compute")
    assert float(user.rows("Points")[0][2]) == pytest.approx(answer["outputs"][0]["value"], rel=1e-4)
    user.look("calibrate-plateau")


def test_the_other_analyses_and_a_stored_result_in_a_budget(user, api):
    user.open("/analyses/non-linearity")
    user.fill({"File of the additions": FILES / "additions.csv"})
    assert user.rows("Outputs")[0][0] == "a1"
    assert [line[1] for line in user.rows("Columns of the additions")] == ["First flux", "Second flux", "Both fluxes"]
    user.look("non-linearity")

    user.open("/analyses/size-of-source")
    user.fill({"File of the effect": FILES / "effect.csv", "File of the profile": FILES / "profile.csv"})
    user.fill({"u of the whole effect / %": "10", "Diameter of the target": "3"})
    assert 1 < float(user.rows("Outputs")[0][1]) < 1.01
    user.look("size-of-source")

    user.open("/analyses/equations")
    user.fill({"Name": "m", "Value": "2", "Uncertainty": "0.1", "One equation on each line": "y = m^2"})
    user.add("Add an output", {"Name": "y"})
    assert user.rows("Outputs")[0][:3] == ["y", "4.00", "0.40"]
    user.look("equations")

    user.open("/analyses/temperature-drop")
    user.fill({"Temperature of the metal": "2000", "Emissivity of the wall": "0.8", "Conductivity / W/(m·K)": "50"})
    user.fill({"Thickness of the back wall": "4", "Radius of the aperture": "1.5", "Length of the cavity": "30"})
    user.fill({"u of Conductivity / W/(m·K)": "25 %"})
    drop = 0.8 * 5.670374e-8 * 2000**4 * (0.004 / 50) * (1.5 / 30) ** 2
    assert float(user.rows("Outputs")[1][1]) == pytest.approx(drop, abs=1e-3)
    user.look("temperature-drop")
    store(user, api, "Cavity")

    user.menu("Procedures")
    user.follow("Pyrometer at fixed points")
    user.add("Add a line", {"Name": "Drop", "Distribution": "A stored result", "Stored result": "correction: Cavity"})
    expect(user.region("Budget")).to_contain_text("Cavity")


def test_plans_give_what_the_api_gives(user, api):
    owned = [("Ag", 0.02), ("Cu", 0.02), ("Co-C", 0.05), ("Pt-C", 0.1), ("Re-C", 0.2)]
    plan = {
        "units": {"reference": "K", "reading": "nA"},
        "wavelength": 6.5e-7,
        "points": [{"label": name, "reference": {"fixed_point": name, "u": u}} for name, u in owned],
    }
    model = {"type": "sakuma-hattori"}

    def start(path):
        user.open(path)
        user.fill({"Reference unit": "K", "Reading unit": "nA", "Pyrometer’s wavelength / nm": "650"})
        user.paste("Points, row 1, Value or fixed point", owned)
        user.fill({"Equation": "Sakuma–Hattori equation"})

    start("/plans/fixed-points")
    user.fill({"Number of points to use": "3"})
    user.press("Compute")
    best = api.post("/v1/plans/fixed-points", plan | {"model": model, "size": 3})["subsets"][0]
    assert user.rows("Best subsets")[0][0] == ", ".join(best["labels"])
    user.look("plan-points")

    start("/plans/schemes")
    user.press("Compute")
    (scheme,) = api.post("/v1/plans/schemes", plan | {"schemes": [{"model": model}]})["schemes"]
    assert float(user.rows("Equations compared")[0][1]) == pytest.approx(scheme["worst_u"], abs=0.005)
    user.look("plan-schemes")

    user.open("/plans/responsivity")
    user.fill({"Or paste the table": "Wavelength / nm,Responsivity\n640,0\n645,1\n655,1\n660,0"})
    user.fill({"Range of temperatures": "1200; 2800", "Temperatures of the fixed points": "1235; 1358; 2011; 2748"})
    user.sees("4 rows were read.")
    user.press("Compute")
    user.sees("650.000 nm")
    user.look("plan-responsivity")
