"""From differences to the lowest and highest plausible rank of each row.

A rank is at least 1 + the number of rows that are surely better, and at most n - the number that
are surely worse.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from isoperm.metrics import Floats, Order, ranks_of
from isoperm.ranking.intervals.differences import Differences
from isoperm.ranking.intervals.luck import Luck, among_neighbours, apart, within_tiers

MISS = 0.05
#: Above this many rows, Bonferroni's bound replaces the step-down test, which it is then close to.
_MOST_STEPPED = 200
_DRAWS = 1000
_VARIANCE_CLASSES = 24


def rank_limits(
    found: Differences, simultaneous: bool, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Each row's best and worst plausible rank, as the two lines of an array.

    They are set to miss each row 5% of the time or, if ``simultaneous``, any row.
    """
    size = len(found.effects)
    if size == 1:
        return np.ones((2, 1), np.int64)
    # One row is surely above another only if it is so by every estimate of the effects.
    estimates = [found.effects]
    if not np.array_equal(found.effects, found.unstretched):
        estimates.append(found.unstretched)
    if simultaneous:
        return _all_at_once(found, estimates, rng)

    views = [among_neighbours(effects, found.own, found.groups) for effects in estimates]
    views.append(within_tiers(found.unstretched, found.own, found.groups))
    better, worse = np.min([_counts(found, luck) for luck in views], axis=0)
    return np.array([1 + better, size - worse])


def _counts(found: Differences, luck: Luck) -> list[Order]:
    """For each row, how many are surely better and how many surely worse, their luck aside."""
    square = ndtri(MISS / 2) ** 2
    sides = (luck.effects, luck.effects - luck.good), (-luck.effects, -luck.effects - luck.bad)
    if found.pairs is None:
        mine, theirs = (square * (part * found.own + found.shared) for part in (1, luck.share))
        return [_surely_above(side, found.groups, (mine, theirs)) for side in sides]
    variances = found.pairs[0]
    theirs = found.own * np.minimum(variances / np.add.outer(found.own, found.own), 1)
    comparable = np.equal.outer(found.groups, found.groups) & (variances > 0)
    margins = np.sqrt(square * np.maximum(variances - (1 - luck.share) * theirs, 0))
    return [(comparable & (other - own[:, None] > margins)).sum(axis=1) for own, other in sides]


def _all_at_once(
    found: Differences, estimates: list[Floats], rng: np.random.Generator
) -> NDArray[np.int64]:
    size = len(found.effects)
    critical = -ndtri(MISS / (size * (size - 1)))
    # The extreme among many tests would be one whose variance came out too small by chance.
    if found.pairs is None:
        squares = critical**2 * (np.maximum(found.own, found.pooled) + found.shared)
        better, worse = (
            np.min([_surely_above((e, e), found.groups, (squares, squares)) for e in signed], 0)
            for signed in (estimates, np.negative(estimates))
        )
        return np.array([1 + better, size - worse])

    variances, pooled, covariance = found.pairs
    variances = np.maximum(variances, pooled)
    gaps = np.min([effects - effects[:, None] for effects in estimates], axis=0)
    comparable = np.equal.outer(found.groups, found.groups) & (variances > 0)
    statistics = np.where(comparable, gaps, 0) / np.sqrt(np.where(comparable, variances, 1))
    if size <= _MOST_STEPPED:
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


def _surely_above(
    effects: tuple[Floats, Floats], groups: Order, squares: tuple[Floats, Floats]
) -> Order:
    """For each row i, how many j of its group are above it by sqrt(mine[i] + theirs[j]).

    Both pairs have the values for i, then those for j. ``theirs`` is rounded up to a few values,
    which makes this a few searches in sorted lists.
    """
    (keys, others), span = apart(np.array(effects), groups)
    mine, theirs = squares
    order = np.argsort(keys + np.sqrt(mine + np.median(theirs)))  # sorted searches are faster
    keys, mine = keys[order], mine[order]
    tails = 0.5 ** np.arange(5, 10)
    levels = np.concatenate([np.linspace(0, 1, _VARIANCE_CLASSES - len(tails) + 1)[1:], 1 - tails])
    tops = np.unique(np.quantile(theirs, levels))
    classes, lower = np.searchsorted(tops, theirs), np.zeros(len(keys), np.int64)
    for number, top in enumerate(tops):
        limits = keys + np.minimum(np.sqrt(mine + top), span)
        lower += np.searchsorted(np.sort(others[classes == number]), limits, side="right")
    return np.bincount(groups).cumsum()[groups] - lower[ranks_of(order)]
