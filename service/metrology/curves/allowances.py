"""Uncertainties that belong to the curve and not to its points: non-uniqueness, interpolation error, stability."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from service.errors import InvalidInput
from service.metrology.algebra.compiled import Program
from service.metrology.algebra.expression import names_in
from service.metrology.algebra.parser import parse
from service.metrology.arrays import Matrix, Vector
from service.metrology.uncertainty.sources import Source

Profile = Callable[[Vector], Vector]


@dataclass(frozen=True, eq=False)
class Allowance:
    """One source, so fully correlated along the curve: using the instrument often does not average it away."""

    source: Source
    profile: Profile
    per_year: bool = False  # the profile is a rate
    per_use: bool = False  # each record that cites the curve takes another source for it
    is_floor: bool = False  # the profile is the least u of the curve, and the allowance is what that lacks

    def u(self, references: Vector) -> Vector:
        u = np.broadcast_to(self.profile(references), references.shape)
        if not (np.abs(u) < 1e100).all():
            where = references[np.argmin(np.abs(u) < 1e100)]
            raise InvalidInput(f"the allowance {self.source.name!r} cannot be computed at {where:g}")
        return u


def contributions(allowances: Sequence[Allowance], references: Vector, own_u: Vector | None, years: float) -> Matrix:
    """(rows, allowances): each one's standard uncertainty, so many years after the calibration.

    A floor makes up for what the parameters' `own_u` and the other allowances lack on the day of the calibration.
    """
    columns = np.column_stack([allowance.u(references) for allowance in allowances])
    grows = np.array([allowance.per_year for allowance in allowances])
    floors = np.array([allowance.is_floor for allowance in allowances])
    if own_u is not None:
        variance = own_u**2 + (columns[:, ~grows & ~floors] ** 2).sum(axis=1)
        for column in np.flatnonzero(floors):
            columns[:, column] = np.sqrt(np.maximum(columns[:, column] ** 2 - variance, 0))
            variance += columns[:, column] ** 2
    columns[:, grows] *= years
    return columns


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
