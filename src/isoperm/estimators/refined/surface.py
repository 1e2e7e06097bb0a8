"""The monotone surface over pairs of levels, and the likelihood that goes with it."""

from dataclasses import dataclass, replace

import numpy as np

from isoperm.estimators.meta import skew_part
from isoperm.estimators.problem import Floats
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

    def surface(self, table: Floats, prior: Floats, weight: float) -> Surface:
        """The best monotone surface, in least squares and in Bernoulli likelihood alike.

        ``weight`` made-up outcomes are spread evenly, with the means ``prior``. Overwrites that.
        """
        each = weight / prior.size
        sums, counts = table
        weights, values = counts + each, np.multiply(prior, each, out=prior)
        values += sums
        values /= weights
        means = self.tidy(solve(values, weights, -np.inf, np.inf))

        on_sums, on_counts = coefficients = np.empty(table.shape)
        if self.logit:
            np.log(np.subtract(1, means, out=values), out=on_counts)
            np.subtract(np.log(means, out=values), on_counts, out=on_sums)
        else:
            on_sums[:], on_counts[:] = means, -(means**2) / 2
        log_likelihood = _inner(coefficients, table)

        expected = np.multiply(means, counts, out=values)
        fitted_squares, total = _inner(expected, means), float(counts.sum())
        residual = self.squares - 2 * _inner(means, sums) + fitted_squares
        variance = (float(expected.sum()) - fitted_squares) / total if self.logit else 1.0
        terms = total if self.each_outcome else self.n_cells
        dispersion = min(residual / (terms * variance), 1.0 if self.logit else np.inf)
        dispersion = max(dispersion, _LEAST_DISPERSION, _ROUNDING * total)
        return Surface(
            means=means,
            coefficients=coefficients,
            log_likelihood=log_likelihood,
            residual=residual,
            dispersion=dispersion,
            variance=dispersion * variance,
        )


def _inner(first: Floats, second: Floats) -> float:
    return float(np.vdot(first, second))
