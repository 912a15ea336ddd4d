"""Stored corrections, differences, standards read in degrees, and temperature scales."""

import math

import numpy as np
import pytest
from GTC import ureal

from service.lab.inputs.citations import Citations
from service.lab.inputs.entries import Entry
from service.lab.inputs.quantities import Resolver
from service.metrology.uncertainty.sources import NewSources
from service.schemas.values.quantities import QuantityObject
from tests.calling import codes, doubts
from tests.simulated import pyrometer, request, signal, sprt


def measured(api, *inputs, status=None, **more):
    named = [{"name": f"x{i}"} | each for i, each in enumerate(inputs)]
    return api.post("/v1/measurements", {"inputs": named} | more, status)


def test_a_cited_factor_and_component_are_gtcs_quotient_and_sum(api):
    corrections = measured(api, {"value": 0.9, "u": 0.01}, {"value": 0.3, "u": 0.02, "unit": "mV"})["id"]
    cites = {
        "factors": [
            {"name": "window", "measurement": corrections, "output": "x0"},
            {"name": "gain", "value": 2, "u": 0.01},
        ],
        "components": [{"name": "dark", "measurement": corrections, "output": "x1"}],
        "unit": "uV",
    }
    window, dark = ureal(0.9, 0.01), ureal(300, 20)
    first, second = ((ureal(value, 5) + dark) / window / ureal(2, 0.01) for value in (1000, 4000))
    difference = api.difference({"value": 1000, "u": 5} | cites, {"value": 4000, "u": 5} | cites)
    assert (difference["value"], difference["u"]) == pytest.approx(((first - second).x, (first - second).u), rel=1e-12)
    total = measured(api, {"value": 1000, "u": 5} | cites)
    assert (total["cites"], total["outputs"][0]["u"]) == ([corrections], pytest.approx(first.u, rel=1e-12))


def test_a_cited_factor_must_be_a_positive_ratio(api):
    stored = measured(api, {"value": -0.1, "u": 0.01}, {"value": 1.0, "u": 0.01, "unit": "K"})["id"]
    for output, cause in (("x0", "no factor"), ("x1", "cannot be converted"), ("x2", "has no output")):
        factor = {"name": "f", "measurement": stored, "output": output}
        assert cause in measured(api, {"value": 1, "factors": [factor]}, status=422)["detail"]


def test_a_difference_stays_one_down_the_chain(api):
    first = measured(api, {"value": 0.5, "u": 0.1, "unit": "K", "difference": True})
    second = measured(api, {"measurement": first["id"], "output": "x0", "unit": "degC"})
    third = measured(api, {"measurement": second["id"], "output": "x0", "unit": "degF"})
    [output] = third["outputs"]
    assert (output["value"], output["u"], output["difference"]) == (pytest.approx(0.9), pytest.approx(0.18), True)
    assert codes(third) == []


def test_a_cryogenic_temperature_cited_in_kelvin_is_not_doubted(api):
    cited = {"measurement": measured(api, {"value": 4.2, "u": 0.01, "unit": "K"})["id"], "output": "x0"}
    assert doubts(measured(api, cited | {"unit": "mK"})) == []
    assert doubts(measured(api, cited | {"unit": "degF"})) == ["maybe_difference"]


def test_a_standard_read_in_degrees_is_the_standard_read_in_ohms(api):
    standard = api.calibrate(sprt())
    [row] = api.evaluate(standard, references=[100])["rows"]
    in_ohms = {"calibration": standard["id"], "reading": row["reading"], "unit": "K"}
    in_degrees = {"calibration": standard["id"], "indicated": {"value": 373.15, "resolution": 0.001}, "unit": "K"}
    [output] = measured(api, in_degrees)["outputs"]
    resolution = 0.001 / math.sqrt(12)
    assert (output["value"], output["u"]) == pytest.approx((373.15, math.hypot(row["u"], resolution)), rel=1e-9)
    assert api.difference(in_ohms, in_degrees)["u"] == pytest.approx(resolution, rel=1e-6)


def test_an_indicating_standard_that_would_lose_its_corrections_is_doubted(api):
    stated = request({"type": "polynomial", "degree": 1}, ("degC", "degC"), [(0, 0.2), (100, 100.3)], 0.01, 0)
    cited = {"calibration": api.calibrate(stated)["id"]}
    assert doubts(measured(api, cited | {"indicated": 50})) == ["standard_uncorrected"]
    assert doubts(measured(api, cited | {"reading": 50})) == []


def test_a_corrected_standard_moves_what_its_readout_showed(api):
    def thermometer(offset):
        return request(
            {"type": "polynomial", "degree": 1}, ("degC", "ohm"), [(offset, 100), (100 + offset, 140)], 0.01, 0
        )

    wrong = api.calibrate(thermometer(0))
    right = api.calibrate(thermometer(0.25), wrong["instrument_id"])
    measured(api, {"calibration": wrong["id"], "indicated": 50})
    [item] = api.get(f"/v1/calibrations/{wrong['id']}/impact", corrected=right["id"])["items"]
    assert item["outputs"][0]["shift"] == pytest.approx(0.25)


def test_at_shifted_values_the_sources_are_the_same_and_the_sensitivities_are_those_there(api, lab):
    standard = api.calibrate(pyrometer(allowances=[{"name": "stability", "u_rel": 1e-4, "per_use": True}]))["id"]

    def resolved(kelvin, value, shifts=None):
        cited = QuantityObject(calibration=standard, reading={"value": signal(kelvin), "u_rel": 1e-3})
        typed = QuantityObject(value=value, u_rel=0.01, factors=[{"name": "f", "value": 0.5, "u": 0.01}])
        entries = [Entry(cited, "degC", "a", ""), Entry(typed, "V", "b", "")]
        return Resolver(Citations(lab), NewSources()).estimates(entries, shifts)

    shifted, there = resolved(1500, 10, np.array([2.0, 4.0])), resolved(1502, 12)
    assert shifted.sources == there.sources
    assert shifted.u == pytest.approx(there.u, rel=1e-4)
    assert shifted.u != pytest.approx(resolved(1500, 10).u, rel=1e-3)


@pytest.mark.parametrize(
    ("points", "stated", "scale", "is_mixed"),
    [
        (["Ag", "Au", "Cu"], None, "ITS-90", False),
        (["Co-C", "Pt-C", "Re-C"], None, "thermodynamic", False),
        (["Cu", "Pt-C", "Re-C"], "thermodynamic", "thermodynamic", False),
        (["Cu", "Pt-C", "Re-C"], None, "ITS-90", True),
        (["Ag", "Pt-C", "Re-C"], "thermodynamic", "thermodynamic", True),
    ],
)
def test_the_scale_is_stated_and_mixing_warns_down_the_chain(api, points, stated, scale, is_mixed):
    kelvin = {"Ag": 1234.93, "Au": 1337.33, "Cu": 1357.77, "Co-C": 1597.39, "Pt-C": 2011.43, "Re-C": 2747.84}
    cells = [{"reference": {"fixed_point": name, "u": 0.05}, "reading": signal(kelvin[name])} for name in points]
    standard = api.calibrate(pyrometer() | {"points": cells, "scale": stated})
    assert (standard["scale"], "mixed_scales" in codes(standard)) == (scale, is_mixed)

    cited = {"calibration": standard["id"], "reading": signal(1357)}
    assert api.evaluate(standard)["scale"] == measured(api, cited)["scale"] == scale
    assert ("mixed_scales" in codes(measured(api, cited, {"fixed_point": "Zn"}))) == (scale == "thermodynamic")


@pytest.mark.parametrize(
    ("day", "wanted"),
    [
        ("2025-02-28", ["reference_not_yet_valid"]),
        ("2025-03-01", []),
        ("2026-03-01", []),
        ("2026-03-02", ["reference_expired"]),
    ],
)
def test_a_standard_is_valid_from_its_day_to_its_last_day(shared_api, day, wanted):
    standard = shared_api.calibrate(pyrometer(performed_on="2025-03-01", valid_until="2026-03-01"))
    cited = {"calibration": standard["id"], "reading": signal(1500)}
    assert codes(measured(shared_api, cited, performed_on=day)) == wanted


def test_an_assigned_temperature_is_one_source_in_the_unit_that_cites_it(shared_api):
    """Woolliams et al. 2016: Co-C is 1597.39 K, with U = 0.13 K."""
    answer = measured(shared_api, {"fixed_point": "Co-C", "unit": "K"}, {"fixed_point": "Co-C", "unit": "degF"})
    figures = [figure for each in answer["outputs"] for figure in (each["value"], each["u"])]
    assert figures == pytest.approx([1597.39, 0.065, 1597.39 * 1.8 - 459.67, 0.065 * 1.8])
    assert answer["correlation"][0][1] == pytest.approx(1)
