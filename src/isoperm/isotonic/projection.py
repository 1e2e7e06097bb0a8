"""Project onto the bivariate isotonic cone, exactly and with weights."""

from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isoperm.isotonic.extremes import weighted_extremes
from isoperm.isotonic.partition import (
    END,
    FIRST,
    LANES,
    MARGIN,
    PIECE,
    START,
    STOP,
    Floats,
    Spans,
    split_regions,
)
from isoperm.threads import over_slices, thread_count
from isoperm.validation import aligned, as_bounds, as_numbers, require_dense_size

_CELLS_WORTH_THREADS = 100_000
_TASKS_PER_THREAD = 3
_SAFE_EXPONENT = 300


def project(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    bounds: tuple[float | None, float | None] | None = None,
) -> Floats:
    """Return the closest matrix that is non-decreasing along both axes.

    It minimises ``sum(weights * (matrix - values) ** 2)``, exactly up to rounding. This is
    step 2 of the paper's Algorithm 1.

    Parameters
    ----------
    values
        A matrix of any shape. NaN marks an unobserved cell.
    weights
        Non-negative, of the same shape. A cell of weight zero, like an unobserved one, has
        no influence, and gets one of the values that keep the result monotone.
    bounds
        ``(low, high)`` confines the result; either end may be ``None``.

    Returns
    -------
    A new array of floats with the shape of ``values``.

    Examples
    --------
    >>> project([[1.0, 0.0], [2.0, 4.0]], bounds=(0, 3))
    array([[0.5, 0.5],
           [2. , 3. ]])
    """
    if len(shape := getattr(values, "shape", ())) == 2:
        require_dense_size(shape)
    values, weights = aligned(values=values, weights=weights)
    data = as_numbers(values, "values", 2)
    mass = None if weights is None else as_numbers(weights, "weights", 2)
    if mass is not None and mass.shape != data.shape:
        raise ValueError(f"weights has shape {mass.shape}, but the values have shape {data.shape}")
    low, high = as_bounds(bounds)
    if data.size == 0:
        return np.empty(data.shape)

    # The kernel pays for every row, so a tall and narrow matrix is laid on its side.
    sideways = data.shape[0] > 8 * data.shape[1]
    if sideways:
        data, mass = data.T, None if mass is None else mass.T
    data, mass, least, most = _observed(data, mass)

    # Powers of two scale exactly. The centre is removed only where that is exact too.
    exponent = _rescaling(max(abs(least), abs(most)))
    centre = least if 0 < most / 2 <= least or most <= least / 2 < 0 else 0.0
    if exponent or centre:
        with np.errstate(over="ignore"):  # only in cells without weight
            data = np.ldexp(data - centre, -exponent)
        least, most = np.ldexp([least - centre, most - centre], -exponent)
    result = solve(data, mass, least, most)
    if exponent or centre:
        np.ldexp(result, exponent, out=result)
        result += centre
    if bounds is not None:
        np.clip(result, low, high, out=result)
    return np.ascontiguousarray(result.T) if sideways else result


def _compact(array: Floats) -> Floats:
    """Put an array in the one memory layout for which the kernels are compiled."""
    return np.require(array, np.float64, ["C", "A", "W"])


def _rescaling(magnitude: float) -> int:
    """Choose the power of two to divide by, so that no product or sum overflows or vanishes."""
    exponent = int(np.frexp(magnitude)[1])
    return max(exponent - _SAFE_EXPONENT, 0) if exponent > -_SAFE_EXPONENT else exponent


def _extremes(data: Floats) -> tuple[float, float]:
    parts = over_slices(
        lambda rows: (data[rows].min(), data[rows].max()), len(data), data.size // 8
    )
    return float(np.min(parts)), float(np.max(parts))


def _observed(data: Floats, mass: Floats | None) -> tuple[Floats, Floats | None, float, float]:
    """Give unobserved cells zero weight; also return the range of the others."""
    if mass is None:
        least, most = _extremes(data)
    else:
        data, mass = _compact(data), _compact(mass)
        least, most, lightest, heaviest = weighted_extremes(data, mass)
        if not 0 <= lightest <= heaviest < np.inf:
            raise ValueError("weights must be finite and not negative")
        if heaviest == 0:
            raise ValueError("there is nothing to project: every cell is NaN or has weight zero")
    if np.isnan([least, most]).any():
        return _observed(data, np.where(np.isnan(data), 0.0, 1.0 if mass is None else mass))
    if not np.isfinite([least, most]).all():
        raise ValueError("values must be finite; use NaN for an unobserved cell")
    if mass is not None and (exponent := _rescaling(heaviest)):
        mass = np.ldexp(mass, -exponent)
    return data, mass, least, most


@dataclass(frozen=True)
class _Stack:
    """These regions wait to be split, in the layout of :mod:`isoperm.isotonic.partition`."""

    spans: Spans
    regions: Floats

    @property
    def cells(self) -> int:
        return int((self.spans[:, STOP] - self.spans[:, START]).sum())

    def part(self, begin: int, end: int) -> "_Stack":
        regions = self.regions[begin:end].copy()
        first, last = int(regions[0, FIRST]), int(regions[-1, END])
        regions[:, [FIRST, END]] -= first
        return _Stack(self.spans[first:last], regions)

    def halves(self) -> list["_Stack"]:
        """Cut it into two stacks of about as many cells each. A single region stays whole."""
        count = len(self.regions)
        if count == 1:
            return [self.part(0, 1)]
        ends = self.regions[:-1, END].astype(np.intp)
        running = np.cumsum(self.spans[:, STOP] - self.spans[:, START])
        middle = 1 + int(np.abs(running[ends - 1] - running[-1] / 2).argmin())
        return [self.part(0, middle), self.part(middle, count)]


def solve(data: Floats, mass: Floats | None, least: float, most: float) -> Floats:
    """Project without checks, into [least, most]. The values must be moderate, and have weight.

    Threads share the regions: big ones are split once, and small ones are finished.
    """
    data, weights = _compact(data), np.empty((0, 0)) if mass is None else _compact(mass)
    out = np.empty(data.shape)
    n_rows, n_columns = data.shape
    spans = np.zeros((n_rows, 3), np.int32)
    spans[:, 0], spans[:, STOP] = np.arange(n_rows), n_columns
    whole = _Stack(spans, np.array([[0, n_rows, least, most]], dtype=np.float64))
    threads = thread_count() if data.size >= _CELLS_WORTH_THREADS else 1
    small = data.size // (_TASKS_PER_THREAD * threads) if threads > 1 else data.size

    def advance(stack: _Stack) -> list[_Stack]:
        finish = stack.cells <= small
        if finish or len(stack.regions) == 1:
            stack = _run_kernel(data, weights, out, stack, finish)
        return stack.halves() if len(stack.regions) else []

    stacks = advance(whole)
    if stacks:
        with ThreadPoolExecutor(threads) as pool:
            running = {pool.submit(advance, stack) for stack in stacks}
            while running:
                done, running = wait(running, return_when=FIRST_COMPLETED)
                running |= {pool.submit(advance, part) for task in done for part in task.result()}
    return out


def _run_kernel(data: Floats, weights: Floats, out: Floats, stack: _Stack, finish: bool) -> _Stack:
    """Take one step, or all of them, giving the kernel more room whenever it runs out."""
    n_rows, n_columns = data.shape
    scratch = (
        np.empty((3, n_rows), np.int32),
        np.empty(n_rows, np.int32),
        np.empty(LANES * (2 + PIECE)),
        np.zeros(n_columns + 2 * MARGIN),
        np.empty((n_rows // LANES + 1) * (n_columns + MARGIN), np.uint8),
    )
    while True:
        room = 2 * len(stack.spans) + (8 * n_rows if finish else 0)
        spans, regions = np.empty((room, 3), np.int32), np.empty((room, 4))
        spans[: len(stack.spans)], regions[: len(stack.regions)] = stack.spans, stack.regions
        steps = 2 * data.size if finish else 1
        waiting = split_regions(
            data, weights, out, spans, regions, len(stack.regions), steps, *scratch
        )
        stack = _Stack(spans[: int(regions[waiting - 1, END]) if waiting else 0], regions[:waiting])
        if not (finish and waiting):
            return stack
