"""Sort the graph of Algorithms 2 and 3 topologically, without building it.

The graph has an edge u -> v when, in some block k, ``sums[k, v] - sums[k, u]`` exceeds
``thresholds[k]``. So a row is a source exactly when, in every block, its sum is within the
threshold of the smallest sum that remains. Two pointers into each block's sorted sums keep
track of that, which takes O(n K log n) time in place of the literal graph's O(n^2 K).
"""

import heapq
from dataclasses import dataclass

import numpy as np

from isoperm.arrays import Floats, Order, ranks_of
from isoperm.jit import kernel

_BISECTION_TOLERANCE = 0.01


@kernel(nogil=True)
def _kahn(sums: Floats, members: Order, thresholds: Floats, order: Order) -> bool:
    """Write to ``order`` the sort that always takes the lowest-numbered source; False on a cycle.

    ``sums[k]`` is sorted, and ``members[k]`` says whose sums they are.
    """
    n_blocks, n_rows = sums.shape
    smallest, released = np.zeros(n_blocks, np.intp), np.zeros(n_blocks, np.intp)
    holds = np.full(n_rows, n_blocks)
    placed = np.zeros(n_rows, np.bool_)
    sources = [0 for _ in range(0)]
    # A block releases more rows only when the owner of its smallest sum has just been placed.
    owners, last = np.full(n_blocks, -1), -1
    for place in range(n_rows):
        for k in range(n_blocks):
            if owners[k] != last:
                continue
            low, high = smallest[k], released[k]
            while placed[members[k, low]]:
                low += 1
            while high < n_rows and sums[k, high] - sums[k, low] <= thresholds[k]:
                row = members[k, high]
                holds[row] -= 1
                if holds[row] == 0:
                    heapq.heappush(sources, row)
                high += 1
            smallest[k], released[k], owners[k] = low, high, members[k, low]
        if not sources:
            return False
        order[place] = last = heapq.heappop(sources)
        placed[last] = True
    return True


@dataclass(frozen=True)
class SumGraph:
    """One table of sums stands for its graphs at all thresholds."""

    sums: Floats
    members: Order
    preference: Order

    @classmethod
    def of(cls, sums: Floats, preference: Order) -> "SumGraph":
        """``sums`` is blocks x rows. Among sources, the first in ``preference`` goes first."""
        members = np.argsort(sums, axis=1)
        ordered = np.ascontiguousarray(np.take_along_axis(sums, members, axis=1), dtype=np.float64)
        return cls(ordered, np.ascontiguousarray(ranks_of(preference)[members]), preference)

    def sort(self, thresholds: Floats) -> Order | None:
        """Sort topologically, or give None if the graph has a cycle."""
        order = np.empty(self.sums.shape[1], np.intp)
        return self.preference[order] if _kahn(self.sums, self.members, thresholds, order) else None

    def tightest_sort(self, deviations: Floats) -> tuple[Order, float]:
        """Sort at the smallest z, within 1%, for which ``z * deviations`` leave no cycle."""
        if (order := self.sort(0 * deviations)) is not None:
            return order, 0.0
        low, high = 0.0, 4.0
        while (order := self.sort(high * deviations)) is None:
            low, high = high, 2 * high
        while high - low > _BISECTION_TOLERANCE * max(high, 1.0):
            middle = (low + high) / 2
            if (attempt := self.sort(middle * deviations)) is None:
                low = middle
            else:
                order, high = attempt, middle
        return order, high

    def edge_count(self, thresholds: Floats) -> int:
        """Count the edges, each once for every block that gives it."""
        pairs = zip(self.sums, self.sums - thresholds[:, None], strict=True)
        return int(np.sum([sums.searchsorted(lowered) for sums, lowered in pairs]))
