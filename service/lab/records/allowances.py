"""A request's allowances, as sources with a profile along the curve."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from service.errors import InvalidInput, pointing_at
from service.lab.units import require_absolute
from service.metrology.arrays import Vector
from service.metrology.curves import allowances
from service.metrology.curves.curve import Range
from service.metrology.uncertainty.sources import NewSources, Source
from service.schemas.computing.fits import Allowance, Cmc

CMC_COVERAGE_FACTOR = 2
_TRIED_AT = 101  # references, evenly along the range


def sources(specs: Sequence[Allowance], new_sources: NewSources) -> list[Source]:
    """One new source of uncertainty for each allowance."""
    return [new_sources.source(spec.name, spec.shape, spec.dof or math.inf) for spec in specs]


def checked(
    specs: Sequence[Allowance], own: Sequence[Source], unit: str, span: Range
) -> tuple[allowances.Allowance, ...]:
    """The allowances of a new curve. One that cannot be evaluated all over its range is refused."""
    built = []
    for i, (spec, source) in enumerate(zip(specs, own, strict=True)):
        with pointing_at(f"/allowances/{i}"):
            if spec.u_rel is not None:
                require_absolute(unit)
            built.append(build(spec, source))
            built[-1].u(np.linspace(*span, _TRIED_AT))
    return tuple(built)


def build(spec: Allowance, source: Source) -> allowances.Allowance:
    """The allowance with its profile, from whichever form the request gave."""
    if spec.from_residuals:
        raise InvalidInput("there are no residuals here to take an allowance from; give its figure")
    if spec.cmc is not None:
        profile: allowances.Profile = partial(least_u, spec.cmc)
    elif spec.expression is not None:
        profile = allowances.from_expression(spec.expression)
    elif spec.table is not None:
        profile = allowances.tabulated([each.reference for each in spec.table], [each.u for each in spec.table])
    elif spec.u_rel is not None:
        profile = allowances.proportional(spec.u_rel)
    else:
        profile = allowances.constant(spec.standard(0.0))
    return allowances.Allowance(source, profile, spec.per_year, spec.per_use, is_floor=spec.cmc is not None)


def least_u(cmc: Cmc, references: Vector) -> Vector:
    """The standard uncertainty that a CMC stands for at each reference (ILAC P14, 4)."""
    expanded = cmc.constant + cmc.proportional * np.abs(references)
    distances = np.array([np.abs(references - np.clip(references, each.low, each.high)) for each in cmc.ranges])
    for each, distance in zip(cmc.ranges, distances, strict=True):
        holds = distance == distances.min(axis=0)
        expanded = np.maximum(expanded, holds * (each.constant + each.proportional * np.abs(references)))
    return expanded / CMC_COVERAGE_FACTOR
