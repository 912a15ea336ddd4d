"""Budgets, effective degrees of freedom and coverage factors."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from service.metrology.arrays import Matrix, Vector, blocks
from service.metrology.limits import MAX_BUDGET_LINES
from service.metrology.uncertainty.sources import Source
from service.metrology.uncertainty.structured import Estimates

TWO_SIGMA = math.erf(math.sqrt(2))  # 95.45 %
_MOST_DOF = 1e12  # more count as infinite


class Line(NamedTuple):
    """One source of a budget, or one group of them, with the standard uncertainty that it gives."""

    origin: str | None
    name: str
    contribution: float


@dataclass(frozen=True)
class Coverage:
    """A coverage probability, or a coverage factor that is used whatever the degrees of freedom."""

    probability: float = TWO_SIGMA
    k: float | None = None

    @staticmethod
    def with_factor(k: float) -> "Coverage":
        return Coverage(math.erf(k / math.sqrt(2)), k)

    def factors(self, dof: Vector) -> Vector:
        return student_factors(self.probability, dof) if self.k is None else np.full(len(dof), self.k)


def student_factors(probability: float, dof: Vector) -> Vector:
    """t_p(ν), with ν not truncated (GUM G.3)."""
    level = (1 + probability) / 2
    factors = np.full(len(dof), 2.0 if probability == TWO_SIGMA else NormalDist().inv_cdf(level))
    if (finite := np.isfinite(dof)).any():
        from scipy.special import stdtrit

        factors[finite] = stdtrit(dof[finite], level)
    return factors


def coverage_probabilities(factors: Vector, dof: Vector) -> Vector:
    """The inverse of `student_factors`."""
    from scipy.special import ndtr, stdtr

    below: Vector = np.where(np.isfinite(dof), stdtr(np.minimum(dof, _MOST_DOF), factors), ndtr(factors))
    return 2 * below - 1


def effective_dof(estimates: Estimates) -> Vector:
    """Welch–Satterthwaite (GUM eq. G.2b), with each group of sources as one term (Willink 2007)."""
    if all(source.dof == math.inf for source in estimates.sources):
        return np.full(len(estimates), math.inf)
    variance = np.where(estimates.u > 0, estimates.u**2, 1.0)
    own = estimates.independent
    own_dof = np.array([source.dof for source in own.sources])
    inverse = np.bincount(own.rows, (own.weights**2 / variance[own.rows]) ** 2 / own_dof, len(estimates)).astype(float)

    groups = _Groups(estimates, [i for i, source in enumerate(estimates.common.sources) if source.dof < math.inf])
    if groups.representatives:
        weights = np.array([1 / source.dof for source in groups.representatives])
        for rows, variances in groups.variances():
            inverse[rows] += (variances / variance[rows, None]) ** 2 @ weights
    return np.where(inverse > 1 / _MOST_DOF, 1 / np.maximum(inverse, 1 / _MOST_DOF), math.inf)


def budgets(estimates: Estimates) -> list[list[Line]]:
    """Each value's contributions, largest first. They add in quadrature to its u."""
    own: list[list[Line]] = [[] for _ in range(len(estimates))]
    independent = estimates.independent
    for row, weight, source in zip(independent.rows, independent.weights.tolist(), independent.sources, strict=True):
        own[row].append(Line(source.origin, source.name, abs(weight)))
    groups = _Groups(estimates, range(len(estimates.common.sources)))
    common = (variances for _, block in groups.variances() for variances in block)
    return [_budget(groups.representatives, variances, lines) for variances, lines in zip(common, own, strict=True)]


def _budget(representatives: Sequence[Source], variances: Vector, own: list[Line]) -> list[Line]:
    order = np.argsort(-variances, kind="stable")
    largest, rest = order[:MAX_BUDGET_LINES], variances[order[MAX_BUDGET_LINES:]]
    lines = own + [Line(representatives[i].origin, representatives[i].name, math.sqrt(variances[i])) for i in largest]
    lines = sorted((line for line in lines if line.contribution > 0), key=lambda line: -line.contribution)
    count = len(lines) + np.count_nonzero(rest)
    if count <= MAX_BUDGET_LINES:
        return lines
    kept = MAX_BUDGET_LINES - 1
    remainder = math.sqrt(rest.sum() + sum(line.contribution**2 for line in lines[kept:]))
    return [*lines[:kept], Line(None, f"{count - kept} smaller contributions", remainder)]


class _Groups:
    """Some common sources, gathered by group. A group's first source represents it."""

    def __init__(self, estimates: Estimates, columns: Sequence[int]) -> None:
        sources = estimates.common.sources
        members: dict[tuple[str | None, int], list[int]] = {}
        for column in columns:
            members.setdefault((sources[column].origin, sources[column].group), []).append(column)
        self.representatives = [sources[group[0]] for group in members.values()]
        self._starts = np.cumsum([0, *map(len, members.values())])[:-1]
        self._sensitivities = estimates.common.sensitivities[:, [i for group in members.values() for i in group]]
        self._jacobian = estimates.jacobian

    def variances(self) -> Iterator[tuple[slice, Matrix]]:
        """Blocks of rows, each with its (rows, groups) variances."""
        columns = self._sensitivities.shape[1]
        for rows in blocks(len(self._jacobian), columns):
            squares = (self._jacobian[rows] @ self._sensitivities) ** 2
            yield rows, squares if columns == len(self._starts) else np.add.reduceat(squares, self._starts, axis=1)
