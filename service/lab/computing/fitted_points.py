"""The points of a calibration as its answer states them, with their errors and deviations."""

import numpy as np

from service.lab.computing import reporting
from service.lab.computing.reporting import Columns
from service.lab.computing.solving import Solved
from service.lab.inputs.points import Points
from service.lab.records.allowances import least_u
from service.metrology.arrays import Vector
from service.metrology.uncertainty.budget import effective_dof
from service.metrology.uncertainty.structured import Estimates
from service.schemas.computing.fits import FittedPoint


def stated(solved: Solved, points: Points, residuals: Vector | None) -> list[FittedPoint]:
    """`points` are the series as left, or as found. There are no `residuals` where it has no curve."""
    estimates, model, m = points.estimates, solved.fit.model, len(points.names)
    references, readings = estimates.values[:m], estimates.values[m:]
    first = [points.stated[group[0]] for group in points.groups]
    columns: Columns = {
        "label": [point.label for point in first],
        "reference": references.tolist(),
        "u_reference": estimates.u[:m].tolist(),
        "reading": readings.tolist(),
        "u_reading": estimates.u[m:].tolist(),
        "residual": [None] * m if residuals is None else reporting.nullable(residuals),
        **{name: [None] * m for name in ("error", "u_error", "dof_error")},
    }
    floors = [least_u(each.cmc, references) for each in solved.calibrated.allowances if each.cmc]
    floor = np.max(floors, axis=0) if floors else None
    if as_reference := model.axes.reading_as_reference:
        errors = estimates.paired(as_reference(readings) - references, -np.ones(m), np.full(m, as_reference.scale))
        columns |= _with_uncertainty("error", errors, floor)
    if (deviations := model.deviations(estimates, solved.held)) is not None:
        columns |= _with_uncertainty("deviation", deviations, floor)
    if points.sources is not None:
        columns["source"] = points.sources.tolist()
    if points.merged is None:
        columns["direction"] = [point.direction for point in first]
    else:
        columns["repeats"] = [len(group) for group in points.groups]
        columns["repeatability"] = reporting.nullable(points.merged.repeatability)
        columns["hysteresis"] = reporting.nullable(points.merged.hysteresis)
    return [FittedPoint(**row) for row in reporting.as_rows(columns)]


def _with_uncertainty(name: str, estimates: Estimates, floor: Vector | None) -> Columns:
    u, dof = estimates.u, effective_dof(estimates)
    if floor is not None:  # what is lacking has infinite degrees of freedom (GUM eq. G.2b)
        raised = np.maximum(u, floor)
        u, dof = raised, np.where(u > 0, dof * (raised / np.where(u > 0, u, 1.0)) ** 4, np.inf)
    exists = np.isfinite(estimates.values)
    figures = {name: estimates.values, f"u_{name}": u, f"dof_{name}": dof}
    return {column: reporting.nullable(np.where(exists, values, np.nan)) for column, values in figures.items()}
