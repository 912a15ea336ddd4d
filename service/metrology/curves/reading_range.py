"""The range of readings of a calibration that is known only by its parameters and its range of references."""

import numpy as np

from service.errors import InvalidInput, pointing_at
from service.metrology.arrays import HUGE, Array, Vector
from service.metrology.curves.curve import Range
from service.metrology.curves.equation import Equation
from service.metrology.curves.inverse import monotonic_branches, newton, solve_on
from service.metrology.curves.model import Model, Remark

_MAGNITUDES = np.geomspace(1e-24, 1e24, 48 * 200 + 1)  # where a reading is searched for
_SAMPLES = 257
_LAST_STEP = 1e-7  # of the reading: after such a step of Newton's method, only rounding is left
_FLAT = 1e-9  # a smaller relative change between two samples may be rounding
_AS_EXPECTED = 0.1  # of the range: readings this near the references are plainly the ones meant


def reading_range(
    model: Model, equation: Equation, p: Vector, span: Range, stated: Range | None
) -> tuple[Range, list[Remark]]:
    """The readings that go with this `span` of references, or the `stated` ones once they are seen to reach it."""
    with pointing_at("/range"):
        equation.require_defined(np.array(span))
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
    values = equation.predict(np.linspace(*span, _SAMPLES), p)
    if not (np.abs(values) < HUGE).all():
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
    if rough is not None and np.isfinite(near := newton(function, ends, rough, _LAST_STEP * np.abs(rough))).all():
        return (float(near.min()), float(near.max())), []

    expected = np.zeros(2) if model.axes.reading_as_reference is None else model.axes.reading_as_reference.back(ends)
    grid = np.concatenate([-_MAGNITUDES[::-1], [0], _MAGNITUDES])
    grid = grid[grid > equation.reading_floor]
    values = function(grid)[0]
    moving = np.append(True, np.abs(np.diff(values)) > _FLAT * np.abs(values[1:])) | ~np.isfinite(values)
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
    if len(found) == 1 or np.abs(best - expected).max() < _AS_EXPECTED * (high - low):
        return (low, high), []
    message = (
        f"{len(found)} stretches of this curve span the range, and the one with readings from {low:.6g} to "
        f"{high:.6g} was taken"
    )
    return (low, high), [Remark("branch_assumed", message, advice="Give the `reading_range` to choose.")]
