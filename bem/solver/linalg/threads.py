"""Solving a dense system on as many threads as its size is worth."""

import numpy as np
from scipy import linalg

from bem.arrays import Array
from bem.cores import linear_algebra_threads

THREADED_FROM = 800  # unknowns; smaller systems gain nothing from threads


def solve_dense(matrix: Array, right: Array) -> Array:
    """The solution of one system, whose matrix is overwritten, or of a stack of them."""
    with linear_algebra_threads(parallel=matrix.shape[-1] >= THREADED_FROM):
        if matrix.ndim > 2:
            return np.linalg.solve(matrix, right)
        # The transpose is in LAPACK's order, so it is factorised in place.
        return linalg.lu_solve(linalg.lu_factor(matrix.T, overwrite_a=True), right, trans=1)
