"""The numbers of a DCC, their units and their `refType`s."""

import numpy as np
import pytest
from lxml import etree
from scipy import stats

from tests.calling import column
from tests.certificates.kinds import AMBIENT, KINDS, platinum, thermometer
from tests.certificates.reading import numbers, texts, transferred, typed
from tests.simulated import outside

POINTS, TABLE = typed("gp_measuringResult1"), typed("calchain_uncertaintyTable")
PSI = 6894.757293168361  # Pa


def forms(content, path):
    """Of a column: its values and uncertainties, by their unit."""
    units, values = texts(content, f"{path}/si:unitXMLList"), numbers(content, f"{path}/si:valueXMLList")
    spreads = numbers(content, f"{path}//si:valueStandardMUXMLList | {path}//si:valueExpandedMUXMLList")
    return dict(zip(units, map(np.array, zip(values, spreads, strict=True)), strict=True))


def column_of(result, ref_type):
    return f"{result}{typed(ref_type)}//si:realListXMLList[not(ancestor::dcc:metaData)]"


@pytest.mark.parametrize("name", KINDS)
def test_every_kind_is_valid_and_imports_with_the_same_table(office, proof, kind, require_valid, name):
    stored = kind(name)
    content = proof(stored, ambient=AMBIENT).dcc
    require_valid(content)
    table = office.evaluate(office.imported(content), references=column(stored, "reference"))
    for field in ("reading", "u", "k"):
        assert column(table, field) == pytest.approx(column(stored, field), rel=1e-9)


@pytest.mark.parametrize(
    ("unit", "written", "difference", "si", "scale", "offset"),
    [
        ("degF", "|°F", "|delta_degF", r"\kelvin", 5 / 9, 459.67 * 5 / 9),
        ("degC", r"\degreecelsius", r"\kelvin", r"\kelvin", 1, 273.15),
        ("psig", "|psi", "|psi", r"\pascal", PSI, 0),
        ("% RH", r"\percent", r"\percent", r"\one", 0.01, 0),
        *((each, f"|{each}", f"|{each}", f"|{each}", 1, 0) for each in ("C", "F", "pH")),
    ],
)
def test_values_and_uncertainties_are_converted_to_si_and_a_difference_has_no_offset(
    office, proof, require_valid, unit, written, difference, si, scale, offset
):
    stored = thermometer(office, (unit, unit), table={"references": [50]})
    content = proof(stored).dcc
    require_valid(content)
    for result, ref_type, own, shift, values, u in (
        (POINTS, "basic_referenceValue", written, offset, [0, 50, 100], 0.03),
        (POINTS, "basic_measuredValue", written, offset, [0.1, 50.25, 99.8], 0.04),
        (POINTS, "basic_measurementError", difference, 0, [0.1, 0.25, -0.2], 0.1),
        (POINTS, "calchain_correction", difference, 0, [-0.1, -0.25, 0.2], 0.1),
        (TABLE, "basic_referenceValue", written, offset, [50], column(stored, "expanded")[0]),
    ):
        found, wanted = forms(content, column_of(result, ref_type)), np.array([values, [u] * len(values)])
        assert list(found) == list(dict.fromkeys([si, own]))
        assert found[own] == pytest.approx(wanted)
        assert found[si] == pytest.approx(wanted * scale + [[shift], [0]])


@pytest.mark.parametrize(
    ("given", "values", "units"),
    [
        ({"ambient": {"temperature": {"value": 23, "unit": "C"}}}, [296.15, 23], [r"\kelvin", r"\degreecelsius"]),
        ({"ambient": {"temperature": {"value": 68, "unit": "F"}}}, [293.15, 68], [r"\kelvin", "|°F"]),
        ({"ambient": {"humidity": {"value": 45, "unit": "% RH"}}}, [0.45, 45], [r"\one", r"\percent"]),
        ({"conditions": [{"name": "Oil temperature", "value": 68, "unit": "F"}]}, [293.15, 68], [r"\kelvin", "|°F"]),
        ({"conditions": [{"name": "Buffer", "min": 6, "max": 7, "unit": "pH"}]}, [6, 7], ["|pH", "|pH"]),
    ],
)
def test_conditions_have_the_units_that_a_laboratory_means(proof, kind, given, values, units):
    content = proof(kind("one point"), **given).dcc
    assert np.ravel(numbers(content, "//dcc:influenceCondition//si:value")) == pytest.approx(values)
    assert texts(content, "//dcc:influenceCondition//si:unit") == units


def test_an_expanded_uncertainty_has_its_factor_probability_and_distribution(office, proof):
    def stated(stored, **coverage):
        content = proof(stored, coverage=coverage).dcc
        *figures, distribution = texts(content, f"{typed('basic_measurementError')}//si:expandedMUXMLList/*")
        return [float(each.split()[0]) for each in figures], distribution

    few, k = thermometer(office, u=({"u": 0.05, "dof": 4}, 1e-9)), stats.t.ppf(0.975, 4)
    assert stated(thermometer(office), k=3) == (pytest.approx([0.15, 3, 0.9973]), "normal")
    assert stated(few, probability=0.95) == (pytest.approx([0.05 * k, k, 0.95]), "student-t")
    assert stated(few, k=2) == (pytest.approx([0.1, 2, 2 * stats.t.cdf(2, 4) - 1], abs=1e-6), "student-t")
    for stored, squared in ((thermometer(office), stats.chi2.ppf(0.95, 6)), (few, 6 * stats.f.ppf(0.95, 6, 4))):
        region = numbers(proof(stored).dcc, "//si:ellipsoidalRegionMUXMLList/si:coverageFactorXMLList")
        assert region == [[pytest.approx(squared**0.5, abs=1e-4)]]


def test_a_radiation_thermometer_has_its_source_and_settings_and_an_import_keeps_them(office, proof, kind):
    stored = kind("infrared")
    content = proof(stored).dcc
    for ref_type, field in (("calchain_sourceTemperature", "source"), ("basic_referenceValue", "reference")):
        assert numbers(content, f"{POINTS}{typed(ref_type)}/si:hybrid//si:valueXMLList")[1] == [
            point[field] for point in stored["points"]
        ]
    wanted = {"bandMin": 8e-6, "bandMax": 14e-6, "emissivitySetting": 0.95, "distance": 0.3, "sourceDiameter": 0.06}
    assert {name: numbers(content, f"{typed(f'calchain_{name}')}//si:value")[0][0] for name in wanted} == wanted
    assert office.imported(content)["radiation"] == stored["radiation"]


def test_readout_coefficients_and_an_sprts_fixed_points(office, proof, kind):
    readout = typed("calchain_readoutCoefficients")
    content = proof(platinum(office)).dcc
    assert texts(content, f"{readout}//si:labelXMLList") == ["R0 alpha delta beta"]
    assert numbers(content, f"{readout}//si:valueXMLList") == [
        pytest.approx([100.02, 0.00385055, 1.4998, 0.1086], rel=2e-3)
    ]
    content, points = proof(kind("sprt")).dcc, typed("calchain_fixedPoints")
    assert texts(content, f"{points}//dcc:charsXMLList") == ["Ar Hg H2O Sn Zn"]
    assert numbers(content, f"{points}{typed('calchain_ratio')}//si:valueXMLList")[0][-1] == pytest.approx(2.568729028)
    assert numbers(content, f"{points}//si:valueExpandedMUXMLList")[0] == pytest.approx([6e-4] * 5, rel=0.03)


def test_a_cmc_and_every_kind_of_allowance_survive_an_import(office, proof):
    allowances = [{"name": kind, "u": 0.1, kind: True} for kind in ("per_year", "per_use")]
    stored = thermometer(office, cmc={"constant": 0.3}, allowances=allowances)
    content = proof(stored).dcc
    assert len(transferred(content)["allowances"]) == 3
    imported = office.imported(content)
    for day in ("2025-03-01", "2028-03-01"):
        home, abroad = (
            office.get(f"/v1/instruments/{each['instrument_id']}/uncertainty", reading=50, on=day)["rows"][0]["u"]
            for each in (stored, imported)
        )
        assert abroad == pytest.approx(home, rel=1e-9)
        assert home == pytest.approx(0.15) if day < "2026" else home > 0.3


def ref_types(root):
    return {
        (etree.QName(each).localname, word)
        for each in root.xpath("//*[@refType]")
        for word in each.get("refType").split()
    }


def test_the_reftypes_of_a_thermometer_and_of_a_pt100(proof, kind):
    digital, pt100 = (
        ref_types(etree.fromstring(proof(kind(name), ambient=AMBIENT).dcc)) for name in ("digital", "pt100")
    )
    assert {("usedMethod", "gp_temperatureSensor"), ("influenceCondition", "gp_immersionDepth")} < digital
    assert {"gp_resistanceThermometer", "gp_dinEn60751", "gp_current"} == {
        each for _, each in pt100 - digital if each.startswith("gp")
    }


@pytest.mark.parametrize(
    ("example", "name"),
    [("temperature_typical", "digital"), ("temperature_simplified", "digital"), ("temperatur_resistance", "pt100")],
)
def test_it_has_every_reftype_of_ptbs_example_on_the_same_element(proof, kind, example, name):
    theirs = ref_types(etree.parse(outside(f"dcc/examples/dcc_gp_{example}_v12.xml")))
    ambient = AMBIENT | {"humidity": {"min": 40, "max": 50, "unit": "%"}}
    assert theirs - ref_types(etree.fromstring(proof(kind(name), ambient=ambient).dcc)) == set()


def test_each_unit_outside_the_si_is_defined(office, proof):
    assert texts(proof(thermometer(office, ("degF", "degF"))).dcc, "//dcc:nonSIDefinition") == [
        f"A value x in °F is {5 / 9!r} x + {459.67 * 5 / 9:.13f} in K.",
        f"A temperature difference x in delta_degF is {5 / 9!r} x in K.",
        "The unit °F^2, as the laboratory states it.",
    ]


def test_labels_and_spreads_are_columns_too(proof, kind):
    stored = kind("digital")
    content = proof(stored).dcc
    assert texts(content, f"{POINTS}{typed('calchain_label')}/dcc:charsXMLList") == ["0_°C 50_°C 100_°C"]
    hysteresis = numbers(content, f"{POINTS}{typed('calchain_hysteresis')}//si:valueXMLList")
    assert hysteresis == [[point["hysteresis"] for point in stored["points"]]]
