"""What two calibrations make of the same readings, with an Eₙ that allows for their correlation."""

from collections.abc import Sequence

import numpy as np

from service.lab.computing import reporting
from service.lab.computing.reporting import Options
from service.lab.context import Lab
from service.lab.history.differences import anchor_rows, as_differences, magnitude, seen_by
from service.lab.records import results
from service.metrology.drift import difference
from service.schemas.base import Notice
from service.schemas.register.history import Comparison, ComparisonRow


def compare(
    lab: Lab, calibration_id: str, other_id: str, references: Sequence[float] | None, options: Options, ratio: bool
) -> Comparison:
    """Both are taken as left, with their allowances as on the days on which they were performed."""
    this, other = results.calibration(lab, calibration_id), results.calibration(lab, other_id)
    warnings: list[Notice] = []
    if this.record.instrument_id != other.record.instrument_id:
        message = "these calibrations belong to different instruments, and are compared at equal readings"
        warnings.append(Notice(code="different_instruments", message=message))
    anchor = anchor_rows(this, references, ratio)
    first, second = (seen_by(each, this, anchor, ratio, warnings) for each in (this, other))
    change = difference(second, first, magnitude(this, anchor))
    with np.errstate(all="ignore"):
        correlation = np.clip((first.u**2 + second.u**2 - change.u**2) / (2 * first.u * second.u), -1, 1)
    columns: reporting.Columns = {
        "reference": anchor.references.values.tolist(),
        "reading": anchor.readings.values.tolist(),
        "u": first.u.tolist(),
        "other_reference": second.values.tolist(),
        "other_u": second.u.tolist(),
        "correlation": reporting.nullable(np.where(first.u * second.u > 0, correlation, np.nan)),
        "difference": as_differences(change, options),
    }
    return Comparison(
        calibration_id=calibration_id,
        other_id=other_id,
        unit=this.units.reference,
        rows=[ComparisonRow(**row) for row in reporting.as_rows(columns)],
        coverage=options.statement,
        warnings=warnings,
    )
