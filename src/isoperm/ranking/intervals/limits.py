"""Turn the differences into the lowest and highest plausible rank of each row.

A rank is at least 1 + the number of rows that are surely better, and at most n - the number that
are surely worse.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from isoperm.arrays import Floats, Order, ranks_of
from isoperm.ranking.intervals.differences import Differences
from isoperm.ranking.intervals.luck import apart, critical_values, within_tiers

MISS = 0.05
#: Above this many rows, Bonferroni's bound replaces the step-down test, which it is then close to.
_MOST_STEPPED = 200
_DRAWS = 1000
_VARIANCE_CLASSES = 24


def rank_limits(
    found: Differences, simultaneous: bool, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Give each row's best and worst plausible rank, as the two lines of an array.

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

    counts = [_beyond_luck_of_places(found, effects) for effects in estimates]
    counts.append(_beyond_luck_of_tiers(found))
    better, worse = np.min(counts, axis=0)
    return np.array([1 + better, size - worse])


def _comparable(groups: Order, variances: Floats) -> NDArray[np.bool_]:
    return np.equal.outer(groups, groups) & (variances > 0)


def _beyond_luck_of_places(found: Differences, effects: Floats) -> list[Order]:
    """Count the rows that are better, and worse, than each by more than their places explain.

    A pair's critical value is the larger of its two rows'.
    """
    to_lead, to_trail = critical_values(effects, found.own, found.groups, miss=MISS)
    if found.pairs is None:
        return [
            _above_in_long_ranking(found, effects, mine=to_trail, theirs=to_lead),
            _above_in_long_ranking(found, -effects, mine=to_lead, theirs=to_trail),
        ]
    variances = found.pairs[0]
    margins = np.maximum.outer(to_lead, to_trail) * np.sqrt(variances)
    leads = _comparable(found.groups, variances) & (np.subtract.outer(effects, effects) > margins)
    return [leads.sum(axis=0), leads.sum(axis=1)]


def _above_in_long_ranking(
    found: Differences, effects: Floats, *, mine: Floats, theirs: Floats
) -> Order:
    """Count the rows above each one by its critical value and by theirs, and take the lesser.

    The second count takes the row's variance to be the median one, which makes it one search.
    """
    variances, none = found.own + found.shared, np.zeros(len(effects))
    lowered = effects - theirs * np.sqrt(variances + np.median(variances))
    return np.minimum(
        _surely_above((effects, effects), found.groups, (variances, variances), critical=mine),
        _surely_above((effects, lowered), found.groups, (none, none), critical=0),
    )


def _beyond_luck_of_tiers(found: Differences) -> list[Order]:
    """Count the better and the worse rows, with each of them put back in its tier.

    That removes its own error.
    """
    critical, effects = -ndtri(MISS / 2), found.unstretched
    good, bad = within_tiers(effects, found.own, found.groups)
    sides = (effects, effects - good), (-effects, -effects - bad)
    if found.pairs is None:
        parts = found.own + found.shared, np.broadcast_to(found.shared, len(effects))
        return [_surely_above(side, found.groups, parts, critical=critical) for side in sides]
    variances = found.pairs[0]
    theirs = found.own * np.minimum(variances / np.add.outer(found.own, found.own), 1)
    comparable = _comparable(found.groups, variances)
    margins = critical * np.sqrt(np.maximum(variances - theirs, 0))
    return [(comparable & (other - own[:, None] > margins)).sum(axis=1) for own, other in sides]


def _all_at_once(
    found: Differences, estimates: list[Floats], rng: np.random.Generator
) -> NDArray[np.int64]:
    size = len(found.effects)
    critical = -ndtri(MISS / (size * (size - 1)))
    # The extreme among many tests would be one whose variance came out too small by chance.
    if found.pairs is None:
        each = np.maximum(found.own, found.pooled) + found.shared
        count = partial(
            _surely_above, groups=found.groups, variances=(each, each), critical=critical
        )
        better, worse = (
            np.min([count((effects, effects)) for effects in signed], axis=0)
            for signed in (estimates, np.negative(estimates))
        )
        return np.array([1 + better, size - worse])

    variances, pooled, covariance = found.pairs
    variances = np.maximum(variances, pooled)
    gaps = np.min([effects - effects[:, None] for effects in estimates], axis=0)
    comparable = _comparable(found.groups, variances)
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
    """Find the critical value of the largest statistic, among the pairs not yet rejected."""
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
    effects: tuple[Floats, Floats],
    groups: Order,
    variances: tuple[Floats, Floats],
    *,
    critical: Floats | float,
) -> Order:
    """Count the rows of its group that are surely above each row.

    Row j is so if it exceeds row i by critical[i] sqrt(mine[i] + theirs[j]). Both pairs have the
    values for i, then those for j. ``theirs`` is rounded up to a few values, which makes this a few
    searches in sorted lists.
    """
    (keys, others), span = apart(np.array(effects), groups)
    mine, theirs = variances
    # Sorted searches are faster.
    order = np.argsort(keys + critical * np.sqrt(mine + np.median(theirs)))
    keys, mine, critical = (part[order] for part in np.broadcast_arrays(keys, mine, critical))
    tails = 0.5 ** np.arange(5, 10)
    levels = np.concatenate([np.linspace(0, 1, _VARIANCE_CLASSES - len(tails) + 1)[1:], 1 - tails])
    tops = np.unique(np.quantile(theirs, levels))
    classes, lower = np.searchsorted(tops, theirs), np.zeros(len(keys), np.int64)
    for number, top in enumerate(tops):
        limits = keys + np.minimum(critical * np.sqrt(mine + top), span)
        lower += np.searchsorted(np.sort(others[classes == number]), limits, side="right")
    return np.bincount(groups).cumsum()[groups] - lower[ranks_of(order)]
