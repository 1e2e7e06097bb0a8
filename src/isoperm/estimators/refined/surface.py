"""A monotone surface gives the mean of each pair of levels, and a likelihood goes with it."""

from dataclasses import dataclass, replace

import numpy as np

from isoperm.arrays import Floats, cached_rows
from isoperm.estimators.meta import skew_part
from isoperm.isotonic.projection import solve

#: The prior's variance is the surface's misfit over this number. So it is about the number of
#: pseudo-counts where the logistic surface fits worst, and the number to start with.
PRIOR_STRENGTH = 24.0
#: There are at most this many pseudo-counts for each outcome.
_MOST_PSEUDO_COUNTS = 10.0
#: These two keep logarithms and quotients finite.
_LEAST_PROBABILITY = 1e-9
_LEAST_DISPERSION = 1e-9
#: The dispersion is at least this for each outcome, or rounding would decide the levels.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Surface:
    """A surface has a mean for each pair of levels, and knows how well these fit their table."""

    means: Floats
    #: A unit of [sum or count, row level, column level] adds this to the log-likelihood.
    coefficients: Floats
    #: It is taken at dispersion 1, and each game counts twice.
    log_likelihood: float
    #: The cells' squared residuals, times their counts, add up to this on average over the levels.
    residual: float
    #: This factor on the variance is 1 for binary outcomes, less for draws and fractions.
    dispersion: float
    #: An outcome has this variance on average, with that factor.
    variance: float
    #: The next surface gets so many pseudo-counts: the more, the nearer this one is to its prior.
    pseudo_counts: float

    def transposed(self) -> "Surface":
        return replace(self, means=self.means.T, coefficients=self.coefficients.mT)


@dataclass(frozen=True)
class Likelihood:
    """The likelihood is Bernoulli (``logit``) or Gaussian, with a dispersion that is estimated."""

    logit: bool
    comparisons: bool
    #: This is the sum of count x mean^2 over the cells.
    squares: float
    #: The outcomes' squared distances from their cells' means add up to this, if it is known.
    scatter: float | None
    n_cells: int
    #: It is 1 if the outcomes may lie in [0, 1], where none vary more than coins, and else inf.
    most_dispersion: float

    def tidy(self, means: Floats) -> Floats:
        """Keep chances inside (0, 1), and a game's two sides consistent, in place if it can."""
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
        """Fit the best monotone surface, in least squares and in Bernoulli likelihood alike.

        The outer product of ``weights`` gives the pseudo-counts, whose means are ``prior``. The
        ``table`` of sums and counts can be as large as the data, so the coefficients overwrite it.
        """
        (down, across), (sums, counts) = weights, table
        values = np.empty(prior.shape)
        total = float(counts.sum())
        for rows in cached_rows(values):
            each = down[rows, None] * across
            counts[rows] += each
            values[rows] = (sums[rows] + each * prior[rows]) / counts[rows]
        means = self.tidy(solve(values, counts, -np.inf, np.inf))

        log_likelihood, residual = 0.0, self.squares
        variance = squared_variance = misfit = 0.0
        for rows in cached_rows(means):
            own, own_sums = means[rows], sums[rows]
            own_counts = counts[rows] - down[rows, None] * across
            on_sums, on_counts = self.coefficients(own)
            variances, shares = self.variance(own), own_counts / total
            log_likelihood += np.vdot(on_sums, own_sums) + np.vdot(on_counts, own_counts)
            residual += np.vdot(own, own * own_counts - 2 * own_sums)
            variance += np.vdot(variances, shares)
            squared_variance += np.vdot(variances**2, shares)
            misfit += np.vdot((own - prior[rows]) ** 2, shares)
            table[0, rows], table[1, rows] = on_sums, on_counts
        noise = self._noise(residual, total, fitted=sum(means.shape))
        variance = max(variance, _LEAST_PROBABILITY / 2)  # tiny weights drown in the pseudo-counts
        dispersion = min(noise / variance, self.most_dispersion)
        dispersion = max(dispersion, _LEAST_DISPERSION, _ROUNDING * total)
        # Cells count by their variance, so that those without noise do not weaken the prior.
        noisy_variance = dispersion * max(squared_variance / variance, _LEAST_PROBABILITY)
        return Surface(
            means=means,
            coefficients=table,
            log_likelihood=log_likelihood,
            residual=residual,
            dispersion=dispersion,
            variance=dispersion * variance,
            pseudo_counts=_pseudo_counts(noisy_variance, misfit, total=total, last=down.sum()),
        )

    def _noise(self, residual: float, total: float, fitted: int) -> float:
        """Estimate the variance of an outcome of weight 1."""
        if self.scatter is None:
            return residual / self.n_cells
        # Light weights make the cells' means more precise than their counts say.
        between = residual / (self.n_cells - fitted) if self.n_cells > fitted else np.inf
        return min((residual + self.scatter) / total, between)


def _pseudo_counts(variance: float, misfit: float, *, total: float, last: float) -> float:
    """Say how many outcomes the prior is worth: an outcome's ``variance`` over the prior's.

    The prior's is estimated from the ``misfit``, the surface's mean squared distance from it. The
    ``last`` pseudo-counts have shortened that distance, beside the ``total`` of real outcomes.
    """
    prior_variance = misfit * (total + last) / total / PRIOR_STRENGTH
    return float(variance / max(prior_variance, variance / (_MOST_PSEUDO_COUNTS * total)))
