"""The monotone surface over pairs of levels, and the likelihood that goes with it."""

from dataclasses import dataclass, replace

import numpy as np

from isoperm.arrays import Floats, cached_rows
from isoperm.estimators.meta import skew_part
from isoperm.isotonic.projection import solve

_LEAST_PROBABILITY = 1e-9
_LEAST_DISPERSION = 1e-9
#: Nor is it below this many times the number of outcomes, or rounding would decide the levels.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Surface:
    """The mean at each pair of levels, and how well these fit the table that they came from."""

    means: Floats
    #: [sum or count, row level, column level]: the log-likelihood of one unit of each.
    coefficients: Floats
    #: At dispersion 1, with each game counted twice.
    log_likelihood: float
    #: The squared residuals of the cells' means, times their counts, averaged over the levels.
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
    #: The sum of count x mean^2 over the cells.
    squares: float
    #: The outcomes' squared distances from their cells' means, summed; None if unknown.
    scatter: float | None
    n_cells: int
    #: 1 if the single outcomes may lie in [0, 1], where none vary more than coin tosses; else inf.
    most_dispersion: float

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

    def surface(self, table: Floats, prior: Floats, weights: tuple[Floats, Floats]) -> Surface:
        """The best monotone surface, in least squares and in Bernoulli likelihood alike.

        The outer product of ``weights`` gives the pseudo-counts, whose means are ``prior``. That
        and the ``table`` of sums and counts can be as large as the data, so their memory is reused:
        for the ``values`` to project, and for the ``coefficients``.
        """
        (down, across), (sums, counts) = weights, table
        values, coefficients = prior, table
        total = float(counts.sum())
        for rows in cached_rows(values):
            each = np.outer(down[rows], across)
            counts[rows] += each
            values[rows] = (sums[rows] + each * prior[rows]) / counts[rows]
        means = self.tidy(solve(values, counts, -np.inf, np.inf))

        log_likelihood, residual, variance = 0.0, self.squares, 0.0
        for rows in cached_rows(means):
            own, own_sums = means[rows], sums[rows]
            own_counts = counts[rows] - np.outer(down[rows], across)
            on_sums, on_counts = self.coefficients(own)
            log_likelihood += np.vdot(on_sums, own_sums) + np.vdot(on_counts, own_counts)
            residual += np.vdot(own, own * own_counts - 2 * own_sums)
            variance += np.vdot(self.variance(own), own_counts) / total
            coefficients[0, rows], coefficients[1, rows] = on_sums, on_counts
        noise = self._noise(residual, total, fitted=sum(means.shape))
        variance = max(variance, _LEAST_PROBABILITY / 2)  # tiny weights drown in the pseudo-counts
        dispersion = min(noise / variance, self.most_dispersion)
        dispersion = max(dispersion, _LEAST_DISPERSION, _ROUNDING * total)
        return Surface(
            means=means,
            coefficients=coefficients,
            log_likelihood=log_likelihood,
            residual=residual,
            dispersion=dispersion,
            variance=dispersion * variance,
        )

    def _noise(self, residual: float, total: float, fitted: int) -> float:
        """The variance of an outcome of weight 1."""
        if self.scatter is None:
            return residual / self.n_cells
        # Light weights make the cells' means more precise than their counts say.
        between = residual / (self.n_cells - fitted) if self.n_cells > fitted else np.inf
        return min((residual + self.scatter) / total, between)
