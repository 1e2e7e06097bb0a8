"""Find pairs of rows that cross: one is better on some columns, and the other on the rest.

In the model one of any two rows is at least as good on every column, so a pair breaks it only if
both halves of that statement are significant. The columns are split by what *other* rows show:
into easy and hard, and along the leading pattern of their residuals.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from isoperm.arrays import Floats, Order

_FOLDS = 5
_POWER_STEPS = 25
_FEWEST_OUTCOMES = 4

Mask = NDArray[np.bool_]


def _splits(means: Floats, seen: Floats, residuals: Floats) -> Iterator[Mask]:
    """Yield ways to cut the columns in two, from these rows alone."""
    levels = (means * seen).sum(axis=1) / np.maximum(seen.sum(axis=1), 1)
    ease = ((means - levels[:, None]) * seen).sum(axis=0) / (seen.sum(axis=0) + 1)
    yield ease > np.median(ease)
    pattern = residuals[np.argmax((residuals**2).sum(axis=1))]
    for _ in range(_POWER_STEPS):
        pattern = residuals @ pattern @ residuals
        pattern /= np.abs(pattern).max() or 1.0
    yield pattern > 0


def _leads(means: Floats, counts: Floats, variance: float) -> tuple[Floats, Floats]:
    """Give the z-score of each row's lead over each other, and how many columns they share.

    Its variance is the smaller of two bounds: the squared differences, and that of the outcomes.
    """
    seen = (counts > 0).astype(float)
    totals, squares = means @ seen.T, means**2 @ seen.T
    spread = squares + squares.T - 2 * means @ means.T
    if np.isfinite(variance):
        noise = (
            variance * np.divide(1, counts, out=np.zeros(counts.shape), where=counts > 0) @ seen.T
        )
        spread = np.minimum(spread, noise + noise.T)
    return (totals - totals.T) / np.sqrt(np.maximum(spread, 1e-9)), counts @ seen.T


def crossings(block: tuple[Floats, ...], variance: float, classes: Order | None) -> Floats:
    """Give the p-value of each pair of rows' crossing, adjusted for all pairs and splits.

    ``block`` has the cells' means (0 if unobserved), counts and residuals, with the rows in random
    order. ``variance`` bounds an outcome's, and ``classes`` are known groups of the columns.
    """
    means, counts, residuals = block
    size = len(means)
    strongest, tests = np.zeros((size, size)), 0

    def test(rows: Order, split: Mask) -> None:
        nonlocal tests
        (first, first_shared), (second, second_shared) = (
            _leads(means[np.ix_(rows, side)], counts[np.ix_(rows, side)], variance)
            for side in (split, ~split)
        )
        testable = np.minimum(first_shared, second_shared) >= _FEWEST_OUTCOMES
        testable &= testable.T & due[np.ix_(rows, rows)]
        both = np.where(testable, np.minimum(first, -second), 0)
        pairs = np.ix_(rows, rows)
        strongest[pairs] = np.maximum(strongest[pairs], np.maximum(both, both.T))
        tests += int(testable.sum())

    due = ~np.eye(size, dtype=bool)
    known = [] if classes is None else np.unique(classes).tolist()
    for number in known if len(known) > 2 else known[1:]:  # two classes are one split
        test(np.arange(size), classes == number)
    fold = np.arange(size) % _FOLDS
    for pair in combinations(range(min(size, _FOLDS)), 2):
        inside = np.isin(fold, pair)
        if not inside.all():
            others = ~inside
            for split in _splits(means[others], np.sign(counts[others]), residuals[others]):
                test(np.flatnonzero(inside), split)
            due[np.ix_(inside, inside)] = False
    if not tests:
        return np.full((size, size), np.nan)
    return np.where(strongest > 0, np.minimum(ndtr(-strongest) * tests, 1), 1)
