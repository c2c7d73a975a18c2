"""Keeping the linear-algebra library's threads out of the way of our own."""

from contextlib import AbstractContextManager
from functools import cache

import numpy as np
from scipy import linalg
from threadpoolctl import ThreadpoolController

from bem.arrays import Array
from bem.green.compiling import thread_count

THREADED_FROM = 800  # unknowns; smaller systems gain nothing from threads
_controller = cache(ThreadpoolController)


def linear_algebra_threads(parallel: bool) -> AbstractContextManager[object]:
    """Let BLAS use every thread, or only one. After a call its threads spin for a while, and would slow our kernels."""
    return _controller().limit(limits=thread_count() if parallel else 1, user_api="blas")


def solve_dense(matrix: Array, right: Array) -> Array:
    """The solution of one system, whose matrix is overwritten, or of a stack of them."""
    with linear_algebra_threads(parallel=matrix.shape[-1] >= THREADED_FROM):
        if matrix.ndim > 2:
            return np.linalg.solve(matrix, right)
        # The transpose is in LAPACK's order, so it is factorised in place.
        return linalg.lu_solve(linalg.lu_factor(matrix.T, overwrite_a=True), right, trans=1)
