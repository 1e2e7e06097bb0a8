"""Compute divergences between Poissonized observations, each Poi(rate) outcomes of one mean."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtrc, erf, gammaln, rel_entr, xlogy

from isoperm.arrays import Floats
from isoperm.validation import require_choice

NOISES = ("gaussian", "bernoulli")
#: Above this rate the Bernoulli total variation is bounded through the Hellinger distance.
EXACT_RATE = 100_000


def is_gaussian(noise: str) -> bool:
    require_choice(noise, "the noise of a lower bound", NOISES)
    return noise == "gaussian"


def kl_constant(noise: str) -> float:
    """Give the c for which KL <= c x rate x gap^2, for means in [1/4, 3/4]; see (A.13)."""
    return 1 / 2 if is_gaussian(noise) else 16 / 3


def kl_divergence(p: ArrayLike, q: ArrayLike, rate: float, noise: str) -> Floats:
    """Compute the divergence of the counts and the sums together, cell by cell."""
    p, q = np.asarray(p), np.asarray(q)
    if is_gaussian(noise):
        return rate * (p - q) ** 2 / 2
    return rate * (rel_entr(p, q) + rel_entr(1 - p, 1 - q))


def bernoulli_kl_of_y(p: float, q: float, rate: float) -> float:
    """Compute the divergence of Y alone. It is less, since Y forgets the count."""
    return rate * float(rel_entr(p, q) - p + q)


def variance_of_y(mean: float, rate: float, noise: str) -> float:
    return (1 + mean**2 if is_gaussian(noise) else mean) / rate


def poisson_support(rate: float, points: int | None = None) -> tuple[NDArray[np.int64], Floats]:
    """List the counts that carry all but 1e-15 of Poi(rate), and their probabilities.

    With ``points`` the counts are thinned evenly, which suits only smooth integrands.
    """
    reach = 9 * np.sqrt(rate) + 15
    step = 1 if points is None else max(int(2 * reach / points), 1)
    counts = np.arange(max(int(rate - reach), 0), int(rate + reach) + 1, step)
    logs = xlogy(counts, rate) - gammaln(counts + 1.0)
    weights = np.exp(logs - logs.max())
    return counts, weights / weights.sum()


def total_variation(p: ArrayLike, q: ArrayLike, rate: float, noise: str) -> Floats:
    """Compute the total variation between the means p < q exactly (but see ``EXACT_RATE``)."""
    p, q = np.asarray(p, np.float64)[..., None], np.asarray(q, np.float64)[..., None]
    if is_gaussian(noise):
        counts, weights = poisson_support(rate, points=2000)
        return erf((q - p) * np.sqrt(counts / 8)) @ weights
    if rate > EXACT_RATE:
        distance = (np.sqrt(p) - np.sqrt(q)) ** 2 + (np.sqrt(1 - p) - np.sqrt(1 - q)) ** 2
        return np.sqrt(-np.expm1(-rate * distance))[..., 0]
    counts, weights = poisson_support(rate)
    on_failure = np.log((1 - p) / (1 - q))
    cutoff = np.floor(counts * on_failure / (np.log(q / p) + on_failure))
    return (bdtrc(cutoff, counts, q) - bdtrc(cutoff, counts, p)) @ weights


def log_ratio(p: ArrayLike, q: ArrayLike, counts: Floats, sums: Floats, noise: str) -> Floats:
    """Compute the log-likelihood ratio of the mean p to the mean q."""
    p, q = np.asarray(p), np.asarray(q)
    if is_gaussian(noise):
        return (p - q) * sums - counts * (p**2 - q**2) / 2
    return sums * np.log(p / q) + (counts - sums) * np.log((1 - p) / (1 - q))


def draw_cells(
    means: Floats, rate: float, noise: str, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw a Poissonized count and sum for every entry of ``means``."""
    counts = rng.poisson(rate, means.shape)
    if is_gaussian(noise):
        return counts.astype(float), counts * means + np.sqrt(counts) * rng.standard_normal(
            means.shape
        )
    return counts.astype(float), rng.binomial(counts, means).astype(float)
