"""Narrows a foreign DCC's curve to its validity range, so that a value beyond it is marked as extrapolated."""

from typing import NamedTuple

import numpy as np

from service.certificates.dcc.elements import malformed
from service.errors import InvalidInput
from service.lab import units
from service.lab.importing.dcc import columns
from service.lab.importing.dcc.stated_values import Column
from service.lab.importing.imported import Imported
from service.lab.records.results import Calibrated
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice

_ROUNDED_END = 0.01  # of the range: the most by which a limit is taken for a rounded end point


class _Limit(NamedTuple):
    reference: float
    is_upper: bool
    rounding: float  # how far that may have moved it


def narrowed(imported: Imported, lower: list[Column], upper: list[Column]) -> Imported:
    """Each limit comes in every unit that it is given in. One that is only a rounded end point changes nothing."""
    calibrated = imported.calibrated
    curve, unit = calibrated.curve, calibrated.units.reference
    limits = [_limit(forms, is_upper, calibrated) for forms, is_upper in ((lower, False), (upper, True)) if forms]
    if None in limits:
        message = "its validity range is in a unit of neither the reference nor the reading, and is not applied"
        imported = imported.noting(Notice(code="validity_range_unused", message=message))
    low, high = curve.range
    for limit in filter(None, limits):
        slack = min(limit.rounding, _ROUNDED_END * float(np.ptp(curve.range)))
        if limit.is_upper and limit.reference < high - slack:
            high = limit.reference
        elif not limit.is_upper and limit.reference > low + slack:
            low = limit.reference
    if (low, high) == curve.range:
        return imported
    if low > high:
        start, stop = curve.range
        raise malformed(
            f"its `basic_validityRange` lies outside its points, which span {start:.7g} to {stop:.7g} {unit}"
        )
    readings = curve.at_references(np.array([low, high])).readings.values
    message = f"the certificate is valid only from {low:.7g} to {high:.7g} {unit}, though its points reach further"
    imported = imported.with_curve(range=(low, high), reading_range=(float(readings.min()), float(readings.max())))
    return imported.noting(Notice(code="validity_range", message=message))


def _limit(forms: list[Column], is_upper: bool, calibrated: Calibrated) -> _Limit | None:
    """On a falling curve, an upper limit of the reading is a lower one of the reference."""
    axes, curve = calibrated.units, calibrated.curve
    try:
        readable = columns.readable(forms)
    except InvalidInput:
        return None
    for side, rounding, _ in readable:
        if units.convertible(side.unit, axes.reference):
            change = units.conversion(side.unit, axes.reference)
            return _Limit(float(change(side.values[0])), is_upper, rounding * change.scale)
        if units.convertible(side.unit, axes.reading):
            change = units.conversion(side.unit, axes.reading)
            rows = curve.at_readings(Estimates.exact(np.clip(change(side.values[:1]), *curve.reading_range)))
            slope = float(rows.slopes[0])
            return _Limit(
                float(rows.references.values[0]), is_upper == (slope > 0), rounding * change.scale * abs(slope)
            )
    return None
