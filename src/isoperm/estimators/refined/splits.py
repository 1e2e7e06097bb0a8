"""Each level's own members decide whether it is split, and where.

A level is *cut* where its members fall into two groups, such as one outlier and the rest. It is
*halved* where they are spread evenly, and rounding them to its middle costs more than a new level.
"""

import math

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.estimators.refined.levels import whole_ranks
from isoperm.estimators.refined.places import Places
from isoperm.jit import kernel

#: Every level splits up to so many. Fewer would blur the surface that the places are judged by.
LEAST_LEVELS = 64
#: A cut must gain this many times log(members). The best of them gains about 2 by chance.
_CUT_PENALTY = 3.0
#: This is added to a precision, which is 0 for members without outcomes.
_EMPTY = 1e-9


def split_edges(
    edges: Floats,
    order: Order,
    places: Places,
    *,
    free: bool,
    prices: Floats,
    least_gain: float,
    most_levels: int,
) -> Floats:
    """Give the edges after each level has been split at most once, where that gains most.

    ``order`` ranks the members, and is ``free`` if it was found from the data. ``prices`` are
    the costs of halving each level, and ``least_gain`` what all halvings together must gain beyond
    them. Both are squared errors, in variances of an outcome.
    """
    ranks, sizes = whole_ranks(edges), np.diff(edges)
    rounding = np.add.reduceat(places.rounding[order], ranks[:-1])
    halved = (rounding > prices) & (sizes > 1)
    if 2 * len(sizes) <= LEAST_LEVELS:
        halved = sizes > 1
    elif (rounding - prices)[halved].sum() < least_gain:
        halved[:] = False

    cuts, gains = np.zeros(len(sizes), np.intp), np.full(len(sizes), -np.inf)
    for score, precision in places.evidence.take(order, axis=2):
        improve_cuts(ranks, score, precision, free=free, cuts=cuts, gains=gains)
    cut = gains > rounding * halved
    called = np.flatnonzero(cut | halved)
    largest_first = called[np.argsort(-np.where(cut, gains, rounding)[called], kind="stable")]
    chosen = largest_first[: most_levels - len(sizes)]
    return _widened(np.union1d(edges, np.where(cut, cuts, edges[:-1] + sizes / 2)[chosen]))


def _widened(edges: Floats) -> Floats:
    """Move the edges of levels that hold less than one member to whole ranks."""
    while len(thin := np.flatnonzero(np.diff(edges) < 1)):
        ends = np.append(thin, thin + 1)
        edges = np.union1d(np.delete(edges, ends), whole_ranks(edges[ends]))
    return edges


@kernel(nogil=True, error_model="numpy")
def improve_cuts(
    edges: Order, score: Floats, precision: Floats, free: bool, cuts: Order, gains: Floats
) -> None:
    """Try each rank of each level, and overwrite ``cuts`` and ``gains`` where a cut gains more.

    The gain is twice the log-likelihood ratio of two places against one, less what chance would
    give. If the order is ``free`` it has sorted the noise too, so a cut pays for naming each side.
    """
    by_chance = _CUT_PENALTY * math.log(len(score))
    for level in range(len(edges) - 1):
        first, end = edges[level], edges[level + 1]
        whole_score = whole_precision = score_below = precision_below = 0.0
        for rank in range(first, end):
            whole_score += score[rank]
            whole_precision += precision[rank]
        for cut in range(first + 1, end):
            score_below += score[cut - 1]
            precision_below += precision[cut - 1]
            below, above = precision_below + _EMPTY, whole_precision - precision_below + _EMPTY
            rise = max((whole_score - score_below) / above - score_below / below, 0.0)
            gain = rise * rise / (1 / below + 1 / above) - by_chance
            if free:
                share = (cut - first) / (end - first)
                entropy = -share * math.log(share) - (1 - share) * math.log(1 - share)
                gain -= 2 * (end - first) * entropy
            if gain > gains[level]:
                cuts[level], gains[level] = cut, gain
