"""Long uncertain vectors, in memory that grows in proportion to their length.

The points of a fit and the rows of a table depend on a few common quantities (a standard's parameters,
the shared components), and each on sources that touch nothing else. Their sensitivities are kept as

    G = [jacobian · G_common | one entry for each independent source]

and the dense matrix of values × sources is formed only a block of rows at a time.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from service.metrology.arrays import Indices, Matrix, Vector, row_norms
from service.metrology.uncertainty.sources import Source, Uncertain, require_size, stack

_NOTHING = Uncertain.exact(np.zeros(0))


@dataclass(frozen=True, eq=False)
class Independent:
    """Sources that each touch one value: `sources[k]` moves value `rows[k]` by `weights[k]`."""

    rows: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    weights: Vector = field(default_factory=lambda: np.zeros(0))
    sources: tuple[Source, ...] = ()

    def scaled(self, slopes: Vector) -> "Independent":
        return Independent(self.rows, self.weights * slopes[self.rows], self.sources) if self.sources else self

    def variances(self, count: int) -> Vector:
        return np.bincount(self.rows, self.weights * self.weights, count).astype(float, copy=False)


_NO_SOURCES = Independent()


@dataclass(frozen=True, eq=False)
class Estimates:
    """Estimates with their uncertainties. `values` is (n,), and `jacobian` is (n, l) for the l `common` quantities."""

    values: Vector
    jacobian: Matrix
    common: Uncertain = _NOTHING
    independent: Independent = _NO_SOURCES

    @staticmethod
    def exact(values: Vector) -> "Estimates":
        return Estimates(values, np.zeros((len(values), 0)))

    @staticmethod
    def of(uncertain: Uncertain) -> "Estimates":
        return Estimates(uncertain.values, np.eye(len(uncertain)), uncertain)

    @staticmethod
    def uncorrelated(values: Vector, independent: Independent) -> "Estimates":
        return Estimates(values, np.zeros((len(values), 0)), independent=independent)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.common.sources + self.independent.sources

    @cached_property
    def common_root(self) -> Matrix:
        """K, such that the covariance is K Kᵀ plus the independent variances."""
        root: Matrix = self.jacobian.dot(self.common.root)
        return root

    @cached_property
    def u(self) -> Vector:
        if not self.independent.sources:
            return row_norms(self.common_root)
        own = np.sqrt(self.independent.variances(len(self)))
        u: Vector = np.hypot(row_norms(self.common_root), own) if self.common.sources else own
        return u

    @property
    def covariance(self) -> Matrix:
        return self.common_root @ self.common_root.T + np.diag(self.independent.variances(len(self)))

    def scaled(self, values: Vector, slopes: Vector) -> "Estimates":
        """Propagate through a function of each value alone, which has these values and slopes."""
        return Estimates(values, self.jacobian * slopes[:, None], self.common, self.independent.scaled(slopes))

    def depending_on(self, quantities: Uncertain, jacobian: Matrix) -> "Estimates":
        """Add the sensitivities to further common quantities."""
        if not self.common.sources:
            return Estimates(self.values, jacobian, quantities, self.independent)
        require_size(len(self), len(self.common) + len(quantities))
        both = np.hstack([self.jacobian, jacobian])
        return Estimates(self.values, both, stack([self.common, quantities]), self.independent)

    def paired(self, values: Vector, first: Vector, second: Vector) -> "Estimates":
        """Propagate through f(aᵢ, bᵢ), where these estimates are all the a and then all the b."""
        n = len(values)
        jacobian = self.jacobian[:n] * first[:, None] + self.jacobian[n:] * second[:, None]
        independent = self.independent.scaled(np.concatenate([first, second]))
        return Estimates(values, jacobian, self.common, replace(independent, rows=independent.rows % n))

    def take(self, rows: Indices) -> "Estimates":
        """Some of the values, each at most once."""
        position = np.full(len(self), -1)
        position[rows] = np.arange(len(rows))
        own = self.independent
        kept = np.flatnonzero(position[own.rows] >= 0)
        independent = Independent(position[own.rows[kept]], own.weights[kept], tuple(own.sources[k] for k in kept))
        return Estimates(self.values[rows], self.jacobian[rows], self.common, independent)

    def propagate(self, values: Vector, jacobian: Matrix) -> Uncertain:
        """Propagate to a few results, whose Jacobian is (m, n)."""
        require_size(len(values), len(self.common.sources) + len(self.independent.sources))
        sensitivities = jacobian.take(self.independent.rows, axis=1) * self.independent.weights
        if self.common.sources:
            sensitivities = np.hstack([jacobian @ self.jacobian @ self.common.sensitivities, sensitivities])
        return Uncertain(values, sensitivities, self.sources)

    def dense(self) -> Uncertain:
        return self.propagate(self.values, np.eye(len(self)))


def assemble(count: int, parts: Sequence[tuple[Indices, Estimates]]) -> Estimates:
    """So many estimates: the sum of the parts, each added in at its own rows."""
    width = sum(len(part.common) for _, part in parts)
    require_size(count, width)
    values, jacobian, column = np.zeros(count), np.zeros((count, width)), 0
    for rows, part in parts:
        values[rows] += part.values
        jacobian[rows, column : column + len(part.common)] = part.jacobian
        column += len(part.common)
    independent = Independent(
        np.concatenate([rows[part.independent.rows] for rows, part in parts]),
        np.concatenate([part.independent.weights for _, part in parts]),
        tuple(source for _, part in parts for source in part.independent.sources),
    )
    return Estimates(values, jacobian, stack([part.common for _, part in parts]), independent)


def concatenate(parts: Sequence[Estimates]) -> Estimates:
    ends = np.cumsum([len(part) for part in parts])
    return assemble(int(ends[-1]), [(np.arange(end - len(p), end), p) for end, p in zip(ends, parts, strict=True)])
