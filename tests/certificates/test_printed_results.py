"""The numbers that a PDF prints, against closed forms."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from service.certificates import pdf, rounding
from service.certificates.symbols import Shown, fine_unit, over_unit, unit_symbol
from service.errors import InvalidInput, LimitExceeded
from service.metrology.curves.axes import Affine
from service.metrology.thermometry import its90
from tests.certificates.kinds import indicator, platinum, platinum_ohms, thermometer
from tests.certificates.reading import figures, lines, plain
from tests.simulated import EVERY_MODEL, pyrometer, request, signal, sprt

TOLERANCE = {"tolerance": {"constant": 0.22}}


@pytest.fixture(scope="module")
def simple(office):
    return thermometer(office)


@pytest.mark.parametrize(
    ("u", "printed", "value"),
    [(0.99925, "1.0", "12.3"), (9.96, "10", "12"), (0.0995, "0.10", "12.35"), (0.0994, "0.099", "12.346")],
)
def test_two_significant_digits_and_a_value_to_match(u, printed, value):
    assert (f"{rounding.uncertainty(u):f}", f"{rounding.matching(12.3456, u):f}") == (printed, value)


@pytest.mark.parametrize(
    ("number", "printed"),
    [(-1234.5678, "−1234.5678"), (12345.67891, "12 345.678 91"), (2.5e-7, "2.5 × 10⁻⁷"), (3e9, "3 × 10⁹"), (0, "0")],
)
def test_a_number_in_a_sentence(number, printed):
    assert plain(rounding.in_words(number)) == printed


def test_a_probability_is_never_rounded_to_certainty():
    assert [plain(str(rounding.percentage(p))) for p in (0.99999, 0.9731, 1e-6)] == ["> 99.9", "97.3", "< 0.1"]


@pytest.mark.parametrize(
    ("unit", "heading"),
    [("degC", "x / °C"), ("m*K^2", "x / (m·K²)"), ("kohm", "x / kΩ"), ("uV", "x / µV"), ("1", "x")],
)
def test_a_unit_in_a_heading(unit, heading):
    assert over_unit("x", unit_symbol(unit)) == heading


def test_the_short_form_has_all_of_a_point_in_one_row(proof, simple):
    made = proof(simple, conformity=TOLERANCE)
    assert made.points == [
        "Reference / °C | Reading / °C | Correction / °C | U / °C | k | p / % | Tolerance / °C | Decision",
        "0.00 | 0.10 | −0.10 | 0.10 | 2.00 | 95.45 | ±0.22 | Pass",
        "50.00 | 50.25 | −0.25 | 0.10 | 2.00 | 95.45 | ±0.22 | Fail",
        "100.00 | 99.80 | 0.20 | 0.10 | 2.00 | 95.45 | ±0.22 | Pass",
    ]
    assert (made.content["equation"], made.content["needs_table"]) == (None, False)
    assert proof(simple, annex=True).content["equation"]["reproduces"]


def test_the_full_form_has_standard_uncertainties_residuals_and_the_probability_of_conformance(office, proof):
    """A straight line through errors of 0.1, 0.25 and 0.1 lies at 0.15."""
    line = {"type": "polynomial", "degree": 1, "predicts": "reading"}
    stored = office.calibrate(request(line, ("degC", "degC"), [(0, 0.1), (50, 50.25), (100, 100.1)], 0.03, 0.04))
    made = proof(stored, form="full", conformity=TOLERANCE | {"guard_band": 0.5})
    assert made.points[::2] == [
        "Point | Reference / °C | u / °C | Reading / °C | u / °C | Error / °C | U / °C | Residual / °C",
        "2 | 50.000 | 0.030 | 50.25 | 0.040 | 0.25 | 0.10 | −0.100",
    ]
    assert lines(made.content["runs"][0]["decisions"])[::2] == [
        'Point | Reference / °C | Error / °C | U / °C | Tolerance / °C | Acceptance / °C | p_"c" / % | Decision',
        f"2 | 50.000 | 0.25 | 0.10 | ±0.22 | ±0.17 | {100 * stats.norm.cdf(-0.03 / 0.05):.1f} | Fail",
    ]
    assert made.table[0] == "Reference / °C | Reading / °C | Correction / °C | u / °C | U / °C"
    assert f"50.000 | 50.150 | −0.150 | {0.05 / 3**0.5:.3f} | {0.1 / 3**0.5:.3f}" in made.table
    assert "The error is the reading less the reference." in made.text
    assert "fitted to 3 points by ordinary least squares, with 1 degree of freedom (χ² = 6.00)" in made.text


def test_signed_limits_stand_beside_the_error_and_not_the_correction(proof, simple):
    made = proof(simple, conformity={"lower": {"constant": -0.15}, "upper": {"constant": 0.3}})
    assert made.points[0].endswith("Error / °C | Lower tolerance / °C | Upper tolerance / °C | Decision")
    assert made.points[3] == "100.00 | 99.80 | 0.20 | 0.10 | 2.00 | 95.45 | −0.20 | −0.15 | 0.30 | Fail"


@pytest.mark.parametrize(
    ("units", "row"),
    [
        ({"reference": "degF", "reading": "degF"}, "122.00 | 122.45 | −0.45 | 0.18 | 2.00 | 95.45 | ±0.40"),
        ({"reference": "K"}, "323.15 | 50.25 | −0.25 | 0.10 | 2.00 | 95.45 | ±0.22"),
        ({"difference": "mK"}, "50.00 | 50.25 | −250 | 100 | 2.00 | 95.45 | ±220"),
    ],
)
def test_the_issuer_chooses_the_units(proof, simple, units, row):
    assert proof(simple, units=units, conformity=TOLERANCE).points[2] == f"{row} | Fail"


def test_the_full_form_converts_every_uncertainty_and_takes_a_table_in_the_printed_units(proof, simple):
    units = {"reference": "degF", "reading": "degF"}
    made = proof(simple, form="full", units=units, table={"start": 32, "stop": 212, "step": 90})
    assert made.points[2] == "2 | 122.000 | 0.054 | 122.45 | 0.072 | −0.45 | 0.18"
    assert [row[:3] for row in figures(made.table)] == [[32, 32.18, -0.18], [122, 122.45, -0.45], [212, 211.64, 0.36]]
    assert figures(made.table)[1][3:] == pytest.approx([0.09, 0.18], rel=0.02)
    assert made.particulars["Calibrated range"] == "32 °F to 212 °F"
    assert made.content["equation"]["units"] == "Here references are in °C, and readings in °C."
    for table in ({"references": [122]}, {"readings": [122.45]}):
        assert figures(proof(simple, units=units, table=table).table)[0][:2] == [122, 122.45]


def test_a_unit_of_another_dimension_is_refused(proof, simple):
    with pytest.raises(InvalidInput) as refused:
        proof(simple, units={"reading": "ohm"})
    assert refused.value.pointer == "/units/reading"


@pytest.mark.parametrize("form", ["short", "full"])
def test_a_client_of_an_sprt_reads_one_unit_and_its_own_digits(proof, kind, form):
    heading, *rows = proof(kind("client of an sprt"), form=form).points
    assert "K" not in heading
    assert all(f"| {shown} |" in row for shown, row in zip(("0.05", "50.00", "100.10"), rows, strict=True))


def test_small_uncertainties_of_a_sensor_are_in_millikelvin_in_the_full_form(proof, kind):
    assert proof(kind("sprt"), form="full").points[:2] == [
        "Point | Reference / °C | u / mK | Reading / Ω | u / Ω",
        "Ar | −189.34420 | 0.30 | 5.506725 | 5.0e−6",
    ]


def test_the_default_table_has_both_ends_of_the_range(office, proof):
    made = proof(office.calibrate(pyrometer()))
    rows = figures(made.table)
    assert made.content["needs_table"]
    assert [row[0] for row in rows] == [1234.93, *range(1400, 2700, 200), 2747.84]
    assert [row[1] for row in rows] == pytest.approx([signal(row[0]) for row in rows], rel=1e-3)


def test_a_row_beyond_the_range_is_shown_as_such_even_in_the_short_form(office, proof):
    made = proof(thermometer(office, table={"references": [50, 120]}))
    assert made.content["needs_table"]
    assert [line.endswith("extrapolated") for line in made.table[1:]] == [False, True]
    assert len(made.content["notes"]) == 1


@pytest.mark.parametrize("coverage", [{"k": 2}, {"k": 3}, {"probability": 0.99}])
def test_few_degrees_of_freedom_give_students_k_or_its_probability(office, proof, coverage):
    stored, student = thermometer(office, u=({"u": 0.05, "dof": 4}, 1e-9)), stats.t(4)
    k = coverage.get("k") or student.ppf(0.995)
    expanded, percent = f"{0.05 * k:.2f}", f"{100 * (2 * student.cdf(k) - 1):.2f}"
    assert proof(stored, coverage=coverage).points[1].endswith(f"| {expanded} | {k:.2f} | {percent}")
    full = proof(stored, form="full", coverage=coverage, table={"references": [0]})
    varying = percent if "k" in coverage else f"{k:.2f}"
    assert full.points[1].endswith(f"| {expanded} | {varying}")
    assert full.table[1].endswith(f"| 0.050 | 4.0 | {expanded} | {varying}")
    assert (f"k = {k}." if "k" in coverage else "probability of 99 %") in plain(full.content["coverage"])


@pytest.mark.parametrize(("k", "percent"), [(2, "about 95"), (3, "99.73"), (1, "68.27")])
def test_a_chosen_k_is_stated_with_its_probability(proof, simple, k, percent):
    made = proof(simple, coverage={"k": k})
    assert f"k = {k}, for a coverage probability of {percent} % (normal distribution)" in made.text
    assert figures(made.points)[0][3:5] == pytest.approx([0.05 * k, k])


def test_what_no_certificate_can_state_is_refused(proof, simple):
    with pytest.raises(InvalidInput, match="at least 1"):
        proof(simple, coverage={"k": 0.9})
    with pytest.raises(LimitExceeded, match="2000 rows"):
        proof(simple, table={"start": 0, "stop": 100, "step": 0.05})


def test_no_result_is_below_the_cmc(office, proof):
    made = proof(thermometer(office, cmc={"constant": 0.2, "proportional": 1e-3}))
    assert [row[3] for row in figures(made.points)] == [0.2, 0.25, 0.3]
    assert all(row[3] >= round(0.2 + 1e-3 * row[0], 2) for row in figures(made.table))
    assert "CMC, which with k = 2 is 0.2 °C + 0.1 % of the reference." in made.text
    assert made.content["allowances"] == []


def test_one_point_is_a_calibration_whose_u_includes_the_readings(proof, kind):
    made = proof(kind("one point"))
    assert made.points[1:] == [f"37.002 | 37.1 | −0.098 | {2 * math.hypot(0.01, 0.1 / 12**0.5):.3f} | 2.00 | 95.45"]
    assert made.particulars["Calibrated range"] == "37.002 °C"
    assert "Between two points" not in made.text


def test_repeated_points_and_series_give_their_spreads(office, proof):
    asked = indicator([(0, 0.1), (0, 0.12), (0, 0.14), (50, 50.2), (50, 50.26)])
    asked["points"][3]["direction"], asked["points"][4]["direction"] = "up", "down"
    made = proof(office.calibrate(asked))
    assert made.points[0].endswith("Repeat- ability / °C | Hysteresis / °C")
    assert [[*row[:3], *row[-2:]] for row in figures(made.points)] == [
        [0, 0.12, -0.12, 0.02, "–"],
        [50, 50.23, -0.23, "–", 0.06],
    ]
    assert all(each in made.text for each in ("the repeatability", "the hysteresis", "the means", "a straight line"))


def test_points_without_an_uncertainty_send_the_reader_to_the_table(office, proof):
    made = proof(office.calibrate(EVERY_MODEL["polynomial"]))
    assert made.points[0] == "Reference / °F | Reading / °F | Correction / °F"
    assert made.points[2] == "20 | 20.0617 | −0.0617"  # to the digits of the table's uncertainty
    assert (made.content["points_have_u"], made.content["needs_table"]) == (False, True)


def test_a_radiation_thermometer_has_its_source_its_expected_reading_and_its_settings(proof, kind):
    stored = kind("infrared")
    made = proof(stored)
    assert made.points[0].startswith(
        "Point | Source temperature / °C | Expected reading / °C | Reading / °C | Correction / °C | U / °C"
    )
    for row, point in zip(figures(made.points), stored["points"], strict=True):
        wanted = [point["source"], point["reference"], point["reading"], -point["error"], 2 * point["u_error"]]
        assert row[1:6] == pytest.approx(wanted, abs=0.0051)
    assert {name: plain(value) for name, value in made.content["conditions"]} == {
        "Spectral band": "8 µm to 14 µm",
        "Emissivity setting": "0.95",
        "Distance to the source": "300 mm",
        "Source diameter": "60 mm",
        "Source emissivity": "0.997",
        "Reflected surroundings": "22.5 °C",
        "Detector temperature": "23 °C",
    }
    assert made.particulars["Calibrated range"].endswith("as expected readings")


def _coefficients(table):
    return {name: value for name, value, _ in figures(lines(table))}


@pytest.mark.parametrize("u", [0.06, 0.001])
def test_a_readout_with_either_set_of_coefficients_shows_the_printed_table(office, proof, u):
    made = proof(platinum(office, u))
    callendar, own = map(_coefficients, made.content["readout"]["tables"])
    for line in made.table[1:]:
        reference, printed = line.replace("−", "-").split(" | ")[:2]
        t, x = float(reference), float(reference) / 100
        platinum_temperature = t - callendar["δ"] * x * (x - 1) - callendar["β"] * x**3 * (x - 1) * (t < 0)
        shown = callendar["R0"] * (1 + callendar["α"] * platinum_temperature), platinum_ohms(t, *own.values())
        assert {f"{each:.{len(printed.partition('.')[2])}f}" for each in shown} == {printed}


def test_an_sprts_coefficients_have_their_subrange_numbers_and_give_the_printed_table(proof, kind):
    made = proof(kind("sprt"))
    [c] = map(_coefficients, made.content["readout"]["tables"])
    assert list(c) == ["R_tpw", "a4", "b4", "a8", "b8"]

    def deviation(w):
        return (
            c["a4"] * (w - 1) + c["b4"] * (w - 1) * math.log(w) if w < 1 else c["a8"] * (w - 1) + c["b8"] * (w - 1) ** 2
        )

    for line in made.table[1:]:
        celsius, printed = line.replace("−", "-").split(" | ")[:2]
        [reference] = its90.reference_ratio(np.array([float(celsius) + 273.15]))
        w = optimize.fixed_point(lambda w, reference=reference: reference + deviation(w), reference, xtol=1e-14)
        assert f"{c['R_tpw'] * w:.{len(printed.partition('.')[2])}f}" == printed


@pytest.mark.parametrize("ratio", [False, True])
def test_an_sprt_has_w_and_u_at_each_fixed_point(office, proof, ratio):
    """A cell's u is 0.3 mK. In ratios the triple point of water has none, and the other points gain its share."""
    made = proof(office.calibrate(sprt()), table={"references": [100], "ratio": ratio})
    rows = figures(lines(made.content["fixed_points"]["table"]))
    assert [row[0] for row in rows] == ["Ar", "Hg", "H2O", "Sn", "Zn"]
    assert [row[-4] for row in rows] == pytest.approx([0.21595, 0.844160811, 1, 1.892690545, 2.568729028], abs=1e-7)
    zinc = 2 * 3e-4 * math.hypot(1, 2.5687 * 3.989 / 3.495 * ratio)  # the slopes of W at water and zinc, per kK
    assert (rows[2][-3], rows[4][-3]) == pytest.approx((0 if ratio else 6e-4, zinc), rel=0.04)
    assert ("measures the triple point of water again" in made.content["fixed_points"]["meaning"]) == ratio


def test_millikelvin_are_for_small_differences_of_temperature():
    assert fine_unit("degC", 0.019)(0.0123) == pytest.approx(12.3)
    assert [fine_unit(*each).symbol for each in (("K", 0.019), ("K", 0.02), ("degF", 0.001))] == ["mK", "K", "°F"]


def test_a_small_coefficient_has_an_exponent_in_place_of_zeros_to_count(office, proof):
    _, own = proof(platinum(office)).content["readout"]["tables"]
    assert ["e" in line.split(" | ")[1] for line in lines(own)[1:]] == [False, False, True, True]
    [subranges] = proof(office.calibrate(sprt())).content["readout"]["tables"]
    assert lines(subranges)[2].startswith("a4 | −1.2")


@pytest.mark.parametrize(
    ("name", "plots"),
    [
        ("one point", set()),
        ("digital", {"uncertainty.svg", "as found.svg", "as left.svg"}),
        ("pyrometer", {"uncertainty.svg", "residuals.svg"}),
    ],
)
def test_the_full_form_plots_only_what_there_is_to_see(proof, kind, name, plots):
    assert set(pdf.manuscript(proof(kind(name), form="full").view).images) == plots


def test_a_large_covariance_is_listed_by_the_elements_that_are_not_zero(office, proof):
    made = proof(office.calibrate(indicator([(t, t + 0.1) for t in range(7)], u=(0.03, 0.04))), annex=True)
    [listed] = made.content["equation"]["covariance"]
    stated = [float(f"{whole}{fraction}e{power}".replace("−", "-")) for whole, fraction, power in cells(listed)]
    assert made.content["equation"]["is_sparse"]
    assert stated == [9e-4] * 7 + [1.6e-3] * 7


def test_a_responsivity_is_printed_whole(office, proof):
    table = proof(office.calibrate(EVERY_MODEL["planck-integral"]), annex=True).content["equation"]["responsivity"]
    assert sorted(float(str(each)) for each in cells(table)) == [0, 0, 1, 1, 640, 645, 655, 660]


def cells(table):
    return [cell for column in table if column["kind"] == "numbers" for cell in column["cells"]]


def test_a_change_of_unit_leaves_no_noise_and_takes_no_measured_digit():
    celsius = Shown("°C", Affine(1, -273.15))
    assert (celsius(273.16), celsius(273.160000001)) == (0.01, 273.160000001 - 273.15)
