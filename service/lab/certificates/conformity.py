"""Applies a decision rule to the errors of a calibration's points, or to a sensor's deviations."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from service.certificates.view import Departure
from service.errors import InvalidInput, pointing_at
from service.lab import units
from service.lab.computing.reporting import Options
from service.lab.records.results import Calibrated
from service.metrology import conformity
from service.metrology.conformity import Limits, MeasuredError, Outcome
from service.metrology.thermometry import tolerance_classes
from service.schemas.certifying.conformity import Conformity, Decision, DecisionRule, Judged, Limit
from service.schemas.computing.fits import FittedPoint
from service.schemas.values.uncertainty import CoverageRequest

Tolerances = Callable[[float, float], Limits | None]
"""The tolerance at a reference, for the value that the reading stands for there; None outside a class's range."""

_POINTER = "/conformity"
_ROUNDING_OF_LEVEL, _ROUNDING_OF_U = 1e-14, 1e-9  # what floating point may add to an error, as shares of each


def decide(rule: DecisionRule, points: Sequence[FittedPoint], calibrated: Calibrated | None = None) -> Conformity:
    """The decision at each of these points of this calibration. Those without an uncertainty are refused."""
    tolerances = _of_class(rule, calibrated) if rule.tolerance_class else _of_limits(rule, calibrated)
    kind = judged(points)
    if kind is None:
        raise InvalidInput(
            "conformity is judged on the error, reading − reference, and these two differ in dimension; "
            "a platinum sensor needs its model's `nominal`",
            code="no_errors",
            pointer=_POINTER,
        )
    decisions = []
    for i, (point, departure) in enumerate(zip(points, departures(points, rule.coverage), strict=True)):
        name = point.label or f"point {i + 1}"
        if departure is None:
            message = f"the standard characteristic gives no one temperature for the reading at {name}"
            raise InvalidInput(f"{message}, so its conformity cannot be judged", code="no_errors", pointer=_POINTER)
        tolerance = tolerances(point.reference, point.reference + departure.value)
        _require_decidable(f"the {kind} at {name}", departure, tolerance)
        decisions.append(_decide(rule, point, departure, tolerance))
    outcome = conformity.worst([each.outcome for each in decisions])
    return Conformity(rule=rule, judged=kind, decisions=decisions, outcome=outcome)


def judged(points: Sequence[FittedPoint]) -> Judged | None:
    """What these points have that a limit can apply to."""
    if points[0].error is not None:
        return "error"
    return "deviation" if any(point.deviation is not None for point in points) else None


def departures(points: Sequence[FittedPoint], coverage: CoverageRequest | None) -> list[Departure | None]:
    """Each point's error or else its deviation, with its coverage factor; None where it has neither."""
    stated = [
        (point.error, point.u_error, point.dof_error)
        if point.error is not None
        else (point.deviation, point.u_deviation, point.dof_deviation)
        for point in points
    ]
    factors = Options(coverage).factors.factors(np.array([dof or math.inf for *_, dof in stated])).tolist()
    return [
        None if value is None else Departure(value, u or 0.0, dof, k)
        for (value, u, dof), k in zip(stated, factors, strict=True)
    ]


def _of_class(rule: DecisionRule, calibrated: Calibrated | None) -> Tolerances:
    characteristic = calibrated and calibrated.model.characteristic
    if not (calibrated and characteristic and rule.tolerance_class):
        raise InvalidInput(
            "a class needs a standard characteristic: that of a `thermocouple`, or of a `callendar-van-dusen` model "
            "with a `nominal`. For any other instrument, give a `tolerance`",
            code="no_characteristic",
            pointer=f"{_POINTER}/class",
        )
    with pointing_at(f"{_POINTER}/class"):
        found = tolerance_classes.find(characteristic.sensor, rule.tolerance_class, rule.construction)
    to_celsius = units.conversion(calibrated.units.reference, "degC")

    def tolerances(reference: float, reading: float) -> Limits | None:
        kelvin = found.tolerance(to_celsius(reference))
        return None if kelvin is None else Limits(-kelvin / to_celsius.scale, kelvin / to_celsius.scale)

    return tolerances


def _of_limits(rule: DecisionRule, calibrated: Calibrated | None) -> Tolerances:
    own = calibrated.units.reference if calibrated else "1"
    with pointing_at(f"{_POINTER}/unit"):
        to_rule = units.conversion(own, rule.unit or own)

    def tolerances(reference: float, reading: float) -> Limits:
        def value(limit: Limit) -> float:
            share = limit.proportional * abs(to_rule(reference if limit.of == "reference" else reading))
            combined = limit.constant + share if limit.combine == "sum" else max(limit.constant, share, key=abs)
            return combined / to_rule.scale

        if rule.tolerance:
            return Limits(-value(rule.tolerance), value(rule.tolerance))
        return Limits(value(rule.lower) if rule.lower else -math.inf, value(rule.upper) if rule.upper else math.inf)

    return tolerances


def _require_decidable(subject: str, departure: Departure, tolerance: Limits | None) -> None:
    if not departure.u:
        raise InvalidInput(
            f"{subject} has no uncertainty, so its conformity cannot be judged; "
            "calibrate with the uncertainty of each point's reference and reading",
            code="no_uncertainty",
            pointer=_POINTER,
        )
    if tolerance and tolerance.lower >= tolerance.upper:
        limits = f"the limits {tolerance.lower:g} and {tolerance.upper:g}"
        raise InvalidInput(f"for {subject}, {limits} leave no tolerance interval", pointer=_POINTER)


def _decide(rule: DecisionRule, point: FittedPoint, departure: Departure, tolerance: Limits | None) -> Decision:
    level = max(abs(point.reference), abs(point.reference + departure.value))
    rounding = max(_ROUNDING_OF_LEVEL * level, _ROUNDING_OF_U * departure.u)
    error = MeasuredError(departure.value, departure.u, departure.dof or math.inf, rounding)
    guard_band, limits = rule.guard_band * departure.expanded, tolerance or Limits()
    acceptance = limits.narrowed(guard_band)
    probability: float | None = None
    outcome: Outcome = "no_verdict"
    if tolerance:
        probability = conformity.probability_of_conformance(error, tolerance)
        outcome = conformity.outcome(error, tolerance, guard_band, binary=rule.statement == "binary")
    return Decision(
        label=point.label,
        reference=point.reference,
        error=error.value,
        expanded=departure.expanded,
        tolerance_lower=_finite(limits.lower),
        tolerance_upper=_finite(limits.upper),
        acceptance_lower=None if acceptance.is_empty else _finite(acceptance.lower),
        acceptance_upper=None if acceptance.is_empty else _finite(acceptance.upper),
        no_acceptance_interval=acceptance.is_empty,
        probability=probability,
        outcome=outcome,
    )


def _finite(limit: float) -> float | None:
    return limit if math.isfinite(limit) else None
