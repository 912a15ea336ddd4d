"""Uncertainties that belong to the curve and not to its points: non-uniqueness, interpolation error, stability."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from service.errors import InvalidInput
from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import names_in
from service.metrology.algebra.parser import parse
from service.metrology.arrays import Vector
from service.metrology.uncertainty.sources import Source

Profile = Callable[[Vector], Vector]


@dataclass(frozen=True, eq=False)
class Allowance:
    """One source, so fully correlated along the curve: using the instrument often does not average it away."""

    source: Source
    profile: Profile

    def u(self, references: Vector) -> Vector:
        u = np.broadcast_to(self.profile(references), references.shape)
        if not (np.abs(u) < 1e100).all():
            where = references[np.argmin(np.abs(u) < 1e100)]
            raise InvalidInput(f"the allowance {self.source.name!r} cannot be computed at {where:g}")
        return u


def constant(u: float) -> Profile:
    return lambda references: np.full(len(references), u)


def proportional(u_rel: float) -> Profile:
    return lambda references: u_rel * references


def tabulated(references: Sequence[float], u: Sequence[float]) -> Profile:
    """Straight lines between the entries; the end values hold beyond them."""
    return lambda at: np.interp(at, references, u)


def from_expression(text: str) -> Profile:
    expression = parse(text)
    if unknown := names_in(expression) - {"x"}:
        raise InvalidInput(
            f"{min(unknown)!r} is not defined: an allowance is a function of x, the reference", code="undefined_name"
        )
    program = Program(["x"], [expression])
    return lambda references: program([references])[0]
