"""Names for the arrays that the computation layer passes around, and the linear algebra that all of it uses."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

# Every computation imports this module. Its matrices are too small to gain from BLAS threads, which spin while they
# wait for a busy core, and whose number would decide the last digits of a result.
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for SciPy's own BLAS, which is loaded later
threadpool_limits(1, user_api="blas")

Array = NDArray[np.float64]
Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

EPS = float(np.finfo(float).eps)
HUGE = 1e150  # the square of anything much larger overflows


def row_norms(matrix: Matrix) -> Vector:
    norms: Vector = np.sqrt(np.einsum("ij,ij->i", matrix, matrix))
    return norms


def unpacked(array: Array) -> list[Any]:
    """As `list(array)`, which is slower for a short array, since it ends by raising an exception."""
    return [array[i] for i in range(len(array))]


def compressed(root: Matrix) -> Matrix:
    """A square matrix L with L Lᵀ = root rootᵀ, for a wide `root`, found without squaring it."""
    return np.asarray(np.linalg.qr(root.T, mode="r")).T


def finite_along(values: Array, axis: int | tuple[int, ...]) -> Mask:
    return np.asarray(np.isfinite(values).all(axis=axis))


def blocks(count: int, width: int, elements: int = 2_000_000) -> list[slice]:
    """Cut `count` rows of this width into runs that each hold about `elements` numbers."""
    step = max(1, elements // max(1, width))
    return [slice(start, start + step) for start in range(0, count, step)]
