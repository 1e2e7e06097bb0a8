"""Sinkhorn's scaling turns likelihoods into posteriors that fill the levels to their sizes."""

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.jit import kernel

#: A posterior probability below this becomes zero.
NEGLIGIBLE = 1e-4
_MOST_STEPS = 20
#: The scaling stops when no level's factor changes by this share.
_TOLERANCE = 0.01
#: Filling the levels to their sizes may multiply or divide a level's odds by at most this. A level
#: that straddles a jump suits nobody, and must be allowed to stay empty.
_STRONGEST_PULL = 20.0


@kernel(nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def balance(odds: Floats, starts: Order, first_levels: Order, sizes: Floats) -> None:
    """Overwrite each member's likelihoods with its posterior probabilities.

    Member m has ``odds[starts[m] : starts[m + 1]]``, for the levels from ``first_levels[m]`` on.
    Each level's odds are multiplied by a factor, its pull, so that it is filled to its size.
    """
    n_members, n_levels = len(first_levels), len(sizes)
    pulls, fills = sizes.copy(), np.empty(n_levels)
    for _ in range(_MOST_STEPS):
        fills[:] = 1e-100  # a level can lie outside every window
        for member in range(n_members):
            own, first = odds[starts[member] : starts[member + 1]], first_levels[member]
            own_pulls, own_fills, total = pulls[first:], fills[first:], 0.0
            for k in range(len(own)):
                total += own[k] * own_pulls[k]
            scale = 1 / total
            for k in range(len(own)):
                own_fills[k] += own[k] * scale

        change = 0.0
        for level in range(n_levels):
            strength = min(max(1 / fills[level], 1 / _STRONGEST_PULL), _STRONGEST_PULL)
            change = max(change, abs(pulls[level] / (strength * sizes[level]) - 1))
            pulls[level] = strength * sizes[level]
        if change < _TOLERANCE:
            break

    negligible = min(NEGLIGIBLE, 0.1 / n_levels)  # which no uniform posterior is
    for member in range(n_members):
        own, own_pulls = odds[starts[member] : starts[member + 1]], pulls[first_levels[member] :]
        total = kept = 0.0
        for k in range(len(own)):
            own[k] *= own_pulls[k]
            total += own[k]
        for k in range(len(own)):
            own[k] *= own[k] >= negligible * total
            kept += own[k]
        for k in range(len(own)):
            own[k] /= kept
