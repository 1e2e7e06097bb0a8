"""The printed thresholds, and smaller ones of ours with which the proofs still go through.

docs/resolution.md has the derivation. It is for Bernoulli outcomes and a square matrix.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from isoperm.arrays import Floats
from isoperm.estimators.paper.steps import Steps
from isoperm.studies.resolution.graph import Graph

#: Ours keep every difference near its mean with the chance 95%, or with that of Theorem 3.5.
PRINTED, UNION, STRICT_UNION = CONSTANTS = ("printed", "union-bound", "union-bound-strict")


@dataclass(frozen=True)
class UnionBoundSteps(Steps):
    """The printed steps with another eta, and so another tau. Beta stays as printed."""

    #: The chance that any difference of two sums is further than eta from its mean.
    failure: float

    @property
    def differences(self) -> float:
        """Count the differences: each pair of lines has two of totals, and one for each block."""
        n = self.shape[0]
        return n * (n - 1) * (2 + min(2 * n / self.block_size + 1, n))

    def thresholds(self, sizes: ArrayLike) -> Floats:
        """Give Bernstein's bound for a difference of two Poisson counts of the largest means."""
        level = math.log(2 * self.differences / self.failure) / self.rate
        return np.sqrt(4 * np.asarray(sizes) * level) + level / 3


def graph_with(constants: str, algorithm: str, n: int, rate: float = 1) -> Graph:
    graph = Graph.of(algorithm, n, rate)
    if constants == PRINTED:
        return graph
    failure = {UNION: 0.05, STRICT_UNION: float(n) ** -6}[constants]
    return replace(graph, steps=UnionBoundSteps(**vars(graph.steps), failure=failure))
