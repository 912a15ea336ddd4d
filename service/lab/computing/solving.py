"""From a fit's request to its curve, with its allowances, and to the curve of the series as found."""

from dataclasses import dataclass, replace
from functools import cached_property

from service.errors import InvalidInput, NoSolution, pointing_at, pointing_within
from service.lab import units
from service.lab.inputs.citations import Citations
from service.lab.inputs.entries import Entry
from service.lab.inputs.points import PointReader, Points
from service.lab.inputs.quantities import Resolver
from service.lab.records import allowances
from service.lab.records.results import Calibrated
from service.metrology.curves.curve import Rows
from service.metrology.curves.model import Model
from service.metrology.fitting import diagnostics, estimation
from service.metrology.fitting.estimation import Fit
from service.metrology.uncertainty.sources import NewSources, Uncertain
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.computing.fits import Allowance, AsFoundRequest, FitRequest
from service.schemas.models import AnyModel
from service.schemas.values.tables import Units

_AS_FOUND = "/as_found"


@dataclass(frozen=True, eq=False)
class Solved:
    """A request's curve as left, with all that went into it."""

    request: FitRequest
    resolver: Resolver  # goes on to hand out the request's later sources
    reader: PointReader
    points: Points
    held: Uncertain
    fit: Fit
    calibrated: Calibrated

    @cached_property
    def at_points(self) -> Rows | None:
        """The curve, with its allowances, at each point; None where it does not reach them all."""
        curve = self.calibrated.curve
        try:
            if curve.equation.predicts == "reading":
                return curve.at_references(self.fit.reference)
            return curve.at_readings(Estimates.exact(self.fit.reading))
        except NoSolution:
            return None


def solve(request: FitRequest, citations: Citations, record: str | None) -> Solved:
    """`record` is the id that the request's own sources belong to."""
    resolver = Resolver(citations, NewSources(record), request.scale)
    stated = _units(request, resolver)
    model = request.model.build(units.axes(stated))
    reader = PointReader(request, stated, model, resolver)
    points, held = reader.read(request), resolve_held(request.model, resolver, stated)
    fit = _fit(request, model, points, held, resolver)

    curve, specs = fit.curve, _allowances(request, fit)
    if specs:
        sources = allowances.sources(specs, resolver.new_sources)
        curve = replace(curve, allowances=allowances.checked(specs, sources, stated.reference, curve.range))
    viewing = reader.viewing
    calibrated = Calibrated(
        request.model.without_quantities(),
        stated,
        model,
        specs,
        curve,
        performed_on=citations.on,
        scale=resolver.settle_scale(points.references) if model.axes.to_kelvin else None,
        radiation=viewing.setup if viewing else None,
        band=viewing.band if viewing and viewing.band.sources else None,
        adjusted=True if request.as_found and request.adjusted is None else request.adjusted,
    )
    return Solved(request, resolver, reader, points, held, fit, calibrated)


def solve_as_found(solved: Solved, series: AsFoundRequest) -> tuple[Points, Fit | None]:
    """A check at a point or two is a series as found too, though it gives no curve."""
    resolver, fit = solved.resolver, None
    earlier = len(resolver.notices)
    with pointing_within(_AS_FOUND, "/points", "/covariance"):
        points = solved.reader.read(series, "as found, ")
        try:
            fit = _fit(solved.request, solved.fit.model, points, solved.held, resolver)
        except InvalidInput as refusal:
            if not (isinstance(refusal, NoSolution) or refusal.code in ("too_few_points", "no_uncertainty")):
                raise
            message = (
                f"the points as found give no curve, so no drift is known up to this calibration ({refusal.message})"
            )
            resolver.notices.append(Notice(code="as_found_without_curve", message=message, pointer="/points"))
    for notice in resolver.notices[earlier:]:
        if notice.pointer:
            notice.pointer = _AS_FOUND + notice.pointer
    return points, fit


def resolve_held(spec: AnyModel, resolver: Resolver, stated: Units | None = None) -> Uncertain:
    """The Quantities that the model is given, and does not fit."""
    held = spec.quantities(stated)
    return resolver.few([Entry(quantity, unit, name, f"/model/{place}") for name, quantity, unit, place in held])


def _fit(request: FitRequest, model: Model, points: Points, held: Uncertain, resolver: Resolver) -> Fit:
    method, uncertainty_from = request.method, request.uncertainty_from
    with pointing_at("/points"):
        return estimation.fit(model, points.estimates, resolver.new_sources, held, method, uncertainty_from, points.at)


def _units(request: FitRequest, resolver: Resolver) -> Units:
    """With C and F as degrees wherever anything shows that they are, and a doubt where nothing does."""
    is_thermometer = request.model.suits.temperature
    known = is_thermometer or request.radiation is not None or request.scale is not None
    if not known and units.ambiguity(request.units.reference, ""):
        references = (
            Entry(point.reference, None, "", f"/points/{i}/reference") for i, point in enumerate(request.points)
        )
        known = any(units.is_temperature(resolver.unit_at_source(each)) for each in references)
    stated = units.settled(request.units, temperature=known, signal=is_thermometer)
    resolver.notices += units.ambiguity(stated.reference, "/units/reference") or units.ambiguity(
        stated.reading, "/units/reading"
    )
    if request.scale and not units.is_temperature(stated.reference):
        message = f"a `scale` is one of temperature, but the reference is in {stated.reference}"
        raise InvalidInput(message, code="wrong_unit", pointer="/scale")
    return stated


def _allowances(request: FitRequest, fit: Fit) -> list[Allowance]:
    """As they are stored: each has its figure, and the CMC is the last of them."""
    specs = list(request.allowances)
    for i, spec in enumerate(specs):
        if not spec.from_residuals:
            continue
        if fit.dof == 0:
            message = "the curve passes through every point, so there are no residuals to take an allowance from"
            raise InvalidInput(message, code="no_residuals", pointer=f"/allowances/{i}/from_residuals")
        if any(other.from_residuals for other in request.allowances[:i]):
            raise InvalidInput("only one allowance can be `from_residuals`", pointer=f"/allowances/{i}/from_residuals")
        u, dof = diagnostics.excess_scatter(fit)
        specs[i] = Allowance(name=spec.name, u=u, dof=dof, per_use=spec.per_use)
    return [*specs, Allowance(name="CMC", cmc=request.cmc)] if request.cmc else specs
