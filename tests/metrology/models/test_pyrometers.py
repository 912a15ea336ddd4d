"""What the models of radiation thermometers add. All signals are simulated."""

import numpy as np
import pytest
from scipy.optimize import brentq, least_squares

from service.errors import NoSolution
from service.lab.planning.catalogue import example
from service.metrology.curves.axes import KELVIN as IN_KELVIN
from service.metrology.fitting import estimation
from service.metrology.models.sakuma_hattori import SakumaHattori, searches
from service.metrology.uncertainty.sources import NewSources
from service.metrology.uncertainty.structured import Estimates
from tests.calling import codes, column, doubts
from tests.metrology.models.certificates import typed_in
from tests.simulated import C2, KELVIN, pyrometer, request, signal, thermopile, thermopile_signal

MONTE_CARLO = {"trials": 20_000, "seed": 2}
NON_LINEARITY = {"a1": -0.02, "a2": 0.003, "a3": 0, "b": 2e-4, "lowest": 0.01, "highest": 1200}


def sakuma(**options):
    return {"type": "sakuma-hattori", **options}


def values(answer):
    return {each["name"]: each["value"] for each in answer["parameters"]}


def fitted(kelvin, signals, **options):
    points = Estimates.exact(np.concatenate([kelvin, signals]))
    uncertainty_from = options.pop("uncertainty_from", "inputs")
    model = SakumaHattori(axes=IN_KELVIN, **options)
    return estimation.fit(model, points, NewSources(), uncertainty_from=uncertainty_from).curve


def observed(kelvin):
    def linear(s, a1, a2, a3, b, lowest, highest):
        return s * (1 + a1 * s / highest + a2 * (s / highest) ** 2 + b * np.log(s / highest))

    true = signal(kelvin)
    return brentq(lambda s: linear(s, **NON_LINEARITY) - true, true / 2, true * 2, xtol=1e-15)


def with_linearity(api, model=None, kelvin=KELVIN[::2], **outputs):
    uncertain = {"a1": {"u": 1e-3}, "b": {"u": 1e-4}, "lowest": {"unit": "nA"}, "highest": {"unit": "nA"}}
    inputs = [{"name": n, "value": v} | uncertain.get(n, {"unit": "1"}) for n, v in (NON_LINEARITY | outputs).items()]
    linearity = {"measurement": api.post("/v1/measurements", {"inputs": inputs})["id"]}
    model = (model or sakuma()) | {"linearity": linearity}
    return request(model, ("K", "nA"), [(t, observed(t)) for t in kelvin], 0.01, 0)


def test_the_residual_in_temperature_is_a_fit_of_the_inverse(shared_api):
    asked = pyrometer(noise=3e-3, model=sakuma(residual="temperature"))
    kelvin, signals = (np.array([p[side]["value"] for p in asked["points"]]) for side in ("reference", "reading"))

    def misses(p):
        return kelvin - (C2 * 1e6 / np.log1p(np.exp(p[2]) / signals) - p[1]) / p[0]

    best = least_squares(misses, [0.65, 0.3, 15], jac="cs", xtol=1e-15, ftol=1e-15, gtol=1e-15)
    assert [point["residual"] for point in shared_api.fit(asked)["points"]] == pytest.approx(best.fun, abs=1e-6)


def test_noise_in_temperature_is_covered_at_the_cold_end():
    kelvin, rng = np.linspace(1000, 2800, 12), np.random.default_rng(1)
    cold, t_95 = Estimates.exact(np.array([signal(1000)])), 2.32  # Student's t for 95.45 % and 9 degrees of freedom
    covered = {"log": 0, "temperature": 0}
    for _ in range(200):
        signals = [signal(t) for t in kelvin + rng.normal(0, 0.2, len(kelvin))]
        for residual in covered:
            found = (
                fitted(kelvin, signals, residual=residual, uncertainty_from="residuals").at_readings(cold).references
            )
            covered[residual] += abs(found.values[0] - 1000) < t_95 * found.u[0]
    assert covered["log"] < 0.85 * 200 < 0.92 * 200 < covered["temperature"]


@pytest.mark.parametrize(
    ("residual", "kelvin", "severity"),
    [
        (None, KELVIN, "doubt"),
        ("log", KELVIN, "note"),
        ("temperature", KELVIN, None),
        (None, range(1300, 1400, 20), "note"),
    ],
)
def test_bare_points_say_what_their_noise_is_taken_to_be(shared_api, residual, kelvin, severity):
    pairs = [(t, signal(t) * (1 + 1e-6 * np.sin(t))) for t in kelvin]
    answer = shared_api.fit(request(sakuma(residual=residual), ("K", "nA"), pairs, None, None))
    assert {each["code"]: each["severity"] for each in answer["warnings"]}.get("noise_assumed") == severity


def test_schreibers_form_finds_an_optimum_or_names_the_way_out():
    rng, kelvin, refused = np.random.default_rng(3), np.linspace(1000, 2000, 7), 0
    between = np.linspace(1000, 2000, 500)
    for _ in range(25):
        signals = np.array([signal(t, 9e-7, 3e-5) for t in kelvin]) * rng.normal(1, 3e-4, len(kelvin))
        try:
            curve = fitted(kelvin, signals, variant="schreiber")
        except NoSolution as refusal:
            assert "cannot fix D" in refusal.message and "`inverse-t`" in refusal.message
            fitted(kelvin, signals, variant="inverse-t")
            refused += 1
        else:
            true = [signal(t, 9e-7, 3e-5) for t in between]
            assert curve.at_references(between).readings.values == pytest.approx(true, rel=3e-3)
    assert refused < 8


def test_a_short_span_names_the_way_out(shared_api):
    pairs = [(t, signal(t) * (1 + 1e-2 * ((t - 1310) / 10) ** 2)) for t in range(1300, 1321, 5)]
    problem = shared_api.fit(request(sakuma(), ("K", "nA"), pairs, 0.1, {"u_rel": 1e-2}), 422)
    assert "cannot fix B" in problem["detail"] and "`sigma`" in problem["detail"]
    shared_api.fit(request(sakuma(sigma=4e-9), ("K", "nA"), pairs, 0.1, {"u_rel": 1e-2}))
    falling = [(t, 1 / reading) for t, reading in pairs]
    assert "does not rise" in shared_api.fit(request(sakuma(), ("K", "nA"), falling, 0.1, 0), 422)["detail"]


def test_the_planck_integral_says_when_it_assumes_a_vacuum(shared_api):
    stated = example("planck-integral")
    stated["points"][0]["reference"]["value"] = 1234.93
    unstated = stated | {"model": stated["model"] | {"refractive_index": None}, "table": {"references": [3273.15]}}
    vacuum = shared_api.fit(unstated)
    air = shared_api.fit(stated | {"table": {"readings": column(vacuum, "reading")}})
    assert "vacuum_assumed" in codes(vacuum) and "vacuum_assumed" not in codes(air)
    assert column(air, "reference")[0] - 3273.15 == pytest.approx(1.5, abs=0.06)  # the figure in the note


@pytest.mark.parametrize("options", [{}, {"residual": "temperature"}, {"variant": "inverse-t"}, {"offset": True}])
def test_a_thermopile_with_its_detector_at_another_temperature(shared_api, options):
    pairs = [(t, thermopile_signal(t) + 0.05 * ("offset" in options)) for t in (-20, 10, 50, 100, 200, 300)]
    stored = shared_api.calibrate(
        request(sakuma(detector={"value": 23, "u": 0.01}, **options), ("degC", "mV"), pairs, 0.001, 4e-6)
    )
    assert (values(stored)["A"], values(stored).get("S0", 0.05)) == pytest.approx((9.3e-6, 0.05), rel=1e-6)
    assert not doubts(stored)
    readings = [thermopile_signal(t, detector=35) + 0.05 * ("offset" in options) for t in (0, 35, 250)]
    used = shared_api.evaluate(stored, readings=readings, detector={"value": 35, "u": 0.3}, monte_carlo=MONTE_CARLO)
    assert column(used, "reference") == pytest.approx([0, 35, 250], abs=1e-6)
    assert not any(column(used, "extrapolated"))
    assert column(used, "u")[1] == pytest.approx(0.3, rel=2e-3)  # with no signal, the source is as warm as the detector
    assert [run["u"] for run in column(used, "monte_carlo")] == pytest.approx(column(used, "u"), rel=0.03)


def test_a_thermopile_imports_with_its_detector_among_the_parameters(shared_api):
    stored = shared_api.calibrate(thermopile())
    [detector] = stored["conditions"]
    cross = detector.pop("covariances")
    covariance = [*([*row, each] for row, each in zip(stored["covariance"], cross, strict=True)), [*cross, 0.1**2]]
    stated = {key: stored[key] for key in ("units", "range", "performed_on")} | {"covariance": covariance}
    stated |= {"model": sakuma(among_parameters=["detector"]), "parameters": [*stored["parameters"], detector]}
    assert column(shared_api.imported(stated), "u") == pytest.approx(column(stored, "u"), rel=1e-5)
    assert shared_api.fit(thermopile(model=stated["model"]), 422)["errors"][0]["pointer"] == "/model/among_parameters"


@pytest.mark.parametrize("dark", [-0.5, 0.02, 30])
@pytest.mark.parametrize("known", [{}, {"sigma": 4.2e-9}])
def test_a_dark_signal_is_fitted(shared_api, dark, known):
    asked = request(sakuma(offset=True, **known), ("K", "nA"), [(t, signal(t) + dark) for t in KELVIN], 0.1, 1e-5)
    assert values(shared_api.fit(asked))["S0"] == pytest.approx(dark, abs=1e-5)


@pytest.mark.parametrize(
    ("pairs", "unit"),
    [([(t, signal(t)) for t in KELVIN], "degC"), ([(t, thermopile_signal(t)) for t in (60, 150, 300)], "degC")],
    ids=["kelvin taken for °C", "a thermopile without its detector"],
)
def test_parameters_that_no_band_gives_raise_a_doubt(shared_api, pairs, unit):
    assert "implausible_parameters" in doubts(
        shared_api.fit(request(sakuma(), (unit, "nA"), pairs, 0.05, {"u_rel": 1e-4}))
    )


@pytest.mark.parametrize(("low", "high"), [(0.645, 0.655), (0.7, 1.1), (1.0, 1.7), (3, 5), (8, 14), (7, 18)])
def test_real_bands_are_plausible(shared_api, low, high):
    band, kelvin = np.linspace(low, high, 400) * 1e-6, np.linspace(1, 2.5, 3) * (1000 if low < 2 else 300)
    pairs = [(t, float((1e-30 / band**5 / np.expm1(C2 / band / t)).sum())) for t in kelvin.tolist()]
    assert not doubts(shared_api.fit(request(sakuma(), ("K", "1"), pairs, 0.001, 0)))


def test_a_non_linearity_is_undone_and_vanishes_at_the_points(shared_api):
    stored = shared_api.calibrate(with_linearity(shared_api))
    kelvin = [KELVIN[0], 1400, KELVIN[2], 2400, KELVIN[4]]
    used = shared_api.evaluate(stored, readings=[observed(t) for t in kelvin], monte_carlo=MONTE_CARLO)
    assert column(used, "reference") == pytest.approx(kelvin, abs=1e-7)
    assert column(used, "u")[::2] == pytest.approx([0.01] * 3, rel=1e-6)
    assert column(used, "u")[3] > 0.05
    assert [run["u"] for run in column(used, "monte_carlo")] == pytest.approx(column(used, "u"), rel=0.03)
    assert not stored["warnings"] or codes(stored) == ["amplification"]
    imported = shared_api.imported(shared_api.file(shared_api.issue(stored), "dcc"))
    assert column(imported, "u") == pytest.approx(column(stored, "u"))


def test_a_non_linearity_in_the_planck_integral(shared_api):
    model = example("planck-integral")["model"] | {"wavelength_shift": None}
    corrected = shared_api.fit(with_linearity(shared_api, model, [1357.77]) | {"table": {"readings": [observed(2500)]}})
    plain = request(model, ("K", "nA"), [(1357.77, signal(1357.77))], 0.01, 0, table={"readings": [signal(2500)]})
    assert column(corrected, "reference") == pytest.approx(column(shared_api.fit(plain), "reference"), abs=1e-7)


def test_signals_beyond_the_flux_additions_are_flagged(shared_api):
    assert "linearity_extrapolated" in codes(shared_api.fit(with_linearity(shared_api, lowest=1)))
    assert "linearity_extrapolated" in doubts(shared_api.fit(with_linearity(shared_api, highest=400)))


def test_short_spans_are_refused_only_where_the_signal_bends_the_wrong_way():
    """For any positive A, S is convex in T, and ln S concave. Points that noise has bent otherwise have no optimum."""
    rng, refused = np.random.default_rng(4), 0
    for _ in range(40):
        kelvin = rng.uniform(1100, 2500) + np.linspace(0, rng.uniform(20, 100), 5)
        signals = np.array([signal(t) for t in kelvin]) * rng.normal(1, 2e-3, len(kelvin))
        try:
            fitted(kelvin, signals)
        except NoSolution as refusal:
            assert "`sigma`" in refusal.message
            of_signal, of_log = np.polyfit(kelvin - kelvin.mean(), np.c_[signals / signals.mean(), np.log(signals)], 2)[
                0
            ]
            assert min(of_signal, -of_log) < 0.2 * (of_signal - of_log)  # or all but straight, as for no real band
            refused += 1
    assert refused


def test_a_thermopile_below_its_detector_gives_only_negative_signals(shared_api):
    pairs = [(t, thermopile_signal(t)) for t in (-50, -30, -10, 15)]
    asked = request(sakuma(detector=23), ("degC", "mV"), pairs, 0.05, 2e-4, table={"readings": [thermopile_signal(0)]})
    assert column(shared_api.fit(asked), "reference") == pytest.approx([0], abs=1e-6)


@pytest.mark.parametrize(
    ("model", "at", "named"),
    [
        (sakuma(), (-20, 50, 100, 200), "needs its `detector`"),
        (sakuma(detector=296.15), (-20, 50, 100, 200), "unit of the `detector`"),
        (sakuma(detector=23), (23, 100, 200), "gives no signal"),
    ],
)
def test_a_thermopiles_refusals_name_their_cause(shared_api, model, at, named):
    pairs = [(t, thermopile_signal(t)) for t in at]
    assert named in shared_api.fit(request(model, ("degC", "mV"), pairs, 0.05, 2e-4), 422)["detail"]


def test_a_band_that_is_copied_in_micrometres_raises_a_doubt(shared_api):
    stated = typed_in(sakuma(), {"A": 0.65, "B": 0.3, "C": 3.6e6}, [1300, 2000], ("K", "nA"))
    assert doubts(shared_api.imported(stated)) == ["implausible_parameters"]


@pytest.mark.parametrize(("b", "d"), [(1.2e-3, 1500), (-2.8e-3, -3000), (-3e-4, -400)])
def test_the_search_finds_schreibers_d_on_either_side_of_the_points(b, d):
    kelvin = np.linspace(1000, 2000, 7)
    signals = 100 / np.expm1(C2 * (1 + d / kelvin) / (9e-7 * kelvin + b))
    a, _, log_c, found = next(searches.schreiber(kelvin, signals, 130, C2))
    assert (a * 1e7, np.exp(log_c), found) == pytest.approx((9, 100, d), rel=1e-3)
