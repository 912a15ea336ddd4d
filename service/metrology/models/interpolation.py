"""Curves through every point: the reference y as a function of the reading x (White 2017)."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from service.errors import InvalidInput, LimitExceeded
from service.metrology.algebra.typeset import Formula
from service.metrology.arrays import Indices, Vector
from service.metrology.curves.axes import Axes
from service.metrology.curves.equation import Equation, Parameter
from service.metrology.curves.model import Example, NodeModel, Suits
from service.metrology.curves.nodes import Piecewise, Spline
from service.metrology.limits import MAX_CORRELATED_POINTS


@dataclass(frozen=True, kw_only=True)
class Interpolation(NodeModel):
    """What the schemes have in common. Each is y = Σ yᵢ Fᵢ(x), and its parameters are the nodes."""

    residual_in = "nothing: the curve passes through every point"
    example = Example(
        units=("degC", "degC"),
        points=[(0, 0.05), (20, 20.062), (45, 45.094), (60, 60.121), (80, 80.174), (100, 100.248)],
        reference_uncertainty={"u": 0.01},
        reading_uncertainty={"half_width": 0.005},
    )
    weights: ClassVar[str]  # what the Fᵢ are
    for_repeats: ClassVar[str] = "combine them as `observations`, or fit a polynomial"
    least: ClassVar[int] = 2
    most: ClassVar[int] = MAX_CORRELATED_POINTS

    def lagrange_order(self, count: int) -> int | None:
        return self.least

    def equation(self, count: int) -> Equation:
        nodes = count // 2
        if nodes < self.least:
            raise InvalidInput(f"the model needs at least {self.least} points", code="too_few_points")
        if nodes > self.most:
            raise LimitExceeded(f"the model takes at most {self.most} points, and has {nodes}")
        parameters = _parameters(self.axes, nodes)
        return self._scheme(nodes, predicts="reference", parameters=parameters, formulas=(self._formula(),))

    def _scheme(self, nodes: int, **stated: Any) -> Equation:
        return Piecewise(size=self.lagrange_order(nodes) or nodes, **stated)

    def _formula(self) -> Formula:
        note = f"the nodes are the references yᵢ at the readings xᵢ, and the Fᵢ are {self.weights}"
        return Formula("y = sum of y_i * F_i(x)", r"y = \sum_i y_i \, F_i(x)", "y = sum_i y_i thin F_i (x)", note)

    def order(self, reading: Vector) -> Indices:
        """The points in ascending reading."""
        order = np.argsort(reading, kind="stable")
        if len(repeats := np.flatnonzero(np.diff(reading[order]) == 0)):
            raise InvalidInput(
                f"two points have the reading {reading[order[repeats[0]]]:.10g}, and a curve cannot pass through "
                f"both; {self.for_repeats}",
                code="repeated_reading",
                pointer=f"/points/{order[repeats[0] + 1]}/reading",
            )
        return order


def _parameters(axes: Axes, nodes: int) -> tuple[Parameter, ...]:
    sides = (("y", axes.reference), ("x", axes.reading))
    return tuple(Parameter(f"{letter}{i + 1}", unit) for letter, unit in sides for i in range(nodes))


class Linear(Interpolation):
    title = "Straight-line interpolation"
    source = "White 2017, eq. 14"
    weights = "the straight lines between the two neighbouring nodes"


class LocalCubic(Interpolation):
    title = "Local cubic interpolation"
    source = "White 2017, section 3.1"
    weights = "the cubic Lagrange polynomials through the two nodes on either side, or the four at an end"
    least = 4


class Lagrange(Interpolation):
    title = "Lagrange interpolation"
    source = "White 2017, eqs. 2–3"
    weights = "the Lagrange polynomials through all of them"
    most = 30

    def lagrange_order(self, count: int) -> int | None:
        return count


class NaturalSpline(Interpolation):
    title = "Natural cubic spline"
    source = "White 2017, section 3.2"
    weights = "the natural cubic splines that are 1 at node i and 0 at the others"
    least = 3

    def lagrange_order(self, count: int) -> int | None:
        return None

    def _scheme(self, nodes: int, **stated: Any) -> Equation:
        return Spline(**stated)


@dataclass(frozen=True, kw_only=True)
class Corrections(Interpolation):
    """For an instrument that indicates the quantity itself. Beyond an end point, that point's correction holds."""

    title = "Table of corrections"
    source = "White 2017, eq. 14"
    suits = Suits(indication=True)
    merges_repeats = True
    for_repeats = "if they are repeats, say how far apart their references may lie with the model's `repeats_within`"
    weights = "the straight lines between the two neighbouring nodes"
    least = 1

    def __post_init__(self) -> None:
        if self.axes.reading_as_reference is None:
            raise self.axes.no_correction("/units/reading")

    def lagrange_order(self, count: int) -> int | None:
        return 2 if count > 1 else None

    def _scheme(self, nodes: int, **stated: Any) -> Equation:
        assert self.axes.reading_as_reference is not None
        return Piecewise(size=min(nodes, 2), slope_beyond=self.axes.reading_as_reference.scale, **stated)

    def _formula(self) -> Formula:
        note = (
            "the correction c to a reading x is yᵢ − xᵢ at the points, straight between them, and beyond an end that "
            "of the end point"
        )
        return Formula("y = x + c(x)", "y = x + c(x)", "y = x + c(x)", note)
