"""How a user's estimator or family is called, and what it must return."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.estimators.meta import columns_for, meta_algorithm
from isoperm.estimators.problem import Estimate, Problem
from isoperm.simulate.classes import is_bivariate_isotonic
from isoperm.validation import as_numbers

#: A squared error, and the variance of such errors, must stay finite.
_LARGEST = 1e50


def _matrix(result: Any, shape: tuple[int, int]) -> Floats:
    matrix = as_numbers(result, "what it returns", 2)
    if matrix.shape != shape:
        raise ValueError(f"it returned a matrix of shape {matrix.shape}, not {shape}")
    if not np.isfinite(matrix).all():
        raise ValueError("it returned a matrix with NaN or infinite entries")
    if (largest := np.abs(matrix).max()) > _LARGEST:
        raise ValueError(f"it returned an entry of {largest:.3g}, above the limit of {_LARGEST:g}")
    return matrix.copy()  # the function may write its next result into the same array


def _order(result: Any, length: int, axis: str) -> Order:
    order = np.asarray(result)
    if order.ndim != 1 or not np.array_equal(np.sort(order), np.arange(length)):
        raise ValueError(
            f"its order of the {axis} must list each of 0 to {length - 1} once"
            f" (in R, 1 to {length})"
        )
    return order.astype(np.intp)


def _told(guess: Callable[..., Any], known: Order | None) -> dict[str, Order | None]:
    """A function with a parameter ``column_order`` gets that order, or None where it is unknown."""
    with suppress(TypeError, ValueError):  # some compiled functions have no signature
        if "column_order" in inspect.signature(guess).parameters:
            return {"column_order": None if known is None else known.copy()}
    return {}


def as_method(guess: Callable[..., Any]) -> Callable[..., Estimate]:
    """Make a method of ``guess(means, counts, rng, **options)``. That gives a matrix or two orders.

    Where the columns' order is known, or follows from the rows', it replaces the function's own.
    """

    def estimate(problem: Problem, /, **options: Any) -> Estimate:
        counts, sums = problem.observations.dense()
        means = np.divide(sums, counts, out=np.full(counts.shape, np.nan), where=counts > 0)
        is_whole = counts.dtype.kind != "f" or (counts == np.rint(counts).clip(max=2**53)).all()
        counts = counts.astype(np.int64 if is_whole else np.float64)
        result = guess(means, counts, problem.rng, **_told(guess, problem.column_order) | options)
        matrix = None
        if not (isinstance(result, tuple | list) and len(result) == 2):
            matrix = _matrix(result, counts.shape)
            result = [np.argsort(matrix.mean(axis=k), kind="stable") for k in (1, 0)]
        rows = _order(result[0], counts.shape[0], "rows")
        if (columns := columns_for(problem, rows)) is None:
            columns = _order(result[1], counts.shape[1], "columns")
        if matrix is None:
            return meta_algorithm(problem, rows, columns)
        return Estimate(rows, columns, lambda: matrix)

    return estimate


def as_family(matrix: Callable[..., Any]) -> Callable[..., Floats]:
    """Make a family of ``matrix(shape, rng, **options)``, which must be bivariate isotonic."""

    def draw(shape: tuple[int, int], rng: np.random.Generator, /, **options: Any) -> Floats:
        drawn = _matrix(matrix(shape, rng, **options), shape)
        if not is_bivariate_isotonic(drawn):
            raise ValueError("its matrix must lie in [0, 1], and never fall along either axis")
        return drawn

    return draw
