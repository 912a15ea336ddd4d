"""The tables that state the calibration equation: its parameters, their covariance, and a responsivity."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import TypeVar

from service.certificates import rounding
from service.certificates.pdf import columns
from service.certificates.pdf.columns import Column, Table
from service.certificates.rounding import Printed
from service.certificates.symbols import unit_symbol
from service.metrology.algebra.typeset import typeset_name
from service.metrology.arrays import Vector
from service.metrology.curves.equation import Parameter
from service.schemas.models import Responsivity

Item = TypeVar("Item")

LARGEST_TRIANGLE = 12  # parameters
_LONGEST_LIST = 900  # numbers that anyone might retype
_COLUMNS_FOR_DIGITS = ((3, 6), (5, 5), (9, 4), (math.inf, 3))  # how many of a covariance fit across the page
_RESPONSIVITY_DIGITS = 10
_LEAST_PLAIN = Decimal("0.001")  # below this, nobody should have to count a coefficient's zeros
_GREEK = {"alpha": "α", "delta": "δ", "beta": "β"}


def parameters(stated: Sequence[Parameter], values: Sequence[Decimal], u: Vector) -> Table:
    uncertainties = [_coefficient(rounding.uncertainty(each)) for each in u]
    return [
        columns.symbols("Parameter", [each.name for each in stated]),
        columns.aligned("Value", [_coefficient(value) for value in values]),
        columns.aligned("Standard uncertainty", uncertainties),
        _units(stated),
    ]


def coefficients(stated: Sequence[Parameter], values: Sequence[Decimal]) -> Table:
    """For typing into a readout, so their names are plain text and their digits are not grouped."""
    cells = [_coefficient(value) for value in values]
    ungrouped = [Printed(*(part.replace(rounding.THIN_SPACE, "") for part in cell)) for cell in cells]
    names = [_GREEK.get(each.name, each.name) for each in stated]
    return [columns.words("Coefficient", names), columns.aligned("Value", ungrouped), _units(stated)]


def covariance(names: Sequence[str], matrix: Sequence[Sequence[Decimal]]) -> list[Table]:
    """The lower triangle, a few columns at a time; for many nodes, the elements that are not zero."""
    n = len(names)
    if n > LARGEST_TRIANGLE:
        return _elements(names, matrix)
    longest = max(len(each.as_tuple().digits) for row in matrix for each in row)
    room = next(count for digits, count in _COLUMNS_FOR_DIGITS if longest <= digits)
    width = math.ceil(n / math.ceil(n / room))  # so that no part is left with a single column
    return [
        [columns.symbols("", names[first:])]
        + [
            columns.aligned(
                "",
                [_scientific(matrix[i][j]) if i >= j else Printed("") for i in range(first, n)],
                symbol=typeset_name(names[j], "typst"),
            )
            for j in range(first, min(first + width, n))
        ]
        for first in range(0, n, width)
    ]


def responsivity(stated: Responsivity) -> Table | None:
    """None where it is too long to print."""
    if 2 * len(stated.values) > _LONGEST_LIST:
        return None
    return [
        column
        for part in _side_by_side(list(zip(stated.wavelengths, stated.values, strict=True)), 3)
        for column in (
            columns.numbers("", [rounding.as_typed(each) for each, _ in part], unit_symbol(stated.unit), "lambda"),
            columns.numbers(
                "", [rounding.significant(each, _RESPONSIVITY_DIGITS).normalize() for _, each in part], "", "s"
            ),
        )
    ]


def _elements(names: Sequence[str], matrix: Sequence[Sequence[Decimal]]) -> list[Table]:
    elements = [(i, j) for i in range(len(names)) for j in range(i + 1) if matrix[i][j]]
    if len(elements) > _LONGEST_LIST:
        return []
    return [
        [
            column
            for part in _side_by_side(elements, 2)
            for column in (
                columns.symbols("Row", [names[i] for i, _ in part]),
                columns.symbols("Column", [names[j] for _, j in part]),
                columns.aligned("Covariance", [_scientific(matrix[i][j]) for i, j in part]),
            )
        ]
    ]


def _units(stated: Sequence[Parameter]) -> Column:
    return columns.words("Unit", [unit_symbol(each.unit) or each.unit or "–" for each in stated])


def _side_by_side(items: list[Item], count: int) -> list[list[Item]]:
    length = max(1, math.ceil(len(items) / count))
    return [items[first : first + length] for first in range(0, len(items), length)]


def _coefficient(number: Decimal) -> Printed:
    return _scientific(number) if 0 < abs(number) < _LEAST_PLAIN else rounding.printed(number)


def _scientific(number: Decimal) -> Printed:
    return rounding.printed(number, scientific=True)
