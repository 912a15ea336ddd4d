"""A request's points, as the values that a model is fitted to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from service.lab.inputs import covariances, own_budget, radiation
from service.lab.inputs.entries import Entry
from service.lab.inputs.quantities import Resolver
from service.metrology.arrays import Indices, Vector
from service.metrology.curves import repeats
from service.metrology.curves.model import Model
from service.metrology.curves.repeats import Merged
from service.metrology.fitting.estimation import PointsAt
from service.metrology.uncertainty.sources import Source
from service.metrology.uncertainty.structured import Estimates, concatenate
from service.schemas.base import Notice
from service.schemas.computing.fits import AsFoundRequest, FitRequest, Point
from service.schemas.computing.planning import PlannedPoint
from service.schemas.values.quantities import QuantityObject
from service.schemas.values.tables import Units


@dataclass(frozen=True, eq=False)
class Points:
    """One series of a calibration."""

    estimates: Estimates  # the m references, then the m readings
    stated: Sequence[Point]  # as in the request
    groups: Sequence[Indices]  # for each of the m points, the request's that it is made of
    names: Sequence[str]  # of the m points, in budgets and warnings
    references: Sequence[Entry]  # of the request's points
    at: PointsAt | None = None  # where the sensitivities depend on the values
    sources: Vector | None = None  # the temperature of a radiation source
    merged: Merged | None = None


def labels(points: Sequence[Point | PlannedPoint]) -> list[str]:
    """What each point is called in budgets and warnings."""
    return [
        point.label
        or (point.reference.fixed_point if isinstance(point.reference, QuantityObject) else None)
        or f"point {i + 1}"
        for i, point in enumerate(points)
    ]


class PointReader:
    """Reads the series of one request, which share its radiation and its references' standard."""

    def __init__(self, request: FitRequest, units: Units, model: Model, resolver: Resolver) -> None:
        self._units, self._model, self._resolver = units, model, resolver
        self.viewing = radiation.viewing(request.radiation, units.reference, resolver) if request.radiation else None
        self._standard = _common_standard(request, resolver) if request.reference_correlation == "full" else None

    def read(self, series: FitRequest | AsFoundRequest, prefix: str = "") -> Points:
        """`prefix` goes before the points' names."""
        names, m = [prefix + name for name in labels(series.points)], len(series.points)
        entries = [
            Entry(getattr(point, side), unit, f"{name} {side}", f"/points/{i}/{side}", source=source)
            for side, unit, source in (
                ("reference", self._units.reference, self._standard),
                ("reading", self._units.reading, None),
            )
            for i, (point, name) in enumerate(zip(series.points, names, strict=True))
        ]
        before = self._resolver.copy()
        stated = self._stated(entries, series, self._resolver)
        observed, sources = self._expected(stated), None
        if self.viewing:
            given = Estimates.exact(stated.values[:m])
            sources = (self.viewing.source(given, _REFERENCE) if self.viewing.source else given).values

        def at(adjusted: Vector) -> Estimates:
            shifts = adjusted - observed.values
            moved = self._stated(entries, series, before.copy(), shifts)
            return self._expected(replace(moved, values=stated.values))

        depends = any(map(_depends_on_its_value, entries))
        points = Points(
            observed, series.points, list(np.arange(m)[:, None]), names, entries[:m], at if depends else None, sources
        )
        return self._merged(points, prefix) if self._model.merges_repeats else points

    def _stated(
        self,
        entries: list[Entry],
        series: FitRequest | AsFoundRequest,
        resolver: Resolver,
        shifts: Vector | None = None,
    ) -> Estimates:
        points = resolver.estimates(entries, shifts)
        return covariances.of_points(points, series.covariance, resolver) if series.covariance else points

    def _expected(self, points: Estimates) -> Estimates:
        """With each reference as a perfect radiation thermometer would show it."""
        if self.viewing is None:
            return points
        references, readings = (points.take(rows) for rows in np.split(np.arange(len(points)), 2))
        return concatenate([self.viewing.expected(references, _REFERENCE), readings])

    def _merged(self, points: Points, prefix: str) -> Points:
        as_reference, estimates, m = self._model.axes.reading_as_reference, points.estimates, len(points.stated)
        assert as_reference is not None  # a model that merges repeats is one of an indicating instrument
        u = np.hypot(estimates.u[:m], as_reference.scale * estimates.u[m:])
        typed = [point.label for point in points.stated]
        groups, remarks = repeats.groups_of(estimates.values[:m], u, typed, self._model.repeats_within)
        self._resolver.notices += [Notice(code=each.code, message=each.message, advice=each.advice) for each in remarks]
        names = [prefix + name for name in labels([points.stated[group[0]] for group in groups])]
        directions = [point.direction for point in points.stated]
        merged = repeats.merge(estimates, groups, directions, as_reference, self._resolver.new_sources, names)
        sources = None if points.sources is None else np.array([points.sources[group].mean() for group in groups])
        return replace(
            points, estimates=merged.points, groups=groups, names=names, at=None, sources=sources, merged=merged
        )


_REFERENCE = "/points/{}/reference"


def _common_standard(request: FitRequest, resolver: Resolver) -> Source | None:
    """The one source of the references' typed uncertainties. It has the least of their degrees of freedom."""
    points = [*request.points, *(request.as_found.points if request.as_found else ())]
    typed = [each.reference for each in points if isinstance(each.reference, QuantityObject) and each.reference.forms]
    if not typed:
        return None
    shapes, dof = {each.shape for each in typed}, min(each.dof or math.inf for each in typed)
    return resolver.new_sources.source("reference standard", shapes.pop() if len(shapes) == 1 else "normal", dof)


def _depends_on_its_value(entry: Entry) -> bool:
    quantity = entry.quantity
    return isinstance(quantity, QuantityObject) and bool(quantity.calibration or own_budget.is_relative(quantity))
