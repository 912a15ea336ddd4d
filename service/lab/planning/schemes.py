"""Compares schemes, and ranks choices of fixed points, by the uncertainty that they would give."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from service.errors import InvalidInput, LimitExceeded, pointing_within
from service.lab import units
from service.lab.computing import fits
from service.lab.computing.solving import resolve_held
from service.lab.context import Lab
from service.lab.inputs.citations import Citations
from service.lab.inputs.entries import Entry
from service.lab.inputs.points import labels as labels_of
from service.lab.inputs.quantities import Resolver
from service.metrology import planning
from service.metrology.arrays import Vector
from service.metrology.curves.model import Model
from service.metrology.fitting import diagnostics, estimation
from service.metrology.fitting.estimation import Fit
from service.metrology.limits import MAX_SUBSETS, Deadline
from service.metrology.uncertainty.sources import NewSources
from service.metrology.uncertainty.structured import Estimates, concatenate
from service.schemas.computing.planning import (
    ErrorBound,
    Plan,
    Scheme,
    SchemeResult,
    SchemesAnswer,
    SchemesRequest,
    Subset,
    SubsetsAnswer,
    SubsetsRequest,
)
from service.schemas.models import AnyModel
from service.schemas.values.quantities import Quantity, QuantityObject
from service.schemas.values.tables import Units


def compare_schemes(lab: Lab | None, request: SchemesRequest) -> SchemesAnswer:
    """Fits each scheme to the same planned points, and states the u that it would give."""
    request = request.model_copy(update={"units": _settled(request, [each.model for each in request.schemes])})
    resolver, axes, models = Resolver(Citations(lab), NewSources()), units.axes(request.units), []
    for i, scheme in enumerate(request.schemes):
        with pointing_within(f"/schemes/{i}", "/model"):
            models.append(scheme.model.build(axes))
    points = _points(request, models, resolver)
    references = _references(request, points, request.rows)
    bounds = {each.order: each.bound for each in request.derivative_bounds}
    results = []
    for i, (scheme, model) in enumerate(zip(request.schemes, models, strict=True)):
        with pointing_within(f"/schemes/{i}", "/model"):
            held = resolve_held(scheme.model, resolver, request.units)
            fit = estimation.fit(model, points, resolver.new_sources, held, scheme.method, "inputs")
            results.append(_assess(scheme, fit, references, bounds))
    chebyshev = planning.chebyshev(references[0], references[-1], len(request.points))
    return SchemesAnswer(
        references=references.tolist(), schemes=results, chebyshev=chebyshev.tolist(), warnings=resolver.notices
    )


def rank_subsets(lab: Lab | None, request: SubsetsRequest) -> SubsetsAnswer:
    """Fits every subset of the given size, and ranks them by their worst u."""
    request = request.model_copy(update={"units": _settled(request, [request.model])})
    labels = labels_of(request.points)
    subsets = _subsets(request, labels)
    resolver, model = Resolver(Citations(lab), NewSources()), request.model.build(units.axes(request.units))
    points, held = _points(request, [model], resolver), resolve_held(request.model, resolver, request.units)
    references, deadline = _references(request, points, 101), Deadline("the search")
    ranked, refusals = [], []
    for subset in subsets:
        deadline.check()
        chosen = points.take(np.concatenate([subset, np.add(subset, len(labels))]))
        try:
            curve = estimation.fit(model, chosen, resolver.new_sources, held, request.method, "inputs").curve
            u = curve.at_references(references).references.u
        except InvalidInput as error:
            refusals.append(error.message)
            continue
        ranked.append(Subset(labels=[labels[i] for i in subset], worst_u=u.max(), worst_at=references[u.argmax()]))
    if not ranked:
        raise InvalidInput(f"no subset of {request.size} points can be used: {refusals[0]}", pointer="/size")
    best = sorted(ranked, key=lambda each: each.worst_u)[: request.best]
    return SubsetsAnswer(subsets=best, searched=len(subsets), unusable=len(refusals), warnings=resolver.notices)


def _settled(plan: Plan, specs: Sequence[AnyModel]) -> Units:
    """A thermometer's model shows that `C` and `F` are degrees."""
    is_thermometer = any(spec.suits.temperature for spec in specs)
    return units.settled(plan.units, temperature=is_thermometer, signal=is_thermometer)


def _subsets(request: SubsetsRequest, labels: list[str]) -> list[list[int]]:
    for i, label in enumerate(request.required):
        if labels.count(label) != 1:
            raise InvalidInput(f"{label!r} must be the label of exactly one point", pointer=f"/required/{i}")
    required = sorted({labels.index(label) for label in request.required})
    if not len(required) <= request.size <= len(labels):
        raise InvalidInput(f"the size must lie between {max(len(required), 1)} and {len(labels)}", pointer="/size")
    free, wanted = [i for i in range(len(labels)) if i not in required], request.size - len(required)
    if (count := math.comb(len(free), wanted)) > MAX_SUBSETS:
        raise LimitExceeded(
            f"there are {count} such subsets, and the limit is {MAX_SUBSETS}; offer fewer points, or list some as "
            "`required`",
            pointer="/size",
        )
    return [sorted([*required, *others]) for others in combinations(free, wanted)]


def _points(plan: Plan, models: Sequence[Model], resolver: Resolver) -> Estimates:
    labels = labels_of(plan.points)

    def resolve(side: str, quantities: Sequence[Quantity]) -> Estimates:
        unit, named = getattr(plan.units, side), enumerate(zip(quantities, labels, strict=True))
        return resolver.estimates(
            [Entry(each, unit, f"{name} {side}", f"/points/{i}/{side}") for i, (each, name) in named]
        )

    references = resolve("reference", [point.reference for point in plan.points])
    readings = [point.reading for point in plan.points if point.reading is not None]
    if not readings:
        stated = plan.reading_uncertainty.model_dump() if plan.reading_uncertainty else {}
        readings = [QuantityObject(value=value, **stated) for value in _typical(plan, models, references.values)]
    points = concatenate([references, resolve("reading", readings)])
    if not points.u.any():
        raise InvalidInput("a plan needs the uncertainties of its points", code="no_uncertainty", pointer="/points")
    return points


def _typical(plan: Plan, models: Sequence[Model], references: Vector) -> list[float]:
    """The readings of the first model that has a typical instrument."""
    refusal = InvalidInput("a typical instrument gives no reading at these references; give every point a `reading`")
    for model in models:
        try:
            with np.errstate(all="ignore"):
                readings: list[float] = model.typical_readings(references, plan.wavelength).tolist()
        except InvalidInput as error:
            refusal = error
            continue
        if all(abs(reading) < 1e100 for reading in readings):
            return readings
    refusal.pointer = "/points"
    raise refusal


def _references(plan: Plan, points: Estimates, count: int) -> Vector:
    ends = plan.range or points.values[: len(plan.points)].tolist()
    return np.linspace(min(ends), max(ends), count)


def _assess(scheme: Scheme, fit: Fit, references: Vector, bounds: dict[int, float]) -> SchemeResult:
    u = fit.curve.at_references(references).references.u
    between = fit.curve.across(401)
    by_reading = fit.equation.predicts == "reference"
    nodes, at = (fit.reading, between.readings) if by_reading else (fit.reference, between.references)
    functions = fit.sensitivity_functions(between)
    amplification, error_bound = diagnostics.amplification(fit), None
    if bound := planning.error_bound(fit, nodes):
        largest = bounds.get(bound.order)
        error_bound = ErrorBound(**bound._asdict(), bound=None if largest is None else largest * bound.factor)
    return SchemeResult(
        name=scheme.name or scheme.model.type,
        model=fits.summary(scheme.model.type, fit.model, fit.equation),
        u=u.tolist(),
        worst_u=u.max(),
        worst_at=references[u.argmax()],
        amplification=amplification[0] if amplification else None,
        largest_sensitivity=np.abs(functions).max(),
        exact_powers=planning.exact_powers(nodes, at.values, functions),
        error_bound=error_bound,
    )
