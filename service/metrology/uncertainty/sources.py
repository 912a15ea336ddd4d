"""Values with sensitivities to named sources.

An uncertain vector is its values and a matrix G of sensitivities to independent sources of unit variance,
so its covariance is G Gᵀ. Sources keep their identity from record to record, which makes every
correlation along a traceability chain exact.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from service.errors import InvalidInput, LimitExceeded
from service.metrology.arrays import Matrix, Vector, compressed, row_norms
from service.metrology.limits import MAX_SENSITIVITIES

Distribution = Literal["normal", "rectangular", "triangular", "arcsine"]

# A half-width over the standard uncertainty (GUM 4.3.7, 4.3.9; JCGM 101, 6.4.6).
DIVISORS: dict[Distribution, float] = {"rectangular": 3**0.5, "triangular": 6**0.5, "arcsine": 2**0.5}

_WIDEST_ROOT = 8  # columns to a row, beyond which it pays to compress a matrix of sensitivities
_ROUNDING = 1e-9  # of a correlation that a user states
_INDEFINITE = 1e-10  # a negative eigenvalue beyond this share of the largest is not rounding
_RANK = 4e-16  # an eigenvalue below this share of the largest is zero


class Source(NamedTuple):
    """One independent cause of uncertainty, identified for good by (origin, place)."""

    origin: str | None  # the record that introduced it; None in a request that stores nothing
    place: int
    group: int  # sources of one origin and group are one budget line and one Welch–Satterthwaite term
    name: str
    distribution: Distribution = "normal"
    dof: float = math.inf


class NewSources:
    """Hands out the sources that one record, or one request, introduces."""

    def __init__(self, record: str | None = None) -> None:
        self.record = record
        self._places = 0

    def source(self, name: str, distribution: Distribution = "normal", dof: float = math.inf) -> Source:
        place = self._places
        self._places += 1
        return Source(self.record, place, place, name, distribution, dof)

    def group(self, size: int, name: str, dof: float = math.inf) -> tuple[Source, ...]:
        first = self._places
        self._places += size
        return tuple(Source(self.record, first + i, first, name, "normal", dof) for i in range(size))


@dataclass(frozen=True, eq=False)
class Uncertain:
    """`values` is (n,), and `sensitivities` is (n, s) for the s `sources`."""

    values: Vector
    sensitivities: Matrix
    sources: tuple[Source, ...]

    @staticmethod
    def exact(values: Vector) -> "Uncertain":
        return Uncertain(values, np.zeros((len(values), 0)), ())

    @staticmethod
    def standard(sources: Sequence[Source]) -> "Uncertain":
        """The sources themselves: each is zero, with an uncertainty of one."""
        require_size(len(sources), len(sources))
        return Uncertain(np.zeros(len(sources)), np.eye(len(sources)), tuple(sources))

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: slice) -> "Uncertain":
        return Uncertain(self.values[rows], self.sensitivities[rows], self.sources)

    @cached_property
    def u(self) -> Vector:
        return row_norms(self.sensitivities)

    @cached_property
    def root(self) -> Matrix:
        """A matrix L with L Lᵀ = G Gᵀ, and not many more columns than rows."""
        rows, columns = self.sensitivities.shape
        return self.sensitivities if columns <= _WIDEST_ROOT * rows else compressed(self.sensitivities)

    @property
    def covariance(self) -> Matrix:
        return self.sensitivities @ self.sensitivities.T

    @property
    def correlation(self) -> Matrix:
        """An exact value is uncorrelated with all others."""
        directions = self.sensitivities / np.where(self.u > 0, self.u, 1.0)[:, None]
        correlation: Matrix = np.clip(directions @ directions.T, -1.0, 1.0)
        np.fill_diagonal(correlation, 1.0)
        return correlation

    def propagate(self, values: Vector, jacobian: Matrix) -> "Uncertain":
        """The law of propagation for a function with these values and this (m, n) Jacobian (JCGM 102, 6.2)."""
        return Uncertain(values, jacobian @ self.sensitivities, self.sources)


def stack(parts: Sequence[Uncertain]) -> Uncertain:
    """One vector from several, with the sources that they have in common matched up."""
    parts = [part for part in parts if len(part)]
    if len(parts) <= 1:
        return parts[0] if parts else Uncertain.exact(np.zeros(0))
    columns: dict[tuple[str | None, int], int] = {}
    sources: list[Source] = []
    for part in parts:
        for source in part.sources:
            if columns.setdefault(source[:2], len(sources)) == len(sources):
                sources.append(source)
    values = np.concatenate([part.values for part in parts])
    require_size(len(values), len(sources))
    sensitivities, row = np.zeros((len(values), len(sources))), 0
    for part in parts:
        sensitivities[row : row + len(part), [columns[source[:2]] for source in part.sources]] = part.sensitivities
        row += len(part)
    return Uncertain(values, sensitivities, tuple(sources))


def add(first: Uncertain, second: Uncertain) -> Uncertain:
    """The sum of two vectors of one length, which may have sources in common."""
    both, n = stack([first, second]), len(first)
    return Uncertain(first.values + second.values, both.sensitivities[:n] + both.sensitivities[n:], both.sources)


def require_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_SENSITIVITIES:
        raise LimitExceeded(
            f"{rows} values that depend on {columns} common terms need more than the limit of "
            f"{MAX_SENSITIVITIES} sensitivities; use fewer values, shared components or cited records"
        )


def from_covariance(
    values: Vector, covariance: Matrix, new_sources: NewSources, name: str, dof: float = math.inf
) -> Uncertain:
    """Correlated values, as one group of new sources (Willink 2007)."""
    factor = factor_covariance(covariance)
    return Uncertain(values, factor, new_sources.group(factor.shape[1], name, dof))


def factor_covariance(covariance: Matrix) -> Matrix:
    """G with G Gᵀ = covariance and as many columns as its rank.

    The correlation matrix is what is factored, so that the variables' scales do not matter.
    """
    variances = np.diag(covariance)
    if (variances < 0).any():
        raise InvalidInput(
            f"the covariance matrix has a negative variance in row {int(np.argmax(variances < 0))}",
            code="covariance_indefinite",
        )
    u = np.sqrt(variances)
    scale = np.where(u > 0, u, 1.0)
    correlation = covariance / scale / scale[:, None]
    asymmetry = np.abs(correlation - correlation.T)
    if asymmetry.max(initial=0) > _ROUNDING:
        i, j = np.unravel_index(np.argmax(asymmetry), asymmetry.shape)
        raise InvalidInput(
            f"the covariance matrix is not symmetric: [{i}][{j}] is {covariance[i, j]:g}, "
            f"but [{j}][{i}] is {covariance[j, i]:g}",
            code="covariance_asymmetric",
        )
    if covariance[u == 0].any() or np.abs(correlation).max(initial=0) > 1 + _ROUNDING:
        raise InvalidInput(
            "the covariance matrix is not positive semi-definite: it implies a correlation beyond ±1",
            code="covariance_indefinite",
        )
    eigenvalues, eigenvectors = np.linalg.eigh((correlation + correlation.T) / 2)
    largest = eigenvalues.max(initial=0)
    if eigenvalues.min(initial=0) < -_INDEFINITE * largest:
        raise InvalidInput(
            f"the covariance matrix is not positive semi-definite: its correlation matrix has the eigenvalue "
            f"{eigenvalues.min():.3g}. If it was copied from a certificate, more digits may be needed",
            code="covariance_indefinite",
        )
    kept = eigenvalues > _RANK * largest
    factor: Matrix = u[:, None] * eigenvectors[:, kept] * np.sqrt(eigenvalues[kept])
    return factor
