"""The reference functions against NIST's tables, and their inverses."""

import re

import numpy as np
import pytest

from service.metrology.curves.axes import Affine, Axes
from service.metrology.curves.curve import Curve
from service.metrology.models.thermocouple import Thermocouple
from service.metrology.thermometry.thermocouples import REFERENCE_FUNCTIONS
from service.metrology.uncertainty.sources import Uncertain
from service.metrology.uncertainty.structured import Estimates
from tests.simulated import outside

# NIST Monograph 175: mV at t in °C.
PUBLISHED = {
    "B": {250: 0.291, 600: 1.792, 1000: 4.834, 1500: 10.099, 1820: 13.82},
    "E": {-200: -8.825, -100: -5.237, 100: 6.319, 500: 37.005, 1000: 76.373},
    "J": {-210: -8.095, -100: -4.633, 100: 5.269, 760: 42.919, 1200: 69.553},
    "K": {-200: -5.891, -100: -3.554, 127: 5.206, 500: 20.644, 1000: 41.276, 1372: 54.886},
    "N": {-200: -3.99, -100: -2.407, 100: 2.774, 1000: 36.256, 1300: 47.513},
    "R": {-50: -0.226, 420: 3.616, 1000: 10.506, 1500: 17.451, 1768: 21.101},
    "S": {-50: -0.236, 420: 3.451, 1000: 9.587, 1500: 15.582, 1768: 18.693},
    "T": {-270: -6.258, -200: -5.603, -100: -3.379, 100: 4.279, 400: 20.872},
}
MILLIVOLTS = Axes("degC", "mV", Affine(1, 273.15), None, Affine(1e-3))


def ideal(letter):
    function, equation = REFERENCE_FUNCTIONS[letter], Thermocouple(axes=MILLIVOLTS, letter=letter).equation(3)
    span = np.array([function.low, function.high])
    return Curve(equation, Uncertain.exact(np.zeros(3)), tuple(span), tuple(equation.predict(span, np.zeros(3))))


def emf(letter, t):
    return ideal(letter).equation.predict(np.atleast_1d(t).astype(float), np.zeros(3)).squeeze().tolist()


@pytest.mark.parametrize("letter", PUBLISHED)
def test_published_values(letter):
    assert emf(letter, [*PUBLISHED[letter]]) == pytest.approx([*PUBLISHED[letter].values()], abs=5e-4)


def test_every_value_of_nists_tables():
    count = 0
    for letter in PUBLISHED:
        table, step = {}, 1
        for line in outside(f"files/nist-thermocouples/type_{letter.lower()}.tab").read_text("latin-1").splitlines():
            if line.startswith("*"):
                break
            if line.strip().startswith("°C"):
                step = int(line.split()[2])
            elif re.fullmatch(r"\s*-?\d+(\s+-?\d+\.\d{3})+\s*", line):
                first, *values = line.split()
                table |= {int(first) + step * i: float(value) for i, value in enumerate(values)}
        assert emf(letter, [*table]) == pytest.approx([*table.values()], abs=5.0001e-4), letter
        count += len(table)
    assert count == 12_026


@pytest.mark.parametrize("letter", REFERENCE_FUNCTIONS)
def test_the_inverse_returns_each_temperature(letter):
    function, curve = REFERENCE_FUNCTIONS[letter], ideal(letter)
    t = np.arange(43 if letter == "B" else function.low, function.high, 0.25)
    t = np.append(t, [piece.high + off for piece in function.pieces[:-1] for off in (-1e-5, 0, 1e-5)] + [function.high])
    found = curve.at_readings(Estimates.exact(np.array(emf(letter, t)))).references.values
    assert np.abs(found - t).max() < 1e-6


@pytest.mark.parametrize("letter", REFERENCE_FUNCTIONS)
def test_the_pieces_meet_and_the_emf_is_zero_at_zero(letter):
    assert emf(letter, 0) == 0
    for piece in REFERENCE_FUNCTIONS[letter].pieces[:-1]:
        assert emf(letter, piece.high + 1e-9) == pytest.approx(emf(letter, piece.high), abs=5e-6)
