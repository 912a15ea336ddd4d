"""What every equation gets from the engine, and what each adds."""

import itertools

import numpy as np
import pytest

from tests.calling import codes, column
from tests.simulated import EVERY_MODEL, KELVIN, pyrometer, request, signal, sprt

FITTED = ["sakuma-hattori", "inverse-t", "callendar-van-dusen", "steinhart-hart", "expression"]


def test_every_listed_model_is_among_the_simulated(shared_api):
    listed = shared_api.get("/v1/models")["items"]
    assert {each["type"] for each in listed} == {each["model"]["type"] for each in EVERY_MODEL.values()}
    assert all(each["equations"] for each in listed)


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_a_table_by_readings_undoes_one_by_references(shared_api, name):
    stored = shared_api.calibrate(EVERY_MODEL[name])
    back = shared_api.evaluate(stored, readings=column(stored, "reading"))
    assert column(back, "reference") == pytest.approx(column(stored, "reference"), abs=1e-7)
    assert column(back, "u") == pytest.approx(column(stored, "u"), rel=1e-7)
    assert shared_api.get(f"/v1/calibrations/{stored['id']}/recomputation")["agrees"]


@pytest.mark.parametrize("name", [name for name in EVERY_MODEL if name != "thermopile"])  # it has a test of its own
def test_imported_parameters_give_the_same_table(shared_api, name):
    fitted = shared_api.calibrate(EVERY_MODEL[name])
    held = ("sigma", "wavelength_shift", "junction")
    model = {key: value for key, value in EVERY_MODEL[name]["model"].items() if key not in held}
    stated = {key: fitted[key] for key in ("units", "parameters", "covariance", "performed_on")}
    stated |= {"model": model, "range": fitted["range"], "allowances": EVERY_MODEL[name].get("allowances", [])}
    imported = shared_api.imported(stated | {"table": {"references": column(fitted, "reference")}})
    assert column(imported, "u") == pytest.approx(column(fitted, "u"), rel=1e-5)
    assert column(imported, "reading") == pytest.approx(column(fitted, "reading"), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "method"), [*((name, "ols") for name in EVERY_MODEL), *itertools.product(FITTED, ("wls", "gls"))]
)
def test_monte_carlo_confirms_a_nearly_linear_fit(shared_api, name, method):
    asked = EVERY_MODEL[name] | {"method": method, "monte_carlo": {"trials": 20_000, "seed": 3}}
    answer = shared_api.fit(asked)
    for row in answer["table"]["rows"]:
        run = row["monte_carlo"]
        assert run["failed"] == 0
        assert (run["high"] - run["low"]) / 2 == pytest.approx(row["expanded"], rel=0.07)


@pytest.mark.parametrize("name", FITTED)
def test_both_adds_the_scatter_to_the_inputs(shared_api, name):
    u = {
        source: np.array(column(shared_api.fit(EVERY_MODEL[name] | {"uncertainty_from": source}), "u"))
        for source in ("inputs", "residuals", "both")
    }
    assert u["both"] == pytest.approx(np.hypot(u["inputs"], u["residuals"]), rel=1e-9)


def test_all_eleven_subranges_return_their_fixed_points(shared_api):
    points = [point for point in shared_api.get("/v1/fixed-points")["items"] if point["reference_ratio"]]
    subranges = {name for point in points for name in point["subranges"]}
    assert len(subranges) == 11
    for name in subranges:
        used = [point for point in points if name in point["subranges"] or point["name"] == "H2O"]
        pairs = [(each["kelvin"], each["reference_ratio"] - 1e-4 * (each["reference_ratio"] - 1)) for each in used]
        if name == "H2-H2O":  # the scale's two further points, with W_r of the reference function
            pairs += [(17.035, 0.00229646 + 1e-4), (20.27, 0.00423536 + 1e-4)]
        table = {"readings": [w for _, w in pairs]}
        answer = shared_api.fit(
            request({"type": "its90-sprt", "subranges": [name]}, ("K", "1"), pairs, 1e-4, 0, table=table)
        )
        assert column(answer, "reference") == pytest.approx([t for t, _ in pairs], abs=3e-6), name
        assert column(answer, "u") == pytest.approx([1e-4] * len(pairs), rel=1e-3), name


def test_a_fresh_triple_point_takes_r_tpw_out(shared_api):
    stored = shared_api.calibrate(sprt())
    [kept], [fresh] = (shared_api.evaluate(stored, references=[0.01], ratio=ratio)["rows"] for ratio in (False, True))
    assert kept["u"] == pytest.approx(np.hypot(3e-4, 5e-6 * kept["slope"]), rel=1e-3)
    assert kept["slope"] == pytest.approx(1 / (25.5 * 3.9885e-3), rel=1e-3)
    assert (fresh["reading"], fresh["u"]) == pytest.approx((1, 0), abs=1e-8)


def test_an_sprt_says_when_it_is_impure_or_not_interpolated(shared_api):
    assert not {"purity_criteria", "least_squares"} & set(codes(shared_api.fit(sprt())))
    impure = sprt()
    impure["points"][1]["reading"]["value"] = 25.5 * 0.8445
    assert "purity_criteria" not in codes(shared_api.fit(impure))  # W(Ga) passes, and either criterion suffices
    impure |= {"model": {"type": "its90-sprt", "subranges": ["Ar-H2O"]}, "points": impure["points"][:3]}
    assert "purity_criteria" in codes(shared_api.fit(impure))
    redundant = sprt()
    redundant["points"].append({"reference": {"fixed_point": "In", "u": 3e-4}, "reading": 25.5 * 1.609728672})
    assert "least_squares" in codes(shared_api.fit(redundant))


def test_an_allowance_is_a_named_line(shared_api):
    table = {"references": [1500, 2500], "include": ["budget"]}
    allowance = {"name": "stability", "table": [{"reference": 1000, "u": 0.1}, {"reference": 3000, "u": 0.5}]}
    plain, allowed = (shared_api.fit(pyrometer(table=table, allowances=each)) for each in ([], [allowance]))
    assert column(allowed, "u") == pytest.approx(np.hypot(column(plain, "u"), [0.2, 0.4]))
    assert column(allowed, "budget")[1][0] == {"origin": None, "name": "stability", "contribution": pytest.approx(0.4)}


def test_a_held_parameter_brings_its_uncertainty(shared_api):
    parameters = [{"name": "E", "held": {"value": 2, "u": 0.01}}, {"name": "I", "start": 0}]
    model = {"type": "expression", "expression": "E*x + I", "parameters": parameters}
    answer = shared_api.fit(request(model, ("1", "1"), [(3, 1), (7, 3)], 0.1, 0, table={"readings": [12]}))
    assert column(answer, "u") == pytest.approx([np.hypot(0.01 * (12 - 2), 0.1 / 2**0.5)])


def test_a_curve_that_turns_picks_no_root(shared_api):
    parabola = request({"type": "polynomial", "degree": 2}, ("1", "1"), [(x * x, x) for x in range(-3, 4)], 0.1, 0)
    assert "not_monotonic" in codes(shared_api.fit(parabola))
    assert shared_api.fit(parabola | {"table": {"references": [4]}}, 422)["code"] == "not_monotonic"


def test_a_suspect_point_is_named_and_kept(shared_api):
    spoilt = pyrometer(np.linspace(1300, 2700, 9).tolist())
    spoilt["points"][4]["reading"]["value"] *= 1.02
    answer = shared_api.fit(spoilt)
    assert [each["pointer"] for each in answer["warnings"] if each["code"] == "suspect_point"] == ["/points/4"]
    assert "chi_squared_failed" in codes(answer)
    assert len(answer["points"]) == 9


def test_a_design_that_amplifies_and_an_extrapolated_row_are_flagged(shared_api):
    answer = shared_api.fit(pyrometer([1234.93, 1240, 2700], table={"references": [2000, 2900]}))
    assert set(codes(answer)) == {"amplification", "extrapolated"}
    assert column(answer, "extrapolated") == [False, True]


def test_a_shared_component_is_a_full_covariance(shared_api):
    shared, matrix = pyrometer(), pyrometer(covariance={"reference": np.full((5, 5), 0.09).tolist()})
    for point in shared["points"]:
        point["reference"]["components"] = [{"name": "furnace", "u": 0.3, "shared": True}]
    assert column(shared_api.fit(shared), "u") == pytest.approx(column(shared_api.fit(matrix), "u"), rel=1e-9)


def test_the_best_subset_is_the_best_of_separate_fits(shared_api):
    points = [{"label": str(t), "reference": {"value": t, "u": 0.1}, "reading": signal(t)} for t in KELVIN]
    plan = {"model": {"type": "sakuma-hattori"}, "units": {"reference": "K", "reading": "nA"}, "points": points}
    ranked = shared_api.post("/v1/plans/fixed-points", plan | {"size": 3, "range": [1300, 2700]})
    table = {"start": 1300, "stop": 2700, "step": 5}
    worst = {
        tuple(point["label"] for point in subset): max(
            column(shared_api.fit(plan | {"points": subset, "table": table}), "u")
        )
        for subset in itertools.combinations(points, 3)
    }
    assert ranked["searched"] == 10
    assert tuple(ranked["subsets"][0]["labels"]) == min(worst, key=worst.get)
    assert [each["worst_u"] for each in ranked["subsets"]] == pytest.approx(sorted(worst.values()), rel=1e-3)
