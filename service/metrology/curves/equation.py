"""A calibration equation: one coordinate as a function of the other, and of parameters."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import Expr, gradient, symbol
from service.metrology.algebra.typeset import Formula
from service.metrology.arrays import Array, Mask, Matrix, Vector, unpacked

Coordinate = Literal["reference", "reading"]

# No user's name can contain a space, so these never clash with one.
REFERENCE_NAME, READING_NAME = "the reference", "the reading"
REFERENCE, READING = symbol(REFERENCE_NAME), symbol(READING_NAME)


class Parameter(NamedTuple):
    name: str
    unit: str | None
    positive: bool = False  # anything else is unphysical
    is_condition: bool = False  # it describes the calibration's circumstances, and not the instrument


@dataclass(frozen=True, eq=False, kw_only=True)
class Equation(ABC):
    """f(v; p), where v is the coordinate that it does not predict.

    Parameters p are (n,), or (n, trials) with v as (rows, 1) or (rows, trials).
    """

    predicts: Coordinate
    parameters: tuple[Parameter, ...]
    formulas: tuple[Formula, ...]
    reference_floor: float = -math.inf  # references lie above this: absolute zero
    reading_floor: float = -math.inf

    @property
    def names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    def by_name(self, p: Vector) -> dict[str, float]:
        """These values of its parameters, by their names."""
        return dict(zip(self.names, p.tolist(), strict=True))

    @property
    @abstractmethod
    def cost(self) -> int:
        """Of one evaluation, in additions."""

    @abstractmethod
    def predict(self, v: Array, p: Array) -> Array: ...

    @abstractmethod
    def with_slope(self, v: Array, p: Array) -> tuple[Array, Array]:
        """f and ∂f/∂v."""

    @abstractmethod
    def with_gradient(self, v: Vector, p: Vector) -> tuple[Vector, Vector, Matrix]:
        """f, ∂f/∂v, and ∂f/∂p as (rows, n)."""

    def invert(self, f: Array, p: Array) -> Array | None:
        """v, if the inverse has a closed form."""
        return None

    def require_defined(self, references: Vector) -> None:
        """Refuse references at which it must not be used, even as an extrapolation."""
        return

    def knots(self, p: Vector) -> Vector:
        """The v where the curve may turn abruptly."""
        return np.zeros(0)

    def is_physical(self, p: Array) -> Mask:
        return np.asarray((p[[parameter.positive for parameter in self.parameters]] > 0).all(axis=0))


@dataclass(frozen=True, eq=False, kw_only=True)
class SymbolicEquation(Equation):
    """Stated once, in REFERENCE or READING and the parameters' names; the derivatives follow."""

    function: Expr
    inverse: Expr | None = None

    @property
    def cost(self) -> int:
        return self._slope.cost

    def predict(self, v: Array, p: Array) -> Array:
        return _broadcast(self._value([v, *p]), v, p)[0]

    def with_slope(self, v: Array, p: Array) -> tuple[Array, Array]:
        f, slope = _broadcast(self._slope([v, *p]), v, p)
        return f, slope

    def with_gradient(self, v: Vector, p: Vector) -> tuple[Vector, Vector, Matrix]:
        results = self._gradient.stacked([v, *unpacked(p)], v.shape)
        return results[0], results[1], results[2:].T

    def invert(self, f: Array, p: Array) -> Array | None:
        return None if self._inverse is None else self._inverse([f, *p])[0]

    @property
    def _inputs(self) -> list[str]:
        return [READING_NAME if self.predicts == "reference" else REFERENCE_NAME, *self.names]

    @cached_property
    def _value(self) -> Program:
        return Program(self._inputs, [self.function])

    @cached_property
    def _slope(self) -> Program:
        return Program(self._inputs, [self.function, *gradient(self.function, self._inputs[:1])])

    @cached_property
    def _gradient(self) -> Program:
        return Program(self._inputs, [self.function, *gradient(self.function, self._inputs)])

    @cached_property
    def _inverse(self) -> Program | None:
        given = REFERENCE_NAME if self.predicts == "reference" else READING_NAME
        return None if self.inverse is None else Program([given, *self.names], [self.inverse])


def _broadcast(results: Sequence[Any], v: Array, p: Array) -> list[Array]:
    shape = v.shape if p.ndim == 1 else (len(v), p.shape[1])
    return [result if result.shape == shape else np.broadcast_to(result, shape) for result in results]
