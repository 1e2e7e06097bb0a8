"""The printed thresholds, and ours: the least that the proofs' union bound allows.

docs/resolution.md has the derivation. It is for Bernoulli outcomes and a square matrix.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from isoperm.estimators.paper.steps import Steps
from isoperm.metrics import Floats
from isoperm.studies.resolution.graph import Graph

#: Ours keep every sum near its mean with the chance 95%, or with that of Theorem 3.5.
PRINTED, UNION, STRICT_UNION = CONSTANTS = ("printed", "union-bound", "union-bound-strict")


@dataclass(frozen=True)
class UnionBoundSteps(Steps):
    """The printed steps with another eta, and so another tau. Beta stays as printed."""

    #: The chance that any sum of the whole algorithm is further than eta / 2 from its mean.
    failure: float

    @property
    def sums(self) -> float:
        """The number of sums: for each row and column, two totals and its block sums."""
        n = self.shape[0]
        return 2 * n * (2 + min(2 * n / self.block_size + 1, n))

    def thresholds(self, sizes: ArrayLike) -> Floats:
        """Twice Bernstein's bound for a Poisson count, at its largest possible mean."""
        level = math.log(2 * self.sums / self.failure) / self.rate
        return 2 * (np.sqrt(2 * np.asarray(sizes) * level) + level / 3)


def graph_with(constants: str, algorithm: str, n: int, rate: float = 1) -> Graph:
    graph = Graph.of(algorithm, n, rate)
    if constants == PRINTED:
        return graph
    failure = {UNION: 0.05, STRICT_UNION: float(n) ** -6}[constants]
    return replace(graph, steps=UnionBoundSteps(**vars(graph.steps), failure=failure))
