"""How many digits the parameters and their covariance need, for a reader who retypes them to get the table.

Two digits of each uncertainty are not enough: the parameters are strongly correlated, and u(T) is a small
difference of large terms. So digits are added until the table, computed from the rounded numbers, prints the same.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.certificates import rounding
from service.certificates.symbols import Display, Shown
from service.certificates.view import Tabulation
from service.errors import CalchainError
from service.metrology.arrays import Matrix, Vector, row_norms
from service.metrology.curves.allowances import contributions
from service.metrology.curves.curve import Rows
from service.metrology.curves.readout import Readout
from service.metrology.uncertainty.sources import Uncertain, factor_covariance
from service.metrology.uncertainty.structured import Estimates

_NEGLIGIBLE = 1e-6  # of the largest u: rounding error, as at W = 1
_SLACK = 0.002  # of u: what rounding may change between the rows
_LEAST_U = 0.01  # of the largest u: the slack where u itself all but vanishes
_CHECKED_BETWEEN = 101  # references across the range
_LEAST_COVARIANCE_DIGITS = 3
_EXTRA_FOR_EVERY_DIGIT = 8  # extra digits, beyond which a parameter without an uncertainty is given in full
_NO_CORRELATION = 1e-15


class Line(NamedTuple):
    """One row, as it is printed."""

    reference: Decimal
    reading: Decimal
    u: Decimal
    expanded: Decimal


class Retypable(NamedTuple):
    """The parameters and their covariance, rounded."""

    values: list[Decimal]
    covariance: list[list[Decimal]]
    reproduces: bool  # false where even every digit of the covariance is too few


def table_lines(tabulation: Tabulation, display: Display) -> list[Line]:
    return _Reader(tabulation, display).wanted


def resolutions(tabulation: Tabulation) -> Vector:
    """The uncertainty that each row's values are rounded to match: U, or the least other U where it has none."""
    expanded = np.array([row.expanded for row in tabulation.table.rows])
    real = expanded > _NEGLIGIBLE * expanded.max()
    return np.where(real, expanded, expanded[real].min())


def retypable(tabulation: Tabulation, display: Display) -> Retypable:
    reader, parameters = _Reader(tabulation, display), tabulation.curve.parameters
    values, rows = reader.fewest_digits(parameters, lambda values: values)
    if rows is None:
        return Retypable(values, _covariance(parameters, rounding.ALL_DIGITS), False)
    for digits in range(_LEAST_COVARIANCE_DIGITS, rounding.ALL_DIGITS + 1):
        covariance = _covariance(parameters, digits)
        if reader.gets_uncertainties(rows, np.array(covariance, dtype=float)):
            return Retypable(values, covariance, True)
    return Retypable(values, covariance, False)


def readout_values(tabulation: Tabulation, display: Display, readout: Readout) -> list[Decimal]:
    """The coefficients that a readout takes, with the digits that make it show the table."""
    coefficients = readout.from_parameters(tabulation.curve.parameters)
    reader = _Reader(tabulation, display)
    return reader.fewest_digits(coefficients, lambda values: readout.to_parameters(Uncertain.exact(values)).values)[0]


@dataclass(frozen=True, eq=False)
class _Reader:
    """Someone who computes the table again from rounded numbers."""

    tabulation: Tabulation
    display: Display

    @cached_property
    def wanted(self) -> list[Line]:
        rows = self.tabulation.table.rows
        found = [row.reading if self.tabulation.given == "reference" else row.reference for row in rows]
        return self._lines(found, self._u)

    def fewest_digits(
        self, stated: Uncertain, to_parameters: Callable[[Vector], Vector]
    ) -> tuple[list[Decimal], Rows | None]:
        """These values as short as the table allows, and the rows that they give; or else every digit, and None."""
        for extra in range(rounding.ALL_DIGITS + 1):
            values = [_value(value, u, extra) for value, u in zip(stated.values, stated.u, strict=True)]
            rows = self._rows(to_parameters(np.array(values, dtype=float)))
            if rows is not None and self._lines(self._found(rows), self._u) == self.wanted:
                return values, rows
        return [rounding.exact(value) for value in stated.values], None

    def gets_uncertainties(self, rows: Rows, covariance: Matrix) -> bool:
        """Both by J U Jᵀ as a reader would, and from a root of U as an import does."""
        try:
            root = factor_covariance(covariance)
        except CalchainError:  # a matrix that an import would refuse is of no use
            return False
        variances: tuple[Callable[[Matrix], Vector], ...] = (
            lambda jacobian: ((jacobian @ covariance) * jacobian).sum(axis=1),
            lambda jacobian: row_norms(jacobian @ root) ** 2,
        )
        return all(
            self._is_small(self._with_allowances(self._between, variance) - self._between.references.u)
            and self._lines(self._found(rows), self._with_allowances(rows, variance)) == self.wanted
            for variance in variances
        )

    @cached_property
    def _u(self) -> Vector:
        return np.array([row.u for row in self.tabulation.table.rows])

    @cached_property
    def _between(self) -> Rows:
        try:
            return self.tabulation.curve.across(_CHECKED_BETWEEN)
        except CalchainError:  # it is flat somewhere, and u has no bound there
            return self.tabulation.curve.across(1)

    def _is_small(self, change: Vector) -> bool:
        u = self._between.references.u
        return bool((np.abs(change) <= _SLACK * np.maximum(u, _LEAST_U * u.max())).all())

    def _rows(self, parameters: Vector) -> Rows | None:
        """None where these parameters move the curve noticeably between the rows."""
        curve, rows = self.tabulation.curve, self.tabulation.table.rows
        if not self._is_small(self._between.by_parameters @ (parameters - curve.parameters.values)):
            return None
        curve = replace(curve, parameters=replace(curve.parameters, values=parameters))
        try:
            if self.tabulation.given == "reference":
                return curve.at_references(np.array([row.reference for row in rows]))
            return curve.at_readings(Estimates.exact(np.array([row.reading for row in rows])))
        except CalchainError:
            return None

    def _found(self, rows: Rows) -> list[float]:
        return [
            float(each) for each in (rows.readings if self.tabulation.given == "reference" else rows.references).values
        ]

    def _with_allowances(self, rows: Rows, variance: Callable[[Matrix], Vector]) -> Vector:
        curve, own = self.tabulation.curve, np.sqrt(np.maximum(variance(rows.by_parameters), 0.0))
        if not curve.allowances:
            return own
        allowed = contributions(curve.allowances, rows.references.values, own, curve.years)
        return row_norms(np.column_stack([own, allowed]))

    def _lines(self, found: Sequence[float], u: Vector) -> list[Line]:
        """The coordinate that was given keeps its digits."""
        tabulation, (reference, reading, difference) = self.tabulation, self.display
        reading = Shown("") if tabulation.ratio else reading
        u = np.where(u > _NEGLIGIBLE * u.max(), u, 0.0) * difference.scale
        lines = []
        for row, value, u_row, resolution in zip(tabulation.table.rows, found, u, resolutions(tabulation), strict=True):
            of_reference = resolution * reference.scale
            of_reading = resolution / abs(row.slope) * reading.scale if row.slope else 0.0
            if tabulation.given == "reference":
                pair = (
                    rounding.padded(reference(row.reference), of_reference),
                    rounding.matching(reading(value), of_reading),
                )
            else:
                pair = (
                    rounding.matching(reference(value), of_reference),
                    rounding.stated(reading(row.reading), of_reading),
                )
            lines.append(Line(*pair, rounding.uncertainty(u_row), rounding.uncertainty(row.k * u_row)))
        return lines


def _value(value: float, u: float, extra: int) -> Decimal:
    if u <= rounding.NEGLIGIBLE_U * abs(value):
        return rounding.exact(value) if extra > _EXTRA_FOR_EVERY_DIGIT else rounding.as_typed(value)
    rounded = rounding.to_place(value, rounding.last_place(rounding.uncertainty(u)) - extra)
    return rounded if len(rounded.as_tuple().digits) < rounding.ALL_DIGITS else rounding.exact(value)


def _covariance(parameters: Uncertain, digits: int) -> list[list[Decimal]]:
    """A correlation that is only rounding error is printed as none."""
    lower = np.tril(np.where(np.abs(parameters.correlation) > _NO_CORRELATION, parameters.covariance, 0.0))
    return [[rounding.significant(value, digits) for value in row] for row in (lower + np.tril(lower, -1).T).tolist()]
