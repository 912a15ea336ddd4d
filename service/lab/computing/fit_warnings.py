"""What the result of a fit gives cause to say, in words that a metrologist can act on."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from service.lab.computing.solving import Solved
from service.metrology.arrays import Vector, row_norms
from service.metrology.curves.curve import Curve
from service.metrology.curves.model import Remark
from service.metrology.fitting import diagnostics
from service.metrology.fitting.diagnostics import Consistency
from service.metrology.fitting.estimation import Fit
from service.schemas.base import Notice

DOUBT_LEVEL = 0.001  # a misfit that is less probable than this is a doubt, unless an allowance covers it
_ENOUGH_OF_THE_SCATTER = 0.8  # the share of the unexplained scatter that allowances must reach to cover it


def of_fit(solved: Solved, consistency: Consistency, residuals: Vector) -> list[Notice]:
    fit = solved.fit
    remarks = [
        *_sources_of_u(solved, consistency),
        *_chi_squared(solved, consistency),
        *_suspects(solved, consistency, residuals),
        *_spacing(fit),
        *of_shape(fit.curve),
        *fit.model.remarks(fit.curve, fit.reference),
        *(_noise_assumed(fit) if _takes_scatter_as_even(solved, consistency) else ()),
    ]
    in_request = [int(group[0]) for group in solved.points.groups] if remarks else []
    return as_notices([each if each.point is None else each._replace(point=in_request[each.point]) for each in remarks])


def as_notices(remarks: Sequence[Remark]) -> list[Notice]:
    return [
        Notice(
            code=remark.code,
            message=remark.message,
            pointer=None if remark.point is None else f"/points/{remark.point}",
            severity="doubt" if remark.is_doubt else "note",
            advice=remark.advice,
        )
        for remark in remarks
    ]


def of_shape(curve: Curve) -> list[Remark]:
    given, found = ("reading", "reference") if curve.equation.predicts == "reading" else ("reference", "reading")
    message = f"the curve is not monotonic over its range, so one {given} may belong to more than one {found}"
    return [] if curve.is_monotonic else [Remark("not_monotonic", message)]


def _sources_of_u(solved: Solved, consistency: Consistency) -> Iterator[Remark]:
    fit = solved.fit
    exact = ~fit.points.u.reshape(2, -1).any(axis=0)
    if fit.uncertainty_from == "residuals" and not exact.all():
        yield Remark(
            "inputs_ignored",
            "the uncertainty comes from the residuals alone: that of the points, and of any standard that they "
            "cite, is not in it",
            advice="Use `uncertainty_from: both`, which includes it.",
            is_doubt=True,
        )
    if fit.uncertainty_from == "inputs" and exact.any():
        first = int(np.argmax(exact))
        message = (
            f"{exact.sum()} point(s) have no uncertainty and are taken as exact, first {solved.points.names[first]}"
        )
        yield Remark("exact_points", message, first)
    if fit.uncertainty_from == "inputs" and consistency.unexplained and not _allows_for_residuals(solved):
        yield Remark(
            "scatter_unexplained",
            "the points scatter about the curve, but state no uncertainty that could cause it, so u leaves the "
            "scatter out",
            advice="Give each point its own uncertainty, or use `uncertainty_from: both`.",
            is_doubt=True,
        )


def _chi_squared(solved: Solved, consistency: Consistency) -> Iterator[Remark]:
    if consistency.p_value is None:
        return
    found = f"χ² is {consistency.chi_squared:.3g} for {solved.fit.dof} degree(s) of freedom"
    if consistency.is_too_small:
        yield Remark(
            "chi_squared_small",
            f"{found}: the points agree far better than independent errors of the stated size would let them",
            advice="If part of each uncertainty is common to the points, say so with `reference_correlation: full` "
            "or a shared component.",
        )
    elif consistency.p_value < diagnostics.CHI_SQUARED_LEVEL:
        message = (
            f"{found} (p = {consistency.p_value:.2g}): the points lie further from the curve than their uncertainties "
            "allow. The equation may not fit, or an uncertainty may be too small"
        )
        if _scatter_is_allowed_for(solved):
            yield Remark("chi_squared_failed", f"{message}. The allowances cover the misfit")
        else:
            advice = "Try another equation, check the uncertainties, or add an allowance with `from_residuals: true`."
            yield Remark("chi_squared_failed", message, advice=advice, is_doubt=consistency.p_value < DOUBT_LEVEL)


def _suspects(solved: Solved, consistency: Consistency, residuals: Vector) -> Iterator[Remark]:
    for point, deviations, p_value in consistency.suspect_points:
        residual = residuals[point]
        off = f"{residual:.3g} {solved.fit.model.axes.reference}, " if math.isfinite(residual) else ""
        covered = _allows_for_residuals(solved) or abs(residual) <= 2 * _allowed_u(solved)[point]
        yield Remark(
            "suspect_point",
            f"{solved.points.names[point]} disagrees with the other points: its residual is {off}{deviations:.3g} "
            "standard deviations. It is kept in the fit",
            point,
            advice="Check the point for a slip in typing or in measuring, and measure it again if need be.",
            is_doubt=p_value < DOUBT_LEVEL and not covered,
        )


def _noise_assumed(fit: Fit) -> list[Remark]:
    """A thermometer's noise is often the bath's or the furnace's, which need not be even in the residual."""
    of_model = fit.model.remarks_on_scatter(fit.curve)
    if of_model or not fit.model.suits.temperature:
        return of_model
    factor, where = diagnostics.understatement(fit)
    if factor < diagnostics.UNDERSTATEMENT_LIMIT:
        return []
    message = (
        f"the uncertainty comes from the scatter, which is taken to be the same in {fit.model.residual_in} at every "
        f"point. If the noise is the same in temperature, u near {where:.6g} {fit.model.axes.reference} should be "
        f"{factor:.3g} times as large"
    )
    advice = "Give each point its uncertainty, in the temperature or in the reading, wherever the noise is."
    return [Remark("noise_assumed", message, advice=advice, is_doubt=True)]


def _takes_scatter_as_even(solved: Solved, consistency: Consistency) -> bool:
    """Whether u rests on a scatter that is assumed to be the same in the residual at every point."""
    uncertainty_from = solved.fit.uncertainty_from
    if uncertainty_from == "inputs" or solved.request.method != "ols":
        return False
    is_explained = consistency.p_value is not None and consistency.p_value >= diagnostics.CHI_SQUARED_LEVEL
    return uncertainty_from == "residuals" or not is_explained


def _allows_for_residuals(solved: Solved) -> bool:
    return any(allowance.from_residuals for allowance in solved.request.allowances)


def _allowed_u(solved: Solved) -> Vector:
    """What the allowances together give at each point, on the day of the calibration."""
    rows = solved.at_points if solved.calibrated.allowances else None
    return np.zeros(solved.fit.count) if rows is None else row_norms(rows.by_allowances)


def _scatter_is_allowed_for(solved: Solved) -> bool:
    allowed = math.sqrt(np.mean(_allowed_u(solved) ** 2))
    return allowed > 0 and allowed >= _ENOUGH_OF_THE_SCATTER * diagnostics.excess_scatter(solved.fit).u


def _spacing(fit: Fit) -> Iterator[Remark]:
    if fit.model.has_defined_points(fit.reference):
        return
    factor, where = diagnostics.amplification(fit) or (0.0, 0.0)
    if factor > diagnostics.AMPLIFICATION_LIMIT:
        yield Remark(
            "amplification",
            f"near {where:.6g} {fit.model.axes.reference}, u is {factor:.3g} times that of the least certain point: "
            "the spacing of the points amplifies their uncertainty",
            advice="Add a point there, or use fewer parameters.",
        )
