"""The error of the row order alone on noisy sorting, at sizes too large for the matrix."""

from dataclasses import replace

import numpy as np
import pandas as pd

from isoperm.arrays import Order
from isoperm.estimators.paper import authors
from isoperm.estimators.paper.blocking import contiguous_blocks
from isoperm.estimators.paper.steps import CONSTANTS, Steps
from isoperm.simulate.block_sums import draw_block_totals, draw_block_wins, order_errors
from isoperm.studies.seeds import generator


def orders_from_block_sums(n: int, gap: float, rng: np.random.Generator) -> dict[str, Order]:
    """Sort the rows from n^2 outcomes. Algorithm 3's blocks are cut by an independent sample."""
    steps = Steps(CONSTANTS["calibrated"], (n, n), rate=1.0, mean=0.5, variance=0.25, zeta=8**-0.5)
    # The matrix is symmetric, so a row's total over all columns has the law of a column's.
    column_counts, column_sums = draw_block_totals(n, gap, [np.arange(n)], 1.0, rng)
    estimated = steps.column_blocks(column_counts[0], column_sums[0])
    known = contiguous_blocks(np.arange(n), steps.block_size)

    orders = {}
    for blocks, variants in (
        (estimated, {"tds": "row-sum", "tds-random-ties": "random"}),
        (known, {"partial-sums": "row-sum"}),
    ):
        totals = draw_block_totals(n, gap, blocks, 1.0, rng)
        shuffled = rng.permutation(n)  # hides the true order from the sorts
        counts, sums = (part.take(shuffled, axis=1) for part in totals)
        if blocks is estimated:
            orders["borda"] = shuffled[
                np.argsort(sums.sum(axis=0) / np.maximum(counts.sum(axis=0), 1), kind="stable")
            ]
        for name, ties in variants.items():
            variant = replace(steps, settings=replace(steps.settings, ties=ties))
            order, _ = variant.sort_rows(counts, sums, blocks, rng)
            assert order is not None  # the calibrated threshold leaves no cycle
            orders[name] = shuffled[order]
    return orders


def authors_order(n: int, gap: float, rng: np.random.Generator) -> Order:
    """Sort as the authors' code does, on the one outcome in each cell for which it was written."""
    column_sums = draw_block_wins(n, gap, [np.arange(n)], rng)[0]
    blocks, shuffled = authors.column_blocks(column_sums, (n, n), n * n), rng.permutation(n)
    sums = draw_block_wins(n, gap, blocks, rng).take(shuffled, axis=1)
    return shuffled[authors.sort_rows(sums, blocks, n * n, authors.TAU)[0]]


def measure(seed: int, n: int, gap: float, replicates: int) -> dict[str, pd.DataFrame]:
    rows = [
        {"model": "noisy-sorting", "estimator": name, "n": n, "n_columns": n, "samples": n * n}
        | {
            "replicate": replicate,
            "error": order_errors(order, gap).mean(),
            "max_row_error": order_errors(order, gap).max(),
        }
        for replicate in range(replicates)
        for name, order in {
            **orders_from_block_sums(n, gap, generator(seed, "block sums", n, replicate)),
            "tds-authors": authors_order(n, gap, generator(seed, "block wins", n, replicate)),
        }.items()
    ]
    return {"measurements": pd.DataFrame(rows)}
