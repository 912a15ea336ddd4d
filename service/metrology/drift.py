"""Differences between calibrations, in which the sources that they share cancel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.metrology.arrays import Vector
from service.metrology.uncertainty.budget import effective_dof
from service.metrology.uncertainty.structured import Series, assemble


@dataclass(frozen=True, eq=False)
class Trend:
    rates: Vector
    u: Vector
    dof: Vector
    from_scatter: list[bool]


def combination(terms: Sequence[Series], weights: Sequence[float] | Vector) -> Series:
    """Σ weight × term, row by row. The terms' independent sources must all differ."""
    rows = np.arange(len(terms[0]))
    scaled = [term.scaled(w * term.values, np.full(len(rows), w)) for term, w in zip(terms, weights, strict=True)]
    return assemble(len(rows), [(rows, term) for term in scaled])


def trend(times: Vector, errors: Sequence[Series]) -> Trend:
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
