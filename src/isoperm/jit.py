"""The decorator of our compiled functions, which we call kernels."""

from collections.abc import Callable
from typing import Any

from numba import njit


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Have Numba compile a function at its first call, and keep the result for later processes.

    Where no folder can be written, as in a read-only container, each process compiles it again.
    """

    def compiled(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # Numba has found no folder for its cache
            return njit(**options)(function)

    return compiled
