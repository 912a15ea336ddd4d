"""An instrument's drift: the change from each calibration to the next, and its trend."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from service.errors import InvalidInput, LimitExceeded
from service.lab.computing.reporting import Options
from service.lab.context import Lab
from service.lab.history.differences import anchor_rows, as_differences, judged, seen_by
from service.lab.records import archive, results
from service.lab.records.results import StoredCalibration
from service.metrology.curves.curve import Rows
from service.metrology.drift import combination, trend
from service.metrology.limits import MAX_COMPARED
from service.metrology.uncertainty.structured import Series
from service.schemas.base import Notice
from service.schemas.history import Drift, DriftRow, DriftStep, DriftTrend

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
    anchor = anchor_rows(latest, references, ratio)
    # Where it now reads r at the reference, an earlier calibration takes r for more, by as much as it has drifted.
    errors = [combination([seen_by(each, latest, anchor, ratio, warnings)], [-1]) for each in calibrations]
    steps = [
        [as_differences(combination([errors[j], errors[i]], [-1, 1]), options) for j in (i - 1, 0)]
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


def _used(lab: Lab, instrument_id: str, since: date | None) -> list[StoredCalibration]:
    history = archive.history(lab, instrument_id)
    used = [each for each in history if not each.withdrawn and (each.performed_on or date.min) >= (since or date.min)]
    if len(used) < 2:
        raise InvalidInput(
            f"drift needs two calibrations that are not withdrawn, and there are {len(used)}",
            code="too_few_calibrations",
        )
    if len(used) > MAX_COMPARED:
        raise LimitExceeded(f"drift takes at most {MAX_COMPARED} calibrations; give a date as `since`")
    return [results.calibration(lab, each) for each in used]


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
    for row, rate in enumerate(judged(found.rates, found.u, found.dof, options)):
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
