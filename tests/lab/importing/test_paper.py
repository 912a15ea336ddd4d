"""Certificates that are typed in, or read from a file. All figures are invented."""

import math

import pytest

from tests.calling import codes, column
from tests.foreign import dcc, result, thermometer
from tests.simulated import sprt

PROVENANCE = {"issuer": "Example Institute", "certificate_number": "T-17", "performed_on": "2025-01-31"}
OHMS = {"reference": "degC", "reading": "ohm"}
DEGREES = {"reference": "degC", "reading": "degC"}
R0, A, B = 100.02, 3.91e-3, -5.8e-7
STATED = {0: 0.004, 100: 0.010, 200: 0.012, 300: 0.020}


def resistance(t):
    return round(R0 * (1 + A * t + B * t * t), 6)


def named(**values):
    return [{"name": name, "value": value} for name, value in values.items()]


FILE = "Temperature / °C,Resistance / ohm,U (k=2) / mK\n"
FILE += "".join(f"{t},{resistance(t)},{1000 * size:g}\n" for t, size in STATED.items())
POINTS = [{"reference": {"value": t, "expanded": size, "k": 2}, "reading": resistance(t)} for t, size in STATED.items()]
COEFFICIENTS = PROVENANCE | {
    "model": {"type": "callendar-van-dusen"},
    "units": OHMS,
    "parameters": named(R0=R0, A=A, B=B),
    "uncertainties": [{"reference": t, "expanded": size, "k": 2} for t, size in STATED.items()],
    "range": [0, 300],
}


def from_points(api, points=POINTS, status=None, **more):
    path = f"/v1/instruments/{api.instrument()}/calibrations/import/points"
    return api.post(path, PROVENANCE | {"units": OHMS, "points": points} | more, status)


def from_file(api, text=FILE, status=None, **more):
    path = f"/v1/instruments/{api.instrument()}/calibrations/import/table"
    return api.call("POST", path, status, params=PROVENANCE | more, content=text.encode())


def apart(api, first, second, reading):
    return api.difference(*({"calibration": each["id"], "reading": reading} for each in (first, second)))["u"]


@pytest.mark.parametrize("way", [from_points, from_file, lambda api: api.imported(COEFFICIENTS)])
def test_each_way_gives_the_certificates_curve_and_its_u(shared_api, way):
    imported = way(shared_api)
    rows = shared_api.evaluate(imported, references=[*STATED, 50])
    assert column(rows, "reading") == pytest.approx([resistance(t) for t in (*STATED, 50)], abs=1e-6)
    assert column(rows, "expanded") == pytest.approx([*STATED.values(), 0.007], rel=1e-4)
    assert (imported["issuer"], imported["certificate_number"]) == ("Example Institute", "T-17")
    assert [each for each in imported["warnings"] if each["severity"] == "doubt"] == []
    assert shared_api.get(f"/v1/calibrations/{imported['id']}/recomputation")["agrees"]


def test_one_issuers_number_is_the_same_sources_however_it_is_imported(shared_api):
    first = from_points(shared_api)
    in_ohms = [
        {"reference": t, "reading": {"value": resistance(t), "expanded": size * R0 * (A + 2 * B * t), "k": 2}}
        for t, size in STATED.items()
    ]
    for again in (
        from_file(shared_api, issuer="EXAMPLE  institute"),
        from_points(shared_api, in_ohms[::-1]),
        shared_api.imported(COEFFICIENTS),
    ):
        assert apart(shared_api, first, again, resistance(200)) < 1e-6
    for other in (from_points(shared_api, certificate_number="T-18"), from_points(shared_api, issuer="Another")):
        assert apart(shared_api, first, other, resistance(200)) == pytest.approx(0.006 * math.sqrt(2), rel=1e-4)


def test_a_covariance_with_an_issuer_and_a_number_is_the_same_sources_in_any_order(shared_api):
    line = {"model": {"type": "polynomial", "degree": 1}, "units": DEGREES, "range": [0, 100]}
    line |= {"parameters": named(c0=0.1, c1=1), "covariance": [[1e-4, -5e-7], [-5e-7, 1e-8]]}
    line |= {"allowances": [{"name": "stability", "u": 0.01}]}
    turned = line | {"parameters": named(c1=1, c0=0.1), "covariance": [[1e-8, -5e-7], [-5e-7, 1e-4]]}
    first, again = (shared_api.imported(each | PROVENANCE) for each in (line, turned))
    assert apart(shared_api, first, again, 80) < 1e-15
    assert shared_api.get(f"/v1/calibrations/{again['id']}/recomputation")["agrees"]
    nameless = [shared_api.imported(line | {"performed_on": "2025-01-31"}) for _ in range(2)]
    assert apart(shared_api, *nameless, 0) == pytest.approx(0.02)


@pytest.mark.parametrize(
    "point",
    [
        lambda t, size: {"reference": t, "error": {"value": 0.5} | size},
        lambda t, size: {"reference": {"value": t} | size, "correction": -0.5},
        lambda t, size: {"reading": t + 0.5, "correction": {"value": -0.5} | size},
        lambda t, size: {"reading": {"value": t + 0.5} | size, "error": 0.5},
    ],
)
def test_errors_and_corrections_have_their_signs(shared_api, point):
    imported = from_points(shared_api, [point(t, {"expanded": 0.2, "k": 2}) for t in (0, 100)], units=DEGREES)
    [row] = shared_api.evaluate(imported, readings=[50.5])["rows"]
    assert (row["reference"], row["expanded"]) == pytest.approx((50, 0.2))


def test_a_file_keeps_each_rows_coverage_factor(shared_api):
    text = "Reference / °C,Reading / °C,U / °C,k\n0,0.1,0.05,2\n50,50.1,0.06,3.182\n100,100.1,0.07,2\n"
    imported = from_file(shared_api, text, degree=1)
    [row] = shared_api.evaluate(imported, references=[50], coverage={"probability": 0.95})["rows"]
    assert (row["expanded"], row["dof"]) == pytest.approx((0.06, 3), rel=1e-3)


def test_a_mistyped_point_shows(shared_api):
    points = [*POINTS, {"reference": {"value": 150, "expanded": 0.01, "k": 2}, "reading": resistance(150) + 0.09}]
    assert "points_miss_curve" in codes(from_points(shared_api, points))


def test_a_table_of_u_may_be_in_the_unit_of_the_reading(shared_api):
    request = COEFFICIENTS | {
        "uncertainties": [{"reference": 0, "expanded": 0.004, "k": 2}],
        "uncertainties_of": "reading",
    }
    [row] = shared_api.evaluate(shared_api.imported(request), references=[0])["rows"]
    assert row["expanded"] == pytest.approx(0.004 / (R0 * A))


def test_callendars_form_imports(shared_api):
    alpha = A + 100 * B
    imported = shared_api.imported(COEFFICIENTS | {"parameters": named(delta=-1e4 * B / alpha, R0=R0, alpha=alpha)})
    assert [each["value"] for each in imported["parameters"]] == pytest.approx([R0, A, B], rel=1e-12, abs=0)


def test_an_sprts_coefficients_import_under_their_subrange_numbers(shared_api):
    fitted = shared_api.calibrate(sprt())
    parameters = dict(
        zip(["R_tpw", "a4", "b4", "a8", "b8"], (each["value"] for each in fitted["parameters"]), strict=True)
    )
    request = {key: fitted[key] for key in ("units", "covariance", "range")} | PROVENANCE
    imported = shared_api.imported(request | {"model": sprt()["model"], "parameters": named(**parameters)})
    for field in ("reading", "u"):
        assert column(imported, field) == pytest.approx(column(fitted, field), rel=1e-9)


def test_a_thermocouple_imports_from_its_points_or_its_deviation(shared_api):
    emf = {100: 4096, 300: 12209, 500: 20644, 700: 29129}  # type K in µV, from NIST Monograph 175
    stated = {
        "model": {"type": "thermocouple", "letter": "K", "powers": [0]},
        "units": {"reference": "C", "reading": "uV"},
    }
    points = [{"reference": {"value": t, "expanded": 0.5, "k": 2}, "reading": e + 20} for t, e in emf.items()]
    deviation = {"parameters": named(c0=20), "uncertainties": [{"reference": 100, "expanded": 0.5, "k": 2}]}
    for imported in (
        from_points(shared_api, points, **stated),
        shared_api.imported(PROVENANCE | stated | deviation | {"range": [100, 700]}),
    ):
        [row] = shared_api.evaluate(imported, references=[400])["rows"]
        assert row["reading"] == pytest.approx(16397 + 20, abs=0.6) and row["expanded"] == pytest.approx(0.5, rel=1e-3)
    stated["model"] |= {"junction": 23}
    assert from_points(shared_api, points, 422, **stated)["errors"][0]["pointer"] == "/model"


def test_the_band_and_the_scale_are_kept(shared_api):
    setup = {"wavelength": 11e-6, "sigma": 1.7e-6, "setting": 0.95}
    points = [{"reference": {"value": t, "expanded": 0.5, "k": 2}, "reading": t + 0.2} for t in (0, 100)]
    imported = from_points(shared_api, points, units=DEGREES, radiation=setup, scale="thermodynamic")
    assert imported["radiation"].items() >= setup.items() and imported["scale"] == "thermodynamic"
    volts = {"reference": "V", "reading": "V"}
    assert from_points(shared_api, points, 422, units=volts, radiation=setup)["code"] == "wrong_unit"


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda api: from_points(api, [*POINTS, {"reference": 50, "reading": 119.4}], 422), "no uncertainty"),
        (lambda api: from_points(api, [{"reference": 0}], 422), "give two of"),
        (lambda api: from_points(api, [{"reference": {"value": 0, "expanded": 1}, "reading": 1}], 422), "`k`"),
        (lambda api: from_points(api, [{"reference": 0, "error": {"value": 0, "u": 1}}], 422), "cannot be converted"),
        (lambda api: from_points(api, status=422, issuer=None), "/issuer"),
        (lambda api: from_file(api, "t / °C,R / ohm\n0,100\n100,138.5\n", 422), "row 2 has no uncertainty"),
        (lambda api: from_file(api, status=422, valid_until="2024-01-01"), "valid_until"),
        (lambda api: api.imported(COEFFICIENTS | {"uncertainties": None}, 422), "`covariance`"),
        (lambda api: api.imported(COEFFICIENTS | {"issuer": None}, 422), "`issuer`"),
        (lambda api: api.imported(COEFFICIENTS | {"range": [0, 420]}, 422), "U is given from 0 to 300"),
        (
            lambda api: api.imported(COEFFICIENTS | {"parameters": named(R0=R0, A=A, delta=1.5)}, 422),
            "R0, alpha, delta",
        ),
    ],
)
def test_a_slip_is_refused_with_its_cause(shared_api, attempt, cause):
    assert cause in attempt(shared_api)["detail"]


@pytest.mark.parametrize(
    ("route", "options"),
    [
        ("import", {"json": COEFFICIENTS}),
        ("import", {"content": dcc(result(thermometer())), "headers": {"Content-Type": "application/xml"}}),
        ("import/points", {"json": PROVENANCE | {"units": OHMS, "points": POINTS}}),
        ("import/table", {"content": FILE.encode(), "params": PROVENANCE}),
    ],
)
def test_a_dry_run_gives_the_imports_table_and_stores_nothing(shared_api, route, options):
    stored = f"/v1/instruments/{shared_api.instrument()}/calibrations"
    dry = options | {"params": options.get("params", {}) | {"dry_run": True}}
    tried = shared_api.call("POST", f"{stored}/{route}", 200, **dry)
    assert shared_api.get(stored)["items"] == []
    assert shared_api.call("POST", f"{stored}/{route}", 201, **options)["table"] == tried["table"]
