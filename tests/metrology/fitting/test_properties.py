"""What must hold for any data. The examples are seeded."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.calling import column
from tests.simulated import EVERY_MODEL, request, signal

UNITS = {"K": (1, 0), "degC": (1, -273.15), "degF": (1.8, -459.67)}
seeds = st.integers(0, 2**32)


def simulated(seed, unit="K", gain=1.0, order=None, **more):
    """A pyrometer between 0.65 µm and 12 µm, with a repeated point."""
    random = np.random.default_rng(seed)
    wavelength = np.exp(random.uniform(np.log(6.5e-7), np.log(12e-6)))
    low = 1200 * (6.5e-7 / wavelength) ** 0.55
    kelvin = low * np.linspace(1, 2.3, random.integers(4, 9))
    kelvin = np.append(kelvin, kelvin[1])
    signals = [gain * signal(t, wavelength, 20 * wavelength) * (1 + 2e-4 * random.normal()) for t in kelvin]
    scale, offset = UNITS[unit]
    pairs = list(zip(kelvin * scale + offset, signals, strict=True))
    if order is not None:
        np.random.default_rng(order).shuffle(pairs)
    table = {
        "references": (low * np.array([1.1, 1.6, 2.5]) * scale + offset).tolist(),
        "include": ["covariance", "budget"],
    }
    return request("sakuma-hattori", (unit, "1"), pairs, 0.05 * scale, {"u_rel": 2e-4}, table=table, **more)


@given(seeds, seeds, st.sampled_from(list(UNITS)), st.integers(-20, 20), st.sampled_from(["ols", "wls", "gls"]))
def test_order_units_and_scale_change_nothing(shared_api, seed, order, unit, power, method):
    first = shared_api.fit(simulated(seed, method=method))
    second = shared_api.fit(simulated(seed, unit, 10.0**power, order, method=method))
    assert np.divide(column(second, "u"), UNITS[unit][0]) == pytest.approx(column(first, "u"), rel=1e-6)
    assert np.divide(column(second, "reading"), 10.0**power) == pytest.approx(column(first, "reading"), rel=1e-8)


@given(seeds, st.sampled_from(["inputs", "residuals", "both"]))
def test_covariances_are_positive_semi_definite_and_budgets_add_up(shared_api, seed, uncertainty_from):
    answer = shared_api.fit(simulated(seed, uncertainty_from=uncertainty_from))
    for matrix in map(np.array, (answer["covariance"], answer["table"]["covariance"])):
        u = np.sqrt(np.diag(matrix))
        assert np.linalg.eigvalsh(matrix / np.outer(u, u)).min() > -1e-12
        assert matrix == pytest.approx(matrix.T, rel=1e-12, abs=0)
    for row in answer["table"]["rows"]:
        assert np.linalg.norm([line["contribution"] for line in row["budget"]]) == pytest.approx(row["u"])


@given(st.sampled_from(list(EVERY_MODEL)), st.floats(0, 1))
def test_a_stored_value_minus_itself_has_no_uncertainty(shared_api, name, place):
    stored = shared_api.calibrate(EVERY_MODEL[name])
    low, high = stored["reading_range"]
    value = {"calibration": stored["id"], "reading": low + place * (high - low)}
    difference = shared_api.difference(value, value)
    assert difference["value"] == 0
    assert difference["u"] < 1e-12 * max(column(stored, "u"))
