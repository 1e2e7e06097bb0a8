"""These matrices' sums are known at any n, because each row steps up just once."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from isoperm.arrays import Floats


class Step(NamedTuple):
    """An n x n matrix. A row is ``low`` before its edge, and higher by ``height`` from there on.

    The rows form equal ``groups``. The highest group's edge is in the column ``start``, and the
    edges of the others follow at intervals of ``shift`` columns.
    """

    n: int
    low: float
    height: float
    groups: int
    start: int = 0
    shift: int = 1

    def edges(self, rows: Any) -> Floats:
        return self.start + self.shift * (self.groups - 1 - np.floor(rows / (self.n / self.groups)))

    def column_sums(self, columns: Any) -> Floats:
        raised = np.clip(np.floor((columns - self.start) / self.shift) + 1, 0, self.groups)
        return self.n * (self.low + self.height * raised / self.groups)

    def row_sums(self, edges: Floats) -> Floats:
        return self.n * self.low + self.height * (self.n - edges)

    def distances(self, edges: Floats, others: Floats) -> Floats:
        """Compute the mean squared differences of the rows with these edges."""
        return self.height**2 * np.abs(edges - others) / self.n


def noisy_sorting(n: int, gap: float = 0.4) -> Step:
    """Make the family of that name, but with 1/2 + gap on the anti-diagonal."""
    return Step(n, low=0.5 - gap, height=2 * gap, groups=n)


def hidden_strip(n: int) -> Step:
    """Make a matrix with a strip that the totals barely show.

    It has columns of 0, then of 1, and between them 1.5 sqrt(n) in which half of the rows are 1. It
    is built for Algorithm 3: the strip is a block of its own, and the totals barely show it.
    """
    return Step(n, low=0.0, height=1.0, groups=2, start=n // 2, shift=round(1.5 * math.sqrt(n)))


MATRICES: dict[str, Callable[[int], Step]] = {
    "noisy-sorting": noisy_sorting,
    "noisy-sorting / 10": lambda n: noisy_sorting(n, gap=0.04),
    "hidden-strip": hidden_strip,
}
