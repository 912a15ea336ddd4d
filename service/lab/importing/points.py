"""Makes a curve of a certificate's points, be it a DCC or on paper, and says what had to be assumed."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from service.errors import InvalidInput
from service.lab import units
from service.lab.computing import fits
from service.lab.importing import repeats, stated_uncertainty
from service.lab.importing.imported import Imported
from service.lab.importing.stated_uncertainty import REPEATS_PLACE, Stated
from service.lab.inputs.citations import Citations
from service.metrology.arrays import Indices, Matrix, Vector
from service.metrology.curves.curve import Curve
from service.metrology.models.callendar_van_dusen import PT100
from service.metrology.uncertainty.sources import DIVISORS, Source
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.computing.fits import FitRequest
from service.schemas.computing.importing import Correlation, CurveOptions
from service.schemas.values.tables import Units

ModelRequest = dict[str, Any]

SIDES = ("reference", "reading")
CALLENDAR: ModelRequest = {"type": "callendar-van-dusen"}
_LINEAR: ModelRequest = {"type": "linear"}
_OTHER_EQUATION = "Choose another equation, with `model` or `degree`"
_ABOUT_THE_CURVE = ("suspect_point", "chi_squared_failed", "amplification", "implausible_parameters")


@dataclass(frozen=True, eq=False)
class Side:
    """The references or the readings of a certificate's points."""

    values: Vector
    unit: str  # as a request spells it
    stated: Stated | None = None
    covariance: Matrix | None = None

    @property
    def uncertainty(self) -> Stated:
        return self.stated or Stated.exact(len(self.values))


class Points(NamedTuple):
    reference: Side
    reading: Side

    @property
    def share_a_dimension(self) -> bool:
        return units.convertible(self.reading.unit, self.reference.unit)

    def stated(self, curve: Curve) -> tuple[Vector, Stated]:
        """The references at which the certificate states an uncertainty, and that uncertainty in their unit."""
        references = self.reference.values
        stated = stated_uncertainty.at_points(curve, references, [side.uncertainty for side in self])
        return stated_uncertainty.both_ways(curve, references, self.reading.values, stated)


def chosen_model(points: Points, options: CurveOptions) -> ModelRequest:
    """What the options ask for, or else the usual equation for such points."""
    degree = options.degree
    if options.model:
        return {"type": options.model}
    if degree is None and np.ptp(points.reference.values) == 0 and points.share_a_dimension:
        degree = 0
    if degree is None:
        return CALLENDAR if _looks_like_platinum(points) else _LINEAR
    model = {"type": "polynomial", "degree": degree, "origin": float(points.reading.values.mean())}
    return model | ({"predicts": "correction"} if points.share_a_dimension else {})


def model_assumed(model: ModelRequest) -> Notice:
    message = f"the certificate gives no equation that is used here, so `{model['type']}` joins its points"
    return Notice(code="model_assumed", message=message)


def curve_through(points: Points, model: ModelRequest, correlation: Correlation, origin: str, name: str) -> Imported:
    """The curve, with what the points' uncertainties and their scatter give it. `name` is its line in budgets."""
    if not any(side.uncertainty.u.any() for side in points):
        raise InvalidInput("the certificate's table states no uncertainty", code="no_uncertainty")
    request = _request(points, model, correlation, name)
    settings = None
    if request.model.build(units.axes(request.units)).interpolates:
        settings = repeats.settings(points.reference.values, points.reading.values, _rough_expanded(points))
        request = _request(Points(*(_merged(side, settings) for side in points)), model, correlation, name)
    fitted = _fitted(request, origin)
    answer = fitted.answer
    notices = [each for each in answer.warnings if each.code in _ABOUT_THE_CURVE]
    notices += _correlation_assumed(points, correlation)
    notices += stated_uncertainty.dof_notices(points.reference.uncertainty.plus(points.reading.uncertainty))
    imported = Imported(fitted.calibrated, notices, answer.fit, answer.points)
    if any(side.covariance is not None for side in points):
        imported = _with_stated_dof(imported, points, name)
    if settings is not None and len(settings) < len(points.reference.values):
        imported = _with_repeats(imported, points, settings, Source(origin, REPEATS_PLACE, REPEATS_PLACE, name))
    return imported.noting(*_curvature(imported.calibrated.curve, points)) if model["type"] == "linear" else imported


def held_to(imported: Imported, points: Points, origin: str, name: str) -> Imported:
    """The curve with no less uncertainty than the points have, and a doubt if it misses one by more than its U."""
    references, stated = points.stated(imported.calibrated.curve)
    imported = stated_uncertainty.at_least(imported, references, stated, origin, name)
    if imported.calibrated.model.interpolates:  # it passes through them, or between repeats
        return imported
    shown = imported.calibrated.curve.at_readings(Estimates.exact(points.reading.values)).references.values
    misses, expanded = np.abs(shown - points.reference.values), stated.expanded[: len(shown)]
    worst, unit = int(np.argmax(np.where(expanded > 0, misses - expanded, -np.inf))), points.reference.unit
    if misses[worst] <= expanded[worst]:
        return imported
    message = (
        f"the curve misses the certificate's point at {points.reference.values[worst]:.7g} {unit} by "
        f"{misses[worst]:.2g} {unit}, which is more than its U"
    )
    advice = f"Check that point against the certificate. If it is right: {_OTHER_EQUATION.lower()}"
    return imported.noting(Notice(code="points_miss_curve", message=message, severity="doubt", advice=advice))


def _request(points: Points, model: ModelRequest, correlation: Correlation, name: str) -> FitRequest:
    columns = [_quantities(side, f"{name}, {kind}", correlation) for kind, side in zip(SIDES, points, strict=True)]
    matrices = {
        kind: side.covariance.tolist() for kind, side in zip(SIDES, points, strict=True) if side.covariance is not None
    }
    return FitRequest.model_validate(
        {
            "model": model,
            "units": Units(reference=points.reference.unit, reading=points.reading.unit),
            "points": [dict(zip(SIDES, pair, strict=True)) for pair in zip(*columns, strict=True)],
            "covariance": matrices or None,
            "reference_correlation": "none",  # the components say which are shared
        }
    )


def _quantities(side: Side, name: str, correlation: Correlation) -> list[dict[str, Any]]:
    count = len(side.values)
    if side.stated is None or side.covariance is not None:
        parts = []
    elif correlation == "full":
        parts = [(u, np.full(count, dof)) for u, dof in side.stated.correlated_parts()]
    else:
        parts = [(side.stated.u, side.stated.dof)]

    def components(i: int) -> list[dict[str, Any]]:
        return [
            {"name": title, "u": float(u[i]), "shared": correlation == "full"}
            | ({"dof": float(dof[i])} if dof[i] < math.inf else {})
            for title, (u, dof) in zip((name, f"{name} (few degrees of freedom)"), parts, strict=False)
        ]

    return [{"value": value, "components": components(i)} for i, value in enumerate(side.values.tolist())]


def _fitted(request: FitRequest, origin: str) -> fits.Computed:
    try:
        fitted = fits.fit_and_tabulate(request, Citations(None), origin)
    except InvalidInput as error:
        advice = "" if error.code.startswith("covariance") else f". {_OTHER_EQUATION}"
        raise InvalidInput(f"its points give no curve: {error.message}{advice}", code=error.code) from None
    if not fitted.calibrated.curve.is_monotonic:
        raise InvalidInput(f"the curve through its points is not monotonic. {_OTHER_EQUATION}", code="not_monotonic")
    if all(each.code != "scatter_unexplained" for each in fitted.answer.warnings):
        return fitted
    return fits.fit_and_tabulate(request.model_copy(update={"uncertainty_from": "both"}), Citations(None), origin)


def _with_stated_dof(imported: Imported, points: Points, name: str) -> Imported:
    """A fit takes a covariance to have infinite degrees of freedom, and does not know whose it is."""
    curve, dof = imported.calibrated.curve, min(float(side.uncertainty.dof.min()) for side in points)
    sources = tuple(
        each._replace(name=name, dof=dof) if each.name.startswith("covariance of the") else each
        for each in curve.parameters.sources
    )
    return imported.with_curve(parameters=replace(curve.parameters, sources=sources))


def _looks_like_platinum(points: Points) -> bool:
    """Whether R0, as the standard's curve gives it at each point, varies by less than 0.01 % a kelvin."""
    reference, reading = points
    if not (units.is_temperature(reference.unit) and units.convertible(reading.unit, "ohm")):
        return False
    t = units.conversion(reference.unit, "degC")(reference.values)
    r0 = reading.values / (1 + PT100["A"] * t + PT100["B"] * t**2)
    return bool(len(np.unique(t.round())) > 2 and np.ptp(t) > 10 and np.ptp(r0) < 1e-4 * np.ptp(t) * abs(r0.mean()))


def _rough_expanded(points: Points) -> Vector:
    """Of each point in the unit of the reference, with k = 2 and the mean slope."""
    reference, reading = points
    slope = np.ptp(reference.values) / (np.ptp(reading.values) or 1.0)
    expanded: Vector = 2 * np.hypot(reference.uncertainty.u, slope * reading.uncertainty.u)
    return expanded


def _merged(side: Side, settings: list[Indices]) -> Side:
    """One point for each setting: the mean of its visits, with the uncertainty of the least certain."""
    values = np.array([side.values[visits].mean() for visits in settings])
    least_certain = np.array([visits[side.uncertainty.u[visits].argmax()] for visits in settings])
    covariance = side.covariance
    if covariance is not None:
        means = np.array([np.isin(np.arange(len(side.values)), visits) / len(visits) for visits in settings])
        covariance = means @ covariance @ means.T
    return Side(values, side.unit, side.stated and side.stated.take(least_certain), covariance)


def _with_repeats(imported: Imported, points: Points, settings: list[Indices], source: Source) -> Imported:
    """The range reaches every visit, and how far the visits lie from the curve is a rectangular allowance."""
    (reference, reading), curve = points, imported.calibrated.curve
    span, readings = ((float(side.values.min()), float(side.values.max())) for side in points)
    misses = np.abs(curve.equation.predict(reading.values, curve.parameters.values) - reference.values)
    nodes = np.array([reference.values[visits].mean() for visits in settings])
    half_widths = np.array([misses[visits].max() for visits in settings])
    source = source._replace(name=f"{source.name}, repeated points", distribution="rectangular")
    allowance = stated_uncertainty.tabulated(source.name, nodes, half_widths / DIVISORS["rectangular"])
    message = (
        f"{sum(len(visits) > 1 for visits in settings)} point(s) were measured more than once. The curve passes "
        f"through their means, and an allowance covers the differences, of up to ±{half_widths.max():.2g} "
        f"{reference.unit}"
    )
    widened = imported.with_curve(range=span, reading_range=readings)
    return widened.allowing([allowance], [source]).noting(Notice(code="repeats_merged", message=message))


def _curvature(curve: Curve, points: Points) -> list[Notice]:
    """Midway, a chord misses the curve by h² f″/8 (White 2017, eq. 10). f″ is the lesser of those at its two ends."""
    y, x = np.split(curve.parameters.values, 2)
    if len(x) < 3:
        return []
    second = np.abs(2 * np.diff(np.diff(y) / np.diff(x)) / (x[2:] - x[:-2]))
    misses = np.diff(x) ** 2 * np.minimum(np.append(second[0], second), np.append(second, second[-1])) / 8
    middles = (y[1:] + y[:-1]) / 2
    u = curve.at_references(y).references.u
    expanded = 2 * np.maximum(u[1:], u[:-1])
    worst = int(np.argmax(misses - expanded))
    if misses[worst] <= expanded[worst]:
        return []
    unit = points.reference.unit
    message = (
        f"the points lie on a curve, which straight lines miss by about {misses[worst]:.2g} {unit} near "
        f"{middles[worst]:.6g} {unit}. That is more than the certificate's uncertainty, and is not in u"
    )
    return [Notice(code="interpolation_error", message=message, severity="doubt", advice=_OTHER_EQUATION)]


def _correlation_assumed(points: Points, correlation: Correlation) -> list[Notice]:
    if all(side.covariance is not None for side in points if side.stated):
        return []
    if correlation == "full":
        assumed = "fully correlated: a difference between two values may be less certain than it appears"
        advice = "`correlation=none` assumes the opposite"
    else:
        assumed = "independent: between the points, u may be smaller than any that the certificate states"
        advice = None
    message = f"the certificate gives no correlation, so its points' uncertainties are taken as {assumed}"
    return [Notice(code="correlation_assumed", message=message, advice=advice)]
