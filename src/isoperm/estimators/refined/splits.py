"""Which levels to split, and where. Each level is judged by its own members.

A level is *cut* where its members fall into two groups, such as one outlier and the rest. It is
*halved* where they are spread evenly, and rounding them to its middle costs more than a new level.
"""

import numpy as np
from scipy.special import xlogy

from isoperm.arrays import Floats, Order
from isoperm.estimators.refined.levels import whole_ranks
from isoperm.estimators.refined.places import Places

#: Every level splits up to so many. Fewer would blur the surface that the places are judged by.
LEAST_LEVELS = 64
#: A cut must gain this many times log(members). The best of them gains about 2 by chance.
_CUT_PENALTY = 3.0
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
    """The edges after each level has been split at most once, where that gains most.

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

    tried = np.array([best_cuts(ranks, *own[:, order], free=free) for own in places.evidence])
    cuts, gains = tried[tried[:, 1].argmax(axis=0), :, np.arange(len(sizes))].T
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


def best_cuts(
    edges: Order, score: Floats, precision: Floats, *, free: bool
) -> tuple[Order, Floats]:
    """For each level, the rank at which two places fit its members best, and the net gain.

    The gain is twice the log-likelihood ratio against one place, less what chance would give. If
    the order is ``free`` it has sorted the noise too, so the cut pays for naming each side.
    """
    level = np.repeat(np.arange(len(edges) - 1), np.diff(edges))

    def sides(values: Floats) -> Floats:
        """The sums up to each member and beyond it, within its level."""
        running = np.concatenate([[0], np.cumsum(values)])
        return np.diff([running[edges[level]], running[1:], running[edges[level + 1]]], axis=0)

    members, precisions = sides(np.ones(len(score))), sides(precision) + _EMPTY
    lower, upper = sides(score) / precisions
    gains = np.maximum(upper - lower, 0) ** 2 / (1 / precisions).sum(axis=0)
    gains -= _CUT_PENALTY * np.log(len(score))
    if free:
        gains += 2 * xlogy(members, members / members.sum(axis=0)).sum(axis=0)
    gains[edges[1:] - 1] = -np.inf  # nobody lies beyond a level's last member
    best = np.lexsort((-gains, level))[edges[:-1]]
    return best + 1, gains[best]
