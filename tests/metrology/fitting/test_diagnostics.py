"""What a fit says of points that state no uncertainty, or only a few repeats."""

import re

import numpy as np
import pytest

from tests.calling import codes, column, doubts
from tests.simulated import request


def thermistor(celsius, noise):
    ohms = 1e4 * np.exp(3900 * (1 / (celsius + 273.15) - 1 / 298.15))
    pairs = zip(celsius + noise, ohms, strict=True)
    return request("steinhart-hart", ("degC", "ohm"), pairs, None, None, table={"readings": [ohms[0]]})


def test_the_doubt_says_how_much_too_small_u_is_if_the_noise_is_in_temperature(shared_api):
    """An error at each point in turn gives the mean squares exactly, since the fit is linear in so small a noise."""
    celsius = np.linspace(-40, 125, 9)
    answers = [shared_api.fit(thermistor(celsius, noise)) for noise in 0.01 * np.eye(9)]
    errors, u = (np.ravel([column(answer, field) for answer in answers]) for field in ("reference", "u"))
    [doubt] = [each for each in answers[0]["warnings"] if each["code"] == "noise_assumed"]
    stated = float(re.search(r"near -39.99 degC should be (\S+) times", doubt["message"])[1])
    assert stated == pytest.approx(np.linalg.norm(errors + 40) / np.linalg.norm(u), abs=0.01)
    assert doubt["severity"] == "doubt"


def test_over_a_short_range_it_does_not_matter_what_the_noise_is_in(shared_api):
    celsius = np.linspace(15, 35, 9)
    assert doubts(shared_api.fit(thermistor(celsius, 0.01 * np.sin(celsius)))) == []


@pytest.mark.parametrize("wrong", [3, 12])
def test_a_slip_among_bare_points_is_named_at_either_end(shared_api, wrong):
    celsius = np.linspace(-40, 125, 16)
    noise = 0.01 * np.random.default_rng(1).standard_normal(16) + 0.15 * (np.arange(16) == wrong)
    warnings = shared_api.fit(thermistor(celsius, noise))["warnings"]
    assert [each["pointer"] for each in warnings if each["code"] == "suspect_point"] == [f"/points/{wrong}"]


@pytest.mark.parametrize("method", ["wls", "gls"])
def test_three_repeats_that_agree_by_chance_neither_pull_the_curve_nor_accuse_it(shared_api, method):
    x = np.arange(9.0)
    observations = x[:, None] + 0.01 * np.random.default_rng(2).standard_normal((9, 3))
    observations[4] = [4.00999, 4.01, 4.01001]
    points = [{"reference": {"observations": each}, "reading": at} for at, each in enumerate(observations.tolist())]
    asked = request({"type": "polynomial", "degree": 1}, ("V", "V"), [], None, None, table={"readings": [4]})
    answer = shared_api.fit(asked | {"points": points, "method": method})
    assert column(answer, "reference") == pytest.approx([observations.mean()], abs=5e-4)
    assert column(answer, "u") == pytest.approx([np.sqrt(observations.var(axis=1, ddof=1).sum() / 3) / 9], rel=0.2)
    assert not {"suspect_point", "chi_squared_failed"} & set(codes(answer))
