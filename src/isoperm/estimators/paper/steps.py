"""Algorithms 2 and 3 share these steps, with printed or calibrated constants."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isoperm.arrays import Floats, Order
from isoperm.estimators.noise import outcome_variance
from isoperm.estimators.paper.blocking import (
    block_totals,
    blocking,
    printed_block_size,
    printed_threshold,
)
from isoperm.estimators.paper.toposort import SumGraph
from isoperm.observations import Observations
from isoperm.validation import require_choice

#: The calibrated tau is so many standard deviations of a column's sum.
BIN_WIDTH = 4.0

#: Sorting gives a topological sort, or None on a cycle, and a report of how it came about.
Sorted = tuple[Order | None, dict[str, Any]]


@dataclass(frozen=True)
class Settings:
    """Each field is a way in which we may depart from the text. The defaults are the text's."""

    #: "calibrated" takes the fewest standard deviations at which the graph has no cycle.
    threshold: str = "printed"
    #: "calibrated" takes tau and beta without their logarithms and the factor 16 (zeta + 1).
    blocks: str = "printed"
    #: Centring removes the noise of the counts from the sums: about the "overall" mean, or by
    #: taking each row's own mean in each "block".
    centring: str = "none"
    #: The source that goes next is a "random" one, or the one with the least "row-sum".
    ties: str = "random"
    #: If true, blocks and sums come from separate halves of the sample (Algorithm 3 only).
    split: bool = True
    #: See :func:`isoperm.estimators.meta.meta_algorithm`.
    projection: str = "printed"
    #: This is the noise parameter of (2.2). By default it is that of binary outcomes if all lie
    #: in [0, 1], and else that of Gaussian noise with the outcomes' variance.
    zeta: float | None = None

    def __post_init__(self) -> None:
        require_choice(self.threshold, "threshold", ("printed", "calibrated"))
        require_choice(self.blocks, "blocks", ("printed", "calibrated"))
        require_choice(self.centring, "centring", ("none", "overall", "block"))
        require_choice(self.ties, "ties", ("random", "row-sum"))
        require_choice(self.projection, "projection", ("printed", "weighted"))
        if not isinstance(self.split, bool):
            raise ValueError(f"split must be True or False; got {self.split!r}")
        if self.zeta is not None and not (isinstance(self.zeta, int | float) and self.zeta >= 0):
            raise ValueError(f"zeta must be a number that is not negative; got {self.zeta!r}")


CONSTANTS = {
    "printed": Settings(),
    "calibrated": Settings("calibrated", "calibrated", "block", "row-sum", False, "weighted"),
}


def settings_for(constants: str, departures: dict[str, Any]) -> Settings:
    require_choice(constants, "constants", CONSTANTS)
    for name in departures:
        require_choice(name, "an option of the sorting", ("constants", *vars(Settings())))
    return replace(CONSTANTS[constants], **departures)


@dataclass(frozen=True)
class Steps:
    """The steps depend on the settings, and on these few facts about the sample."""

    settings: Settings
    shape: tuple[int, int]
    rate: float
    mean: float
    variance: float
    zeta: float

    @classmethod
    def of(cls, sample: Observations, settings: Settings) -> "Steps":
        variance, zeta = outcome_variance(sample) or 1.0, settings.zeta
        if zeta is None:
            zeta = math.sqrt((0.25 if sample.in_unit_interval else variance) / 2)
        return cls(settings, sample.shape, sample.rate, sample.mean, variance, zeta)

    @property
    def block_size(self) -> float:
        """Give beta. The calibrated one has 2 in place of the root of the logarithm."""
        if self.settings.blocks == "printed":
            return printed_block_size(self.shape, self.rate)
        return 2 * math.sqrt(self.shape[1] / self.rate)

    def thresholds(self, sizes: ArrayLike) -> Floats:
        """Compute (3.13) as printed, for sums over so many entries."""
        return printed_threshold(sizes, self.shape, self.rate, self.zeta)

    @property
    def bin_width(self) -> float:
        """Give tau, the width of a bin of column sums."""
        if self.settings.blocks == "printed":
            return float(self.thresholds(self.shape[0])) or 1.0
        return BIN_WIDTH * math.sqrt(self.shape[0] * self.variance / self.rate)

    def column_blocks(self, counts: Floats, sums: Floats) -> list[Order]:
        """Run Subroutine 1 on the count and the sum of each column's outcomes."""
        n_rows = self.shape[0]
        column_sums = self._sums_of_y(counts[None], sums[None], np.array([n_rows]))[0]
        if self.settings.blocks == "printed":
            return blocking(column_sums, n_rows, self.bin_width, self.block_size)
        # Bins start at the smallest sum, so that outcomes may be on any scale.
        column_sums -= column_sums.min()
        return blocking(column_sums, column_sums.max(), self.bin_width, self.block_size)

    def graph_sums(
        self, counts: Floats, sums: Floats, blocks: list[Order]
    ) -> tuple[Floats, Floats]:
        """Compute step 2's sums, each row's S and then every S_B, and count each one's entries."""
        sizes = np.array([self.shape[1]] + [len(block) for block in blocks], dtype=np.float64)
        counts, sums = (np.vstack([part.sum(axis=0), part]) for part in (counts, sums))
        return self._sums_of_y(counts, sums, sizes), sizes

    def deviations(self, sizes: Floats) -> Floats:
        """Bound the standard deviation of the difference of two centred sums."""
        return np.sqrt(2 * sizes * self.variance / self.rate)

    def sort_rows(
        self, counts: Floats, sums: Floats, blocks: list[Order], rng: np.random.Generator
    ) -> Sorted:
        """Run steps 2 and 3 on the count and the sum of outcomes in each block (line) and row."""
        sums, sizes = self.graph_sums(counts, sums, blocks)
        preference = rng.permutation(self.shape[0])
        if self.settings.ties == "row-sum":
            preference = preference[np.argsort(sums[0, preference], kind="stable")]
        graph, deviations = SumGraph.of(sums, preference), self.deviations(sizes)
        order: Order | None
        if self.settings.threshold == "printed":
            thresholds = self.thresholds(sizes)
            order = graph.sort(thresholds)
        else:
            order, z = graph.tightest_sort(deviations)
            thresholds = z * deviations
        return order, {
            "threshold": float(thresholds[0] / deviations[0]),
            "blocks": blocks,
            "edges": graph.edge_count(thresholds),
            "fallback": order is None,
        }

    def sort_sample(
        self, sample: Observations, blocks: list[Order], rng: np.random.Generator
    ) -> Sorted:
        counts, sums = (block_totals(table, blocks) for table in sample.tables())
        return self.sort_rows(counts, sums, blocks, rng)

    def _sums_of_y(self, counts: Floats, sums: Floats, sizes: Floats) -> Floats:
        """Sum Y over sets of ``sizes[k]`` cells, from the counts and sums in line k."""
        if self.settings.centring == "none":
            return sums / self.rate
        if self.settings.centring == "overall":
            return sizes[:, None] * self.mean + (sums - self.mean * counts) / self.rate
        unseen = counts == 0
        usual = sums.sum(axis=1) / (counts.sum(axis=1) + unseen.all(axis=1))
        means = np.add(counts, unseen, dtype=np.float64)  # all the rest happens in its place
        np.divide(sums, means, out=means)
        np.copyto(means, usual[:, None], where=unseen)
        return np.multiply(means, sizes[:, None], out=means)
