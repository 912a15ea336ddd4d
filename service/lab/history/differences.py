"""What drift and comparison share: both ask what each calibration makes of one and the same reading."""

from collections.abc import Sequence

import numpy as np

from service.errors import InvalidInput
from service.lab import units
from service.lab.computing import reporting, tables
from service.lab.computing.reporting import Options
from service.lab.records.results import StoredCalibration
from service.metrology.arrays import Vector
from service.metrology.curves.conditions import Conditions
from service.metrology.curves.curve import Rows
from service.metrology.uncertainty.budget import effective_dof
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.register.history import Difference


def anchor_rows(calibration: StoredCalibration, references: Sequence[float] | None, ratio: bool) -> Rows:
    """The readings at which calibrations are compared: those that this one gives for the references."""
    curve = calibration.model.under(calibration.curve, Conditions(ratio))
    return curve.at_references(np.array(references)) if references else tables.default_rows(curve)


def magnitude(home: StoredCalibration, anchor: Rows) -> float:
    """The size of the numbers that are computed with, which for a temperature may be in kelvin."""
    to_kelvin = home.model.axes.to_kelvin
    zero = abs(to_kelvin.back(0.0)) if to_kelvin else 0.0
    return zero + float(np.abs([*home.curve.range, *anchor.references.values]).max())


def seen_by(
    calibration: StoredCalibration, home: StoredCalibration, anchor: Rows, ratio: bool, warnings: list[Notice]
) -> Estimates:
    """What a calibration makes of the anchor's readings. Both are in the units of `home`. It adds to `warnings`."""
    record = calibration.record
    try:
        readings = anchor.readings.values
        if not ratio:
            readings = units.conversion(home.units.reading, calibration.units.reading)(readings)
        back = units.conversion(calibration.units.reference, home.units.reference)
        curve = calibration.model.under(calibration.curve, Conditions(ratio))
        rows = curve.at_readings(Estimates.exact(readings))
    except InvalidInput as error:
        raise InvalidInput(
            f"the calibration {record.id} cannot be compared: {error.message}", code=error.code
        ) from None
    found = [*record.recalls, *record.doubts]
    if rows.extrapolated.any():
        message = f"the calibration {record.id} is used outside its range at {rows.extrapolated.sum()} reference(s)"
        found.append(Notice(code="extrapolated", message=message))
    warnings += [each for each in found if each not in warnings]
    return rows.references.scaled(back(rows.references.values), np.full(len(readings), back.scale))


def as_differences(estimates: Estimates, options: Options) -> list[Difference]:
    return judged(estimates.values, estimates.u, effective_dof(estimates), options)


def judged(values: Vector, u: Vector, dof: Vector, options: Options) -> list[Difference]:
    """Each value with its expanded uncertainty and its Eₙ."""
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
