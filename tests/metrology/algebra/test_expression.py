"""Symbolic derivatives, against mpmath's numerical ones."""

import mpmath as mp
import numpy as np
import pytest

from service.metrology.algebra import expression
from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import FUNCTIONS, gradient, if_negative, symbols
from service.metrology.algebra.parser import parse

X, Y = symbols("xy")
PLACES = {"acosh": [1.1, 3.7], "log": [0.2, 7], "log10": [0.2, 7], "sqrt": [0.2, 7]}  # the others take either sign


def derivatives(formula, x, y):
    """The value, the gradient, and the second derivatives by xx, xy, yx and yy."""
    first = gradient(formula, "xy")
    outputs = [formula, *first, *(second for each in first for second in gradient(each, "xy"))]
    return Program("xy", outputs).stacked([np.float64(x), np.float64(y)]).tolist()


@mp.workdps(40)
def judged(function, x, y):
    orders = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (1, 1), (0, 2)]
    return pytest.approx([float(mp.diff(function, (x, y), order)) for order in orders], rel=1e-11, abs=1e-13)


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"atan2"} | {"expm1", "log1p"}))
def test_each_function_has_its_first_and_second_derivatives(name):
    ours, theirs = FUNCTIONS.get(name) or getattr(expression, name), abs if name == "abs" else getattr(mp, name)
    for x in PLACES.get(name, [-0.7, 0.3]):
        assert derivatives(ours(X * Y), x, 1.1) == judged(lambda x, y: theirs(x * y), x, 1.1)


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("atan2(x, -y)", lambda x, y: mp.atan2(x, -y)),
        ("x^y + 2^x - y^-3", lambda x, y: x**y + 2**x - y**-3),
        ("-x/y - (1/x)*(1/y)", lambda x, y: -x / y - 1 / (x * y)),
        ("-(-x*y)/-(x - 1/(y - x))", lambda x, y: -x * y / (x - 1 / (y - x))),
        ("1/(1/x + 1/y) - log(-x/-y)", lambda x, y: 1 / (1 / x + 1 / y) - mp.log(x / y)),
    ],
)
def test_operators_signs_and_reciprocals(text, function):
    assert derivatives(parse(text), 0.6, 1.7) == judged(function, 0.6, 1.7)


@pytest.mark.parametrize(("x", "branch"), [(-0.5, lambda x, y: x * x * y), (0.5, lambda x, y: x / y)])
def test_a_choice_has_the_derivatives_of_its_branch(x, branch):
    assert derivatives(if_negative(X, X * X * Y, X / Y), x, 1.7) == judged(branch, x, 1.7)


def test_zero_to_a_power_does_not_depend_on_the_power():
    assert derivatives(parse("x^y"), 0, 2)[:3] == [0, 0, 0]
