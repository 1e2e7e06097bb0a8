"""Call users' own estimators and families, and check what they return."""

import faulthandler
import json
import math
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pkgutil import resolve_name
from typing import Any

import numpy as np

from isoperm.estimators.meta import meta_algorithm
from isoperm.estimators.problem import Estimate, Floats, Problem
from isoperm.metrics import Order
from isoperm.simulate.classes import is_bivariate_isotonic
from isoperm.validation import as_numbers

Description = dict[str, Any]

#: A squared error, and the variance of such errors, must stay finite.
_LARGEST = 1e50
#: A fit that has no ``time_limit`` may take so many seconds, or so many for each cell.
_SECONDS, _SECONDS_PER_CELL = 600, 2e-3


@contextmanager
def _blaming(description: Description) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        traceback.print_exc()
        sys.exit(f"error: {description['reference']} failed: {type(error).__name__}: {error}")


@cache
def _loaded(text: str) -> Callable[..., Any]:
    description = json.loads(text)
    return resolve_name(description["loader"])(description)


def _matrix(result: Any, shape: tuple[int, int]) -> Floats:
    matrix = as_numbers(result, "what it returns", 2)
    if matrix.shape != shape:
        raise ValueError(f"it returned a matrix of shape {matrix.shape}, not {shape}")
    if not np.isfinite(matrix).all():
        raise ValueError("it returned a matrix with NaN or infinite entries")
    if (largest := np.abs(matrix).max()) > _LARGEST:
        raise ValueError(f"it returned an entry of {largest:.3g}, where the truth lies in [0, 1]")
    return matrix


def _order(result: Any, length: int, axis: str) -> Order:
    order = np.asarray(result)
    if not np.array_equal(np.sort(order, axis=None), np.arange(length)) or order.ndim != 1:
        raise ValueError(f"its order of the {axis} must list each of 0 to {length - 1} once")
    return order.astype(np.intp)


@contextmanager
def _within(seconds: float) -> Iterator[None]:
    """Compiled code takes no signal, so a little later the process ends with its traceback."""

    def stop(*_: Any) -> None:
        raise TimeoutError(f"one fit took over {seconds:g} s; its `time_limit` can allow more")

    before = signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    faulthandler.dump_traceback_later(seconds + 5, exit=True, file=sys.__stderr__ or 2)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def from_guess(guess: Callable[..., Any]) -> Callable[..., Estimate]:
    """From ``guess(means, counts, rng, **options)``, which returns a matrix or two orders."""

    def estimate(problem: Problem, /, **options: Any) -> Estimate:
        counts, sums = problem.observations.dense()
        means = np.divide(sums, counts, out=np.full(counts.shape, np.nan), where=counts > 0)
        result = guess(means, counts.astype(np.int64), problem.rng, **options)
        if not (isinstance(result, tuple | list) and len(result) == 2):
            matrix = _matrix(result, counts.shape)
            rows, columns = (np.argsort(matrix.mean(axis=k), kind="stable") for k in (1, 0))
            return Estimate(rows, columns, lambda: matrix)
        rows, columns = map(_order, result, counts.shape, ("rows", "columns"))
        if problem.observations.comparisons:  # the class has one order for both axes
            columns = rows[::-1].copy()
        return meta_algorithm(problem, rows, columns)

    return estimate


def method(description: Description) -> Callable[..., Estimate]:
    """The same in a job, which a fault or a hang in the user's code ends."""

    def estimate(problem: Problem, /, **options: Any) -> Estimate:
        usual = max(_SECONDS, _SECONDS_PER_CELL * math.prod(problem.observations.shape))
        with _blaming(description), _within(description.get("time_limit", usual)):
            return from_guess(_loaded(json.dumps(description)))(problem, **options)

    return estimate


def family(description: Description) -> Callable[..., Floats]:
    """From ``matrix(shape, rng, **options)``, which returns a bivariate isotonic matrix."""

    def draw(shape: tuple[int, int], rng: np.random.Generator, /, **options: Any) -> Floats:
        with _blaming(description):
            matrix = _matrix(_loaded(json.dumps(description))(shape, rng, **options), shape)
            if not is_bivariate_isotonic(matrix):
                raise ValueError("its matrix must lie in [0, 1], and never fall along either axis")
        return matrix

    return draw
