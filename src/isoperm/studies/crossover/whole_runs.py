"""Measure the orders' errors without windows, on every row and column, with Poisson counts."""

import numpy as np

from isoperm.estimators.paper.blocking import contiguous_blocks
from isoperm.studies.crossover.matrices import Step
from isoperm.studies.resolution.graph import TDS, Graph


def whole_run(graph: Graph, matrix: Step, rate: float, rng: np.random.Generator) -> list[float]:
    """Measure the errors of the algorithm, of sorting by totals and of sorting by means."""
    steps, lines = graph.steps, np.arange(matrix.n)
    edges = matrix.edges(lines)
    shuffled = rng.permutation(edges)
    if graph.algorithm == TDS:  # the printed steps never read the counts
        wins = rng.poisson(steps.rate * matrix.column_sums(lines)).astype(np.float64)
        blocks = steps.column_blocks(wins, wins)
    else:
        blocks = contiguous_blocks(lines, steps.block_size)
    raised = (len(block) - np.searchsorted(np.sort(block), shuffled) for block in blocks)
    expected = [
        matrix.low * len(b) + matrix.height * r for b, r in zip(blocks, raised, strict=True)
    ]
    wins = rng.poisson(steps.rate * np.array(expected)).astype(np.float64)
    order, _ = steps.sort_rows(wins, wins, blocks, rng)

    totals = matrix.row_sums(shuffled)
    ones, zeros = rng.poisson(rate * np.array([totals, matrix.n - totals]))
    plain = (np.argsort(scores, kind="stable") for scores in (ones, ones / (ones + zeros)))
    orders = [lines if order is None else order, *plain]
    return [float(matrix.distances(shuffled[one], edges).mean()) for one in orders]
