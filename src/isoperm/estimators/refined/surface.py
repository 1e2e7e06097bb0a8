"""The monotone surface over pairs of levels, and the likelihood that goes with it."""

from dataclasses import dataclass, replace

import numpy as np

from isoperm.estimators.meta import skew_part
from isoperm.estimators.problem import Floats
from isoperm.isotonic.projection import solve
from isoperm.metrics import cached_rows

_LEAST_PROBABILITY = 1e-9
_LEAST_DISPERSION = 1e-9
#: Nor is it below this many times the number of outcomes, or rounding would decide the levels.
_ROUNDING = 1e-12
#: With fewer outcomes in a table's cell, or fewer cells in its row, an inversion may be chance.
_COUNT_FOR_SWAPS = 16
_LEVELS_FOR_SWAPS = 24


@dataclass(frozen=True)
class Surface:
    """The mean at each pair of levels, and how well these fit the table that they came from."""

    means: Floats
    #: [sum or count, row level, column level]: the log-likelihood of one unit of each.
    coefficients: Floats
    #: At dispersion 1, with each game counted twice.
    log_likelihood: float
    #: The sum of the outcomes' squared residuals, averaged over the levels.
    residual: float
    #: The factor on the variance: 1 for binary outcomes, less for draws and fractions.
    dispersion: float
    #: The mean variance of an outcome, with that factor.
    variance: float

    def transposed(self) -> "Surface":
        return replace(self, means=self.means.T, coefficients=self.coefficients.mT)


@dataclass(frozen=True)
class Likelihood:
    """Bernoulli (``logit``) or Gaussian, with a dispersion that is estimated."""

    logit: bool
    comparisons: bool
    #: The sum of the squared outcomes or, without ``each_outcome``, of count x mean^2.
    squares: float
    #: Whether the spread within the cells is known.
    each_outcome: bool
    n_cells: int

    def tidy(self, means: Floats) -> Floats:
        """Overwrites its argument."""
        if self.logit:
            means.clip(_LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY, out=means)
        return skew_part(means) if self.comparisons else means

    def variance(self, means: Floats) -> Floats:
        return means * (1 - means) if self.logit else np.ones_like(means)

    def coefficients(self, means: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood is ``(first * sums + second * counts) / dispersion``."""
        if self.logit:
            failure = np.log(1 - means)
            return np.log(means) - failure, failure
        return means, -(means**2) / 2

    def surface(self, table: Floats, prior: Floats, weight: float) -> Surface:
        """The best monotone surface, in least squares and in Bernoulli likelihood alike.

        ``weight`` made-up outcomes are spread evenly, with the means ``prior``. That and the
        ``table`` of sums and counts are overwritten, since they can be as large as the data.
        """
        each, (sums, counts), values = weight / prior.size, table, prior
        total = float(counts.sum())
        counts += each
        for rows in cached_rows(values):
            values[rows] = (sums[rows] + each * prior[rows]) / counts[rows]
        means = self.tidy(solve(values, counts, -np.inf, np.inf))

        log_likelihood, residual, variance = 0.0, self.squares, 0.0
        for rows in cached_rows(means):
            own, own_sums, own_counts = means[rows], sums[rows], counts[rows] - each
            on_sums, on_counts = self.coefficients(own)
            log_likelihood += _inner(on_sums, own_sums) + _inner(on_counts, own_counts)
            residual += _inner(own, own * own_counts - 2 * own_sums)
            variance += _inner(self.variance(own), own_counts) / total
            sums[rows], counts[rows] = on_sums, on_counts
        terms = total if self.each_outcome else self.n_cells
        variance = max(variance, _LEAST_PROBABILITY / 2)  # tiny weights drown in the made-up ones
        dispersion = min(residual / (terms * variance), 1.0 if self.logit else np.inf)
        dispersion = max(dispersion, _LEAST_DISPERSION, _ROUNDING * total)
        return Surface(
            means=means,
            coefficients=table,
            log_likelihood=log_likelihood,
            residual=residual,
            dispersion=dispersion,
            variance=dispersion * variance,
        )


def inverted_levels(table: Floats, comparisons: bool = False) -> list[int]:
    """Row levels that are clearly above the next one; no two of them are neighbours.

    Sums can miss two rows that differ in one cell, where many outcomes leave no doubt.
    """
    sums, counts = table
    if counts.mean() < _COUNT_FOR_SWAPS or counts.shape[1] < _LEVELS_FOR_SWAPS:
        return []
    if comparisons:  # nobody plays themselves, but that cell is known to be 1/2
        known = counts.mean() * np.eye(len(counts))[::-1]
        sums, counts = sums + known / 2, counts + known
    counts = np.maximum(counts, 1e-9)
    steps = np.diff(sums / counts, axis=0)
    squares = steps**2 / (1 / counts[1:] + 1 / counts[:-1])
    falls, rises = (squares.sum(axis=1, where=side) for side in (steps < -1e-9, steps > 0))
    inverted = falls > 3 * rises
    return np.flatnonzero(inverted & ~np.append(False, inverted[:-1])).tolist()


def _inner(first: Floats, second: Floats) -> float:
    return float(np.vdot(first, second))
