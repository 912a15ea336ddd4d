"""What a model asks the estimator to minimise, and every derivative that the estimator needs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import Expr, gradient, rounding_scale, symbol
from service.metrology.arrays import Array, Mask, Matrix, Vector, unpacked
from service.metrology.curves.equation import READING_NAME, REFERENCE_NAME, Equation

_COORDINATES = (REFERENCE_NAME, READING_NAME)


@dataclass(frozen=True, eq=False)
class Residual:
    """r(reference, reading; unknowns, held) of one point, compiled on first use.

    The unknowns need not be the equation's parameters (ln C for C): `reported` gives those that differ.
    `held` are inputs that are the same for all points, and `per_point` are exact numbers that differ by point.
    Every program takes (reference, reading, *unknowns, *held, *per_point).
    """

    equation: Equation
    expression: Expr
    unknowns: Sequence[str]
    held: Sequence[str] = ()
    per_point: Sequence[str] = ()
    reported: Mapping[str, Expr] = field(default_factory=dict)

    def _compile(self, outputs: Iterable[Expr]) -> Program:
        return Program([*_COORDINATES, *self.unknowns, *self.held, *self.per_point], list(outputs))

    @cached_property
    def _by_unknowns(self) -> list[Expr]:
        return gradient(self.expression, self.unknowns)

    @cached_property
    def value(self) -> Program:
        return self._compile([self.expression])

    @cached_property
    def jacobian(self) -> Program:
        """r, then ∂r/∂unknowns."""
        return self._compile([self.expression, *self._by_unknowns])

    @cached_property
    def slopes(self) -> Program:
        """r, then ∂r/∂(reference, reading, *held)."""
        return self._compile([self.expression, *gradient(self.expression, [*_COORDINATES, *self.held])])

    @cached_property
    def curvature(self) -> Program:
        """For r and then for each ∂r/∂unknown, its derivatives by (reference, reading, *held, *unknowns)."""
        names = [*_COORDINATES, *self.held, *self.unknowns]
        return self._compile(each for of in (self.expression, *self._by_unknowns) for each in gradient(of, names))

    @cached_property
    def rounding(self) -> Program:
        return self._compile([rounding_scale(self.expression)])

    @cached_property
    def _parameters(self) -> list[Expr]:
        return [self.reported.get(name, symbol(name)) for name in self.equation.names]

    @cached_property
    def _report(self) -> Program:
        return Program([*self.unknowns, *self.held], self._parameters)

    @cached_property
    def _report_jacobian(self) -> Program:
        names = [*self.unknowns, *self.held]
        return Program(names, [partial for parameter in self._parameters for partial in gradient(parameter, names)])

    def parameters(self, unknowns: Array, held: Array) -> Array:
        return self._report.stacked([*unpacked(unknowns), *unpacked(held)], unknowns.shape[1:])

    def parameters_jacobian(self, unknowns: Vector, held: Vector) -> Matrix:
        """(parameters, unknowns + held)."""
        return self._report_jacobian.stacked([*unpacked(unknowns), *unpacked(held)]).reshape(len(self._parameters), -1)


@dataclass(frozen=True, eq=False)
class Problem:
    """A residual with its m points. In Monte Carlo the coordinates are (m, trials), and `held` is (h, trials)."""

    residual: Residual
    reference: Array
    reading: Array
    held: Array
    per_point: Sequence[Array] = ()
    fixed_by: Mask | None = None  # (m, n): the points that fix each unknown, where that is not all of them

    def inputs(self, unknowns: Array) -> list[Any]:
        """What the residual's programs take."""
        return [self.reference, self.reading, *unpacked(unknowns), *unpacked(self.held), *self.per_point]

    def evaluate(self, program: Program, unknowns: Array) -> Array:
        """(outputs, m), or (outputs, m, trials)."""
        return program.stacked(self.inputs(unknowns), self.reference.shape)

    def with_trials(self, reference: Matrix, reading: Matrix, held: Matrix) -> "Problem":
        """The same residual, for a block of drawn points."""
        per_point = [np.reshape(each, (-1, 1)) for each in self.per_point]
        return Problem(self.residual, reference, reading, held, per_point, self.fixed_by)

    def only(self, trials: Any) -> "Problem":
        """Some of a block's trials, by their indices or a mask."""
        return self.with_trials(self.reference[:, trials], self.reading[:, trials], self.held[:, trials])


@dataclass(frozen=True, eq=False)
class Setup:
    """A problem, and where to start on it."""

    problem: Problem
    starts: Iterable[Vector]  # tried in turn, so later ones may be made lazily
    rough: bool = False  # the start is a user's guess, and may be far off
    restart: Callable[[Problem], Matrix] | None = None  # fresh starts for a block of Monte Carlo trials
    per_point_at: Callable[[Vector], Sequence[Array]] = lambda reference: ()  # for references that are not its points
