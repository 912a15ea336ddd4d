"""The probability of conformance, against closed forms."""

import math

import pytest

from service.metrology.conformity import Limits, MeasuredError, probability_of_conformance

DISTRIBUTIONS = {
    1: lambda t: 0.5 + math.atan(t) / math.pi,
    2: lambda t: 0.5 + t / math.sqrt(2 + t * t) / 2,
    math.inf: lambda t: math.erfc(-t / math.sqrt(2)) / 2,
}


@pytest.mark.parametrize("value", [-0.9, 0.1, 0.4, 0.8])
@pytest.mark.parametrize("dof", DISTRIBUTIONS)
def test_few_degrees_of_freedom_make_it_students_t(dof, value):
    below = DISTRIBUTIONS[dof]
    found = probability_of_conformance(MeasuredError(value, 0.2, dof), Limits(-0.3, 0.5))
    assert found == pytest.approx(below((0.5 - value) / 0.2) - below((-0.3 - value) / 0.2), rel=1e-9)


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_far_tail_keeps_its_digits(sign):
    found = probability_of_conformance(MeasuredError(11 * sign, 1), Limits(-1, 1))
    assert found == pytest.approx(DISTRIBUTIONS[math.inf](-10), rel=1e-6, abs=0)
