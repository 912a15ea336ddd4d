"""Tables of u(T), for fits, imports and stored calibrations alike."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np

from service.errors import InvalidInput, LimitExceeded, NoSolution, pointing_at
from service.lab.computing import reporting, targets
from service.lab.computing.reporting import Options
from service.lab.inputs.entries import Entry, naming_the_row
from service.lab.inputs.quantities import Resolver
from service.lab.records.results import Calibrated
from service.metrology.arrays import Vector
from service.metrology.curves.curve import Curve, Range, Rows
from service.metrology.fitting.estimation import Fit
from service.metrology.limits import MAX_DETAILED_ROWS, MAX_FUNCTION_VALUES, MAX_ROWS
from service.metrology.monte_carlo import refit
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.values.radiation import Target
from service.schemas.values.tables import Table, TableRequest


def row_count(request: TableRequest) -> int:
    """Zero for the default table, which is short."""
    if request.start is not None and request.stop is not None and request.step is not None:
        return math.ceil(min((request.stop - request.start) / request.step, 1e18) - 1e-9) + 1
    return len(request.references or request.readings or ())


def require_limits(request: TableRequest, options: Options, pointer: str) -> None:
    count = row_count(request)
    most = MAX_DETAILED_ROWS if request.include or options.monte_carlo else MAX_ROWS
    if count > most:
        raise LimitExceeded(
            f"the table would have {count} rows; the limit is {MAX_ROWS}, or {MAX_DETAILED_ROWS} with `include` "
            "or Monte Carlo",
            pointer=pointer,
        )


def tabulate(
    calibrated: Calibrated,
    request: TableRequest,
    options: Options,
    resolver: Resolver,
    fit: Callable[[], Fit | None],
    pointer: str,
    on: date | None = None,
    target: Target | None = None,
) -> Table:
    """The table `on` a day of use, and by default on the day of the calibration. Warnings go to the resolver's.

    `fit` gives the fit behind the curve, if it has one and it is needed.
    """
    options = replace(options, rounded_factors=calibrated.rounded_factors)
    model, curve = calibrated.model, calibrated.curve_on(on) if on else calibrated.curve
    curve = model.under(
        curve, resolver.cited.conditions(calibrated, request, "the instrument in use", pointer), pointer
    )
    with pointing_at(pointer):
        rows = _rows(curve, request, "1" if request.ratio else calibrated.units.reading, resolver, pointer)
    references, readings, with_budget = rows.references, rows.readings.values, "budget" in request.include
    columns: reporting.Columns = {
        "reference": references.values.tolist(),
        "reading": readings.tolist(),
        "extrapolated": rows.extrapolated.tolist(),
        "slope": rows.slopes.tolist(),
        **reporting.uncertainty_columns(references, options, with_budget),
    }
    if (ratios := readings if request.ratio else model.ratios(calibrated.curve, readings)) is not None:
        columns["ratio"] = ratios.tolist()
    if rows.extrapolated.any():
        resolver.notices.append(_extrapolated(curve, rows, calibrated.units.reference, pointer))
    if "sensitivities" in request.include:
        with pointing_at(f"{pointer}/include"):
            columns["sensitivities"] = _sensitivities(fit(), rows)

    run, experiment, with_covariance = None, None, "covariance" in request.include
    if options.monte_carlo:
        if fit() is None:
            message = "imported parameters have no points to fit again, so Monte Carlo carries them linearly"
            resolver.notices.append(Notice(code="linear_parameters", message=message, pointer="/monte_carlo"))
        experiment = refit.experiment(fit(), curve, rows)
        run = reporting.monte_carlo(experiment, options, with_covariance, columns, resolver.notices)
    if target:
        columns["target"] = targets.column(target, calibrated, references, experiment, options, with_budget, resolver)
    return Table.model_validate(
        {
            "rows": reporting.as_rows(columns),
            "covariance": references.covariance.tolist() if with_covariance else None,
            "coverage": options.statement,
            "monte_carlo": run,
        }
    )


def default_rows(curve: Curve) -> Rows:
    """Round references across the range, or round readings where a reference need not have just one reading."""
    if curve.is_monotonic or curve.equation.predicts == "reading":
        try:
            return curve.at_references(round_values(curve.range))
        except NoSolution:
            if curve.equation.predicts == "reading":
                raise
    return curve.at_readings(Estimates.exact(round_values(curve.reading_range)))


def round_values(span: Range) -> Vector:
    """Between 6 and 16 multiples of 1, 2 or 5 times a power of ten."""
    low, high = span
    if high - low <= 1e-12 * abs(high) or high - low < 1e-200:
        return np.array([low])
    least = (high - low) / 15
    step = next(
        step for digit in (1, 2, 5, 10) if (step := Decimal(digit).scaleb(math.floor(math.log10(least)))) >= least
    )
    first, last = math.ceil(low / float(step) - 1e-9), math.floor(high / float(step) + 1e-9)
    return np.array([float(i * step) for i in range(first, last + 1)])


def _steps(start: float, stop: float, step: float) -> Vector:
    """In decimal, so that 0.1 + 0.2 is 0.3."""
    first, stride = Decimal(repr(start)), Decimal(repr(step))
    return np.array([*(float(first + i * stride) for i in range(math.ceil((stop - start) / step - 1e-9))), stop])


def _rows(curve: Curve, request: TableRequest, unit: str, resolver: Resolver, pointer: str) -> Rows:
    if request.readings is not None:
        entries = [
            Entry(reading, unit, f"reading in row {i + 1}", f"{pointer}/readings/{i}")
            for i, reading in enumerate(request.readings)
        ]
        return naming_the_row(resolver.estimates(entries), curve.at_readings, lambda row: entries[row].pointer)
    if request.references is not None:
        return naming_the_row(
            Estimates.exact(np.array(request.references)),
            lambda references: curve.at_references(references.values),
            lambda row: f"{pointer}/references/{row}",
        )
    if request.start is not None and request.stop is not None and request.step is not None:
        return curve.at_references(_steps(request.start, request.stop, request.step))
    return default_rows(curve)


def _extrapolated(curve: Curve, rows: Rows, unit: str, pointer: str) -> Notice:
    message = (
        f"{rows.extrapolated.sum()} row(s) lie outside the calibrated range of {curve.range[0]:.7g} to "
        f"{curve.range[1]:.7g} {unit}; their u does not cover the error of the equation itself there"
    )
    return Notice(code="extrapolated", message=message, pointer=pointer or None)


def _sensitivities(fit: Fit | None, rows: Rows) -> list[dict[str, list[float]]]:
    if fit is None:
        raise InvalidInput("imported parameters have no points, and so no sensitivity functions")
    if len(rows.slopes) * fit.count > MAX_FUNCTION_VALUES:
        raise LimitExceeded(f"with `sensitivities`, rows × points may be at most {MAX_FUNCTION_VALUES}")
    rows = replace(rows, by_parameters=rows.by_parameters[:, : len(fit.parameters)])  # without the conditions of use
    with np.errstate(all="ignore"):
        functions = fit.sensitivity_functions(rows)
    if not np.isfinite(functions).all():
        raise NoSolution("the sensitivity functions do not exist at these points", code="no_derivative")
    references, readings = np.hsplit(fit.sensitivities(rows), 2)
    return reporting.as_rows(
        {"functions": functions.tolist(), "references": references.tolist(), "readings": readings.tolist()}
    )
