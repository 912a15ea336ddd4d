"""Linear systems whose rows and columns are in unrelated units."""

import numpy as np

from service.metrology.arrays import Array, finite_along

_SWEEPS = 8  # each halves the logarithm of what is left


def equilibrated(matrices: Array) -> tuple[Array, Array, Array]:
    """Rows and columns brought to one size, so that units do not matter; and the two scales."""
    rows, columns = np.ones_like(matrices[:, :, :1]), np.ones_like(matrices[:, :1, :])
    for _ in range(_SWEEPS if matrices.shape[1] > 1 else 1):
        for scale, axis in ((rows, 2), (columns, 1)):
            largest = np.abs(matrices).max(axis=axis, keepdims=True)
            factor = np.exp2(np.round(np.log2(np.where(largest > 0, largest, 1.0)) / 2))
            matrices = matrices / factor
            scale *= factor
    return matrices, rows, columns


def solve_scaled(matrices: Array, right: Array) -> Array:
    """For a stack of (m, m) and (m, k). NaN where a matrix is singular."""
    scaled, rows, columns = equilibrated(matrices)
    regular = finite_along(scaled, (1, 2))
    regular[regular] = np.linalg.slogdet(scaled[regular])[0] != 0
    scaled[~regular] = np.eye(matrices.shape[1])
    solutions = np.linalg.solve(scaled, right / rows) / columns.mT
    return np.where(regular[:, None, None], solutions, np.nan)
