"""Differences and trends of values that share a standard."""

import numpy as np
import pytest
from scipy.stats import linregress

from service.metrology import drift
from service.metrology.uncertainty.sources import NewSources, Uncertain
from service.metrology.uncertainty.structured import Estimates

YEARS = np.array([0, 1, 2.5, 3, 5])


def errors(values, own, shared=1.0):
    sources = NewSources()
    standard = sources.source("standard")
    sensitivities = np.array([[shared, own]])
    return [Estimates.of(Uncertain(np.array([each]), sensitivities, (standard, sources.source("")))) for each in values]


def test_a_trend_has_the_uncertainty_of_its_scatter_where_that_is_larger():
    values = [0.0, 0.3, 0.1, 0.6, 0.4]
    found, judge = drift.trend(YEARS, errors(values, own=0.01)), linregress(YEARS, values)
    assert (found.rates[0], found.u[0], found.dof[0]) == pytest.approx((judge.slope, judge.stderr, 3))
    assert found.from_scatter == [True]


def test_otherwise_it_is_propagated_and_the_standard_cancels():
    found = drift.trend(YEARS, errors(0.1 * YEARS, own=0.01))
    assert (found.u[0], found.dof[0]) == pytest.approx((0.01 / (YEARS.std() * 5**0.5), np.inf))
    assert found.from_scatter == [False]


@pytest.mark.parametrize(("later", "change"), [((0.1 + 273.15) - 273.15, 0), (0.1001, 1e-4)])
def test_the_rounding_of_a_change_of_unit_is_no_difference(later, change):
    assert later != 0.1
    found = drift.difference(*errors([later, 0.1], own=0), magnitude=273.25)
    assert found.values[0] == pytest.approx(change, rel=1e-9, abs=0)
