"""Find the extremes of weighted data in one pass.

The kernel works on the bits of the doubles, since only extremes of integers compile to vector
instructions.
"""

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats
from isoperm.jit import kernel

Bits = NDArray[np.int64]

_LARGEST_BITS = 2**63 - 1


@kernel(nogil=True)
def _in_order(bits: int) -> int:
    """Map a double's bits to an integer of the same rank, and back. NaN is beyond infinity."""
    return bits ^ (bits >> 63 & _LARGEST_BITS)


@kernel(nogil=True)
def _extreme_bits(values: Bits, weights: Bits) -> tuple[int, int, int, int]:
    least = lightest = _LARGEST_BITS
    most = heaviest = -_LARGEST_BITS
    for cell in range(len(values)):
        rank, weight = _in_order(values[cell]), _in_order(weights[cell])
        least = min(least, rank if weight > 0 else _LARGEST_BITS)
        most = max(most, rank if weight > 0 else -_LARGEST_BITS)
        lightest, heaviest = min(lightest, weight), max(heaviest, weight)
    return _in_order(least), _in_order(most), _in_order(lightest), _in_order(heaviest)


def weighted_extremes(values: Floats, weights: Floats) -> list[float]:
    """Find the least and the largest value that has weight, and then those of the weights.

    A NaN among either comes out as one of their two extremes.
    """
    bits = _extreme_bits(values.ravel().view(np.int64), weights.ravel().view(np.int64))
    return np.array(bits, np.int64).view(np.float64).tolist()
