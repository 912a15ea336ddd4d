"""A calibration's parameters from its points, with their sensitivities to every source."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from service.errors import InvalidInput, LimitExceeded, NoSolution, pointing_at
from service.metrology.arrays import HUGE, Indices, Matrix, Vector
from service.metrology.curves.axes import Axes
from service.metrology.curves.curve import Curve, Rows
from service.metrology.curves.equation import Equation
from service.metrology.curves.model import Model, NodeModel
from service.metrology.fitting import gls, least_squares
from service.metrology.fitting.fitted_model import FittedModel
from service.metrology.fitting.least_squares import Linearisation, Minimum, require_derivatives
from service.metrology.fitting.pooling import pool
from service.metrology.fitting.problem import Problem, Setup
from service.metrology.limits import MAX_CORRELATED_POINTS
from service.metrology.uncertainty.sources import NewSources, Uncertain, add
from service.metrology.uncertainty.structured import Estimates

Method = Literal["ols", "wls", "gls"]
UncertaintyFrom = Literal["inputs", "residuals", "both"]
PointsAt = Callable[[Vector], Estimates]

_NOTHING_HELD = Uncertain.exact(np.zeros(0))
_MOST_REWEIGHTINGS = 100
_SETTLED = 1e-9  # the last relative change of a weight
_SETTLED_COVARIANCE = 1e-7  # and of gls's covariance, as a correlation


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(ABC):
    """A model's parameters, with the points that they came from and how they move with each."""

    model: Model
    equation: Equation
    points: Estimates  # the m references, then the m readings
    parameters: Uncertain
    influence: Matrix  # (n, 2m): ∂ parameter / ∂ point
    uncertainty_from: UncertaintyFrom

    @property
    def count(self) -> int:
        return len(self.points) // 2

    @property
    def reference(self) -> Vector:
        return self.points.values[: self.count]

    @property
    def reading(self) -> Vector:
        return self.points.values[self.count :]

    @property
    @abstractmethod
    def dof(self) -> int: ...

    @cached_property
    def curve(self) -> Curve:
        ranges = self.model.ranges(self.equation, self.parameters.values, self.reference, self.reading)
        return Curve(self.equation, self.parameters, *ranges)

    def sensitivities(self, rows: Rows) -> Matrix:
        """(rows, 2m): ∂ reference / ∂ point, at a fixed reading."""
        return rows.by_parameters @ self.influence

    def sensitivity_functions(self, rows: Rows) -> Matrix:
        """(rows, m): White's Fᵢ, the weight of each point in the quantity that the residual is in."""
        return self.sensitivities(rows)[:, : self.count]


@dataclass(frozen=True, eq=False, kw_only=True)
class NodeFit(Fit):
    """An interpolation, whose parameters are the points themselves."""

    nodes: Indices  # which of the points' values each parameter is

    @property
    def dof(self) -> int:
        return 0


@dataclass(frozen=True, eq=False, kw_only=True)
class LeastSquaresFit(Fit):
    """A fit by any of the three estimators, with all that its diagnostics and its Monte Carlo trials need."""

    setup: Setup
    method: Method
    held: Uncertain
    unknowns: Vector
    weights: Vector  # 1/u(r) for wls and gls
    linearisation: Linearisation
    scatter: Uncertain  # the noise that the residuals show, along `linearisation.noise`; empty unless used
    propagated: Estimates  # the points, with the sensitivities that reach the parameters: for gls, those at `adjusted`
    adjusted: Vector  # where it is linearised: for gls the nearest points on the curve, and otherwise the points
    covariance: Matrix | None  # (2m, 2m): what gls weighted by

    @property
    def problem(self) -> Problem:
        return self.setup.problem

    @property
    def dof(self) -> int:
        return self.count - len(self.unknowns)

    def sensitivity_functions(self, rows: Rows) -> Matrix:
        residual, held = self.problem.residual, self.problem.held
        at_points = self.problem.evaluate(residual.slopes, self.unknowns)
        per_point = self.setup.per_point_at(rows.references.values)
        there = Problem(residual, rows.references.values, rows.readings.values, held, per_point)
        at_rows = there.evaluate(residual.slopes, self.unknowns)
        # Move each point in the coordinate that the equation predicts (White 2017, eq. 23).
        side = 0 if self.equation.predicts == "reference" else 1
        moved = self.sensitivities(rows)[:, side * self.count : (side + 1) * self.count]
        functions: Matrix = at_rows[1][:, None] * moved / at_points[1 + side]
        return functions


def fit(
    model: Model,
    points: Estimates,
    new_sources: NewSources,
    held: Uncertain = _NOTHING_HELD,
    method: Method = "ols",
    uncertainty_from: UncertaintyFrom | None = None,
    points_at: PointsAt | None = None,
) -> Fit:
    """`points` is the m references and then the m readings. `new_sources` makes those that the residuals add.

    `points_at` gives the same sources in the same order, with the sensitivities that they would have if the points
    had other values. gls asks it for those at the adjusted points.
    """
    chosen = uncertainty_from or ("inputs" if points.u.any() or held.u.any() else "residuals")
    if isinstance(model, NodeModel):
        return _through_nodes(model, points, chosen)
    assert isinstance(model, FittedModel)
    try:
        return _by_least_squares(model, points, new_sources, held, method, chosen, points_at)
    except NoSolution as refusal:
        raise model.explained(refusal, points.values[: len(points) // 2]) from None


def _by_least_squares(
    model: FittedModel,
    points: Estimates,
    new_sources: NewSources,
    held: Uncertain,
    method: Method,
    chosen: UncertaintyFrom,
    points_at: PointsAt | None,
) -> LeastSquaresFit:
    m = len(points) // 2
    setup = model.setup(points.values[:m], points.values[m:], held.values)
    problem, n = setup.problem, len(setup.problem.residual.unknowns)
    _require_scatter(chosen, m - n)

    if method == "gls" and m > MAX_CORRELATED_POINTS:
        raise LimitExceeded(f"gls takes at most {MAX_CORRELATED_POINTS} points", pointer="/points")
    method = method if m > n else "ols"  # every method gives the curve through the points
    weights = np.ones(m)
    found = least_squares.minimum(setup, weights)
    if method != "ols":
        found, weights = _reweighted(problem, found.unknowns, pool(points, model.axes).for_weights, method)
    if method == "gls":
        solution, propagated, covariance = _generalised(problem, found.unknowns, points, model.axes, points_at)
        unknowns, adjusted, distance, linearisation = solution
    else:
        unknowns, adjusted, distance = found.unknowns, points.values, None
        propagated, covariance = points, None
        linearisation = least_squares.linearise(problem, found, weights, _moving(points, held))

    scatter = _NOTHING_HELD
    if chosen != "inputs":
        r = problem.evaluate(problem.residual.value, unknowns)[0] * weights
        s = math.sqrt((r @ r if distance is None else distance) / (m - n))
        scatter = Uncertain(np.zeros(n), s * np.eye(n), new_sources.group(n, "scatter of the residuals", m - n))

    values = problem.residual.parameters(unknowns, held.values)
    report = problem.residual.parameters_jacobian(unknowns, held.values)
    influence = report[:, :n].dot(linearisation.to_points)
    parameters = Uncertain.exact(values) if chosen == "residuals" else propagated.propagate(values, influence)
    for part, jacobian in ((scatter, linearisation.to_scatter), (held, linearisation.to_held)):
        if part.sources:
            direct = report[:, n:] if part is held else 0
            parameters = add(parameters, part.propagate(0 * values, report[:, :n] @ jacobian + direct))
    if not (parameters.u < HUGE).all():
        raise NoSolution("the points leave the parameters all but undetermined", code="not_determined")
    return LeastSquaresFit(
        model=model,
        equation=problem.residual.equation,
        points=points,
        parameters=parameters,
        influence=influence,
        uncertainty_from=chosen,
        setup=setup,
        method=method,
        held=held,
        unknowns=unknowns,
        weights=weights,
        linearisation=linearisation,
        scatter=scatter,
        propagated=propagated,
        adjusted=adjusted,
        covariance=covariance,
    )


def _through_nodes(model: NodeModel, points: Estimates, uncertainty_from: UncertaintyFrom) -> NodeFit:
    m = len(points) // 2
    with pointing_at("/points"):
        equation = model.equation(2 * m)
    order = model.order(points.values[m:])
    _require_scatter(uncertainty_from, 0)
    nodes = np.concatenate([order, m + order])
    return NodeFit(
        model=model,
        equation=equation,
        points=points,
        parameters=points.take(nodes).dense(),
        influence=np.eye(2 * m)[nodes],
        uncertainty_from=uncertainty_from,
        nodes=nodes,
    )


def _require_scatter(uncertainty_from: UncertaintyFrom, dof: int) -> None:
    if uncertainty_from != "inputs" and dof == 0:
        raise InvalidInput(
            "the curve passes through every point, so no uncertainty can be had from residuals: give the points "
            "their uncertainties and use `uncertainty_from: inputs`, or fit more points than parameters",
            code="no_uncertainty",
            pointer="/uncertainty_from",
        )


def _reweighted(problem: Problem, unknowns: Vector, points: Estimates, method: Method) -> tuple[Minimum, Vector]:
    """The solution whose own weights, 1/u(r), lead to it. For gls this is the start."""
    weights = _weights(problem, unknowns, points, method)
    for _ in range(_MOST_REWEIGHTINGS):
        found = least_squares.minimum(Setup(problem, [unknowns]), weights)
        unknowns = found.unknowns
        previous, weights = weights, _weights(problem, unknowns, points, method)
        if method == "gls" or np.abs(weights / previous - 1).max() < _SETTLED:
            return found, previous
    raise NoSolution("the weights of the wls fit did not settle; try gls", code="not_converged")


def _generalised(
    problem: Problem, start: Vector, points: Estimates, axes: Axes, points_at: PointsAt | None
) -> tuple[gls.Solution, Estimates, Matrix]:
    """The gls solution, the points with their sensitivities there, and the covariance that it is weighted by.

    A shared relative term that is taken at the observed values follows their noise, and the fit then explains that
    noise by a smaller scale (Peelle's puzzle). So the covariance is taken at the adjusted points, until it settles.
    """
    covariance = pool(points, axes).for_weights.covariance
    for _ in range(_MOST_REWEIGHTINGS):
        solution = gls.solve(problem, start, covariance)
        if points_at is None:
            return solution, points, covariance
        points = replace(points_at(solution.points), values=points.values)
        previous, covariance, start = covariance, pool(points, axes).for_weights.covariance, solution.unknowns
        u = np.sqrt(np.diag(covariance))
        if (np.abs(covariance - previous) <= _SETTLED_COVARIANCE * np.outer(u, u)).all():
            return solution, points, previous
    raise NoSolution("the relative uncertainties of the gls fit did not settle; try wls", code="not_converged")


def _weights(problem: Problem, unknowns: Vector, points: Estimates, method: Method) -> Vector:
    u = residuals_of(problem, unknowns, points, Uncertain.exact(problem.held)).u.copy()
    if problem.fixed_by is not None and method == "wls":  # a point that alone fixes an unknown needs no weight
        alone = problem.fixed_by[:, problem.fixed_by.sum(axis=0) == 1].any(axis=1)
        u[alone & (u == 0)] = u.max()
    if u.min() < 1 / HUGE:
        raise InvalidInput(
            f"{method} weights each point by its uncertainty, and this point has none",
            code="no_uncertainty",
            pointer=f"/points/{np.argmin(u)}",
        )
    return 1 / u


def residuals_of(problem: Problem, unknowns: Vector, points: Estimates, held: Uncertain) -> Estimates:
    """r, with the uncertainty that the points and the held quantities give it at fixed parameters."""
    state = problem.evaluate(problem.residual.slopes, unknowns)
    slopes = require_derivatives(state[1:], _moving(points, held))
    residuals = points.paired(state[0], slopes[0], slopes[1])
    return residuals.depending_on(held, slopes[2:].T) if held.sources else residuals


def _moving(points: Estimates, held: Uncertain) -> Matrix:
    """(2 + h, m): the u of each point's reference and reading, and of each held quantity."""
    u = points.u.reshape(2, -1)
    return np.vstack([u, np.outer(held.u, np.ones(u.shape[1]))]) if len(held) else u
