"""A quick slice of `make coverage`: the cells in which a plain estimator fails worst."""

import numpy as np
import pytest

from benchmarks import coverage
from benchmarks.coverage import IN_TEMPERATURE, LONG_LINE, Cell

TRIALS = 100  # in a round


@pytest.mark.parametrize(
    "cell",
    [
        Cell("3 repeats, even", "wls", "expression"),
        Cell("3 repeats, uneven", "gls", "sakuma-hattori"),
        Cell("cited", "gls", LONG_LINE),
        Cell("residuals", "ols", IN_TEMPERATURE),
        Cell("residuals", "ols", "planck-integral"),
    ],
    ids=", ".join,
)
def test_an_interval_covers_and_its_warnings_are_true(lab, cell):
    tally = coverage.simulate(lab, cell, trials=TRIALS)
    assert tally.is_sound
    assert np.mean(tally.doubted) < 0.05


@pytest.mark.parametrize("model", ["sakuma-hattori", "steinhart-hart"])
def test_an_interval_that_does_not_cover_carries_a_doubt(lab, model):
    assert all(coverage.simulate(lab, Cell("residuals", "ols", model), trials=10).doubted)
