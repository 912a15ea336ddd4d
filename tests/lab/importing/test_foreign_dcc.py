"""DCCs from other software, in each shape that is met in public ones."""

import math

import numpy as np
import pytest
from scipy import stats

from tests.calling import codes, column
from tests.foreign import (
    CELSIUS,
    ERROR,
    KELVIN,
    OHM,
    READING,
    REFERENCE,
    coefficients,
    condition,
    dcc,
    element,
    expanded,
    listed,
    measurement,
    quantity,
    real,
    recalibration,
    region,
    result,
    table,
    thermometer,
    validity,
    values,
)

PLATINUM_UNITS = [OHM, r"\kelvin\tothe{-1}", r"\kelvin\tothe{-2}"]
BAND_UNITS = [r"\metre", r"\metre\kelvin", r"\ampere"]


def points(*columns, **more):
    return dcc(result(table(*columns)), **more)


def with_errors(errors, unit=KELVIN, references=None, readings="0.03 50.05 100.04"):
    return points(
        quantity(REFERENCE, *(references or [values("0.00 50.00 100.00")])),
        quantity(READING, values(readings)) if readings else "",
        quantity(ERROR, values(errors, unit, expanded(0.08))),
    )


def doubts(answer):
    return [each["code"] for each in answer["warnings"] if each["severity"] == "doubt"]


def at(api, imported, field, **request):
    return column(api.evaluate(imported, **request), field)


def products(units):
    return [[a + b for a in units] for b in units]


def platinum(t):
    return [round(100.01 * (1 + 3.91e-3 * each - 5.8e-7 * each**2), 5) for each in t]


def test_sound_points_import_without_a_doubt(shared_api):
    imported = shared_api.imported(with_errors("0.03 0.05 0.04"))
    assert doubts(imported) == []
    rows = shared_api.evaluate(imported, readings=[25.04, 50.05])
    assert column(rows, "reference") == pytest.approx([25, 50])
    assert column(rows, "expanded") == pytest.approx([0.08, 0.08])


def test_a_coverage_factor_from_students_t_is_kept(shared_api):
    imported = shared_api.imported(dcc(result(thermometer(uncertainty=expanded(0.08, "3.182 2 2.228")))))
    rows = shared_api.evaluate(imported, references=[0, 50, 100], coverage={"probability": 0.95})
    assert column(rows, "dof") == [pytest.approx(3, abs=0.01), None, pytest.approx(10, abs=0.01)]
    assert column(rows, "expanded") == pytest.approx([0.08, 0.08, 0.08])
    assert "dof_assumed" in codes(imported)


def test_a_coverage_interval_gives_its_width_back(shared_api):
    parts = listed("standardUnc", 0.01), listed("intervalMin", "-0.03 49.97 99.97")
    parts += listed("intervalMax", "0.03 50.03 100.03"), listed("coverageProbability", 0.95)
    imported = shared_api.imported(dcc(result(thermometer(uncertainty=element("si:coverageIntervalXMLList", *parts)))))
    [row] = shared_api.evaluate(imported, references=[50], coverage={"probability": 0.95})["rows"]
    assert (row["u"], row["expanded"]) == pytest.approx((0.01, 0.03))


@pytest.mark.parametrize("beside", ["", expanded(0.08)])
def test_the_covariance_of_the_points_is_used_in_its_own_unit(shared_api, beside):
    matrix = [[1600, 400, 0], [400, 1600, -200], [0, -200, 1600]]
    uncertainty = beside + region(matrix, r"\milli\kelvin\tothe{2}")
    imported = shared_api.imported(dcc(result(thermometer(uncertainty=uncertainty))))
    found = shared_api.evaluate(imported, references=[0, 50, 100], include=["covariance"])["covariance"]
    assert np.array(found) == pytest.approx(1e-6 * np.array(matrix), abs=1e-12)
    assert "correlation_assumed" not in codes(imported) and doubts(imported) == []


def test_a_covariance_below_the_stated_u_is_a_doubt_and_does_not_lower_it(shared_api):
    uncertainty = expanded(0.08) + region((1e-4 * np.eye(3)).tolist(), r"\kelvin\tothe{2}")
    imported = shared_api.imported(dcc(result(thermometer(uncertainty=uncertainty))))
    assert doubts(imported) == ["columns_disagree"]
    assert at(shared_api, imported, "u", references=[50]) == pytest.approx([0.04])


def pyrometer(numbers="6.5e-7 2e-7 0.01", units=BAND_UNITS, first=(1e-20, r"\metre\tothe{2}"), k=2.8, beside=""):
    matrix, stated = np.diag([first[0], 1e-14, 1e-10]).tolist(), products(BAND_UNITS)
    stated[0][0] = first[1]
    given = coefficients("A B C", numbers, units, region(matrix, stated, k))
    return dcc(given, beside, statements=[validity(1200, 2200, KELVIN)])


@pytest.mark.parametrize(
    "content",
    [
        pyrometer(),
        pyrometer(first=(1e-8, r"\micro\metre\tothe{2}")),
        pyrometer("650 0.2 0.01", [r"\nano\metre", r"\micro\metre\kelvin", r"\ampere"]),
    ],
    ids=["SI", "a covariance in micrometres", "coefficients in nanometres"],
)
def test_coefficients_and_their_covariance_are_read_in_their_units(shared_api, content):
    imported = shared_api.imported(content)
    assert [each["value"] for each in imported["parameters"]] == pytest.approx([6.5e-7, 2e-7, 0.01], rel=1e-12, abs=0)
    assert [each["u"] for each in imported["parameters"]] == pytest.approx([1e-10, 1e-7, 1e-5], rel=1e-9, abs=0)
    assert doubts(imported) == [] and column(imported, "dof")[0] is None


def test_a_covariance_in_a_unit_of_another_dimension_is_a_doubt(shared_api):
    assert doubts(shared_api.imported(pyrometer(first=(1e-20, r"\one")))) == ["columns_disagree"]


def test_a_region_from_few_degrees_of_freedom_keeps_them(shared_api):
    imported = shared_api.imported(pyrometer(k=round(math.sqrt(3 * stats.f.ppf(0.95, 3, 7)), 4)))
    assert column(imported, "dof")[0] == pytest.approx(7, abs=0.01)


def test_a_table_beside_a_covariance_is_the_least_that_is_given(shared_api):
    beside = result(table(quantity(READING, values("1000 1500", CELSIUS, expanded("0.01 3")))))
    plain, raised = shared_api.imported(pyrometer()), shared_api.imported(pyrometer(beside=beside))
    [u] = at(shared_api, plain, "u", references=[1273.15])
    assert at(shared_api, raised, "u", references=[1273.15, 1773.15]) == pytest.approx([u, 1.5])


def test_monte_carlo_on_an_imported_curve_agrees_with_its_linear_u(shared_api):
    imported = shared_api.imported(dcc(result(thermometer(uncertainty=expanded("0.02 0.2 0.02")))), degree=1)
    answer = shared_api.evaluate(imported, references=[0, 50], monte_carlo={"trials": 20_000})
    assert [row["monte_carlo"]["u"] for row in answer["rows"]] == pytest.approx(column(answer, "u"), rel=0.05)
    assert "linear_parameters" in codes(answer)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (with_errors("0.03 0.55 0.04"), "at the reference 50 degC"),
        (with_errors("0.01 -0.02 0.02", references=[values("0 50 100")], readings="0.41 50.47 100.36"), "is 0.47"),
        (with_errors("-0.03 -0.05 -0.04"), "sign of a correction"),
        (
            with_errors(
                "0.03 0.05 0.04", references=[values("0.00 50.00 100.00"), values("273.15 323.25 373.15", KELVIN)]
            ),
            "also given as 323.25 K",
        ),
    ],
    ids=["an error", "whole references", "the sign", "a hybrid"],
)
def test_columns_that_disagree_are_a_doubt(shared_api, content, said):
    imported = shared_api.imported(content)
    [message] = [each["message"] for each in imported["warnings"] if each["severity"] == "doubt"]
    assert doubts(imported) == ["columns_disagree"] and said in message


def test_columns_may_differ_by_their_rounding(shared_api):
    references = [values("0.004 50.004 100.004"), values("273.2 323.2 373.2", KELVIN)]
    assert "columns_disagree" not in codes(shared_api.imported(with_errors("22 50 40", r"\milli\kelvin", references)))


def test_a_hybrid_may_have_its_si_form_second(shared_api):
    references = [values("32 122 212", "|degF"), values("273.15 323.15 373.15", KELVIN)]
    imported = shared_api.imported(with_errors("0.03 0.05 0.04", references=references))
    assert imported["range"] == [273.15, 373.15] and doubts(imported) == []


@pytest.mark.parametrize("readings", ["", "1.002 5.005 9.99"])
@pytest.mark.parametrize(("written", "unit"), [(r"\bar", "bar"), (r"\degree", "deg")])
def test_a_relative_error_is_a_share_of_the_reference(shared_api, readings, written, unit):
    content = points(
        quantity(REFERENCE, values("1.000 5.000 10.000", written)),
        quantity("basic_indicationValue", values(readings, written)) if readings else "",
        quantity(ERROR, values("0.2 0.1 -0.1", r"\percent", expanded(0.04))),
    )
    imported = shared_api.imported(content)
    rows = shared_api.evaluate(imported, references=[1, 10])
    assert imported["units"]["reference"] == unit and doubts(imported) == []
    assert column(rows, "reading") + column(rows, "expanded") == pytest.approx([1.002, 9.99, 4e-4, 4e-3])


def test_an_error_relative_to_a_hybrid_temperature_needs_the_readings(shared_api):
    references = [values("323.15 373.15 473.15", KELVIN), values("50.00 100.00 200.00")]
    assert shared_api.imported(with_errors("0.1 0.1 0.1", r"\percent", references, ""), 422)["code"] == "ambiguous_unit"
    imported = shared_api.imported(with_errors("0.1 0.1 0.1", r"\percent", references, "50.05 100.10 200.20"))
    assert at(shared_api, imported, "expanded", references=[373.15]) == pytest.approx([0.08])


def test_an_error_in_the_unit_of_the_reading_is_its_uncertainty(shared_api):
    content = points(
        quantity(REFERENCE, values("0 100 200")),
        quantity(READING, values("0 4 8", r"\milli\volt")),
        quantity(ERROR, values("1 2 3", r"\micro\volt", expanded(8))),
    )
    assert at(shared_api, shared_api.imported(content), "expanded", references=[100]) == pytest.approx([0.2])


_ROWS = [(0, 0.03), (50, 50.05), (100, 100.04)]
_REFERENCES = quantity(REFERENCE, values("0 50 100", CELSIUS, expanded(0.08)))
_READINGS = quantity(READING, values("0.03 50.05 100.04"))
_LIST = element("si:list", element("si:realList", *(real(at, size=0.08) for at, _ in _ROWS)))
LAYOUTS = {
    "a list for each column": [result(table(_REFERENCES), table(_READINGS))],
    "a result for each column": [result(_REFERENCES), result(_READINGS)],
    "lists that carry the refType": [
        result(
            table(*(quantity(None, real(at, size=0.08)) for at, _ in _ROWS), refType=REFERENCE),
            table(*(quantity(None, real(shown)) for _, shown in _ROWS), refType=READING),
        )
    ],
    "a list for each point": [
        result(
            *(table(quantity(REFERENCE, real(at, size=0.08)), quantity(READING, real(shown))) for at, shown in _ROWS)
        )
    ],
    "a D-SI list": [result(table(quantity(REFERENCE, _LIST), _READINGS))],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_table_is_found_in_any_layout(shared_api, layout):
    imported = shared_api.imported(dcc(*LAYOUTS[layout]))
    assert [(each["reference"], each["reading"], each["u_reference"]) for each in imported["points"]] == [
        (*row, 0.04) for row in _ROWS
    ]


def test_a_repeated_ice_point_is_one_point(shared_api):
    content = dcc(result(thermometer("0 -30 30 60 0", "0.004 -29.997 30.007 60.012 0.010", expanded(0.004))))
    [row] = shared_api.evaluate(shared_api.imported(content), references=[0])["rows"]
    assert (row["reading"], row["u"]) == pytest.approx((0.007, math.hypot(0.002, 0.003 / math.sqrt(3))), rel=1e-3)


def test_an_up_and_down_series_has_its_hysteresis_in_u(shared_api):
    content = dcc(result(thermometer("0 1 2 500 1000 500.3 2 1 0", "0 1 2 499.8 1000 500.5 2 1 0", expanded(0.1))))
    imported = shared_api.imported(content)
    assert [each["reference"] for each in imported["points"]] == pytest.approx([0, 1, 2, 500.15, 1000])
    wanted = [0.05, math.hypot(0.05, 0.2 / math.sqrt(3))]
    assert at(shared_api, imported, "u", references=[1, 500.15]) == pytest.approx(wanted, rel=1e-3)


def test_one_point_gives_a_correction(shared_api):
    imported = shared_api.imported(dcc(result(thermometer("20.00", "20.05"))))
    assert at(shared_api, imported, "reference", readings=[20.05]) == pytest.approx([20])


def test_straight_lines_through_a_thermistors_points_are_a_doubt(shared_api):
    t = [0, 20, 40, 60]
    ohms = [1e4 * math.exp(3900 * (1 / (each + 273.15) - 1 / 298.15)) for each in (*t, 30)]
    content = points(quantity(REFERENCE, values(t, CELSIUS, expanded(0.02))), quantity(READING, values(ohms[:4], OHM)))
    assert doubts(shared_api.imported(content)) == ["interpolation_error"]
    imported = shared_api.imported(content, model="steinhart-hart")
    assert doubts(imported) == [] and at(shared_api, imported, "reference", readings=ohms[4:]) == pytest.approx([30])


@pytest.mark.parametrize("more", [{}, {"C": (-4.2e-12, r"\kelvin\tothe{-4}")}])
def test_a_platinum_thermometer_keeps_its_own_coefficients(shared_api, more):
    t = [-0.001, 50, 100, 150, 0.001]
    columns = quantity(REFERENCE, values(t)), quantity(READING, values(platinum(t), OHM, expanded(0.004)))
    given = (
        dict(zip(["R0", "A", "B"], zip([100.01, 3.91e-3, -5.8e-7], PLATINUM_UNITS, strict=True), strict=True)) | more
    )
    numbers, units = zip(*given.values(), strict=True)
    imported = shared_api.imported(dcc(result(table(*columns)), coefficients(list(given), numbers, units)))
    assert [each["value"] for each in imported["parameters"]] == list(numbers)
    [row] = shared_api.evaluate(imported, references=[100])["rows"]
    assert row["u"] / row["slope"] == pytest.approx(0.002, rel=1e-3)
    wrong = coefficients(list(given), [100.05, *numbers[1:]], units)
    assert shared_api.imported(dcc(result(table(*columns)), wrong), 422)["code"] == "inconsistent_dcc"
    assert shared_api.imported(points(*columns))["model"]["type"] == "callendar-van-dusen"


@pytest.mark.parametrize(
    ("limits", "span"),
    [
        (validity(283.15, 333.15, KELVIN), [10, 60]),
        (validity(273, 373, KELVIN), [0, 100]),
        (validity(-50, 70), [0, 70]),
    ],
    ids=["narrower", "only rounded", "wider below"],
)
def test_beyond_the_validity_range_a_value_is_extrapolated(shared_api, limits, span):
    imported = shared_api.imported(dcc(result(thermometer()), statements=[limits]))
    assert imported["range"] == pytest.approx(span)
    assert at(shared_api, imported, "extrapolated", references=[50, 100]) == [False, span[1] < 100]


def test_a_validity_range_may_be_in_the_unit_of_the_reading(shared_api):
    columns = quantity(REFERENCE, values("0 100", CELSIUS, expanded(1))), quantity(READING, values("4 20", r"\volt"))
    assert shared_api.imported(points(*columns, statements=[validity(4, 12, r"\volt")]))["range"] == [0, 50]
    falling = columns[0], quantity(READING, values("20 4", r"\volt"))
    assert shared_api.imported(points(*falling, statements=[validity(0, 12, r"\volt")]))["range"] == [50, 100]
    assert "validity_range_unused" in codes(shared_api.imported(points(*columns, statements=[validity(0, 1, OHM)])))


@pytest.mark.parametrize(
    ("stated", "day"),
    [
        ([("period", "P1Y")], "2026-01-31"),
        ([("period", "P1M")], "2025-02-28"),
        ([("period", "P0Y6M2DT48H")], "2025-08-04"),
        ([("period", "P2Y"), ("date", "2026-03-01")], "2026-03-01"),
    ],
)
def test_recalibration_is_due_after_its_period(shared_api, stated, day):
    content = dcc(result(thermometer()), statements=[recalibration(*each) for each in stated])
    assert shared_api.imported(content)["valid_until"] == day


_FOUND = {"readings": "0.53 50.55 100.54"}
_BEFORE, _AFTER = condition("beforeAdjustment", id="b"), condition("afterAdjustment", id="a")
ADJUSTED = {
    "two measurements": [
        measurement(result(thermometer(**_FOUND)), conditions=[_BEFORE]),
        measurement(result(thermometer()), conditions=[_AFTER]),
    ],
    "by refId": [
        measurement(
            result(thermometer(**_FOUND), refId="b"), result(thermometer(refId="a")), conditions=[_BEFORE, _AFTER]
        )
    ],
    "within the condition": [
        measurement(result(thermometer()), conditions=[condition("beforeAdjustment", thermometer(**_FOUND)), _AFTER])
    ],
}


@pytest.mark.parametrize("layout", ADJUSTED)
def test_the_standard_is_the_one_after_adjustment(shared_api, layout):
    imported = shared_api.imported(dcc(*ADJUSTED[layout]))
    assert imported["points"][0]["reading"] == 0.03 and imported["adjusted"] and doubts(imported) == []


def test_a_table_from_before_adjustment_is_a_doubt_if_it_is_asked_for(shared_api):
    assert doubts(shared_api.imported(dcc(*ADJUSTED["two measurements"]), table=1)) == ["before_adjustment"]
    never_adjusted = dcc(ADJUSTED["two measurements"][0])
    assert doubts(shared_api.imported(never_adjusted)) == []


def test_a_replaced_certificate_never_follows_its_substitute(shared_api):
    old, new = dcc(result(thermometer())), dcc(result(thermometer(**_FOUND)), number="T-2", replaces="T-1")
    first, second = (f"/v1/instruments/{shared_api.instrument()}/calibrations/import" for _ in range(2))
    shared_api.post(first, new)
    assert shared_api.post(first, old, 422)["code"] == "replaced"
    shared_api.post(first, dcc(result(thermometer()), issuer="Another Institute"))
    shared_api.post(second, old)
    assert "replaces_import" in codes(shared_api.post(second, new))
    earlier = dcc(result(thermometer()), number="T-3", replaces="T-2", day="2025-01-30")
    assert doubts(shared_api.post(second, earlier)) == ["replaces_import"]


_SOUND = dcc(result(thermometer()))
_UNMARKED = table(quantity(None, values("1 2")))
REFUSALS = {
    "https://example.org/dcc": _SOUND.replace(b"https://ptb.de/dcc", b"https://example.org/dcc"),
    "https://example.org/si": _SOUND.replace(b"https://ptb.de/si", b"https://example.org/si"),
    "'2.4.0'": dcc(result(_UNMARKED)).replace(b"3.3.0", b"2.4.0"),
    "endPerformanceDate": dcc(result(thermometer()), day=None),
    "have none of these": dcc(result(_UNMARKED, _UNMARKED)),
    "have `basic_referenceValue`": points(_REFERENCES),
    "second `basic_measuredValue`": points(_REFERENCES, _READINGS, _READINGS),
    "differ in length": dcc(result(thermometer("0 50"))),
    "'NaN'": dcc(result(thermometer("0 NaN 100"))),
    "coverageFactor": dcc(result(thermometer(uncertainty=expanded(0.08, 0)))),
    "choose one with `table`": dcc(result(thermometer(), thermometer())),
    "states no uncertainty": points(quantity(REFERENCE, values("0 50 100")), _READINGS),
    "|psi": points(quantity(REFERENCE, values("0 50 100", "|psi", expanded(1))), _READINGS),
    "not monotonic": dcc(result(thermometer(readings="0 60 50"))),
    "dcc:period": dcc(result(thermometer()), statements=[recalibration("period", "1 year")]),
    "basic_validityRange": dcc(result(thermometer()), statements=[validity(200, 300)]),
    "not recognised": dcc(coefficients("a b", "1 2", r"\one", region([[1, 0], [0, 1]], r"\one"))),
    "not 3 × 3": dcc(result(thermometer(uncertainty=region([[1, 0], [0, 1]], r"\kelvin\tothe{2}")))),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_its_cause(shared_api, cause):
    assert cause in shared_api.imported(REFUSALS[cause], 422)["detail"]
