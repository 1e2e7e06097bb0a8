"""The noise of real outcomes can differ between rows or between columns.

An outcome's variance is taken to be its row's factor times its column's. The factors come from the
residuals of a fit, and the next fit weighs each outcome by one over its variance.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import digamma, zeta

from isoperm.arrays import Floats, Order
from isoperm.estimators.effects import Effects
from isoperm.estimators.problem import Estimate, Predictor, Problem
from isoperm.observations import Cells

#: The estimator runs at most so many times.
_MOST_FITS = 3
#: New weights are worth a refit if they would divide the variance of a weighted mean by this.
_LEAST_GAIN = 1.1
#: No member's variance is taken to be below this share of the mean, whatever its residuals.
_LEAST_VARIANCE = 1e-3
#: A residual is taken to have at least so many degrees of freedom.
_LEAST_LEFT = 0.5


def weighted_by_noise(
    estimator: Callable[[Problem], Estimate], problem: Problem, additive: Effects
) -> Estimate:
    """Fit with the weights that the residuals call for, until they call for no others.

    The first residuals are the ``additive`` model's, which cannot bend to meet a wild outcome.
    """
    cells = problem.observations.cells
    weights = _weights(cells, additive.predict)
    for _ in range(_MOST_FITS):
        estimate = estimator(_weighted(problem, weights))
        assert estimate.predict
        weights, used = _weights(cells, estimate.predict), weights
        if _gain(weights / used) < _LEAST_GAIN:
            break
    return replace(estimate, effects=additive)  # the intervals rest on the unweighted outcomes


def _weighted(problem: Problem, weights: Floats) -> Problem:
    if (weights == 1).all():
        return problem
    cells = problem.observations.cells
    weighted = replace(cells, counts=weights * cells.counts, sums=weights * cells.sums)
    observations = replace(problem.observations, held=weighted, scatter=None, design_rate=None)
    return replace(problem, observations=observations)


def _gain(ratios: Floats) -> float:
    """Give the factor on a mean's variance, if its weights miss the best by these ratios."""
    return float(np.mean(ratios) * np.mean(1 / ratios))


def _weights(cells: Cells, predict: Predictor) -> Floats:
    """Weigh each cell by one over its variance, with a mean of 1; or by 1, if that will do."""
    rows, columns = cells.rows.astype(np.intp), cells.columns.astype(np.intp)
    equal = np.ones(len(cells.counts))
    residuals = cells.sums / cells.counts - predict(rows, columns)
    if not residuals.any():
        return equal
    squares = cells.counts * (residuals / np.abs(residuals).max()) ** 2
    # An effect for each row and column has used up the rest of the degrees of freedom.
    left = max(1 - sum(cells.shape) / len(squares), _LEAST_LEFT)
    by_row = by_column = equal
    for _ in range(2):  # the second round tells a noisy row from one that met noisy columns
        by_row = _factors(rows, squares / by_column, left)
        by_column = _factors(columns, squares / by_row, left)
    weights = 1 / (by_row * by_column)
    return weights / weights.mean() if _gain(weights) >= _LEAST_GAIN else equal


def _factors(members: Order, squares: Floats, left: float) -> Floats:
    """Give each cell its member's mean square, shrunk on the log scale by empirical Bayes.

    Each square has ``left`` degrees of freedom.
    """
    sizes = np.bincount(members)
    seen = sizes > 0
    means = np.bincount(members, squares)[seen] / sizes[seen] / squares.mean()
    # The log of a mean of k squared normals has this bias and this variance.
    halves = left * sizes[seen] / 2
    logs = np.log(means + _LEAST_VARIANCE) - digamma(halves) + np.log(halves)
    chance = zeta(2, halves)  # the trigamma function
    deviations = logs - np.average(logs, weights=1 / chance)
    # Their true variance is estimated less one standard error, since a few members say little.
    excess = np.average(deviations**2 - chance, weights=1 / chance)
    spread = max(excess - np.sqrt(2 * len(chance)) / np.sum(1 / chance), 0.0)
    factors = np.ones(len(sizes))
    factors[seen] = np.exp(deviations * spread / (spread + chance))
    return factors[members]
