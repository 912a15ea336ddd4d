"""How many digits the parameters and their covariance need, for a reader who retypes them to get the table.

Two digits of each uncertainty are not enough: the parameters are strongly correlated, and u(T) is a small
difference of large terms. So digits are added until the table, computed from the rounded numbers, prints the same.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from service.certificates import rounding
from service.certificates.view import Tabulation, View
from service.errors import CalchainError
from service.metrology.arrays import Matrix, Vector, row_norms
from service.metrology.curves.curve import Curve, Rows
from service.metrology.uncertainty.sources import Uncertain, factor_covariance
from service.metrology.uncertainty.structured import Series

_NEGLIGIBLE = 1e-6  # of the largest u: rounding error, as at W = 1
_SLACK = 0.002  # of u: what rounding may change between the rows


class Line(NamedTuple):
    """One row, as it is printed."""

    reference: Decimal
    reading: Decimal
    u: Decimal
    expanded: Decimal


class Retypable(NamedTuple):
    values: list[Decimal]
    covariance: list[list[Decimal]]
    reproduces: bool  # false where even every digit of the covariance is too few


def table_lines(tabulation: Tabulation) -> list[Line]:
    rows = tabulation.table.rows
    found = [row.reading if tabulation.given == "reference" else row.reference for row in rows]
    return _lines(tabulation, found, np.array([row.u for row in rows]))


def resolutions(tabulation: Tabulation) -> Vector:
    """The uncertainty that each row's values are rounded to match: U, or the least other U where it has none."""
    expanded = np.array([row.expanded for row in tabulation.table.rows])
    real = expanded > _NEGLIGIBLE * expanded.max()
    return np.where(real, expanded, expanded[real].min())


def retypable(view: View) -> Retypable:
    tabulation, parameters = view.tabulation, view.curve.parameters
    wanted, between = table_lines(tabulation), _between(tabulation.curve)
    u = np.array([row.u for row in tabulation.table.rows])

    for extra in range(rounding.ALL_DIGITS + 1):
        values = [_value(value, u_value, extra) for value, u_value in zip(parameters.values, parameters.u, strict=True)]
        shift = _acting(tabulation, np.array(values, dtype=float) - parameters.values)
        if not _small(between.by_parameters @ shift, between) or (rows := _rows(tabulation, shift)) is None:
            continue
        found = (rows.readings if tabulation.given == "reference" else rows.references).values.tolist()
        if _lines(tabulation, found, u) == wanted:
            break
    else:
        values = [rounding.exact(value) for value in parameters.values]
        return Retypable(values, _covariance(parameters, rounding.ALL_DIGITS), False)

    for digits in range(3, rounding.ALL_DIGITS + 1):
        covariance = _covariance(parameters, digits)
        matrix = np.array(covariance, dtype=float)
        try:
            root = factor_covariance(matrix)  # a matrix that an import would refuse is of no use
        except CalchainError:
            continue
        if all(
            _small(_u(tabulation, between, matrix, factor) - between.references.u, between)
            and _lines(tabulation, found, _u(tabulation, rows, matrix, factor)) == wanted
            for factor in (None, root)
        ):
            return Retypable(values, covariance, True)
    return Retypable(values, covariance, False)


def _lines(tabulation: Tabulation, found: Sequence[float], u: Vector) -> list[Line]:
    """The given coordinate is exact, and keeps all its digits."""
    lines = []
    u = np.where(u > _NEGLIGIBLE * u.max(), u, 0.0)
    for row, value, u_row, resolution in zip(tabulation.table.rows, found, u, resolutions(tabulation), strict=True):
        if tabulation.given == "reference":
            reference = rounding.padded(row.reference, resolution)
            reading = rounding.matching(value, resolution / abs(row.slope) if row.slope else 0.0)
        else:
            reference, reading = rounding.matching(value, resolution), rounding.as_typed(row.reading)
        lines.append(Line(reference, reading, rounding.uncertainty(u_row), rounding.uncertainty(row.k * u_row)))
    return lines


def _value(value: float, u: float, extra: int) -> Decimal:
    if u <= 1e-14 * abs(value):
        return rounding.exact(value) if extra > 8 else rounding.as_typed(value)
    rounded = rounding.to_place(value, rounding.last_place(rounding.uncertainty(u)) - extra)
    return rounded if len(rounded.as_tuple().digits) < rounding.ALL_DIGITS else rounding.exact(value)


def _covariance(parameters: Uncertain, digits: int) -> list[list[Decimal]]:
    """A correlation that is only rounding error is printed as none."""
    lower = np.tril(np.where(np.abs(parameters.correlation) > 1e-15, parameters.covariance, 0.0))
    return [[rounding.significant(value, digits) for value in row] for row in (lower + np.tril(lower, -1).T).tolist()]


def _between(curve: Curve) -> Rows:
    try:
        return curve.across(101)
    except CalchainError:  # it is flat somewhere, and u has no bound there
        return curve.across(1)


def _acting(tabulation: Tabulation, by_parameter: Matrix) -> Matrix:
    """For ratios, R_tpw has dropped out."""
    return by_parameter * (np.arange(by_parameter.shape[-1]) >= tabulation.ratio)


def _rows(tabulation: Tabulation, shift: Vector) -> Rows | None:
    curve, rows = tabulation.curve, tabulation.table.rows
    curve = replace(curve, parameters=replace(curve.parameters, values=curve.parameters.values + shift))
    try:
        if tabulation.given == "reference":
            return curve.at_references(np.array([row.reference for row in rows]))
        return curve.at_readings(Series.exact(np.array([row.reading for row in rows])))
    except CalchainError:
        return None


def _u(tabulation: Tabulation, rows: Rows, covariance: Matrix, root: Matrix | None) -> Vector:
    """By J U Jᵀ as a reader would, or from a root of U as an import does."""
    jacobian = _acting(tabulation, rows.by_parameters)
    variance = ((jacobian @ covariance) * jacobian).sum(axis=1) if root is None else row_norms(jacobian @ root) ** 2
    for allowance in tabulation.curve.allowances:
        variance = variance + allowance.u(rows.references.values) ** 2
    u: Vector = np.sqrt(np.maximum(variance, 0.0))
    return u


def _small(change: Vector, rows: Rows) -> bool:
    u = rows.references.u
    return bool((np.abs(change) <= _SLACK * np.maximum(u, 0.01 * u.max())).all())
