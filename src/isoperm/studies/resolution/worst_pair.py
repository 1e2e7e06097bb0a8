"""R: the two most distant rows that the graph leaves unordered more often than not."""

from typing import Any, NamedTuple

import numpy as np

from isoperm.arrays import Floats
from isoperm.studies.resolution.graph import TDS, Graph
from isoperm.studies.resolution.search import largest, peak


class Pair(NamedTuple):
    """The lower row climbs in equal steps from 0. The upper one takes each ``width`` columns early.

    So the two differ by that many bumps, and each bump lies across the end of a block.
    """

    bumps: int
    width: int
    height: float

    def distance(self, n: int) -> float:
        return self.bumps * self.width * self.height**2 / n

    def rows(self, n: int, blocks: int) -> Floats:
        """Build the two rows themselves, for a size at which the whole algorithm can run."""
        places = (np.arange(self.bumps) + 0.5) / self.bumps
        ends = np.round(places * blocks) * n / blocks if blocks > 1 else places * n
        starts = np.clip(np.round(ends - self.width / 2), 0, n - self.width)
        steps = (np.arange(n)[:, None] >= starts + late for late in (self.width, 0))
        return self.height * np.array([taken.sum(axis=1) for taken in steps])


def log_unordered(graph: Graph, bumps: Any, width: Any, height: Any) -> Floats:
    """Give the log of the chance that no sum puts an edge between such a pair.

    Every column is given the rows' mean level. In Algorithm 3 the other rows are zero, so that
    all columns fall into the first bin, and the one block is the whole row.
    """
    level = bumps * height  # of the two rows together
    logs = graph.log_no_edge(graph.n, level * width, level * graph.n)
    if graph.algorithm == TDS or graph.blocks == 1:
        return logs
    size = graph.n / graph.blocks
    covered, rest = np.divmod(width / 2, size)
    untouched = np.maximum(graph.blocks - 2 * bumps * (covered + 1), 0)
    for count, columns in ((2 * bumps * covered, size), (2 * bumps, rest), (untouched, 0)):
        logs = logs + count * graph.log_no_edge(size, columns * height, level * size)
    return logs


def worst_pair(graph: Graph) -> Pair:
    """Search the number of bumps and their width; the height is then the most that stays hidden."""
    n = graph.n
    if graph.has_cycles:
        return Pair(1, n, 1.0)
    top = min(graph.steps.bin_width / 2, 1) if graph.algorithm == TDS else 1
    bumps = 2.0 ** np.arange(max(graph.blocks // 4, 1).bit_length())[:, None]

    def tallest(widths: Floats) -> tuple[Floats, Floats]:
        """Give the height and the distance, for each number of bumps (line) and each width."""
        heights = largest(
            lambda height: log_unordered(graph, bumps, widths, height) > np.log(0.5),
            low=1e-3 / n,
            high=top / bumps + 0 * widths,
            steps=20,
        )
        fits = (bumps == 1) | (bumps * (widths + 2 * n / graph.blocks) <= n)
        return heights, fits * bumps * widths * heights**2

    def even(widths: Any) -> Floats:
        return np.minimum(2 * np.round(np.atleast_1d(widths) / 2), n)

    def distance(widths: Floats) -> Floats:
        return tallest(even(widths))[1].max(axis=0)

    width = even(peak(distance, low=2, high=float(n), points=40, rounds=3))
    heights, distances = tallest(width)
    best = distances.argmax()
    return Pair(int(bumps[best, 0]), int(width[0]), float(heights[best, 0]))
