"""Most modules share these types of arrays, and two helpers.

An *order* lists positions from the lowest to the highest, so it is the inverse of the
paper's permutation, which gives each row its rank.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Order = NDArray[np.intp]


def ranks_of(order: Order) -> Order:
    """Give each position's place in the order, which is the inverse permutation."""
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order))
    return ranks


def cached_rows(matrix: NDArray[Any]) -> list[slice]:
    """Cut the rows into runs that fit the processor's cache."""
    step = max(2**14 // matrix[0].size, 1)
    return [slice(start, start + step) for start in range(0, len(matrix), step)]
