"""A calibration in use: references and their uncertainties, at any reading."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.errors import InvalidInput, NoSolution
from service.metrology.arrays import HUGE, Mask, Matrix, Vector, row_norms
from service.metrology.curves.allowances import Allowance, contributions
from service.metrology.curves.equation import Coordinate, Equation
from service.metrology.curves.inverse import Inverse
from service.metrology.uncertainty.sources import Uncertain, require_size, stack
from service.metrology.uncertainty.structured import Estimates

Range = tuple[float, float]

_NEAR_AN_END = 0.02  # of the range
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Rows:
    references: Estimates
    readings: Estimates
    slopes: Vector  # d reference / d reading
    by_parameters: Matrix  # (rows, n): ∂ reference / ∂ parameter, at a fixed reading
    extrapolated: Mask
    by_allowances: Matrix  # (rows, allowances): the standard uncertainty that each gives


@dataclass(frozen=True, eq=False)
class Curve:
    equation: Equation
    parameters: Uncertain
    range: Range
    reading_range: Range
    allowances: tuple[Allowance, ...] = ()
    years: float = 0.0  # from the calibration to the day of use
    conditions: int = 0  # how many parameters, at the end, are conditions of use and not the calibration's

    @property
    def is_monotonic(self) -> bool:
        return self._inverse.is_monotonic

    def at_references(self, references: Vector) -> Rows:
        self._require_domain("reference", references)
        self.equation.require_defined(references)
        if self.equation.predicts == "reading":
            return self._rows(references, None, None)
        readings = self._solve(references, "reference")
        return self._rows(references, readings, None)

    def at_readings(self, readings: Estimates) -> Rows:
        self._require_domain("reading", readings.values)
        references = None if self.equation.predicts == "reference" else self._solve(readings.values, "reading")
        rows = self._rows(references, readings.values, readings)
        self.equation.require_defined(rows.references.values)
        return rows

    def rows_at(self, references: Vector, readings: Vector) -> Rows:
        """For exact readings whose references are already known."""
        return self._rows(references, readings, None)

    def across(self, count: int) -> Rows:
        """Evenly over the range, in the equation's own direction, so that it works for any shape of curve."""
        if self.equation.predicts == "reading":
            return self.at_references(np.linspace(*self.range, count))
        return self.at_readings(Estimates.exact(np.linspace(*self.reading_range, count)))

    @cached_property
    def _common(self) -> Uncertain:
        if not self.allowances:
            return self.parameters
        return stack([self.parameters, Uncertain.standard([allowance.source for allowance in self.allowances])])

    @cached_property
    def _inverse(self) -> Inverse:
        equation, p = self.equation, self.parameters.values
        (low, high), floor = (
            (self.range, equation.reference_floor)
            if equation.predicts == "reading"
            else (self.reading_range, equation.reading_floor)
        )
        return Inverse(lambda v: equation.with_slope(v, p), low, high, floor, equation.knots(p))

    def _solve(self, targets: Vector, given: Coordinate) -> Vector:
        closed_form = self.equation.invert(targets, self.parameters.values)
        if closed_form is not None:
            return closed_form
        roots, counts = self._inverse(targets)
        if (counts == 1).all():
            return roots
        row = int(np.argmax(counts != 1))
        other = "reading" if given == "reference" else "reference"
        if counts[row] == 0:
            raise _unreachable(given, targets[row])
        raise NoSolution(
            f"the curve is not monotonic: {counts[row]} values of the {other} give the {given} "
            f"{targets[row]:.10g}. Ask by {other} instead",
            code="not_monotonic",
        )

    def _rows(self, references: Vector | None, readings: Vector | None, uncertain: Estimates | None) -> Rows:
        """Complete the rows from the coordinate that the equation takes; the other may be None."""
        equation = self.equation
        v = readings if equation.predicts == "reference" else references
        assert v is not None
        require_size(len(v), len(self._common))
        f, slope, gradient = equation.with_gradient(v, self.parameters.values)
        if equation.predicts == "reading":
            with np.errstate(all="ignore"):
                slope = 1 / slope
                gradient = gradient * -slope[:, None]
        references = f if references is None else references
        readings = f if readings is None else readings

        if uncertain is not None and not np.isfinite(slope).all():
            slope = np.where(np.isfinite(slope) | (uncertain.u > 0), slope, 0.0)
        valid = (references > equation.reference_floor) & (readings > equation.reading_floor)
        valid &= np.abs(references) + np.abs(readings) + np.abs(slope) + np.abs(gradient).sum(axis=1) < HUGE
        if not valid.all():
            row = int(np.argmin(valid))
            if uncertain is None:
                raise _unreachable("reference", references[row])
            raise _unreachable("reading", readings[row])

        uncertain = Estimates.exact(readings) if uncertain is None else uncertain
        allowed = self._allowed(references, gradient)
        jacobian = np.hstack([gradient, allowed]) if self.allowances else gradient
        estimates = uncertain.scaled(references, slope).depending_on(self._common, jacobian)
        return Rows(estimates, uncertain, slope, gradient, self._extrapolated(references, readings), allowed)

    def _allowed(self, references: Vector, gradient: Matrix) -> Matrix:
        if not self.allowances:
            return gradient[:, :0]
        own_u = None
        if any(allowance.is_floor for allowance in self.allowances):
            own = len(self.parameters) - self.conditions
            own_u = row_norms(gradient[:, :own] @ self.parameters.root[:own])
        return contributions(self.allowances, references, own_u, self.years)

    def _extrapolated(self, references: Vector, readings: Vector) -> Mask:
        """A fitted curve misses its end points a little, so near an end both coordinates must lie beyond."""
        taken, predicted = (readings, self.reading_range), (references, self.range)
        if self.equation.predicts == "reading":
            taken, predicted = predicted, taken
        beyond = _beyond(*taken)
        extrapolated: Mask = beyond > 0
        if extrapolated.any():
            extrapolated &= (beyond > _NEAR_AN_END) | (_beyond(*predicted) > 0)
        return extrapolated

    def _require_domain(self, given: Coordinate, values: Vector) -> None:
        floor = self.equation.reference_floor if given == "reference" else self.equation.reading_floor
        if values.min() <= floor:
            cause = "is not above absolute zero" if given == "reference" else "must be positive"
            raise InvalidInput(f"the {given} {values.min():.10g} {cause}", code="out_of_domain")


def _beyond(values: Vector, span: Range) -> Vector:
    """How far outside the span each value lies, as a share of it; not positive inside, to within rounding."""
    low, high = span
    slack = _ROUNDING * max(abs(low), abs(high))
    distance: Vector = (np.maximum(low - values, values - high) - slack) / ((high - low) or abs(high) or 1.0)
    return distance


def _unreachable(given: Coordinate, value: float) -> NoSolution:
    return NoSolution(
        f"the calibration gives no result at the {given} {value:.10g}: the curve does not reach it, "
        "is flat there, or leaves the physical range",
        code="out_of_domain",
    )
