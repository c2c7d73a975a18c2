"""Sharing work among the machine's cores: the parts of one job, or whole small jobs."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, nullcontext
from contextvars import copy_context
from functools import cache
from typing import TypeVar

from numba.core import config
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_THREAD_NAME = "owcbem kernels"
_JOBS_IN_HAND = 2  # for each thread, so that none waits while a result is being stored
_controller = cache(ThreadpoolController)


def thread_count() -> int:
    """The number of threads: every core, unless NUMBA_NUM_THREADS says otherwise."""
    return int(vars(config)["NUMBA_NUM_THREADS"])


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool a process, since threads do not survive a fork."""
    return ThreadPoolExecutor(thread_count(), thread_name_prefix=_THREAD_NAME)


def _is_shared_out() -> bool:
    """Whether this thread has a share of some work already, so that the other cores are busy."""
    return threading.current_thread().name.startswith(_THREAD_NAME)


def free_threads() -> int:
    """How many threads the work in hand may be shared among."""
    return 1 if _is_shared_out() else thread_count()


def linear_algebra_threads(parallel: bool) -> AbstractContextManager[object]:
    """Let BLAS use every thread, or only one. After a call its threads spin for a while, and would slow our kernels."""
    if _is_shared_out():  # the setting is the whole process's, and belongs to the thread that shared out the work
        return nullcontext()
    return _controller().limit(limits=thread_count() if parallel else 1, user_api="blas")


def in_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`work` applied to each item, side by side. If `work` itself calls this, those items take turns.

    Idle threads here sleep. Those of Numba's own pool spin, and so fight with the linear-algebra library's.
    """
    jobs = list(items)
    if free_threads() == 1 or len(jobs) == 1:
        return [work(job) for job in jobs]
    return list(_pool(os.getpid()).map(work, jobs))


def side_by_side(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """`work` applied to each item, a whole one to a thread. The results come in order, each as soon as it can."""
    if free_threads() == 1:
        yield from map(work, items)
        return
    begun: deque[Future[Result]] = deque()
    with linear_algebra_threads(parallel=False):
        try:
            for item in items:
                begun.append(_pool(os.getpid()).submit(copy_context().run, work, item))
                if len(begun) > _JOBS_IN_HAND * thread_count():
                    yield begun.popleft().result()
            while begun:
                yield begun.popleft().result()
        finally:
            wait([job for job in begun if not job.cancel()])


def shares(count: int, pieces: int = 1, multiple: int = 1, least: int = 1) -> list[tuple[int, int]]:
    """(start, stop) of `pieces` shares of `count` items for each thread, or of fewer if they would be under `least`.

    Every start is a multiple of `multiple`.
    """
    number = max(min(pieces * free_threads(), count // max(least, 1)), 1)
    step = multiple * max(1, -(-count // (multiple * number)))
    return [(start, min(start + step, count)) for start in range(0, count, step)]
