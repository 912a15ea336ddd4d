"""Doubts about how a fit's points were stated: what a hurried technician types, and the arithmetic cannot notice."""

import math
from collections.abc import Iterator

import numpy as np

from service.lab.computing.solving import Solved
from service.lab.inputs.entries import Entry
from service.lab.records.results import Calibrated
from service.schemas.base import Notice
from service.schemas.computing.fits import FitRequest
from service.schemas.values.quantities import Quantity, QuantityObject

AVERAGED_BELOW = 0.8  # of a typed reference's u
_ROUNDING = 1e-13  # of the largest reference: a u below this comes from the arithmetic alone
_ROOM = 296.15  # K
_MATTERS = 0.3  # of u: an error below this widens an interval by less than 5 %


def of_inputs(solved: Solved) -> list[Notice]:
    checks = (_averaged_references, _no_scatter, _reflected_radiation, _radiation_standard)
    return [notice for check in checks for notice in check(solved)]


def _averaged_references(solved: Solved) -> Iterator[Notice]:
    request, fit = solved.request, solved.fit
    if fit.dof == 0 or fit.uncertainty_from == "residuals" or request.covariance or _states_correlation(request):
        return
    typed = np.array([_typed_u(point.reference) for point in request.points])
    if np.count_nonzero(typed) < 2 or solved.at_points is None:
        return
    u = solved.at_points.references.u
    worst = int(np.argmax(typed * AVERAGED_BELOW - u))
    if u[worst] < AVERAGED_BELOW * typed[worst]:
        unit = fit.model.axes.reference
        yield Notice(
            code="averaged_references",
            message=(
                f"the references are taken as independent, so the fit brings u down to {u[worst]:.2g} {unit} where "
                f"the reference has {typed[worst]:.2g} {unit}. That is too small if they come from one standard"
            ),
            pointer="/reference_correlation",
            severity="doubt",
            advice="Set `reference_correlation` to `full` if the references' uncertainty is common to the points, "
            "or to `none` if it is not. A component is common only where it is `shared`.",
        )


def _states_correlation(request: FitRequest) -> bool:
    """`full` leaves components independent, so it says nothing where the references have components alone."""
    if request.reference_correlation != "full":
        return request.reference_correlation is not None
    references = (point.reference for point in request.points)
    return any(isinstance(each, QuantityObject) and each.standard(each.value or 0.0) for each in references)


def _typed_u(reference: Quantity) -> float:
    """What was typed for a reference without a word on whether the other points have it too."""
    if not isinstance(reference, QuantityObject) or (value := reference.typed_value) is None:
        return 0.0
    unsaid = [each for each in reference.components if "shared" not in each.model_fields_set]
    return math.hypot(*(each.standard(value) for each in (reference, *unsaid)))


def _no_scatter(solved: Solved) -> Iterator[Notice]:
    """Rounded readings can lie exactly on a curve, and their residuals then give an uncertainty of zero."""
    fit = solved.fit
    if fit.uncertainty_from == "inputs" or fit.points.u.any() or solved.at_points is None:
        return
    if solved.at_points.references.u.max() <= _ROUNDING * np.abs(fit.reference).max():
        yield Notice(
            code="no_scatter",
            message="the points state no uncertainty and lie exactly on the curve, so u is zero",
            pointer="/points",
            severity="doubt",
            advice="Give the references their uncertainty, and the readings their `resolution`.",
        )


def _reflected_radiation(solved: Solved) -> Iterator[Notice]:
    """A source that emits ε of a blackbody's radiance reflects 1 − ε of the room's, which a factor leaves out."""
    emissivities = np.array([_losses(point.reading) for point in solved.request.points])
    if (emissivities == 1).all() or solved.at_points is None:
        return
    fit, slopes = solved.fit, solved.at_points.slopes
    if (room := fit.model.blackbody_reading(fit.curve, _ROOM)) is None:
        return
    errors = np.abs((1 - emissivities) / emissivities * room * slopes)
    u = np.hypot(fit.points.u[: fit.count], fit.points.u[fit.count :] * slopes)
    u = np.where(u > 0, u, solved.at_points.references.u)
    worst = int(np.argmax(errors - _MATTERS * u))
    if errors[worst] > _MATTERS * u[worst]:
        yield Notice(
            code="reflected_radiation",
            message=(
                f"the signal of {solved.points.names[worst]} is divided by a factor below 1. If that is an emissivity, "
                f"the source also reflects its surroundings, which at 23 °C makes {errors[worst]:.2g} "
                f"{fit.model.axes.reference} beside a u of {u[worst]:.2g}"
            ),
            pointer=f"/points/{worst}/reading/factors",
            severity="doubt",
            advice="Give the source's `emissivity` and `surroundings` in `radiation`, and not as a factor.",
        )


def _losses(reading: Quantity) -> float:
    """The product of its typed factors that are below 1."""
    factors = reading.factors if isinstance(reading, QuantityObject) else ()
    return math.prod(min(factor.value or 1.0, 1.0) for factor in factors)


def _radiation_standard(solved: Solved) -> Iterator[Notice]:
    """A cited radiation thermometer gives what it would show, which need not be the source's temperature."""
    cited: dict[str, Entry] = {}
    for entry in solved.points.references:
        if isinstance(entry.quantity, QuantityObject) and entry.quantity.calibration:
            cited.setdefault(entry.quantity.calibration, entry)
    for record, entry in cited.items():
        if fault := _misdescribed(solved, solved.resolver.citations.calibration(record, entry.pointer)):
            yield Notice(
                code="radiation_standard",
                message=f"the references come from a radiation thermometer, {fault}",
                pointer=entry.pointer,
                severity="doubt",
                advice="Describe it in `radiation.standard`, with the band and the setting of its calibration.",
            )


def _misdescribed(solved: Solved, standard: Calibrated) -> str | None:
    stated, own, setup = solved.request.radiation, solved.calibrated.radiation, standard.radiation
    if stated and stated.standard:
        if setup and setup.setting != stated.standard.setting:
            return f"whose calibration holds for a setting of {setup.setting:g}, not {stated.standard.setting:g}"
        return None
    if setup and setup.setting != 1:
        return f"set to {setup.setting:g}, but are taken for the true temperature of the source"
    if own and own.emissivity != 1 and (setup or standard.model.blackbody_reading(standard.curve, _ROOM) is not None):
        return "which sees the source's emissivity too, but are taken for the true temperature of the source"
    return None
