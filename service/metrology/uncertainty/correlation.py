"""Correlations that a user states, turned into groups of sources (Willink 2007)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from service.errors import InvalidInput, abridged
from service.metrology.arrays import Indices, Matrix
from service.metrology.uncertainty.budget import effective_dof
from service.metrology.uncertainty.sources import NewSources, Source, from_covariance
from service.metrology.uncertainty.structured import Estimates, Independent, assemble

_MOST_NAMED = 6  # in the name of a group


def with_covariance(
    estimates: Estimates, rows: Indices, covariance: Matrix, new_sources: NewSources, name: str, dof: float = math.inf
) -> tuple[Estimates, list[Source]]:
    """Add a covariance to these rows, and give the sources that it absorbed.

    A row with covariances but no variance correlates its value's own uncertainty, which joins the group.
    The group has the least of their degrees of freedom and `dof`.
    """
    bare = rows[(np.diag(covariance) == 0) & covariance.any(axis=1)]
    rest, own = _split(estimates, bare)
    dof = effective_dof(own)[bare].min(initial=dof)
    group = from_covariance(np.zeros(len(rows)), covariance + np.diag(own.u[rows] ** 2), new_sources, name, dof)
    parts = [(np.arange(len(estimates)), rest), (rows, Estimates.of(group))]
    return assemble(len(estimates), parts), list(own.independent.sources)


def with_correlations(
    estimates: Estimates, correlation: Matrix, new_sources: NewSources, names: Sequence[str]
) -> tuple[Estimates, list[list[Source]]]:
    """Correlate the values' own uncertainties, and give the sources that each new group absorbed.

    A group takes the least of its members' degrees of freedom.
    """
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(correlation != 0, directed=False)[1]
    groups = [rows for label in range(labels.max() + 1) if len(rows := np.flatnonzero(labels == label)) > 1]
    rest, own = _split(estimates, np.concatenate([np.zeros(0, dtype=np.intp), *groups]))
    parts, absorbed, dof = [(np.arange(len(estimates)), rest)], [], effective_dof(own)
    for rows in groups:
        listed = abridged([names[row] for row in rows.tolist()], _MOST_NAMED)
        try:
            unit = from_covariance(
                np.zeros(len(rows)),
                correlation[np.ix_(rows, rows)],
                new_sources,
                f"{listed} (correlated)",
                dof[rows].min(),
            )
        except InvalidInput as error:
            raise InvalidInput(
                f"the correlations between {listed} contradict each other: their matrix is not positive semi-definite",
                code=error.code,
            ) from error
        parts.append((rows, Estimates(unit.values, np.diag(own.u[rows]), unit)))
        absorbed.append(list(own.take(rows).independent.sources))
    return assemble(len(estimates), parts), absorbed


def _split(estimates: Estimates, rows: Indices) -> tuple[Estimates, Estimates]:
    """The estimates without the independent sources of these rows, and those sources alone."""
    own = estimates.independent
    taken = np.isin(own.rows, rows)
    left, right = (
        Independent(own.rows[chosen], own.weights[chosen], tuple(own.sources[k] for k in np.flatnonzero(chosen)))
        for chosen in (~taken, taken)
    )
    return replace(estimates, independent=left), Estimates.uncorrelated(np.zeros(len(estimates)), right)
