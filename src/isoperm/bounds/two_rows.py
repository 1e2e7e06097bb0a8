"""Our test of two monotone rows u <= v refutes Conjecture (3.8). It is unrefereed.

A gap between the rows shows in a block's sum unless they climb there, and they can climb only in
a few blocks. One half of the sample finds those blocks, and the other half sums over them all
together. docs/staircase.md has the argument, whose steps are numbered here as there.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats, Order


@dataclass(frozen=True)
class TwoRowTest:
    """The rows have ``n_columns`` entries, and eta(b) is ``deviation`` sqrt(b) + ``jump``."""

    n_columns: int
    deviation: float
    jump: float

    def threshold(self, size: Any) -> Any:
        """A sum of u + v or of v - u over so many columns is taken to err by at most this."""
        return self.deviation * size**0.5 + self.jump

    def block_size(self, height: float) -> int:
        """Find the least b with eta(b) <= h b / 8, so that a block's mean errs by at most h / 8."""
        slope = height / 8
        discriminant = self.deviation**2 + 4 * slope * self.jump
        return math.ceil(((self.deviation + math.sqrt(discriminant)) / (2 * slope)) ** 2)

    def heights(self) -> list[float]:
        """List the heights h = 1, 1/2, 1/4, ... whose blocks fit in a row."""
        found, height = [], 1.0
        while self.block_size(height) <= self.n_columns:
            found.append(height)
            height /= 2
        return found

    def block_borders(self, height: float) -> Order:
        """Cut the row into blocks of at least b columns, and fewer than 2 b."""
        count = self.n_columns // self.block_size(height)
        return np.arange(count + 1) * self.n_columns // count

    def guarantee(self) -> float:
        """Bound ||v - u||^2 / n2 for rows that get no edge (step 4)."""
        heights = self.heights()
        squares = min(heights, default=1.0) * 2 * self.threshold(self.n_columns)
        for height in heights:
            flagged = min(most_flagged(height) * 2 * self.block_size(height), self.n_columns)
            squares += 2 * height * 2 * self.threshold(flagged)
        return float(squares / self.n_columns)


def flagged_blocks(levels: Floats, height: float) -> NDArray[np.bool_]:
    """Flag the blocks in which the rows may climb, from each block's estimated mean of u + v."""
    flags = np.ones(len(levels), np.bool_)
    flags[1:-1] = levels[2:] - levels[:-2] >= height / 2
    return flags


def most_flagged(height: float) -> float:
    """Count the two end blocks, and rises of h / 4 or more that add up to at most 4 (step 2)."""
    return 2 + 16 / height
