"""Test the order of a mixture's two rows by exact likelihood ratios, sums and block sums.

Every statistic is drawn with u in the first row and v in the second, and is positive when it
favours that order. Three experiments are kept apart:

``both-rows``   the counts and sums of both rows: all that any estimator sees.
``difference``  Y_1 - Y_2: all that a PDD estimator sees.
``substitute``  Gaussian observations of u - v, which the proof of Theorem 3.2(b) analyses.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ive

from isoperm.arrays import Floats
from isoperm.bounds.divergences import draw_cells, is_gaussian, log_ratio, poisson_support
from isoperm.bounds.mixtures import Mixture


def log_sum_exp(terms: Floats) -> Floats:
    """Reduce the last axis of finite terms, overwriting them. SciPy's makes several copies."""
    largest = terms.max(axis=-1)
    terms -= largest[..., None]
    return largest + np.log(np.exp(terms, out=terms).sum(axis=-1))


def log_difference_density(
    x: Floats, first: float, second: float, rate: float, noise: str
) -> Floats:
    """Give the log density of the difference of two cells' sums, less the Gaussian atom at 0."""
    if not is_gaussian(noise):  # Skellam
        root = 2 * rate * math.sqrt(first * second)
        return (
            root
            - rate * (first + second)
            + x / 2 * math.log(first / second)
            + np.log(ive(abs(x), root))
        )
    counts, weights = poisson_support(rate)
    i, j = (part.ravel() for part in np.meshgrid(counts, counts, indexing="ij"))
    weight = np.outer(weights, weights).ravel()
    kept = (i + j > 0) & (weight > 1e-20)
    i, j, weight = i[kept], j[kept], weight[kept]
    exponent = -((x[..., None] - i * first + j * second) ** 2) / (2 * (i + j))
    return log_sum_exp(exponent + np.log(weight / np.sqrt(2 * np.pi * (i + j))))


def _mixture_ratio(right: Floats, wrong: Floats, both_raised: Floats | None) -> Floats:
    """Combine the cells' log ratios (draws x blocks x s x r) over the hidden runs."""
    right, wrong = right.sum(axis=-1), wrong.sum(axis=-1)
    if both_raised is not None:
        runs = both_raised.sum(axis=-1)
        later = runs.sum(axis=-1, keepdims=True) - np.cumsum(runs, axis=-1)
        right, wrong = right + later, wrong + later
    return (log_sum_exp(right) - log_sum_exp(wrong)).sum(axis=-1)


@dataclass(frozen=True)
class Trials:
    """Many pairs of rows are observed. ``counts`` and ``sums`` are 2 x draws x n2."""

    mixture: Mixture
    rate: float
    noise: str
    counts: Floats
    sums: Floats

    @classmethod
    def draw(
        cls, mixture: Mixture, rate: float, noise: str, draws: int, rng: np.random.Generator
    ) -> "Trials":
        return cls(
            mixture, rate, noise, *draw_cells(np.stack(mixture.draw(draws, rng)), rate, noise, rng)
        )

    def both_rows_ratio(self) -> Floats:
        mixture = self.mixture
        counts, sums = (
            part[..., mixture.columns].sum(axis=-1, keepdims=True)
            for part in (self.counts, self.sums)
        )
        first, second = log_ratio(
            mixture.levels + mixture.height, mixture.levels, counts, sums, self.noise
        )
        return _mixture_ratio(second, first, first + second if mixture.staircase else None)

    def difference_ratio(self) -> Floats:
        mixture = self.mixture
        differences = (self.sums[0] - self.sums[1])[:, mixture.columns]
        ratios = np.empty((3, *differences.shape))
        levels = mixture.levels.ravel()
        for level in np.unique(levels):
            ratios[:, :, levels == level] = self._cell_ratios(
                differences[:, levels == level], level
            )
        return _mixture_ratio(ratios[0], ratios[1], ratios[2] if mixture.staircase else None)

    def _cell_ratios(self, x: Floats, low: float) -> Floats:
        """Give the log ratios of raising the second row, the first, and both, against neither."""
        high = low + self.mixture.height
        gaussian = is_gaussian(self.noise)
        # The Gaussian log density is smooth: a spline with these knots matches it to 1e-7.
        knots = np.arange(x.min() - 1, x.max() + 2, 0.1 if gaussian else 1.0)
        null, *raised = (
            log_difference_density(knots, *means, self.rate, self.noise)
            for means in ((low, low), (low, high), (high, low), (high, high))
        )
        ratios = CubicSpline(knots, np.array(raised) - null, axis=1)(x)
        return ratios * (x != 0) if gaussian else ratios

    def _excess(self) -> Floats:
        """Subtract the first row from the second, centred so that the counts add no noise."""
        centred = self.sums - self.counts * self.mixture.floor
        return centred[1] - centred[0]

    def sum_statistic(self) -> Floats:
        """Sum over all columns, as the Borda count does."""
        return self._excess().sum(axis=-1)

    def block_sum_statistic(self) -> Floats:
        """Judge by the most extreme sum of sqrt(n2 / rate) adjacent columns, like Algorithm 2."""
        excess = self._excess()
        width = max(round(math.sqrt(excess.shape[1] / self.rate)), 1)
        blocks = np.add.reduceat(excess, np.arange(0, excess.shape[1], width), axis=1)
        return blocks.max(axis=1) + blocks.min(axis=1)


def substitute_ratio(mixture: Mixture, rate: float, draws: int, rng: np.random.Generator) -> Floats:
    """Draw the log-likelihood ratio of G(u - v) to G(v - u), with unit variance."""
    lower, upper = mixture.draw(draws, rng)
    counts, sums = draw_cells((lower - upper)[:, mixture.columns], rate, "gaussian", rng)
    right, wrong = (
        log_ratio(sign * mixture.height, 0.0, counts, sums, "gaussian") for sign in (-1, 1)
    )
    return _mixture_ratio(right, wrong, None)


def variation_of(log_ratios: Floats) -> tuple[float, float]:
    """Estimate the orders' total variation, E tanh(|ratio| / 2), and its standard error."""
    terms = np.tanh(np.abs(log_ratios) / 2)
    return float(terms.mean()), float(terms.std(ddof=1) / math.sqrt(len(terms)))


def error_of(statistics: Floats) -> float:
    """Estimate the chance that a test by the sign errs. A zero is settled by a coin."""
    return float((1 - np.sign(statistics)).mean() / 2)


def sampled_chi_square(
    rate: float,
    width: int,
    positions: int,
    height: float,
    noise: str,
    draws: int,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """Estimate the divergence of Lemma A.9 by drawing under the null, with its standard error."""
    counts, sums = draw_cells(np.full((draws, positions), 0.5), rate * width, noise, rng)
    terms = (np.exp(log_ratio(0.5 + height, 0.5, counts, sums, noise)).mean(axis=1) - 1) ** 2
    return float(terms.mean()), float(terms.std(ddof=1) / math.sqrt(draws))
