"""The warnings of a fit, in words that a metrologist can act on."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from service.metrology.arrays import Vector
from service.metrology.curves.curve import Curve
from service.metrology.curves.model import Remark
from service.metrology.fitting import diagnostics
from service.metrology.fitting.diagnostics import Consistency
from service.metrology.fitting.estimation import Fit
from service.schemas.base import Notice


def of_fit(fit: Fit, consistency: Consistency, residuals: Vector, labels: Sequence[str]) -> list[Notice]:
    return as_notices(
        [
            *_inputs(fit, consistency, labels),
            *_agreement(fit, consistency, residuals, labels),
            *_design(fit),
            *of_shape(fit.curve),
            *fit.model.remarks(fit.curve, fit.reference),
        ]
    )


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


def _inputs(fit: Fit, consistency: Consistency, labels: Sequence[str]) -> Iterator[Remark]:
    exact = ~fit.points.u.reshape(2, -1).any(axis=0)
    if fit.uncertainty_from == "residuals" and not exact.all():
        yield Remark(
            "inputs_ignored",
            "the uncertainty comes from the residuals alone: that of the points, and of any standard that they "
            "cite, is not in it. `uncertainty_from: both` includes it",
        )
    if fit.uncertainty_from == "inputs" and exact.any():
        first = int(np.argmax(exact))
        message = f"{exact.sum()} point(s) have no uncertainty and are taken as exact, first {labels[first]}"
        yield Remark("exact_points", message, first)
    if fit.uncertainty_from == "inputs" and consistency.unexplained:
        yield Remark(
            "scatter_unexplained",
            "the points scatter about the curve, but state no uncertainty that could cause it, so u leaves the "
            "scatter out. Give each point its own uncertainty, or use `uncertainty_from: both`",
        )


def _agreement(fit: Fit, consistency: Consistency, residuals: Vector, labels: Sequence[str]) -> Iterator[Remark]:
    if consistency.p_value is not None and consistency.p_value < diagnostics.CHI_SQUARED_LEVEL:
        yield Remark(
            "chi_squared_failed",
            f"χ² is {consistency.chi_squared:.3g} for {fit.dof} degree(s) of freedom (p = {consistency.p_value:.2g}): "
            "the points lie further from the curve than their uncertainties allow. The equation may not fit, "
            "or an uncertainty may be too small",
        )
    for point, deviations in consistency.suspects:
        off = f"{residuals[point]:.3g} {fit.model.axes.reference}, " if math.isfinite(residuals[point]) else ""
        yield Remark(
            "suspect_point",
            f"{labels[point]} disagrees with the other points: its residual is {off}{deviations:.3g} standard "
            "deviations. It is kept in the fit; check it",
            point,
        )


def _design(fit: Fit) -> Iterator[Remark]:
    factor, where = diagnostics.amplification(fit) or (0.0, 0.0)
    if factor > diagnostics.AMPLIFICATION_LIMIT:
        yield Remark(
            "amplification",
            f"near {where:.6g} {fit.model.axes.reference}, u is {factor:.3g} times that of the least certain point: "
            "the spacing of the points amplifies their uncertainty. Add a point there, or use fewer parameters",
        )
