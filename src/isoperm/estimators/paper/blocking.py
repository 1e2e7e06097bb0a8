"""Cut the columns into blocks, by step 1 of Algorithm 2 or Subroutine 1, with their constants."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, issparse

from isoperm.arrays import Floats, Order, cached_rows

Shape = tuple[int, int]


def printed_threshold(entries: ArrayLike, shape: Shape, rate: float, zeta: float) -> Floats:
    """Compute eta of (A.28), for a sum of so many entries of Y. For a whole column it is tau."""
    level = math.log(shape[0] * shape[1]) / rate
    return 16 * (zeta + 1) * (np.sqrt(np.asarray(entries) * level) + level)


def printed_block_size(shape: Shape, rate: float) -> float:
    """Compute beta = n2 sqrt(n1 log(n1 n2) / N)."""
    return math.sqrt(shape[1] * math.log(shape[0] * shape[1]) / rate)


def block_count(n_columns: int, block_size: float) -> int:
    """Count the blocks. Their size is rounded into [1, n2], so that a partition exists."""
    return math.ceil(n_columns / min(max(math.floor(block_size), 1), n_columns))


def contiguous_blocks(column_order: Order, block_size: float) -> list[Order]:
    """Cut the ordered columns into blocks, as in step 1 of Algorithm 2."""
    return np.array_split(column_order, block_count(len(column_order), block_size))


def blocking(column_sums: Floats, reach: float, bin_width: float, block_size: float) -> list[Order]:
    """Group the columns whose sums are close, by Subroutine 1.

    ``bin_width`` is tau and ``block_size`` is beta. Column sums ``reach`` n1, so there are
    ceil(n1 / tau) bins; the text has n2 there.
    """
    # Steps 1 and 2: sort the columns, and cut them into bins.
    order = np.argsort(column_sums, kind="stable")
    last_bin = max(math.ceil(reach / bin_width), 1) - 1
    bin_numbers = np.clip(np.floor(column_sums[order] / bin_width), 0, last_bin)
    bins = np.split(order, np.flatnonzero(np.diff(bin_numbers)) + 1)

    # Step 3: keep the large bins, and join small ones until they reach half of beta.
    groups: list[Order] = []
    pending = order[:0]
    for members in (members for members in bins if len(members) < block_size):
        pending = np.concatenate([pending, members])
        if len(pending) >= block_size / 2:
            groups.append(pending)
            pending = order[:0]
    if len(pending):
        groups[-1:] = [np.concatenate([*groups[-1:], pending])]
    return [members for members in bins if len(members) >= block_size] + groups


def block_totals(table: Any, blocks: list[Order]) -> Floats:
    """Add up each row over each block of columns, as blocks x rows."""
    columns = np.concatenate(blocks)
    starts = np.cumsum([0] + [len(block) for block in blocks])
    if issparse(table):
        indicator = csr_array((np.ones(len(columns)), columns, starts), (len(blocks), len(columns)))
        return np.asarray((indicator @ table.T).toarray())
    if table.flags.f_contiguous:
        return np.stack([table.T[block].sum(axis=0, dtype=np.float64) for block in blocks])
    parts = (table[rows].take(columns, axis=1).astype(np.float64) for rows in cached_rows(table))
    return np.concatenate([np.add.reduceat(part, starts[:-1], axis=1) for part in parts]).T
