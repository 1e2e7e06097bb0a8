"""This is two-dimensional sorting as in its authors' MATLAB code (``cheng-mao/two-dim-rank``).

That version has practical constants and no sample split, and it drops a block whose edges would
close a cycle. It ranks from comparisons. We read its N as the number of filled entries of Y, and
apply it to each axis of a rectangular matrix with n1 and n2 where their formulas have n.
"""

import math
from bisect import bisect_left
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats, Order
from isoperm.estimators.meta import columns_for, meta_algorithm
from isoperm.estimators.paper.blocking import Shape, block_totals
from isoperm.estimators.paper.toposort import SumGraph
from isoperm.estimators.problem import Estimate, Problem
from isoperm.observations import Cells, Observations, row_major

TAU = 1.2


def column_blocks(column_sums: Floats, shape: Shape, filled: float) -> list[Order]:
    """Scan the columns by falling sum. The last, unfinished block joins the one before it."""
    n_rows, n_columns = shape
    width = 0.5 * math.sqrt(filled / n_columns * math.log(max(shape)))
    least_size = 0.1 * n_columns * math.sqrt(n_rows / filled)
    order = np.argsort(-column_sums, kind="stable")
    sums, starts = column_sums[order].tolist(), [0]
    for place in range(1, n_columns):
        if sums[starts[-1]] - sums[place] > width and place - starts[-1] + 1 > least_size:
            starts.append(place)
    return np.split(order, starts[1:-1])


def sort_rows(
    block_sums: Floats, blocks: list[Order], filled: float, tau: float
) -> tuple[Order, dict[str, Any]]:
    """Sort the rows, lowest first, by their sums in each block (line). Also give a report."""
    sizes = np.array([sum(map(len, blocks)), *map(len, blocks)])
    n_rows, n_columns = block_sums.shape[1], int(sizes[0])
    threshold = tau * math.sqrt(filled / (n_rows * n_columns) * math.log(max(n_rows, n_columns)))
    row_sums = block_sums.sum(axis=0)
    # Their sort takes the best row first, so ours runs on the negatives.
    scores = -np.vstack([row_sums, block_sums]) / np.sqrt(sizes)[:, None]
    graph = SumGraph.of(scores, np.argsort(-row_sums, kind="stable"))

    thresholds = np.full(len(sizes), threshold)

    def has_cycle(last: int) -> bool:
        return graph.sort(np.where(np.arange(len(sizes)) <= last, thresholds, np.inf)) is None

    # As if the blocks were tried one by one: drop the first that closes a cycle, and go on.
    while (order := graph.sort(thresholds)) is None:
        thresholds[bisect_left(range(len(sizes)), True, key=has_cycle)] = np.inf
    return order[::-1].copy(), {
        # In standard deviations of a difference, as for the other constants, at variance 1/4.
        "threshold": tau * math.sqrt(2 * math.log(max(n_rows, n_columns))),
        "blocks": blocks,
        "edges": graph.edge_count(thresholds),
        "fallback": False,
        "dropped_blocks": int(np.isinf(thresholds).sum()),
    }


def _cell_means(counts: NDArray[Any], sums: NDArray[Any]) -> Floats:
    counts, sums = row_major(counts), row_major(sums)
    return np.divide(sums, counts + (counts == 0), dtype=np.float64)


def sort_sample(sample: Observations, tau: float) -> tuple[Order, dict[str, Any]]:
    """Sort the rows of their Y, which holds each cell's mean outcome, and 0 where there is none."""
    if isinstance(cells := sample.held, Cells):
        by_row = by_column = cells.table(cells.sums / cells.counts)
        filled = max(len(cells.counts), 1)
    else:  # in these layouts the sums round, and so tie, as those of a sparse table do
        counts, sums = sample.dense()
        by_row, by_column = _cell_means(counts, sums), _cell_means(counts.T, sums.T).T
        filled = max(int(np.count_nonzero(counts)), 1)
    blocks = column_blocks(by_row.sum(axis=0), sample.shape, filled)
    return sort_rows(block_totals(by_column, blocks), blocks, filled, tau)


def sorting(problem: Problem, tau: float, projection: str = "weighted", **others: Any) -> Estimate:
    """Their code gives only an order. Algorithm 1 then projects along it."""
    if others:
        raise ValueError(f'constants="authors" takes tau and projection, not {", ".join(others)}')
    if not (isinstance(tau, Real) and tau >= 0):
        raise ValueError(f"tau must be a number that is not negative; got {tau!r}")
    details: dict[str, Any] = {"constants": "authors"}
    row_order, details["rows"] = sort_sample(problem.observations, tau)
    column_order = columns_for(problem, row_order)
    if column_order is None:
        column_order, details["columns"] = sort_sample(problem.observations.transposed(), tau)
    return meta_algorithm(problem, row_order, column_order, projection=projection, details=details)
