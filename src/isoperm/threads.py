"""Threads for kernels that release the interpreter lock.

Work is always cut into the same pieces, so the number of threads never changes a result.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")

_PIECES = 8
_WORTH_THREADS = 200_000


def thread_settings(threads: int) -> dict[str, str]:
    """Give the environment of a process whose kernels may use this many threads.

    BLAS gets only one, since its sums depend on the number.
    """
    blas = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
    return dict.fromkeys(blas, "1") | {"NUMBA_NUM_THREADS": str(threads)}


def thread_count() -> int:
    """Count our threads: ``NUMBA_NUM_THREADS`` if it is set, or else one for each processor."""
    setting = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(int(setting), 1) if setting.isdigit() else processor_count()


def processor_count() -> int:
    """Count the processors on which this process may run."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def over_slices(task: Callable[[slice], T], length: int, work: int) -> list[T]:
    """Run ``task`` on consecutive slices of ``range(length)``; small ``work`` is one slice."""
    if work < _WORTH_THREADS:
        return [task(slice(0, length))]
    step = -(-length // _PIECES)
    pieces = [slice(start, min(start + step, length)) for start in range(0, length, step)]
    if thread_count() == 1:
        return [task(piece) for piece in pieces]
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(task, pieces))


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (loads the BLAS libraries, so that they are found)

    return ThreadpoolController()


def serial_blas() -> AbstractContextManager[Any]:
    """Keep BLAS to one thread: its own threads add in an order that depends on their number."""
    return _controller().limit(limits=1, user_api="blas")
