"""Differences between calibrations, in which the sources that they share cancel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from service.metrology.arrays import Vector
from service.metrology.uncertainty.budget import effective_dof
from service.metrology.uncertainty.sources import Source, add
from service.metrology.uncertainty.structured import Estimates

# What two computations of one curve may differ by: as a share of the values, and of their uncertainty.
_ROUNDING = 1e-12
_CONVERGENCE = 1e-6


@dataclass(frozen=True, eq=False)
class Trend:
    """Each row's rate of change, and whether its uncertainty is that of the scatter about the line."""

    rates: Vector
    u: Vector
    dof: Vector
    from_scatter: list[bool]


def combination(terms: Sequence[Estimates], weights: Sequence[float] | Vector) -> Estimates:
    """Σ weight × term, row by row. The rows are few, so the sum is kept as one matrix of rows × sources."""
    scaled = (term.propagate(w * term.values, w * np.eye(len(term))) for term, w in zip(terms, weights, strict=True))
    return Estimates.of(reduce(add, scaled))


def difference(later: Estimates, earlier: Estimates, magnitude: float) -> Estimates:
    """later − earlier, and exactly zero where they differ only by the arithmetic on values of this magnitude.

    Where all sources cancel, u is rounding error too, and the quotient of the two would be any number at all.
    """
    change = combination([earlier, later], [-1, 1])
    noise = _ROUNDING * magnitude + _CONVERGENCE * np.maximum(later.u, earlier.u)
    return replace(change, values=np.where(np.abs(change.values) <= noise, 0.0, change.values))


def cancelled(source: Source, later: Estimates, earlier: Estimates) -> Vector:
    """The part of this source's contribution that both have, and that their difference therefore lacks."""
    first, second = (_contribution(source, each) for each in (earlier, later))
    return np.where(first * second > 0, np.minimum(np.abs(first), np.abs(second)), 0.0)


def _contribution(source: Source, estimates: Estimates) -> Vector:
    is_source = [(each.origin, each.place) == (source.origin, source.place) for each in estimates.common.sources]
    contribution: Vector = estimates.jacobian @ estimates.common.sensitivities @ np.array(is_source, dtype=float)
    return contribution


def trend(times: Vector, errors: Sequence[Estimates]) -> Trend:
    """The least-squares slope of each row against time.

    Its uncertainty is propagated from the calibrations, or taken from their scatter about the line if that is larger.
    """
    centred = times - times.mean()
    weights = centred / (centred @ centred)
    rates = combination(errors, weights)
    u, dof, spare = rates.u, effective_dof(rates), len(times) - 2
    values = np.array([each.values for each in errors])
    residuals = values - values.mean(axis=0) - np.outer(centred, rates.values)
    scatter = np.linalg.norm(residuals, axis=0) * math.sqrt(weights @ weights / spare) if spare else 0 * u
    wider = scatter > u
    return Trend(rates.values, np.where(wider, scatter, u), np.where(wider, spare, dof), wider.tolist())
