"""Keeping the linear-algebra library's threads out of the way of our own."""

from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401 - its BLAS must be loaded before the controller looks for libraries
from threadpoolctl import ThreadpoolController

from bem.green.compiling import thread_count


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


def linear_algebra_threads(parallel: bool) -> AbstractContextManager[object]:
    """Let BLAS use every thread, or only one. After a call its threads spin for a while, and would slow our kernels."""
    return _controller().limit(limits=thread_count() if parallel else 1, user_api="blas")
