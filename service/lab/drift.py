"""An instrument's drift, and the comparison of two calibrations.

Both ask what each calibration makes of one and the same reading.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from service.errors import InvalidInput, LimitExceeded
from service.lab import records, reporting, stored, tables, units
from service.lab.context import Lab
from service.lab.quantities import curve_for
from service.lab.reporting import Options
from service.lab.stored import StoredCalibration
from service.metrology.arrays import Vector
from service.metrology.budget import effective_dof
from service.metrology.curve import Rows
from service.metrology.drift import combination, trend
from service.metrology.limits import MAX_COMPARED
from service.metrology.series import Series
from service.schemas.base import Notice
from service.schemas.history import Comparison, ComparisonRow, Difference, Drift, DriftRow, DriftStep, DriftTrend

_YEAR = 365.25  # days


def drift(
    lab: Lab,
    instrument_id: str,
    references: Sequence[float] | None,
    options: Options,
    *,
    tolerance: float | None = None,
    since: date | None = None,
    ratio: bool = False,
) -> Drift:
    """Allowances are left out: one for stability would stand for the very drift that is sought."""
    calibrations = [
        replace(each, curve=replace(each.curve, allowances=())) for each in _used(lab, instrument_id, since)
    ]
    days, latest = [each.record.performed_on or date.min for each in calibrations], calibrations[-1]
    warnings: list[Notice] = []
    anchor = _anchor(latest, references, ratio)
    # Where it now reads r at the reference, an earlier calibration takes r for more, by as much as it has drifted.
    errors = [combination([_seen_by(each, latest, anchor, ratio, warnings)], [-1]) for each in calibrations]
    steps = [
        [_differences(combination([errors[j], errors[i]], [-1, 1]), options) for j in (i - 1, 0)]
        for i in range(1, len(errors))
    ]
    trends = _trends(latest, anchor, days, errors, tolerance, options)
    rows = [
        DriftRow(
            reference=reference,
            steps=[
                DriftStep(calibration_id=each.record.id, performed_on=day, since_previous=a[row], since_first=b[row])
                for each, day, (a, b) in zip(calibrations[1:], days[1:], steps, strict=True)
            ],
            trend=trends[row] if trends else None,
        )
        for row, reference in enumerate(anchor.references.values.tolist())
    ]
    return Drift(
        instrument_id=instrument_id,
        unit=latest.units.reference,
        calibration_ids=[each.record.id for each in calibrations],
        first_on=days[0],
        rows=rows,
        coverage=options.statement,
        warnings=warnings,
    )


def compare(
    lab: Lab, calibration_id: str, other_id: str, references: Sequence[float] | None, options: Options, ratio: bool
) -> Comparison:
    this, other = stored.calibration(lab, calibration_id), stored.calibration(lab, other_id)
    warnings: list[Notice] = []
    if this.record.instrument_id != other.record.instrument_id:
        message = "these calibrations belong to different instruments, and are compared at equal readings"
        warnings.append(Notice(code="different_instruments", message=message))
    anchor = _anchor(this, references, ratio)
    first, second = (_seen_by(each, this, anchor, ratio, warnings) for each in (this, other))
    difference = combination([first, second], [-1, 1])
    with np.errstate(all="ignore"):
        correlation = np.clip((first.u**2 + second.u**2 - difference.u**2) / (2 * first.u * second.u), -1, 1)
    columns: reporting.Columns = {
        "reference": anchor.references.values.tolist(),
        "reading": anchor.readings.values.tolist(),
        "u": first.u.tolist(),
        "other_reference": second.values.tolist(),
        "other_u": second.u.tolist(),
        "correlation": reporting.nullable(np.where(first.u * second.u > 0, correlation, np.nan)),
        "difference": _differences(difference, options),
    }
    return Comparison(
        calibration_id=calibration_id,
        other_id=other_id,
        unit=this.units.reference,
        rows=[ComparisonRow(**row) for row in reporting.as_rows(columns)],
        coverage=options.statement,
        warnings=warnings,
    )


def _used(lab: Lab, instrument_id: str, since: date | None) -> list[StoredCalibration]:
    history = records.history(lab, instrument_id)
    used = [each for each in history if not each.withdrawn and (each.performed_on or date.min) >= (since or date.min)]
    if len(used) < 2:
        raise InvalidInput(
            f"drift needs two calibrations that are not withdrawn, and there are {len(used)}",
            code="too_few_calibrations",
        )
    if len(used) > MAX_COMPARED:
        raise LimitExceeded(f"drift takes at most {MAX_COMPARED} calibrations; give a date as `since`")
    return [stored.calibration(lab, each) for each in used]


def _anchor(calibration: StoredCalibration, references: Sequence[float] | None, ratio: bool) -> Rows:
    curve = curve_for(calibration, ratio, "/ratio")
    return curve.at_references(np.array(references)) if references else tables.default_rows(curve)


def _seen_by(
    calibration: StoredCalibration, home: StoredCalibration, anchor: Rows, ratio: bool, warnings: list[Notice]
) -> Series:
    """What a calibration makes of the anchor's readings. Both are in the units of `home`."""
    record = calibration.record
    try:
        readings = anchor.readings.values
        if not ratio:
            readings = units.conversion(home.units.reading, calibration.units.reading)(readings)
        back = units.conversion(calibration.units.reference, home.units.reference)
        rows = curve_for(calibration, ratio, "/ratio").at_readings(Series.exact(readings))
    except InvalidInput as error:
        raise InvalidInput(
            f"the calibration {record.id} cannot be compared: {error.message}", code=error.code
        ) from None
    warnings += record.recalls
    if rows.extrapolated.any():
        message = f"the calibration {record.id} is used outside its range at {rows.extrapolated.sum()} reference(s)"
        warnings.append(Notice(code="extrapolated", message=message))
    return rows.references.scaled(back(rows.references.values), np.full(len(readings), back.scale))


def _differences(series: Series, options: Options) -> list[Difference]:
    return _judged(series.values, series.u, effective_dof(series), options)


def _judged(values: Vector, u: Vector, dof: Vector, options: Options) -> list[Difference]:
    k = options.factors.factors(dof)
    with np.errstate(all="ignore"):
        en = np.where(values == 0, 0.0, values / (k * u))  # ISO/IEC 17043, with the covariance allowed for
    columns: reporting.Columns = {
        "value": values.tolist(),
        "u": u.tolist(),
        "dof": reporting.nullable(dof),
        "k": k.tolist(),
        "expanded": (k * u).tolist(),
        "en": reporting.nullable(en),
        "significant": (np.abs(en) > 1).tolist(),
    }
    return [Difference(**row) for row in reporting.as_rows(columns)]


def _trends(
    latest: StoredCalibration,
    anchor: Rows,
    days: list[date],
    errors: list[Series],
    tolerance: float | None,
    options: Options,
) -> list[DriftTrend]:
    if days[0] == days[-1]:
        return []
    found = trend(np.array([(day - days[0]).days / _YEAR for day in days]), errors)
    as_reference = latest.model.axes.reading_as_reference

    def reached(margin: float | None, rate: float) -> date | None:
        if margin is None or (margin > 0 and margin >= 100 * rate):
            return None
        ahead = int(margin / rate * _YEAR) if margin > 0 else 0
        return days[-1] + timedelta(min(ahead, (date.max - days[-1]).days))

    trends = []
    for row, rate in enumerate(_judged(found.rates, found.u, found.dof, options)):
        margin = None
        if tolerance is not None and as_reference is not None:
            error = as_reference(anchor.readings.values[row]) - anchor.references.values[row]
            margin = 0 if abs(error) >= tolerance else tolerance - error * np.sign(rate.value)
        trends.append(
            DriftTrend(
                rate=rate,
                u_from="scatter" if found.from_scatter[row] else "calibrations",
                tolerance_reached_on=reached(tolerance, abs(rate.value)),
                earliest_on=reached(tolerance, abs(rate.value) + rate.expanded),
                error_reaches_tolerance_on=reached(margin, abs(rate.value)),
            )
        )
    return trends
