"""Reads a foreign DCC's table as points, and checks its columns against each other."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from service.certificates.dcc.elements import malformed
from service.certificates.dcc.units import from_dsi
from service.errors import InvalidInput
from service.lab import units
from service.lab.importing.dcc.stated_results import Table
from service.lab.importing.dcc.stated_values import Column, Covariance
from service.lab.importing.points import Points, Side
from service.lab.importing.stated_uncertainty import Stated, implied_dof
from service.metrology.arrays import Matrix, Vector
from service.metrology.curves.axes import Affine
from service.schemas.base import Notice

_SHARES = ("%", "ppm")
_NOISE = 1e-9  # of a value: what conversions in floating point leave
_SAME_UNCERTAINTY = 0.25  # as a share of the larger: the two may be rounded, and rounded up
_FACTOR_ROUNDING = 0.05  # of a region's coverage factor, which is often given to one decimal


class Form(NamedTuple):
    """A column in one of its units, and how far rounding may have moved each value."""

    side: Side
    rounding: float
    faults: list[str]


def readable(columns: list[Column]) -> list[Form]:
    """The forms of a hybrid whose units are those of the D-SI, in their order."""
    forms, refusals = [], []
    for column in columns:
        try:
            unit = from_dsi(column.unit)
        except InvalidInput as refusal:
            refusals.append(refusal)
        else:
            forms.append(_form(column, unit))
    if refusals and not forms:
        raise refusals[0]
    return forms


def as_one(forms: list[Form]) -> Side:
    """The first form, with the uncertainty of the first that has any."""
    side = forms[0].side
    other = next((form.side for form in forms if form.side.stated), side)
    return _uncertain_as(side, other, units.conversion(other.unit, side.unit).scale)


def points(table: Table) -> tuple[Points, list[Notice]]:
    """An error's uncertainty covers both sides, and is given to the one whose unit it is in."""
    references, readings, errors = readable(table.reference), readable(table.reading), readable(table.error)
    faults = [
        *_within_column("reference", references),
        *_within_column("measured value", readings),
        *_within_column("error", errors, is_difference=True),
    ]
    reference = as_one(references)
    if not errors:
        return Points(reference, as_one(readings)), contradictions(faults)
    error = as_one(errors)
    scales = _error_scales(error.unit, references)
    if not readings:
        scale = _only_scale(scales, error, reference)
        reading = Side(reference.values + scale * error.values, reference.unit)
    else:
        reading = as_one(readings)
        if units.convertible(error.unit, reading.unit) and not units.convertible(reading.unit, reference.unit):
            reading = _uncertain_as(reading, error, units.conversion(error.unit, reading.unit).scale)
            return Points(reference, reading), contradictions(faults)
        if units.convertible(reading.unit, reference.unit) and scales:
            scale, fault = _checked_scale(scales, references[0], readings[0], errors[0])
            faults += fault
        else:
            scale = _only_scale(scales, error, reference)
    if error.stated:
        reference, reading = _uncertain_as(reference, error, scale), Side(reading.values, reading.unit)
    return Points(reference, reading), contradictions(faults)


def in_units(covariance: Covariance, wanted: list[str]) -> tuple[Matrix, list[str]]:
    """The matrix for values in these units, and its first fault: an element whose unit is not of their product."""
    matrix = covariance.values.copy()
    faults: list[str] = []
    for (i, a), (j, b) in product(enumerate(wanted), repeat=2):
        if (scale := _scale_to_product(stated := covariance.units[i][j], a, b)) is not None:
            matrix[i, j] *= scale
        elif not faults:
            faults.append(f"a covariance of values in {a} and {b} has the unit {stated[:80]}, and is read in {a}*{b}")
    return matrix, faults


@lru_cache(maxsize=256)
def _scale_to_product(stated: str, a: str, b: str) -> float | None:
    try:
        return units.conversion(from_dsi(stated).replace("degC", "K"), f"({a})*({b})".replace("degC", "K")).scale
    except InvalidInput:
        return None


def region_dof(covariance: Covariance) -> float:
    """The degrees of freedom that the coverage factor of an ellipsoidal region shows, beyond its rounding."""
    k, probability, size = covariance.k, covariance.probability, len(covariance.values)
    if k is None or probability is None or not 0.5 <= probability < 1:
        return np.inf
    is_normal = implied_dof(k - _FACTOR_ROUNDING, probability, size) == np.inf
    return np.inf if is_normal else implied_dof(k, probability, size)


def _form(column: Column, unit: str) -> Form:
    stated = None if column.u is None else Stated.of(column.u, column.k, column.probability)
    if column.covariance is None:
        return Form(Side(column.values, unit, stated), column.step / 2, [])
    matrix, faults = in_units(column.covariance, [unit] * len(column.values))
    if stated is None:
        stated = Stated.of(
            np.sqrt(np.abs(np.diag(matrix))), column.k, column.probability, region_dof(column.covariance)
        )
    return Form(Side(column.values, unit, stated, matrix), column.step / 2, faults)


def _uncertain_as(side: Side, other: Side, scale: Vector | float) -> Side:
    if other.stated is None:
        return side
    scales = scale * np.ones(len(side.values))
    covariance = None if other.covariance is None else other.covariance * np.outer(scales, scales)
    return replace(side, stated=other.stated.scaled(scales), covariance=covariance)


def _is_difference(unit: str, reference_unit: str) -> bool:
    """An angle has no dimension either, but an error in % is not a hundredth of a radian."""
    return units.convertible(unit, reference_unit) and (unit not in _SHARES or reference_unit in (*_SHARES, "1"))


def _error_scales(unit: str, references: list[Form]) -> list[Vector]:
    """Each way to bring the errors into the reference's unit: as differences, or as fractions of one of its forms."""
    first = references[0].side
    scales = []
    if _is_difference(unit, first.unit):
        scales.append(np.full(len(first.values), units.conversion(unit, first.unit).scale))
    if units.convertible(unit, "1"):
        for side, _, _ in references:
            if units.convertible(side.unit, first.unit):
                scales.append(
                    side.values * units.conversion(unit, "1").scale * units.conversion(side.unit, first.unit).scale
                )
    return scales


def _only_scale(scales: list[Vector], error: Side, reference: Side) -> Vector:
    if not scales:
        raise malformed(f"its `basic_measurementError` is in {error.unit}, and its reference in {reference.unit}")
    if not _is_difference(error.unit, reference.unit) and not all(
        np.allclose(each, scales[0], 0.01) for each in scales
    ):
        raise InvalidInput(
            "its `basic_measurementError` is relative, and it does not say to which unit of its hybrid reference",
            code="ambiguous_unit",
        )
    return scales[0]


def _checked_scale(scales: list[Vector], reference: Form, reading: Form, error: Form) -> tuple[Vector, list[str]]:
    """The meaning of the errors that agrees with reading − reference, or else the first, with the disagreement."""
    change, unit = units.conversion(reading.side.unit, reference.side.unit), reference.side.unit
    found = change(reading.side.values) - reference.side.values
    # References without decimals are settings, such as 50 for 50.00.
    slack = reading.rounding * change.scale + (reference.rounding if reference.rounding < 0.5 else 0.0)
    slack += _NOISE * np.abs(reference.side.values).max()

    def excess(scale: Vector, sign: int = 1) -> Vector:
        beyond: Vector = np.abs(found - sign * scale * error.side.values) - slack - error.rounding * np.abs(scale)
        return beyond

    for scale in scales:
        if excess(scale).max() <= 0:
            return scale, []
    scale, row = scales[0], int(excess(scales[0]).argmax())
    fault = (
        f"at the reference {reference.side.values[row]:.10g} {unit}, the measured value less the reference is "
        f"{found[row]:.4g} {unit}, but the error is {scale[row] * error.side.values[row]:.4g} {unit}"
    )
    return scale, [fault + (" (every error has the sign of a correction)" if excess(scale, -1).max() <= 0 else "")]


def _within_column(name: str, forms: list[Form], is_difference: bool = False) -> Iterator[str]:
    """The halves of a hybrid must agree, and so must a covariance and the uncertainties beside it."""
    if not forms:
        return
    (first, rounding, _), used = forms[0], as_one(forms)
    for other, other_rounding, faults in forms:
        yield from faults
        if not units.convertible(other.unit, first.unit):
            continue
        change = units.conversion(other.unit, first.unit)
        values = (Affine(change.scale) if is_difference else change)(other.values)
        excess = np.abs(values - first.values) - rounding - other_rounding * change.scale - _NOISE * np.abs(values)
        if excess[row := int(excess.argmax())] > 0:
            also = f"{other.values[row]:.10g} {other.unit}"
            yield f"the {name} {first.values[row]:.10g} {first.unit} is also given as {also}"
        diagonal = [] if other.covariance is None else [np.sqrt(np.abs(np.diag(other.covariance)))]
        for u in [other.stated.u, *diagonal] if other.stated else []:
            a, b = used.uncertainty.u, u * change.scale
            excess = np.abs(a - b) - _SAME_UNCERTAINTY * np.maximum(a, b)
            if excess[row := int(excess.argmax())] > 0:
                yield f"the {name} {first.values[row]:.10g} {first.unit} has both u = {a[row]:.3g} and u = {b[row]:.3g}"


def contradictions(faults: list[str]) -> list[Notice]:
    advice = "Ask its issuer which is right. The reference and the measured value are used, each in its first unit"
    return [
        Notice(
            code="columns_disagree",
            message=f"the certificate contradicts itself: {fault}",
            severity="doubt",
            advice=advice,
        )
        for fault in faults
    ]
