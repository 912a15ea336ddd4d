"""Covariance matrices and correlations that a request states."""

import math
from collections.abc import Sequence

import numpy as np

from service.errors import InvalidInput, LimitExceeded, pointing_at
from service.lab.inputs.quantities import Resolver
from service.metrology.arrays import Indices, Matrix, row_norms
from service.metrology.limits import MAX_CORRELATED_POINTS
from service.metrology.uncertainty.correlation import with_correlations, with_covariance
from service.metrology.uncertainty.sources import Source
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.computing.fits import PointCovariance
from service.schemas.computing.measurements import Correlation
from service.schemas.values.quantities import Rows


def square(rows: Rows, size: int, things: str, pointer: str) -> Matrix:
    if len(rows) != size or any(len(row) != size for row in rows):
        raise InvalidInput(
            f"the covariance matrix of {size} {things} must have {size} rows of {size} numbers",
            code="covariance_shape",
            pointer=pointer,
        )
    return np.array(rows)


def of_points(points: Estimates, stated: PointCovariance, resolver: Resolver) -> Estimates:
    m = len(points) // 2
    given = {side: rows for side, rows in stated if rows is not None}
    if given and m > MAX_CORRELATED_POINTS:
        raise LimitExceeded(f"a full covariance takes at most {MAX_CORRELATED_POINTS} points", pointer="/covariance")
    matrices = {side: square(rows, m, "points", f"/covariance/{side}") for side, rows in given.items()}
    if "cross" in matrices:
        reference, reading = (matrices.get(side, np.zeros((m, m))) for side in ("reference", "reading"))
        joint = np.block([[reference, matrices["cross"]], [matrices["cross"].T, reading]])
        return _add(points, np.arange(2 * m), joint, resolver, "covariance of the points", "/covariance")
    for side, matrix in matrices.items():
        rows = np.arange(m) + (m if side == "reading" else 0)
        points = _add(points, rows, matrix, resolver, f"covariance of the {side}s", f"/covariance/{side}")
    return points


def of_inputs(inputs: Estimates, stated: Rows, dof: float | None, resolver: Resolver) -> Estimates:
    matrix = square(stated, len(inputs), "inputs", "/covariance")
    return _add(
        inputs, np.arange(len(inputs)), matrix, resolver, "covariance of the inputs", "/covariance", dof or math.inf
    )


def in_pairs(inputs: Estimates, pairs: Sequence[Correlation], names: Sequence[str], resolver: Resolver) -> Estimates:
    place = {name: i for i, name in enumerate(names)}
    correlation, stated = np.eye(len(names)), np.eye(len(names), dtype=bool)
    has_common, has_own = row_norms(inputs.common_root) > 0, inputs.independent.variances(len(names)) > 0
    for index, pair in enumerate(pairs):
        with pointing_at(f"/correlations/{index}/between"):
            for name in pair.between:
                if name not in place:
                    raise InvalidInput(f"{name!r} is not an input", code="undefined_name")
                if pair.r and has_common[place[name]]:
                    raise InvalidInput(f"{name!r} is cited or has a shared component, which decides its correlations")
                if pair.r and not has_own[place[name]]:
                    raise InvalidInput(f"{name!r} has no uncertainty of its own to correlate")
            i, j = (place[name] for name in pair.between)
            if stated[i, j]:
                raise InvalidInput("a correlation is stated once, between two different inputs")
        correlation[i, j] = correlation[j, i] = pair.r
        stated[i, j] = stated[j, i] = True
    with pointing_at("/correlations"):
        inputs, groups = with_correlations(inputs, correlation, resolver.new_sources, names)
    for absorbed in groups:
        resolver.notices += _losses(absorbed, "/correlations")
    return inputs


def _add(
    estimates: Estimates,
    rows: Indices,
    matrix: Matrix,
    resolver: Resolver,
    name: str,
    pointer: str,
    dof: float = math.inf,
) -> Estimates:
    own, added = estimates.u[rows] ** 2, np.diag(matrix)
    if (own > 0).any() and np.allclose(own[added > 0], added[added > 0], rtol=0.01, atol=0) and added.any():
        message = "the diagonal of the covariance repeats the values' own uncertainties, and is added to them"
        advice = "If they are the same uncertainties, state them only once."
        resolver.notices.append(Notice(code="counted_twice", message=message, pointer=pointer, advice=advice))
    with pointing_at(pointer):
        estimates, absorbed = with_covariance(estimates, rows, matrix, resolver.new_sources, name, dof)
    resolver.notices += _losses(absorbed, pointer)
    return estimates


def _losses(absorbed: Sequence[Source], pointer: str) -> list[Notice]:
    """What sources lose when they become one correlated group."""
    notices = []
    if other := [source.name for source in absorbed if source.distribution != "normal"]:
        message = f"correlated values are drawn jointly from a normal distribution in Monte Carlo, {other[0]!r} too"
        notices.append(Notice(code="distribution_replaced", message=message, pointer=pointer))
    if len(dofs := {source.dof for source in absorbed}) > 1 and min(dofs) < math.inf:
        message = (
            f"{absorbed[0].name!r} and the values correlated with it differ in degrees of freedom; "
            "the least is taken for them all"
        )
        notices.append(Notice(code="dof_assumed", message=message, pointer=pointer))
    return notices
