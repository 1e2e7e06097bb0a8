"""The graph of Algorithm 2 or 3 as printed, through the laws of its sums.

A sum of Y over Poissonized Bernoulli outcomes is a Poisson count divided by the rate, which we
take to be normal. Block sizes, bins and thresholds are those of the estimators.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from isoperm.arrays import Floats
from isoperm.estimators.paper.blocking import block_count
from isoperm.estimators.paper.steps import CONSTANTS, Steps

#: Algorithm 2, Algorithm 3, and the same graph from the row sums alone.
PARTIAL_SUMS, TDS, ROW_SUMS = "partial-sums-printed", "tds-printed", "borda"


@dataclass(frozen=True)
class Graph:
    """An algorithm's thresholds and block size on an n x n matrix."""

    algorithm: str
    steps: Steps
    block_size: float

    @classmethod
    def of(cls, algorithm: str, n: int, rate: float = 1, block_size: float = 0) -> "Graph":
        """``rate`` is N / n^2. A ``block_size`` takes the place of the printed beta."""
        settings = CONSTANTS["printed"]
        rate /= 2 if algorithm == TDS and settings.split else 1
        steps = Steps(settings, (n, n), rate=rate, mean=0.5, variance=0.25, zeta=8**-0.5)
        return cls(algorithm, steps, n if algorithm == ROW_SUMS else block_size or steps.block_size)

    @property
    def n(self) -> int:
        return self.steps.shape[0]

    @property
    def blocks(self) -> int:
        """Count Algorithm 2's blocks. Algorithm 3 has at most about as many."""
        return block_count(self.n, self.block_size)

    def hidden_height(self, size: float) -> float:
        """Give the largest gap in each of ``size`` columns that puts no edge between two rows."""
        return min(float(self.steps.thresholds(size)) / size, 1)

    def log_no_edge(self, size: ArrayLike, gap: Any, mass: Any) -> Floats:
        """Give the log-chance that a sum over ``size`` columns puts no edge between two rows.

        Their true sums differ by ``gap``, and add up to ``mass``.
        """
        threshold = self.steps.thresholds(np.asarray(size, np.float64))
        deviation = np.sqrt(mass / self.steps.rate)
        edge = ndtr((gap - threshold) / deviation) + ndtr((-gap - threshold) / deviation)
        return np.log1p(-np.minimum(edge, 1 - 1e-15))

    @property
    def has_cycles(self) -> bool:
        """Say whether noise alone gives each of n equal rows an edge or more, on average.

        The algorithm then gives up, so that too low a threshold cannot pass for a fine one.
        """
        size = self.n / self.blocks
        false_edge = -math.expm1(self.log_no_edge(size, 0.0, 2 * size)) / 2
        return self.blocks > 1 and self.n * self.blocks * false_edge > 1
