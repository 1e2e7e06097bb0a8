"""The monotone surface over pairs of levels, and the likelihood that goes with it."""

from dataclasses import dataclass

import numpy as np

from isoperm.estimators.meta import skew_part
from isoperm.estimators.problem import Floats
from isoperm.isotonic.projection import project

_LEAST_PROBABILITY = 1e-9
_LEAST_DISPERSION = 1e-9


@dataclass(frozen=True)
class Table:
    """The outcomes that fall to each pair of levels."""

    sums: Floats
    counts: Floats

    def with_prior(self, prior: Floats, weight: float) -> "Table":
        """Add ``weight`` made-up outcomes, spread evenly, whose means are ``prior``."""
        each = weight / prior.size
        return Table(self.sums + each * prior, self.counts + each)

    def isotonic(self) -> Floats:
        """The best monotone surface, in least squares and in Bernoulli likelihood alike."""
        return project(self.sums / self.counts, self.counts)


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

    def tidy(self, surface: Floats) -> Floats:
        if self.logit:
            surface = np.clip(surface, _LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY)
        return skew_part(surface) if self.comparisons else surface

    def variance(self, surface: Floats) -> Floats:
        return surface * (1 - surface) if self.logit else np.ones_like(surface)

    def dispersion(self, table: Table, surface: Floats) -> float:
        """The factor on :meth:`variance`: 1 for binary outcomes, less for draws and fractions."""
        residual = self.squares - float((surface * (2 * table.sums - surface * table.counts)).sum())
        expected = float((self.variance(surface) * table.counts).sum())
        if not self.each_outcome:
            expected *= self.n_cells / table.counts.sum()
        return float(np.clip(residual / expected, _LEAST_DISPERSION, 1))

    def coefficients(self, surface: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood is ``(first * sums + second * counts) / dispersion``."""
        if self.logit:
            failure = np.log1p(-surface)
            return np.log(surface) - failure, failure
        return surface, -(surface**2) / 2

    def of(self, table: Table, surface: Floats) -> float:
        """The log-likelihood at dispersion 1, with each game counted twice."""
        on_sums, on_counts = self.coefficients(surface)
        return float((on_sums * table.sums + on_counts * table.counts).sum())
