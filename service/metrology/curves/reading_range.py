"""The range of readings of a calibration that is known only by its parameters and its range of references."""

import numpy as np

from service.errors import InvalidInput
from service.metrology.arrays import Array, Vector
from service.metrology.curves.curve import Range
from service.metrology.curves.equation import Equation
from service.metrology.curves.inverse import monotonic_branches, newton, solve_on
from service.metrology.curves.model import Model, Remark

_MAGNITUDES = np.geomspace(1e-24, 1e24, 48 * 200 + 1)


def reading_range(
    model: Model, equation: Equation, p: Vector, span: Range, stated: Range | None
) -> tuple[Range, list[Remark]]:
    if equation.predicts == "reading":
        return _extremes(equation, p, span, "/range"), []
    if stated is None and len(knots := equation.knots(p)):
        stated = float(knots[0]), float(knots[-1])
    if stated is None:
        return _search(model, equation, p, np.array(span))
    reached = _extremes(equation, p, stated, "/reading_range")
    if min(reached[1], span[1]) < max(reached[0], span[0]):
        raise InvalidInput(
            f"these readings give references from {reached[0]:g} to {reached[1]:g}, outside the `range`",
            pointer="/reading_range",
        )
    return stated, []


def _extremes(equation: Equation, p: Vector, span: Range, pointer: str) -> Range:
    values = equation.predict(np.linspace(*span, 257), p)
    if not (np.abs(values) < 1e150).all():
        raise InvalidInput(
            "with these parameters the equation cannot be computed over this range; check their units",
            code="out_of_domain",
            pointer=pointer,
        )
    return float(values.min()), float(values.max())


def _search(model: Model, equation: Equation, p: Vector, ends: Vector) -> tuple[Range, list[Remark]]:
    def function(readings: Array) -> tuple[Array, Array]:
        return equation.with_slope(readings, p)

    rough = model.rough_readings(ends, p)
    if rough is not None and np.isfinite(near := newton(function, ends, rough, 1e-7 * np.abs(rough))).all():
        return (float(near.min()), float(near.max())), []

    expected = np.zeros(2) if model.axes.reading_as_reference is None else model.axes.reading_as_reference.back(ends)
    grid = np.concatenate([-_MAGNITUDES[::-1], [0], _MAGNITUDES])
    grid = grid[grid > equation.reading_floor]
    values = function(grid)[0]
    moving = np.append(True, np.abs(np.diff(values)) > 1e-9 * np.abs(values[1:])) | ~np.isfinite(values)
    found = [
        solve_on(function, branch, ends)
        for branch in monotonic_branches(grid[moving], values[moving])
        if branch[1][0] <= ends[0] and ends[1] <= branch[1][-1]
    ]
    found = [each for each in found if np.isfinite(each).all()]
    if not found:
        raise InvalidInput(
            "no stretch of this curve spans the `range`; check the parameters, or give the `reading_range`",
            code="out_of_domain",
            pointer="/range",
        )
    best = min(found, key=lambda each: (np.abs(each - expected).sum(), -each.sum()))
    low, high = float(best.min()), float(best.max())
    if len(found) == 1 or np.abs(best - expected).max() < 0.1 * (high - low):
        return (low, high), []
    message = (
        f"{len(found)} stretches of this curve span the range, and the one with readings from {low:.6g} to "
        f"{high:.6g} was taken"
    )
    return (low, high), [Remark("branch_assumed", message, advice="Give the `reading_range` to choose.")]
