"""From differences to the lowest and highest plausible rank of each row.

A rank is at least 1 + the number of rows that are surely better, and at most n - the number that
are surely worse.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from isoperm.metrics import Floats, Order
from isoperm.ranking.intervals.calibration import others_share
from isoperm.ranking.intervals.differences import Differences

MISS = 0.05
#: Above this many rows, Bonferroni's bound replaces the step-down test, which it is then close to.
_MOST_STEPPED = 200
_DRAWS = 1000
_VARIANCE_CLASSES = 24


def rank_limits(
    found: Differences, simultaneous: bool, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Two lines: the best and the worst rank.

    They miss 5% of the rows on average or, if ``simultaneous``, any row 5% of the time.
    """
    size = len(found.effects)
    if size == 1:
        return np.ones((2, 1), np.int64)
    if simultaneous:
        critical, share = -ndtri(MISS / (size * (size - 1))), 1.0
    else:
        # Among tied rows, this leaves out 5% of all ranks.
        critical = -ndtri(MISS / 2 * size / (size - 1))
        largest = found.groups == np.bincount(found.groups).argmax()
        share = others_share(
            found.unstretched[largest],
            found.own[largest],
            outcomes=float(np.median(found.outcomes[largest])),
            critical=critical,
            miss=MISS,
            rng=rng,
        )

    # One row is surely above another only if it is so by every estimate of the effects.
    estimates = [found.effects]
    if not np.array_equal(found.effects, found.unstretched):
        estimates.append(found.unstretched)
    if found.pairs is None:
        # The extreme among many tests would be one whose variance came out too small by chance.
        own = np.maximum(found.own, found.pooled) if simultaneous else found.own
        mine, theirs = (critical**2 * (part * own + found.shared) for part in (1, share))
        better, worse = (
            np.min([_surely_above(sign * e, found.groups, (mine, theirs)) for e in estimates], 0)
            for sign in (1, -1)
        )
        return np.array([1 + better, size - worse])

    variances, pooled, covariance = found.pairs
    if simultaneous:
        variances = np.maximum(variances, pooled)
    else:
        theirs = found.own * np.minimum(variances / np.add.outer(found.own, found.own), 1)
        variances = variances - (1 - share) * theirs
    gaps = np.min([effects - effects[:, None] for effects in estimates], axis=0)
    comparable = np.equal.outer(found.groups, found.groups) & (variances > 0)
    statistics = np.where(comparable, gaps, 0) / np.sqrt(np.where(comparable, variances, 1))
    if simultaneous and size <= _MOST_STEPPED:
        scales = np.where(comparable, pooled, np.inf) ** -0.5
        critical = _stepped_down(statistics, _draws(covariance, rng), scales)
    surely = statistics > critical
    return np.array([1 + surely.sum(axis=1), size - surely.sum(axis=0)])


def _draws(covariance: Floats, rng: np.random.Generator) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return root @ rng.standard_normal((len(root), _DRAWS))


def _stepped_down(statistics: Floats, draws: Floats, scales: Floats) -> float:
    """The critical value of the largest statistic, among the pairs that are not yet rejected."""
    standing = np.ones(statistics.shape, bool)
    while True:
        largest = np.zeros(_DRAWS)
        for own, live, scale in zip(draws, standing, scales, strict=True):
            gaps = draws[live] - own
            gaps *= scale[live, None]
            np.maximum(largest, gaps.max(axis=0), out=largest)
        critical = max(float(np.quantile(largest, 1 - MISS)), -ndtri(MISS))
        if not (standing & (statistics > critical)).any():
            return critical
        standing &= statistics <= critical


def _surely_above(effects: Floats, groups: Order, squares: tuple[Floats, Floats]) -> Order:
    """For each row i, how many j of its group are above it by sqrt(mine[i] + theirs[j]).

    ``theirs`` is rounded up to a few values, which makes this a few searches in sorted lists.
    """
    span = np.ptp(effects)
    keys = effects + 3 * (span + 1) * groups  # no margin that is cut at the span reaches the next
    order = np.argsort(keys)
    keys, groups, mine, theirs = keys[order], groups[order], squares[0][order], squares[1][order]
    tails = 0.5 ** np.arange(5, 10)
    levels = np.concatenate([np.linspace(0, 1, _VARIANCE_CLASSES - len(tails) + 1)[1:], 1 - tails])
    tops = np.unique(np.quantile(theirs, levels))
    classes, counts = np.searchsorted(tops, theirs), np.zeros(len(keys), np.int64)
    for number, top in enumerate(tops):
        members = classes == number
        ends = np.cumsum(np.bincount(groups[members], minlength=groups[-1] + 1))[groups]
        counts[order] += ends - np.searchsorted(
            keys[members], keys + np.minimum(np.sqrt(mine + top), span + 1), side="right"
        )
    return counts
