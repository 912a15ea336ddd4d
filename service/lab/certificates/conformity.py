"""Applies a decision rule to the errors of a calibration's points."""

import math
from collections.abc import Sequence

import numpy as np

from service.errors import InvalidInput
from service.lab.computing.reporting import Options
from service.metrology import conformity
from service.metrology.conformity import Limits, MeasuredError
from service.schemas.conformity import Conformity, Decision, DecisionRule, Limit
from service.schemas.fits import FittedPoint
from service.schemas.uncertainty import CoverageRequest


def decide(rule: DecisionRule, points: Sequence[FittedPoint]) -> Conformity:
    """Pure. It refuses points without an error, or without an uncertainty of it."""
    factors = error_factors(points, rule.coverage)
    decisions = [_decide(rule, point, k, i) for i, (point, k) in enumerate(zip(points, factors, strict=True))]
    return Conformity(rule=rule, decisions=decisions, outcome=conformity.worst([each.outcome for each in decisions]))


def error_factors(points: Sequence[FittedPoint], coverage: CoverageRequest | None) -> list[float]:
    """The coverage factor of each point's error."""
    dof = np.array([point.dof_error or math.inf for point in points])
    return [float(k) for k in Options(coverage).factors.factors(dof)]


def _decide(rule: DecisionRule, point: FittedPoint, k: float, index: int) -> Decision:
    name = point.label or f"point {index + 1}"
    if point.error is None:
        raise InvalidInput(
            "conformity is judged on the error, reading − reference, and these two differ in dimension",
            code="no_errors",
            pointer="/conformity",
        )
    if not point.u_error:
        raise InvalidInput(
            f"the error at {name} has no uncertainty, so its conformity cannot be judged; "
            "calibrate with the uncertainty of each point's reference and reading",
            code="no_uncertainty",
            pointer="/conformity",
        )
    levels = {"reference": abs(point.reference), "reading": abs(point.reference + point.error)}

    def value(limit: Limit) -> float:
        return limit.constant + limit.proportional * levels[limit.of]

    if rule.tolerance:
        tolerance = Limits(-value(rule.tolerance), value(rule.tolerance))
    else:
        tolerance = Limits(
            value(rule.lower) if rule.lower else -math.inf, value(rule.upper) if rule.upper else math.inf
        )
    if tolerance.lower >= tolerance.upper:
        raise InvalidInput(
            f"at {name} the limits {tolerance.lower:g} and {tolerance.upper:g} leave no tolerance interval",
            pointer="/conformity",
        )
    rounding = max(1e-14 * max(levels.values()), 1e-9 * point.u_error)
    error = MeasuredError(point.error, point.u_error, point.dof_error or math.inf, rounding)
    guard_band = rule.guard_band * k * error.u
    acceptance = tolerance.narrowed(guard_band)
    return Decision(
        label=point.label,
        reference=point.reference,
        error=error.value,
        expanded=k * error.u,
        tolerance_lower=_finite(tolerance.lower),
        tolerance_upper=_finite(tolerance.upper),
        acceptance_lower=_finite(acceptance.lower),
        acceptance_upper=_finite(acceptance.upper),
        probability=conformity.probability_of_conformance(error, tolerance),
        outcome=conformity.outcome(error, tolerance, guard_band, binary=rule.statement == "binary"),
    )


def _finite(limit: float) -> float | None:
    return limit if math.isfinite(limit) else None
