"""For each row of data, find the nearest row of a fitted matrix.

A projection is constant on regions that staircases bound, so its mixed difference is zero except
at their corners. Summation by parts then gives all the distances from the corners alone. That
takes n steps for each corner, where the product of the two matrices takes n for each cell.
"""

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.jit import kernel

#: So many rows of data go through the corners together.
_LANES = 64
#: Distances that differ by less than this share are equal but for rounding.
_TIE = 1e-11
# An unsigned index spares the test for a negative one.
_u = np.uint64


@kernel(nogil=True)
def _corners(ordered: Floats) -> tuple[Order, Order, Floats]:
    """List where each row's corners begin, their columns, and their jumps in M and in M^2."""
    n_rows, n_columns = ordered.shape
    starts, columns = np.zeros(n_rows + 1, np.intp), np.empty(ordered.size, np.intp)
    jumps, found = np.empty((ordered.size, 2)), 0
    for i in range(n_rows):
        left = corner = 0.0
        for j in range(n_columns):
            here, above = ordered[i, j], ordered[i - 1, j] if i else 0.0
            if (here != left or above != corner) and (here != above or left != corner):
                columns[found] = j
                jumps[found, 0] = (here - above) - (left - corner)
                jumps[found, 1] = (here**2 - above**2) - (left**2 - corner**2)
                found += 1
            left, corner = here, above
        starts[i + 1] = found
    return starts, columns, jumps


@kernel(nogil=True)
def nearest_rows(
    counts: Floats, sums: Floats, ordered: Floats, places: Order, column_order: Order
) -> Order:
    """For each row of data, find the row of ``ordered`` that is nearest, weighted by the counts.

    ``counts`` and ``sums`` are transposed: columns x rows. ``ordered`` has its columns in
    ``column_order``. A row that no other place suits better keeps its own, from ``places``; among
    equal neighbours it takes the one closest to that.
    """
    n_columns, n_rows = counts.shape
    starts, columns, jumps = _corners(ordered)
    # Sums and counts from each column on. The padding spreads the lines over the cache.
    chosen, tails = places.copy(), np.zeros((n_columns + 1, 2 * _LANES + 8))
    distances, best = np.empty((n_rows, _LANES)), np.zeros(_LANES, np.intp)
    for first in range(0, n_rows, _LANES):
        lanes = min(_LANES, n_rows - first)
        for j in range(n_columns - 1, -1, -1):
            here, after, column = _u(j), _u(j + 1), _u(column_order[j])
            for lane in range(lanes):
                tails[here, lane] = tails[after, lane] - 2 * sums[column, _u(first + lane)]
            for lane in range(lanes):
                at = _u(_LANES + lane)
                tails[here, at] = tails[after, at] + counts[column, _u(first + lane)]
        distance, least = np.zeros(_LANES), np.full(_LANES, np.inf)
        for place in range(n_rows):
            for k in range(starts[place], starts[place + 1]):
                at, linear, square = _u(columns[k]), jumps[k, 0], jumps[k, 1]
                for lane in range(_LANES):
                    distance[lane] += linear * tails[at, lane] + square * tails[at, _LANES + lane]
            for lane in range(_LANES):
                distances[place, lane] = found = distance[lane]
                best[lane] = place if found < least[lane] else best[lane]
                least[lane] = found if found < least[lane] else least[lane]
        for lane in range(lanes):
            own, place = places[first + lane], best[lane]
            if distances[own, lane] - least[lane] > _TIE * abs(least[lane]):
                while place < own and starts[place + 1] == starts[place + 2]:  # an equal row
                    place += 1
                chosen[first + lane] = place
    return chosen
