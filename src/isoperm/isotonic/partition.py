"""Compiled kernels of the projection: recursive partitioning along staircases.

For any threshold, the cells that the projection puts above it are the upper set with the
largest sum of weight x (value - threshold). On a grid an upper set is a staircase, which
one dynamic programme finds in time linear in the region. The two sides are then separate
problems. A region that its own mean does not split is one level of the answer. Every split
shrinks a region, so the recursion ends without a tolerance.

A region is connected and is stored as *spans*: one line (row, start, stop) for each of its
consecutive rows. Starts and stops never grow from one row to the next. ``weights=None``
compiles a separate, unweighted version of each kernel.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Spans = NDArray[np.int32]

ROW, START, STOP = 0, 1, 2
#: Fields of a waiting region: its spans on the stack, and the range in which its answer lies.
FIRST, END, FLOOR, CEILING = 0, 1, 2, 3

# An unsigned index spares the test for a negative one, and lets loops use vector instructions.
_u = np.uint64
# The kernels allocate nothing, so they need not count references to their arrays.
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "_nrt": False}


@njit(**_OPTIONS, fastmath={"reassoc"})
def _totals(
    values: Floats, weights: Floats | None, spans: Spans, first: int, end: int
) -> tuple[float, float, int]:
    """A region's weighted sum, its weight and its number of cells."""
    total, weight, cells = 0.0, 0.0, 0
    for k in range(first, end):
        row, start, stop = _u(spans[k, ROW]), _u(spans[k, START]), _u(spans[k, STOP])
        cells += spans[k, STOP] - spans[k, START]
        for column in range(start, stop):
            if weights is None:
                total += values[row, column]
            else:
                total += weights[row, column] * values[row, column]
                weight += weights[row, column]
    return total, float(cells) if weights is None else weight, cells


@njit(**_OPTIONS)
def _is_isotonic(
    values: Floats, weights: Floats | None, spans: Spans, first: int, end: int
) -> bool:
    """Whether a region is its own projection. Noisy data fail within a few cells."""
    for k in range(first, end):
        row, start, stop = spans[k, ROW], spans[k, START], spans[k, STOP]
        above = spans[k - 1, START] if k > first else stop
        for column in range(start, stop):
            if weights is not None and weights[row, column] == 0:
                return False
            if column > start and values[row, column] < values[row, column - 1]:
                return False
            if column >= above and values[row, column] < values[row - 1, column]:
                return False
    return True


@njit(**_OPTIONS, fastmath={"nnan", "nsz"})
def _best_staircase(
    values: Floats,
    weights: Floats | None,
    spans: Spans,
    first: int,
    end: int,
    threshold: float,
    best: Floats,
    skipped: Floats,
    cuts: Spans,
) -> int:
    """Find the smallest upper set of largest gain, and return its number of cells.

    ``best[row, c]`` becomes the largest gain of an upper set that ends in that row and uses
    no column before c, ``skipped[k]`` the largest that leaves out the region's k-th row, and
    ``cuts[k]`` the column at which the winner starts in that row.
    """
    above_start = above_stop = spans[first, STOP]
    record = skip = 0.0
    for k in range(first, end):
        row, start, stop = _u(spans[k, ROW]), spans[k, START], spans[k, STOP]
        all_above = record
        if stop < above_stop:
            skip = best[row - _u(1), _u(stop)]
        skipped[k - first] = record = skip
        gain = 0.0
        for step in range(stop - above_start):
            column = _u(stop - 1 - step)
            excess = values[row, column] - threshold
            gain += excess if weights is None else weights[row, column] * excess
            candidate = gain + best[row - _u(1), column]
            best[row, column] = record = candidate if candidate > record else record
        # To the left of the span above, the rows above have nothing more to add.
        gain += all_above
        for step in range(above_start - start):
            column = _u(above_start - 1 - step)
            excess = values[row, column] - threshold
            gain += excess if weights is None else weights[row, column] * excess
            best[row, column] = record = gain if gain > record else record
        above_start, above_stop = start, stop

    cut, upper_cells = 0, 0
    for k in range(end - 1, first - 1, -1):
        row, stop = _u(spans[k, ROW]), spans[k, STOP]
        cut = max(cut, spans[k, START])
        if cut == stop or best[row, _u(cut)] == skipped[k - first]:
            cut = stop
        else:
            while cut + 1 < stop and best[row, _u(cut + 1)] == best[row, _u(cut)]:
                cut += 1
        cuts[k - first] = cut
        upper_cells += stop - cut
    return upper_cells


@njit(**_OPTIONS)
def _push_side(
    spans: Spans,
    regions: Floats,
    waiting: int,
    parent: Spans,
    length: int,
    cuts: Spans,
    upper: bool,
    floor: float,
    ceiling: float,
) -> int:
    """Push the connected parts of one side of a staircase; return how many regions wait."""
    top = int(regions[waiting - 1, END]) if waiting else 0
    joins_from = np.iinfo(np.int32).max
    for k in range(length):
        start = cuts[k] if upper else parent[k, START]
        stop = parent[k, STOP] if upper else cuts[k]
        if start == stop:
            joins_from = np.iinfo(np.int32).max
            continue
        if stop <= joins_from:
            regions[waiting, FIRST] = top
            regions[waiting, FLOOR] = floor
            regions[waiting, CEILING] = ceiling
            waiting += 1
        spans[top, ROW], spans[top, START], spans[top, STOP] = parent[k, ROW], start, stop
        top += 1
        regions[waiting - 1, END] = top
        joins_from = start
    return waiting


@njit(**_OPTIONS)
def split_regions(
    values: Floats,
    weights: Floats | None,
    out: Floats,
    spans: Spans,
    regions: Floats,
    waiting: int,
    steps: int,
    parent: Spans,
    cuts: Spans,
    scratch: Floats,
) -> int:
    """Split or finish up to ``steps`` regions from the stack; return how many still wait.

    It stops early when the stack (``spans``, ``regions``) may lack room for another split.
    A region's cells of ``out`` hold its dynamic programme, and in the end its answer. The
    last three arguments are scratch space.
    """
    for _ in range(steps):
        if waiting == 0:
            break
        first, end = int(regions[waiting - 1, FIRST]), int(regions[waiting - 1, END])
        if 2 * end - first > len(spans):
            break
        waiting -= 1
        floor, ceiling = regions[waiting, FLOOR], regions[waiting, CEILING]

        if _is_isotonic(values, weights, spans, first, end):
            for k in range(first, end):
                row = _u(spans[k, ROW])
                for column in range(_u(spans[k, START]), _u(spans[k, STOP])):
                    out[row, column] = min(max(values[row, column], floor), ceiling)
            continue

        # Clamping to the ancestors' thresholds keeps the answer monotone under rounding.
        total, weight, cells = _totals(values, weights, spans, first, end)
        level = min(max(total / weight if weight > 0 else ceiling, floor), ceiling)
        upper_cells = _best_staircase(values, weights, spans, first, end, level, out, scratch, cuts)
        if upper_cells == 0 or upper_cells == cells:
            for k in range(first, end):
                row = _u(spans[k, ROW])
                for column in range(_u(spans[k, START]), _u(spans[k, STOP])):
                    out[row, column] = level
            continue

        for k in range(end - first):
            for field in range(3):
                parent[k, field] = spans[first + k, field]
        waiting = _push_side(
            spans, regions, waiting, parent, end - first, cuts, False, floor, level
        )
        waiting = _push_side(
            spans, regions, waiting, parent, end - first, cuts, True, level, ceiling
        )
    return waiting
