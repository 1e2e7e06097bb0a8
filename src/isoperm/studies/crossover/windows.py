"""Estimate the error of an order at any n, by running the sort on windows of neighbouring rows.

No sort moves a row much further than its *reach*, the number of higher rows that it cannot tell
from that one. So a window of some reaches is sorted as it would be among all the rows. Evenly
spaced rows stand for those between them, and each sum is drawn from its normal approximation.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.estimators.paper.toposort import SumGraph
from isoperm.studies.crossover.matrices import Step
from isoperm.studies.resolution.graph import TDS, Graph
from isoperm.studies.resolution.mean_row import Bands, Blocks, mean_reach, subroutine_1

Generator = np.random.Generator
#: A window scores this many reaches of rows, and has a margin of so many on each side.
_SCORED, _MARGIN = 16, 3
#: The rows that stand for one reach. With 128 a random topological sort errs by 10% more
#: than among all the rows, and with 1024 by about 2%. A plain sort hardly depends on it.
_ROWS, _PLAIN_ROWS = 1024, 256
#: A window has at least this many rows, so that one of few reaches is not too noisy.
_LEAST_ROWS = 4096


def _errors(
    matrix: Step,
    sort: Callable[[Floats], Order],
    reach: float,
    density: int,
    windows: int,
    rng: Generator,
) -> Floats:
    """Measure each window's mean error. ``sort`` gets the edges of its rows, in a random order."""
    n, reach = matrix.n, max(reach, matrix.n / matrix.groups)
    tiles = math.ceil(n / (_SCORED * reach))
    errors = []
    for tile in np.floor((np.arange(windows) + rng.random(windows)) * tiles / windows):
        start, stop = tile * n / tiles, (tile + 1) * n / tiles
        first, last = max(start - _MARGIN * reach, 0), min(stop + _MARGIN * reach, n)
        count = round(min(last - first, max((last - first) * density / reach, _LEAST_ROWS)))
        rows = first + (np.arange(count) + 0.5) * (last - first) / count
        edges = matrix.edges(rows)
        shuffled = rng.permutation(edges)
        distances = matrix.distances(shuffled[sort(shuffled)], edges)
        errors.append(distances[(start <= rows) & (rows < stop)].mean())
    return np.array(errors)


def _noisy(sums: Floats, rate: float, rng: Generator) -> Floats:
    """Draw sums of Y from the normal approximation to a Poisson count divided by the rate."""
    return sums + np.sqrt(np.maximum(sums, 0) / rate) * rng.standard_normal(sums.shape)


def _can_give_edge(graph: Graph, size: Any, gap: Any) -> Any:
    """Say whether a gap between true block sums is within four deviations of the threshold."""
    return gap + 4 * np.sqrt(2 * size / graph.steps.rate) > graph.steps.thresholds(size)


def _blocks(graph: Graph, matrix: Step, first: float, last: float) -> tuple[float, Blocks]:
    """Find the blocks that hold the columns ``first`` to ``last``, and where they begin."""
    n, steps = graph.n, graph.steps
    if graph.algorithm != TDS:
        size = n / graph.blocks
        begin, count = first // size * size, int(last // size - first // size) + 1
        if not _can_give_edge(graph, size, matrix.height * size):  # none of the many, then
            return 0.0, Blocks(np.array([0.0, n]), np.eye(1), blur=1e-3)
        return begin, Blocks(np.linspace(0, count * size, count + 1), np.eye(count), blur=1e-3)
    slope = matrix.height * n / (matrix.groups * matrix.shift)
    margin = 2 * max(steps.bin_width / slope, graph.block_size)
    begin, end = max(first - margin, 0), min(last + margin, n)
    blur = math.sqrt(matrix.column_sums((first + last) / 2) / steps.rate) / slope
    return begin, subroutine_1(
        graph, end - begin, lambda at: matrix.column_sums(begin + at), blur=blur
    )


def _by_totals(graph: Graph, seen: Floats, expected: Floats, rng: Generator) -> Order:
    """Sort by the whole sample's totals, of which Algorithm 3's graph has ``seen`` one half."""
    other_half = _noisy(expected, graph.steps.rate, rng) if graph.algorithm == TDS else 0
    return np.argsort(seen + other_half)


def sorting_errors(
    graph: Graph, matrix: Step, windows: int, rng: Generator, ties: str = "random"
) -> Floats:
    """Measure each window's error under Algorithm 2 or 3.

    Blocks with no edge count only in the totals. The paper allows any topological sort. Ours breaks
    ``ties`` at "random" or by "totals".
    """

    def sort(edges: Floats) -> Order:
        begin, blocks = _blocks(graph, matrix, edges.min(), edges.max())
        raised = blocks.shares(edges - begin, blocks.cuts[-1:])
        # Noise moves columns into a short block at the end, so its size must count them too.
        sizes = blocks.shares(np.zeros(1), blocks.cuts[-1:])[0]
        kept = _can_give_edge(graph, sizes, matrix.height * np.ptp(raised, axis=0))
        expected = (matrix.low * sizes + matrix.height * raised).T[kept]
        rest = matrix.row_sums(edges) - expected.sum(axis=0)
        sums = _noisy(np.vstack([rest, expected]), graph.steps.rate, rng)
        sums[0] = sums.sum(axis=0)
        thresholds = graph.steps.thresholds(np.append(float(graph.n), sizes[kept]))
        if ties == "totals":
            preference = _by_totals(graph, sums[0], matrix.row_sums(edges), rng=rng)
        else:
            preference = rng.permutation(len(edges))
        order = SumGraph.of(sums, preference).sort(thresholds)
        return rng.permutation(len(edges)) if order is None else order

    reach = mean_reach(graph, Bands(1, matrix.height))
    return _errors(matrix, sort, reach=reach, density=_ROWS, windows=windows, rng=rng)


def plain_errors(by: str, matrix: Step, rate: float, windows: int, rng: Generator) -> Floats:
    """Measure each window's error if the whole sample is sorted ``by`` "totals" or "means"."""

    def sort(edges: Floats) -> Order:
        expected = matrix.row_sums(edges)
        ones, zeros = _noisy(np.array([expected, matrix.n - expected]), rate, rng)
        return np.argsort(ones if by == "totals" else ones / (ones + zeros))

    reach = math.sqrt(matrix.n / rate) / matrix.height
    return _errors(matrix, sort, reach=reach, density=_PLAIN_ROWS, windows=windows, rng=rng)
