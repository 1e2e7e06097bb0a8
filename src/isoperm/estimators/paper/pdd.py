"""Definition 3.1 draws edges from pairwise differences, then a uniform topological sort."""

import math

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats, Order
from isoperm.estimators.meta import meta_algorithm
from isoperm.estimators.paper.blocking import block_totals, contiguous_blocks
from isoperm.estimators.paper.sorting import known_columns
from isoperm.estimators.paper.steps import Settings, Steps
from isoperm.estimators.paper.toposort import SumGraph
from isoperm.estimators.problem import Estimate, Problem
from isoperm.jit import kernel

Graph = NDArray[np.bool_]

#: The exact sampler counts the sorts of every subset of the rows.
EXACT_UP_TO = 18
_MAX_CHAIN_STEPS = 20_000_000


@kernel()
def literal_graph(sums: Floats, thresholds: Floats) -> Graph:
    """``graph[u, v]`` is the edge u -> v of Algorithm 2, found in O(n^2 K) time."""
    n_blocks, n_rows = sums.shape
    graph = np.zeros((n_rows, n_rows), np.bool_)
    for u in range(n_rows):
        for k in range(n_blocks):
            own, threshold = sums[k, u], thresholds[k]
            for v in range(n_rows):
                graph[u, v] |= sums[k, v] - own > threshold
    return graph


@kernel()
def _count_sorts(before: Order) -> Order:
    """Count in ``ways[s]`` the ways to finish a sort once the rows in the bit set s are placed."""
    ways = np.zeros(1 << len(before), np.intp)
    ways[-1] = 1
    for placed in range(len(ways) - 2, -1, -1):
        for row in range(len(before)):
            if not placed >> row & 1 and before[row] & ~placed == 0:
                ways[placed] += ways[placed | 1 << row]
    return ways


def uniform_sort(graph: Graph, rng: np.random.Generator) -> Order:
    """Draw an exactly uniform topological sort of a small acyclic graph.

    Taking a source at random would not do: a source must be as likely as its sorts are many.
    """
    bits = 1 << np.arange(len(graph))
    before = bits @ graph
    ways, placed, order = _count_sorts(before), 0, []
    for _ in range(len(graph)):
        free = (bits & placed == 0) & (before & ~placed == 0)
        running = np.cumsum(ways[placed | bits] * free)
        order.append(int(np.searchsorted(running, rng.integers(ways[placed]), side="right")))
        placed |= 1 << order[-1]
    return np.array(order)


@kernel()
def _swap_neighbours(graph: Graph, order: Order, steps: int, rng: np.random.Generator) -> None:
    for _ in range(steps):
        # The last place stays put, so the chain is aperiodic.
        place = int(rng.random() * len(order))
        if place + 1 < len(order) and not graph[order[place], order[place + 1]]:
            order[place], order[place + 1] = order[place + 1], order[place]


def approximate_sort(graph: Graph, start: Order, rng: np.random.Generator) -> Order:
    """Draw a nearly uniform sort, by a Markov chain that swaps neighbours that no edge joins.

    It takes n^3 log n steps, the order of its mixing time, but never more than 2 x 10^7.
    """
    order = start.copy()
    steps = min(math.ceil(len(order) ** 3 * math.log(len(order) + 1)), _MAX_CHAIN_STEPS)
    _swap_neighbours(graph, order, steps, rng)
    return order


def pdd(problem: Problem, z: float | None = None) -> Estimate:
    """Run Algorithm 2 as a PDD estimator, with the printed thresholds or with z deviations.

    The calibrated threshold would not qualify, since it depends on all the rows at once.
    """
    sample, column_order = problem.observations, known_columns(problem)
    settings = Settings(blocks="printed" if z is None else "calibrated")
    # The second moment of an outcome is at most 2 in both of the paper's noise models.
    steps = Steps(settings, sample.shape, sample.rate, 0.0, 2.0, 2**-0.5)
    blocks = contiguous_blocks(column_order, steps.block_size)
    counts, totals = (block_totals(table, blocks) for table in sample.tables())
    sums, sizes = steps.graph_sums(counts, totals, blocks)
    thresholds = steps.thresholds(sizes) if z is None else z * steps.deviations(sizes)

    shuffled = problem.rng.permutation(sample.shape[0])
    start = SumGraph.of(sums, shuffled).sort(thresholds)
    graph = literal_graph(np.ascontiguousarray(sums), thresholds)
    if start is None:
        order, sampler = shuffled, "fallback"
    elif len(graph) <= EXACT_UP_TO:
        order, sampler = uniform_sort(graph, problem.rng), "exact"
    else:
        order, sampler = approximate_sort(graph, start, problem.rng), "approximate"
    return meta_algorithm(problem, order, column_order, "printed", {"sampler": sampler})
