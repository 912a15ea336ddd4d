"""An instrument's drift: the change from each calibration as left to the next as found, and its trend."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import accumulate, pairwise

import numpy as np

from service.errors import InvalidInput, LimitExceeded
from service.lab.computing.reporting import Options
from service.lab.context import Lab
from service.lab.history.differences import anchor_rows, as_differences, judged, magnitude, seen_by
from service.lab.importing.stated_uncertainty import is_stated
from service.lab.records import archive, results
from service.lab.records.results import DAYS_IN_A_YEAR, StoredCalibration
from service.lab.records.visibility import as_staff
from service.metrology.curves.allowances import Allowance
from service.metrology.curves.curve import Curve, Rows
from service.metrology.drift import Trend, cancelled, combination, difference, trend
from service.metrology.limits import MAX_COMPARED
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.register.history import Drift, DriftRow, DriftStep, DriftTrend

_HORIZON = 100  # years, beyond which no date is foretold


@dataclass(frozen=True, eq=False)
class _Interval:
    """A time in service: the instrument's error as one calibration left it, and as the next one found it."""

    ended_by: StoredCalibration
    years: float
    left: Estimates
    found: Estimates
    change: Estimates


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
    """The change in the instrument's error at each of the references, step by step."""
    calibrations = _used(lab, instrument_id, since)
    latest = calibrations[-1]
    anchor = anchor_rows(latest, references, ratio)
    warnings: list[Notice] = []
    intervals = _intervals(calibrations, anchor, ratio, warnings)
    warnings += _cancelled_allowances(lab, calibrations, intervals)

    changes = [each.change for each in intervals]
    totals = list(accumulate(changes, lambda total, change: combination([total, change], [1, 1])))
    years = np.cumsum([0.0, *(each.years for each in intervals)])
    start = Estimates.exact(np.zeros(len(anchor.readings)))
    trends = _trends(latest, anchor, trend(years, [start, *totals]), tolerance, options) if years[-1] else []
    steps = [
        [
            DriftStep(
                calibration_id=interval.ended_by.record.id,
                performed_on=_day(interval.ended_by),
                adjusted=bool(interval.ended_by.adjusted),
                since_previous=since_previous,
                since_first=since_first,
            )
            for since_previous, since_first in zip(
                as_differences(interval.change, options), as_differences(total, options), strict=True
            )
        ]
        for interval, total in zip(intervals, totals, strict=True)
    ]
    rows = [
        DriftRow(reference=reference, steps=[each[row] for each in steps], trend=trends[row] if trends else None)
        for row, reference in enumerate(anchor.references.values.tolist())
    ]
    return Drift(
        instrument_id=instrument_id,
        unit=latest.units.reference,
        calibration_ids=[each.record.id for each in calibrations],
        first_on=_day(calibrations[0]),
        rows=rows,
        coverage=options.statement,
        warnings=warnings,
    )


def _day(calibration: StoredCalibration) -> date:
    assert calibration.record.performed_on is not None
    return calibration.record.performed_on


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


def _intervals(
    calibrations: Sequence[StoredCalibration], anchor: Rows, ratio: bool, warnings: list[Notice]
) -> list[_Interval]:
    latest = calibrations[-1]

    def error(calibration: StoredCalibration, curve: Curve) -> Estimates:
        # Where it now reads r at the reference, an earlier calibration takes r for more, by as much as it has drifted.
        bare = replace(calibration, curve=replace(curve, allowances=_of_the_measurement(calibration)))
        return combination([seen_by(bare, latest, anchor, ratio, warnings)], [-1])

    intervals = []
    as_left = [(each, error(each, each.curve)) for each in calibrations]
    for (earlier, left), (later, found) in pairwise(as_left):
        if later.as_found:
            found = error(later, later.as_found)
        elif later.adjusted:
            message = (
                f"the instrument was adjusted on {_day(later)}, and calibration {later.record.id} has no curve as "
                f"found, so the drift since {_day(earlier)} is unknown and is left out"
            )
            warnings.append(Notice(code="as_found_unknown", message=message))
            continue
        years = (_day(later) - _day(earlier)).days / DAYS_IN_A_YEAR
        intervals.append(_Interval(later, years, left, found, difference(found, left, magnitude(latest, anchor))))
    if not intervals:
        raise InvalidInput(
            "the instrument was adjusted at each calibration after the first, and none has a curve as found, "
            "so its drift cannot be told from its adjustments",
            code="too_few_calibrations",
        )
    return intervals


def _of_the_measurement(calibration: StoredCalibration) -> tuple[Allowance, ...]:
    """The CMC, and an imported certificate's own U. Any other allowance may stand for the very drift that is sought."""
    is_import = calibration.record.imported
    return tuple(
        each for each in calibration.curve.allowances if each.is_floor or (is_import and is_stated(each.source))
    )


def _cancelled_allowances(
    lab: Lab, calibrations: Sequence[StoredCalibration], intervals: Sequence[_Interval]
) -> Iterator[Notice]:
    """A standard's allowance is one source, which says that the standard was the same on both days."""
    staff, own = as_staff(lab), {each.record.id for each in calibrations}
    for record, _ in archive.with_ancestors(staff, own):
        if record.kind != "calibration" or record.id in own:
            continue
        for allowance in results.calibration(staff, record).curve.allowances:
            if allowance.per_year or allowance.per_use or allowance.is_floor:
                continue
            if any((cancelled(allowance.source, each.found, each.left) > each.change.u).any() for each in intervals):
                yield Notice(
                    code="allowance_cancelled",
                    message=f"the allowance {allowance.source.name!r} of calibration {record.id} is larger than the "
                    "drift's u, and has cancelled: any change in that standard appears here as this instrument's",
                    advice="If it stands for the standard's stability, state it `per_year` or `per_use`",
                )


def _trends(
    latest: StoredCalibration, anchor: Rows, found: Trend, tolerance: float | None, options: Options
) -> list[DriftTrend]:
    as_reference, last_day = latest.model.axes.reading_as_reference, _day(latest)

    def reached(margin: float | None, rate: float) -> date | None:
        if margin is None or (margin > 0 and margin >= _HORIZON * rate):
            return None
        ahead = int(margin / rate * DAYS_IN_A_YEAR) if margin > 0 else 0
        return last_day + timedelta(min(ahead, (date.max - last_day).days))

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
