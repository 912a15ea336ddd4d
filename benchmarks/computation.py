"""The speed of fits, Monte Carlo and chains, each beside its peers in the same run.

The data are Saunders's ten fixed points (2001, Table 1), with signals simulated for a 650 nm pyrometer.
Every job first checks that calchain and its peer give the same answer.
"""

import warnings

import GTC
import numpy as np
from odrpack import odr_fit
from scipy.optimize import curve_fit

from benchmarks.serving import service
from benchmarks.timing import faster, least_times, longer
from service.metrology.curves.axes import KELVIN
from service.metrology.curves.curve import Curve
from service.metrology.fitting import estimation
from service.metrology.models.sakuma_hattori import SakumaHattori
from service.metrology.uncertainty.sources import NewSources
from service.metrology.uncertainty.structured import Estimates, Independent, concatenate

with warnings.catch_warnings(action="ignore"):  # it imports scipy.odr
    from suncal.curvefit import Array, CurveFit

C2 = 14388.0  # µm·K
T = np.array([961.78, 1084.62, 1153, 1329, 1492, 1657, 1738, 1953, 2290, 2474]) + 273.15
U_T, U_REL = 0.1, 5e-4
START = (15.0, 0.65, 0.0)  # ln C, A in µm and B in µm·K: the peers need a start, and well-scaled units
TABLE = np.linspace(T[0], T[-1], 200)
CHECKED = np.array([1300.0, 1600, 2000, 2400, 2700, 3200])
TRIALS, LOOPED_TRIALS = 10**6, 2000
NUMPY_BLOCK = 4000  # trials at a time: the fastest of those tried
MODEL = SakumaHattori(axes=KELVIN)


def log_signal(t, log_c, a, b):
    return log_c - np.log(np.expm1(C2 / (a * t + b)))


def temperature(log_s, log_c, a, b):
    return (C2 / np.log1p(np.exp(log_c - log_s)) - b) / a


def slope(t, log_c, a, b):
    x = C2 / (a * t + b)
    return x * x * a / C2 / -np.expm1(-x)


TRUE = (15.1, 0.6485, 2.4)
S = np.exp(log_signal(T, *TRUE) + 2e-4 * np.cos(np.arange(len(T)) * 2.0))


def uncertain(values, u, origin):
    sources = tuple(origin.source("point") for _ in values)
    return Estimates.uncorrelated(values, Independent(np.arange(len(values)), u + 0 * values, sources))


def fit_and_table():
    new_sources = NewSources()
    points = uncertain(np.concatenate([T, S]), np.concatenate([np.full(len(T), U_T), U_REL * S]), new_sources)
    curve = estimation.fit(MODEL, points, new_sources).curve
    return curve.parameters.covariance, curve.at_references(TABLE).references.u


def with_suncal():
    result = CurveFit(Array(T, np.log(S), U_T, U_REL), log_signal, p0=START).calculate_lsq()
    return result.covariance, result.confidence_band(TABLE) / slope(TABLE, *result.coeffs)


def with_odrpack():
    result = odr_fit(lambda t, p: log_signal(t, *p), T, np.log(S), START, weight_x=U_T**-2, weight_y=U_REL**-2)
    by_t = slope(TABLE, *result.beta)
    gradient = np.column_stack([1 / by_t, TABLE / result.beta[1], np.ones(len(TABLE)) / result.beta[1]])
    return result.cov_beta, np.sqrt(np.einsum("ij,jk,ik->i", gradient, result.cov_beta, gradient))


def one_fit():
    for peer in (with_suncal, with_odrpack):  # they weight the points and calchain's default does not
        np.testing.assert_allclose(peer()[1], fit_and_table()[1], rtol=0.15)
    ours, odrpack = least_times(fit_and_table, with_odrpack, rounds=200, repeats=(5, 5))
    yield faster("One fit, its covariance and 200 rows, without HTTP", ours, "odrpack with NumPy", odrpack)
    ours, suncal = least_times(fit_and_table, with_suncal, rounds=100, repeats=(5, 1))  # it empties the caches
    yield faster("The same", ours, "suncal's `calculate_lsq`", suncal)


def curve_fit_loop(trials=LOOPED_TRIALS):
    random, nominal = np.random.default_rng(1), curve_fit(log_signal, T, np.log(S), START)[0]
    drawn_t, drawn_s = (random.normal(v, u, (trials, len(T))) for v, u in ((T, U_T), (S, U_REL * S)))
    fitted = np.array([curve_fit(log_signal, t, np.log(s), nominal)[0] for t, s in zip(drawn_t, drawn_s, strict=True)])
    return temperature(log_signal(CHECKED, *nominal)[:, None], *fitted.T).std(axis=1)


def suncal_trials(trials=LOOPED_TRIALS):
    nominal = curve_fit(log_signal, T, np.log(S), START)[0]
    model = CurveFit(Array(T, np.log(S), U_T, U_REL), log_signal, p0=nominal)
    model.monte_carlo(trials)
    return temperature(log_signal(CHECKED, *nominal)[:, None], *model.samplecoeffs.T).std(axis=1)


def draws_alone():
    random = np.random.Generator(np.random.SFC64(1))
    for _ in range(TRIALS // NUMPY_BLOCK):
        random.standard_normal((2 * len(T), NUMPY_BLOCK))


def numpy_trials():
    """The refits as an expert would write them for this one problem: a fixed Jacobian, and three steps."""
    random, nominal = np.random.Generator(np.random.SFC64(1)), curve_fit(log_signal, T, np.log(S), START)[0]
    by_b = slope(T, *nominal) / nominal[1]
    gain = np.linalg.pinv(np.column_stack([np.ones(len(T)), by_b * T, by_b]))
    signals, found = log_signal(CHECKED, *nominal)[:, None], np.empty((len(CHECKED), TRIALS))
    for start in range(0, TRIALS, NUMPY_BLOCK):
        z = random.standard_normal((2, len(T), NUMPY_BLOCK))
        t, log_s, p = T[:, None] + U_T * z[0], np.log(S[:, None] * (1 + U_REL * z[1])), nominal[:, None]
        for _ in range(3):
            p = p + gain @ (log_s - log_signal(t, *p))
        found[:, start : start + NUMPY_BLOCK] = temperature(signals, *p)
    found.sort()
    return found.std(axis=1), found[:, [round(share * TRIALS) for share in (0.02275, 0.97725)]]


def fit_request():
    points = [
        {"reference": {"value": t, "u": U_T}, "reading": {"value": s, "u_rel": U_REL}}
        for t, s in zip(T.tolist(), S.tolist(), strict=True)
    ]
    units, table = {"reference": "K", "reading": "nA"}, {"references": CHECKED.tolist()}
    return {"model": {"type": "sakuma-hattori"}, "units": units, "points": points, "table": table}


def monte_carlo():
    with service() as (_, api, _):

        def refits():
            answer = api.fit(fit_request() | {"monte_carlo": {"trials": TRIALS, "seed": 1}})
            return [row["monte_carlo"]["u"] for row in answer["table"]["rows"]]

        u = refits()
        np.testing.assert_allclose(numpy_trials()[0], u, rtol=0.005)
        for peer in (curve_fit_loop, suncal_trials):
            np.testing.assert_allclose(peer(), u, rtol=0.1)
        ours, by_hand, drawing = least_times(refits, numpy_trials, draws_alone, rounds=5)
        looped, suncal = (
            TRIALS / LOOPED_TRIALS * each for each in least_times(curve_fit_loop, suncal_trials, rounds=3)
        )
    yield faster("Monte Carlo, 10⁶ refits, through HTTP", ours, "NumPy, vectorised by hand", by_hand)
    yield longer("The same", ours, "NumPy's random numbers alone", drawing)
    yield faster("The same", ours, "`scipy.optimize.curve_fit` in a loop", looped)
    yield faster("The same", ours, "suncal", suncal)


def links(count=5):
    """Three points on each of five pyrometers: its signals there, and those of the standard above it."""
    truths = [(15.0 + i / 3, 0.65 + i / 20, 1.0 + i) for i in range(count)]
    for i, truth in enumerate(truths):
        t = np.array([1357.77, 2011.15, 2747.15]) + 10 * i * np.array([1, 0, -1])
        yield t, np.exp(log_signal(t, *truth)), np.exp(log_signal(t, *truths[i - 1])) if i else None


def our_chain() -> Curve:
    curve = None
    for i, (t, own, standard) in enumerate(links()):
        new_sources = NewSources(f"link {i}")
        if curve is None:
            references = uncertain(t, U_T, new_sources)
        else:
            references = curve.at_readings(uncertain(standard, U_REL * standard, new_sources)).references
        curve = estimation.fit(
            MODEL, concatenate([references, uncertain(own, U_REL * own, new_sources)]), new_sources
        ).curve
    return curve


def gtc_chain():
    """GTC has no non-linear fit, but three points leave one equation for C, which it can solve."""
    curve = None
    for t, own, standard in links():
        if curve is None:
            kelvin = [GTC.ureal(each, U_T) for each in t]
        else:
            kelvin = [curve(GTC.ureal(each, U_REL * each)) for each in standard]
        curve = _gtc_curve(kelvin, [GTC.ureal(each, U_REL * each) for each in own])
    return curve


def _gtc_curve(t, signals):
    def line(c):
        y = [C2 / GTC.log(1 + c / s) for s in signals]
        a = (y[2] - y[0]) / (t[2] - t[0])
        return a, y[0] - a * t[0], y[1] - y[0] - a * (t[1] - t[0])

    c = GTC.exp(GTC.function.implicit(lambda log_c: line(GTC.exp(log_c))[2], 13, 19, 1e-12))
    a, b, _ = line(c)
    return lambda signal: (C2 / GTC.log(1 + c / signal) - b) / a


def chain():
    curve, peer = our_chain(), gtc_chain()
    readings = np.geomspace(*curve.reading_range, 100_000)
    some = readings[::50].tolist()

    def ours():
        return curve.at_readings(Estimates.exact(readings)).references.u

    def gtc():
        return [peer(reading).u for reading in some]

    np.testing.assert_allclose(ours()[::50], gtc(), rtol=1e-6)
    seconds, sample = least_times(ours, gtc, rounds=7)
    yield faster("100 000 readings, five links deep, without HTTP", seconds, "GTC", sample * len(readings) / len(some))
