"""The DCC, judged by PTB's dcclib and dsiUnits, and by a second service that imports it."""

import hashlib
import json
import math

import numpy as np
import pytest
from lxml import etree

from service.certificates.dcc.elements import NAMESPACES
from service.certificates.dcc.units import from_dsi, to_dsi
from service.errors import InvalidInput
from tests.calling import codes, column
from tests.certificates.reading import texts, transferred
from tests.simulated import ADDRESS, EVERY_MODEL, client_of, outside, pyrometer, signal, sprt

EVERYTHING = {
    "order_number": " 4711 ",
    "received_on": "2025-02-01",
    "started_on": "2025-02-27",
    "place": {"kind": "customer", "description": "Hall 2"},
    "item_condition": "Sound",
    "method": "<b>Comparison</b> & ]]> more",
    "ambient": {"temperature": {"min": 70, "max": 75, "unit": "degF"}, "humidity": {"value": 45, "unit": "%RH"}},
    "conditions": [{"name": "Current", "value": 1, "unit": "mA"}, {"name": "Air", "value": 1, "unit": "bar"}],
    "remarks": "None",
    "conformity": {"tolerance": {"constant": 1}, "guard_band": 1, "statement": "non-binary"},
}


def dcc_of(api, request, **more):
    return api.file(api.issue(api.calibrate(request), **more), "dcc")


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_every_model_is_valid_and_imports_with_the_same_table(shared_api, other, require_valid, name):
    stored = shared_api.calibrate(EVERY_MODEL[name])
    certificate = shared_api.issue(stored)
    content = shared_api.file(certificate, "dcc")
    assert certificate["number"] in json.dumps(require_valid(content))
    covariance = np.array(" ".join(texts(content, "//si:covarianceXMLList/si:valueXMLList")).split(), dtype=float)
    count = len(stored["parameters"])  # a condition, such as a detector's temperature, comes after them
    stated = covariance.reshape(math.isqrt(len(covariance)), -1)[:count, :count]
    assert stated == pytest.approx(np.array(stored["covariance"]), rel=1e-12, abs=0)

    imported = other.imported(content)
    table = other.evaluate(imported, references=column(stored, "reference"))
    for field in ("reading", "u", "dof"):
        found, wanted = (np.array(column(each, field), dtype=float) for each in (table, stored))
        assert found == pytest.approx(wanted, rel=1e-9, abs=1e-12, nan_ok=True)
    assert other.get(f"/v1/calibrations/{imported['id']}/recomputation")["agrees"]


def test_a_full_certificate_with_its_chain_and_an_amendment(shared_api, require_valid):
    standard, client = shared_api.chain(name="Pyrometer", manufacturer="Acme", model="P 1")
    upstream, first = shared_api.issue(standard), shared_api.issue(client)
    replaces = {"certificate_id": first["id"], "reason": "Wrong address"}
    content = shared_api.file(shared_api.issue(client, **EVERYTHING, replaces=replaces), "dcc")
    require_valid(content)
    hashed = hashlib.sha256(shared_api.file(upstream, "dcc")).hexdigest()
    assert texts(content, "//dcc:measuringEquipment/dcc:certificate/*")[1:] == [upstream["number"], "SHA256", hashed]
    assert texts(content, "//dcc:replacedUniqueIdentifier") == [first["number"]]
    assert EVERYTHING["method"] in texts(content, "//dcc:content")
    assert texts(content, "//dcc:conformityXMLList") == ["pass conditionalPass conditionalPass conditionalFail"]
    kelvin, celsius = texts(content, "//*[@refType='gp_table1']/*[@refType='basic_measuredValue']//si:valueXMLList")
    assert [float(each) - 273.15 for each in kelvin.split()] == pytest.approx(list(map(float, celsius.split())))
    errors = "//*[@refType='basic_measurementError']/si:realListXMLList"
    assert texts(content, f"{errors}/si:unitXMLList") == ["\\kelvin"]


def test_the_newer_schematron_finds_no_error(shared_api):
    validation = pytest.importorskip("dcclib.validation", reason="dcclib needs Python 3.13 or older")
    rules = validation.SchematronValidator.from_str(outside("dcc/schema/dcc.sch").read_text("utf-8"))
    for content in (
        dcc_of(shared_api, EVERY_MODEL["polynomial"]),
        shared_api.file(shared_api.issue(shared_api.chain()[1], **EVERYTHING), "dcc"),
    ):
        verdict = rules.validate_tree(etree.fromstring(content))
        assert [each for each in verdict.successful_reports + verdict.failed_assertions if each.role == "error"] == []


@pytest.mark.parametrize("withhold", [False, True])
def test_two_certificates_from_one_institute_keep_their_true_correlation(shared_api, other, withhold):
    standard = shared_api.calibrate(pyrometer())
    clients = [shared_api.calibrate(client_of(standard["id"], offset)) for offset in (0.5, -0.3)]
    contents = [shared_api.file(shared_api.issue(each, withhold_upstream=withhold), "dcc") for each in clients]
    imported = [other.imported(content) for content in (*contents, contents[0])]
    at_home, (first, second, again) = (
        [{"calibration": each["id"], "reading": 1800} for each in group] for group in (clients, imported)
    )
    assert other.difference(first, second)["u"] == pytest.approx(shared_api.difference(*at_home)["u"], rel=1e-12)
    assert other.difference(first, again)["u"] < 1e-14
    sources = transferred(contents[0])["sources"]
    assert all(("withheld" in each["name"]) == (withhold and each["origin"] == standard["id"]) for each in sources)


def test_a_certificate_on_an_imported_one_names_it_with_its_hash(shared_api, other):
    content = dcc_of(shared_api, pyrometer())
    imported = other.imported(content)
    assert other.issue(imported, 422)["code"] == "imported"
    below = dcc_of(other, client_of(imported["id"]))
    assert texts(below, "//dcc:certificate/dcc:value") == [hashlib.sha256(content).hexdigest()]


def test_a_certificate_in_ratios_imports(shared_api, other):
    content = dcc_of(shared_api, sprt(), table={"references": [0.01, 100], "ratio": True})
    assert other.imported(content)["parameters"][0]["value"] == pytest.approx(25.5)


def test_a_recall_reaches_a_certificate_that_came_home(api):
    standard = api.calibrate(pyrometer())
    content = api.file(api.issue(standard), "dcc")
    imported = api.imported(content)
    api.withdraw(standard)
    assert "upstream_withdrawn" in codes(api.get(f"/v1/calibrations/{imported['id']}"))
    assert api.imported(content, 409)["code"] == "withdrawn"


@pytest.mark.parametrize(
    "path",
    [
        "//si:covarianceXMLList/si:valueXMLList",
        "//*[@refType='basic_formulaParameter']/*/si:valueXMLList",
        "//si:valueExpandedMUXMLList",
    ],
)
def test_an_unsigned_certificate_that_contradicts_itself_is_refused(shared_api, other, path):
    content = dcc_of(shared_api, pyrometer())
    first, *rest = texts(content, path)[0].split()
    altered = content.replace(
        " ".join([first, *rest]).encode(), " ".join([repr(1.01 * float(first)), *rest]).encode(), 1
    )
    assert other.imported(altered, 422)["code"] == "inconsistent_dcc"


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"<a/>",
        b"<a",
        b'<!DOCTYPE a [<!ENTITY e "text">]><digitalCalibrationCertificate xmlns="https://ptb.de/dcc">&e;</digitalCalibrationCertificate>',
        b'<digitalCalibrationCertificate xmlns="https://ptb.de/dcc"/>',
    ],
)
def test_what_is_no_dcc_is_refused(shared_api, content):
    assert shared_api.imported(content, 422)["code"] == "invalid_dcc"


@pytest.mark.parametrize(
    ("units", "written"),
    [
        (["degC"], r"\degreecelsius"),
        (["degC", "degC"], r"\kelvin\tothe{2}"),
        (["m*K", "nA"], r"\metre\kelvin\nano\ampere"),
        (["degC/(mV/V)^2"], r"\milli\volt\tothe{-2}\volt\tothe{2}\kelvin"),
        (["1/K^4", "kohm"], r"\kelvin\tothe{-4}\kilo\ohm"),
        (["K", "1/degC"], r"\one"),
        (["uV"], r"\micro\volt"),
        (["mV/psi"], "|mV*psi^-1"),
        ([None], r"\one"),
        (["C"], "|C"),
        (["F"], "|F"),
        (["farad"], r"\farad"),
        (["pF"], r"\pico\farad"),
        (["pH"], "|pH"),
        (["mV/pH"], "|mV*pH^-1"),
        (["% RH"], r"\percent"),
        (["deg C"], r"\degreecelsius"),
        (["rpm"], "|rpm"),
        (["psig"], "|psi"),
        (["kPa g"], r"\kilo\pascal"),
        (["Nm"], r"\newton\metre"),
        (["pa"], r"\pascal"),
        (["kOhm"], r"\kilo\ohm"),
    ],
)
def test_units(units, written):
    assert to_dsi(*units) == written


def test_a_unit_in_base_units_is_read_by_its_name():
    assert from_dsi(r"\kilogram\metre\tothe{2}\ampere\tothe{-2}\second\tothe{-3}") == "ohm"
    assert from_dsi(r"\milli\volt\per\volt") == "mV*V^-1"
    assert list(map(from_dsi, (r"\farad", r"\pico\henry", r"\milli\bar"))) == ["farad", "picohenry", "mbar"]


@pytest.mark.parametrize("name", ["simplified_v12", "typical_v12", "extensive_v12", "typical_v12_v3.2.0_signed"])
def test_ptbs_indicator_imports_as_points(shared_api, name):
    content = outside(f"dcc/examples/dcc_gp_temperature_{name}.xml").read_bytes()
    first, again, independent = (shared_api.imported(content, correlation=each) for each in ("full", "full", "none"))
    assert {"correlation_assumed", "not_verified"} <= set(codes(first))
    table = shared_api.evaluate(first, readings=[373.21, (373.21 + 448.36) / 2])
    assert (column(table, "reference")[0], *column(table, "u")) == pytest.approx((373.121, 0.0305, 0.0305))
    assert column(shared_api.evaluate(independent, readings=[410.785]), "u") == pytest.approx([0.0305 / 2**0.5])
    assert shared_api.difference(*({"calibration": each["id"], "reading": 400} for each in (first, again)))["u"] < 1e-15


@pytest.mark.parametrize("name", ["dcc_gp_temperatur_resistance_v12", "valid_formula"])
def test_ptbs_resistance_thermometer_imports_with_its_coefficients(shared_api, name):
    imported = shared_api.imported(outside(f"dcc/examples/{name}.xml").read_bytes())
    assert [each["value"] for each in imported["parameters"]] == [100.0225, 0.0039155, -6.469e-07]
    [row] = shared_api.evaluate(imported, references=[323.15])["rows"]
    assert row["reading"] == pytest.approx(119.4426435)
    assert row["u"] / row["slope"] == pytest.approx(0.0047 / 2, rel=0.02)


def test_a_covariance_is_read_in_either_layout(shared_api):
    root = etree.fromstring(outside("dcc/examples/minimal_covariance.xml").read_bytes())
    spread = shared_api.imported(etree.tostring(root))
    for element in root.xpath("//si:columnXMLList", namespaces=NAMESPACES):
        for part in (0, 1):
            element[0][part].text = " ".join(each[part].text for each in element)
        del element[1:]
    assert shared_api.imported(etree.tostring(root))["covariance"] == spread["covariance"]
    assert spread["covariance"][0] == pytest.approx([1e-20, -5e-18, -3e-16], rel=1e-12, abs=0)
    element[0][0].text = "NaN 1 1"
    assert "finite number" in shared_api.imported(etree.tostring(root), 422)["detail"]


def test_the_table_as_csv_has_every_digit(shared_api):
    stored = shared_api.calibrate(pyrometer(table={"readings": [signal(1500)]}))
    heading, line = shared_api.get(f"/v1/calibrations/{stored['id']}/csv").decode().splitlines()
    assert heading.startswith("reference (K),reading (nA),u (K)")
    assert list(map(float, line.split(",")[:3])) == [column(stored, each)[0] for each in ("reference", "reading", "u")]


def test_a_laboratory_needs_its_country(shared_api):
    laboratory = {"name": "L", "address": ADDRESS | {"country": "Atlantis"}}
    assert shared_api.call("PUT", "/v1/laboratory", 422, json=laboratory)["errors"][0]["pointer"] == "/address/country"


def test_a_client_with_60_nodes_of_a_standard_with_2000_points_verifies_and_imports(office, proof, other):
    standard = office.calibrate(pyrometer(np.linspace(1300, 2700, 2000).tolist()))
    asked = client_of(standard["id"], model={"type": "natural-spline"})
    asked["points"] = [
        {
            "reference": {"calibration": standard["id"], "reading": signal(t + 273.15)},
            "reading": {"value": t + 1, "u": 0.2},
        }
        for t in np.linspace(1100, 2300, 60).tolist()
    ]
    stored = office.calibrate(asked)
    content = proof(stored).dcc
    assert texts(content, "//dcc:fileName") == ["calchain.json", "sensitivities.f64.gz"]
    assert other.post("/v1/certificates/verify", content)["signature"]["status"] == "unsigned"
    table = other.evaluate(other.imported(content), references=column(stored, "reference"))
    assert column(table, "u") == pytest.approx(column(stored, "u"), rel=1e-9)


@pytest.mark.parametrize("text", ["", r"\furlong", r"\kelvin and more", r"\metre\tothe{0.5}"])
def test_a_unit_that_is_not_wholly_understood_is_refused(text):
    with pytest.raises(InvalidInput, match="not one that calchain can read"):
        from_dsi(text)
