"""Factors are from NIST SP 811 (2008), appendix B, or by definition."""

import math

import pytest

from service.errors import InvalidInput
from service.lab import units
from service.schemas.values.tables import Units
from service.spellings import standard_spelling

SPELLINGS = {
    ("Hz", 1 / 60): "rpm|RPM|r/min|U/min|rev/min|1/min|min-1|cpm",
    ("rad/s", math.tau): "Hz|rps|rev/s|hz",
    ("deg", 360): "rev|revolution",
    ("V/(rad/s)", 60 / math.tau): "V/rpm",
    ("1/s", 1): "rad/s|Hz|counts/s|s-1",
    ("J", 1): "Nm|N m|N.m|N-m|N·m|Ws",
    ("N*m", 0.01): "Ncm|cNm",
    ("N*m", 1.355818): "ft-lb|ftlb|lbf ft|lb-ft|ft·lbf",
    ("N*m", 0.1129848): "in-lb|lbf.in",
    ("N/m", 1): "Nm^-1",
    ("kg*m^2", 0.04214011): "lb*ft^2",
    ("um", 25.4): "mil|mils|thou",
    ("Pa", 1): "pa|N/m2|Pa abs|Pa(g)",
    ("Pa", 1e3): "kpa|KPa|KPA|kPag|kPa (abs)|kPaA",
    ("Pa", 100): "hpa|HPa|mb|mBar|mbarg|mbar(a)",
    ("Pa", 6894.757): "psi|PSI|psig|psia|PSIG|psid|psi (g)",
    ("Pa", 133.3224): "Torr|mm Hg|mmhg",
    ("Pa", 9.80665): "mmWC|mm H2O|mmWS",
    ("Pa", 249.0889): "inWC|in H2O|in w.c.",
    ("Pa*s", 1e-3): "mPas|cP|cp|mPa.s",
    ("ohm", 1): "Ohm|OHM|Ohms|\u03a9|\u2126",
    ("ohm", 1e3): "kOhm|Kohm|k\u03a9|k Ohm|kilohm",
    ("ohm", 1e6): "MOhm|megohm",
    ("ohm", 1e-3): "mOhm",
    ("V", 1e-3): "mv|mVDC|mV rms|mVpp|mV AC",
    ("A", 1e-3): "ma|mA DC",
    ("A", 1e-9): "na",
    ("A", 1): "amp|Amps",
    ("pF", 1e12): "F|farad",
    ("T", 1e-4): "G|gauss",
    ("cd", 1e-3): "mcd",
    ("L/min", 28.31685): "cfm|CFM",
    ("L/h", 1e3): "m3/h|m³/h",
    ("slm", 1e-3): "sccm",
    ("1", 1e-9): "ppb",
    ("1", 1e-6): "ppmv|µε|ue",
    ("%RH", 1): "% RH|%rh|% r.h.|%rF|RH|%HR|RH%|% (RH)",
    ("K", 274.15): "C|c|°C|° C|ºC|oC|deg C|Deg. C|degrees C|degc|℃|Celsius",
    ("degC", -155 / 9): "F|°F|deg F|℉|Fahrenheit",
    ("K", 1): "k|°K|deg K|Kelvin",
    ("K", 5 / 9): "°R",
    ("K/min", 1): "C/min|°C/min",
}


@pytest.mark.parametrize(("target", "factor"), SPELLINGS)
def test_one_of_each_spelling_is_what_a_laboratory_means(target, factor):
    for spelling in SPELLINGS[target, factor].split("|"):
        assert units.conversion(spelling, target)(1.0) == pytest.approx(factor, rel=1e-6), spelling
        assert standard_spelling(standard_spelling(spelling)) == standard_spelling(spelling)


@pytest.mark.parametrize("unit", ["pH", "PH", "mV/pH", "dB(A)", "% FS", "Nm3/h", "Nm³/h", "ppt", "R", "mR", "C", "F"])
def test_a_label_or_a_letter_with_two_meanings_is_accepted_and_has_no_si_form(unit):
    assert units.axes(Units(reference=unit, reading=unit)).reading_as_reference == (1, 0)
    assert units.in_si(unit) is None


@pytest.mark.parametrize(("one", "other"), [("psig", "psia"), ("barg", "kPa abs"), ("Vpp", "Vrms")])
def test_what_is_measured_from_another_zero_does_not_convert(one, other):
    with pytest.raises(InvalidInput, match="one is"):
        units.conversion(one, other)
    assert units.axes(Units(reference=one, reading=other)).reading_as_reference is None


@pytest.mark.parametrize("unit", ["mpa", "mhz", "bananas", "9**9**9"])
def test_a_spelling_that_fixes_no_unit_is_refused(unit):
    with pytest.raises(InvalidInput, match="not a known unit"):
        units.axes(Units(reference=unit, reading="1"))


def test_a_difference_takes_no_offset():
    assert units.conversion("K", "degC", difference=True)(0.005) == 0.005
    assert units.conversion("m°C", "degF", difference=True)(5.0) == pytest.approx(0.009)


@pytest.mark.parametrize(
    ("given", "known", "expected"),
    [
        (("C", "C"), {}, ("C", "C")),
        (("F", "pF"), {}, ("F", "pF")),
        (("C", "F"), {}, ("degC", "degF")),
        (("K", "C"), {}, ("K", "degC")),
        (("C", "ohm"), {"temperature": True}, ("degC", "ohm")),
        (("C", "C"), {"temperature": True, "signal": True}, ("degC", "coulomb")),
    ],
)
def test_a_letter_is_degrees_where_the_quantity_is_a_temperature(given, known, expected):
    settled = units.settled(Units(reference=given[0], reading=given[1]), **known)
    assert (settled.reference, settled.reading) == expected
    assert bool(units.ambiguity(settled.reference, "/units/reference")) == (expected[0] in "CF")


def test_ambient_conditions_have_their_dimension():
    assert units.ambient_unit("temperature", "C") == "degC"
    assert units.in_si(units.ambient_unit("humidity", "% RH")) == ("1", (0.01, 0))
    for condition, unit in (("temperature", "hPa"), ("humidity", "degC"), ("pressure", "%")):
        with pytest.raises(InvalidInput, match=f"ambient {condition}"):
            units.ambient_unit(condition, unit)


def test_angles_that_are_not_in_radians():
    assert all(map(units.is_degrees_of_angle, ["deg", "°", "degrees", "gon", "arcsec", "mrad", "rev"]))
    assert not any(map(units.is_degrees_of_angle, ["rad", "degC", "%", "sr", "label", None]))
