"""Evaluate the left and right sides of the paper's lemmas on one case, with explicit constants."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, pdtr, pdtrc

from isoperm.arrays import Floats
from isoperm.bounds.divergences import is_gaussian, poisson_support

Sides = tuple[float, float]
Ranks = NDArray[np.intp]


def noise_quantile(rate: float, noise: str, chance: float) -> float:
    """Find the least t that rate |Y - 1| exceeds with at most this chance, where M* is 1.

    The sum over a set of such cells has the law of one cell with the sum of their rates.
    """
    counts, weights = poisson_support(rate)

    def tail(t: float) -> float:
        if not is_gaussian(noise):
            return float(weights @ (np.abs(counts - rate) > t))
        deviations = np.sqrt(counts + 1e-300)
        gaps = np.array([counts - rate - t, rate - counts - t])
        return float(weights @ ndtr(gaps / deviations).sum(axis=0))

    low, high = 0.0, 100 * (1 + math.sqrt(rate))
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if tail(middle) > chance else (low, middle)
    return high


def chernoff_quantile(
    direction: Floats, means: Floats, rate: float, noise: str, chance: float
) -> float:
    """Find a t that |<Y - M*, A>| exceeds with at most this chance, by its generating function.

    The noise may also be "laplace", with the variance 1, which is not sub-Gaussian.
    """
    tilts = np.geomspace(1e-4, 8, 200) / np.abs(direction).max()
    quantiles = []
    for sign in (1, -1):
        s = sign * np.outer(tilts, direction)
        if noise == "laplace":
            of_outcome = np.exp(s * means) / np.maximum(1 - s**2 / 2, 1e-200)
        elif is_gaussian(noise):
            of_outcome = np.exp(s * means + s**2 / 2)
        else:
            of_outcome = 1 + means * np.expm1(s)
        cumulant = rate * (of_outcome - 1 - s * means).sum(axis=1)
        quantiles.append(np.min((cumulant + math.log(2 / chance)) / (rate * tilts)))
    return float(max(quantiles))


def noise_threshold(direction: Floats, rate: float, zeta: float, u: float) -> float:
    """By Lemma A.1, |<Y - M*, A>| exceeds this with probability at most 4 e^-u."""
    gaussian_part = math.sqrt((math.e - 1) * u / rate) * float(np.linalg.norm(direction))
    return 2 * (zeta + 1) * (gaussian_part + float(np.abs(direction).max()) * u / rate)


def variational(candidates: Floats, noise: Floats, place: int = 0) -> Sides:
    """Evaluate Lemma A.3 for a finite set, one member to a line, whose first member is the truth.

    The right side is the last t at which f(t) is not negative. The left side is the error of
    the member in this ``place`` by its distance from the data.
    """
    moves = candidates - candidates[0]
    lengths, gains = np.linalg.norm(moves, axis=1), moves @ noise
    error = lengths[np.linalg.norm(moves - noise, axis=1).argsort(kind="stable")[place]]
    return float(error), math.sqrt(2 * gains[lengths**2 <= 2 * gains].max())


def sup_norm_entropy(n_rows: int, n_columns: int, radius: float) -> Sides:
    """Evaluate (A.6b). Rounding to m levels gives a cover, which MacMahon's box formula counts."""
    levels = math.ceil(1 / (2 * radius))
    hooks = np.add.outer(np.arange(n_rows), np.arange(n_columns)) + 1
    columnwise = n_columns / radius * math.log(math.e * n_rows)
    entrywise = n_rows * n_columns * math.log(math.e / radius)
    return float(np.log1p((levels - 1) / hooks).sum()), min(columnwise, entrywise)


def ranks_within(values: Floats, gap: float, jitter: Floats) -> Ranks:
    """Rank so as to respect every difference above ``gap``. ``jitter`` in [0, 1] does the rest."""
    return np.argsort(np.argsort(values + gap * jitter, kind="stable"))


def block_sum(block: Floats, jitter: Floats, level: float, zeta: float) -> Sides:
    """Evaluate Lemma A.10 on columns B of an isotonic matrix. ``level`` is n1 n2 log(n1 n2) / N."""
    root = math.sqrt(block.shape[1] * level)
    ranks = ranks_within(block.sum(axis=1), 32 * (zeta + 1) * (root + level), jitter)
    return float(np.abs(block[ranks] - block).sum(axis=1).max()), 96 * (zeta + 1) * root


def variation_norm(vector: Floats) -> Sides:
    """Evaluate Lemma A.11 on one vector."""
    total = float(np.abs(vector).sum())
    return float(vector @ vector), float(np.ptp(vector)) * total + total**2 / len(vector)


def blocked_permutation(matrix: Floats, starts: Ranks, ranks: Ranks) -> Sides:
    """Evaluate Lemma A.12, with the least valid constants, for blocks that begin at ``starts``."""
    ends = np.append(starts[1:], matrix.shape[1])
    moved = np.abs(matrix[ranks] - matrix)
    tau = (matrix[:, ends - 1] - matrix[:, starts]).sum(axis=0).max()
    rho_by_block = np.add.reduceat(moved, starts, axis=1).max(axis=0)
    rho = moved.sum(axis=1).max()
    right = (
        2 * tau * rho_by_block.sum() + len(matrix) * rho * (rho_by_block / (ends - starts)).max()
    )
    return float((moved**2).sum()), float(right)


def displacement(values: Floats, gap: float, jitter: Floats) -> Sides:
    """Evaluate Lemma A.13 for non-decreasing values."""
    return float(np.abs(values[ranks_within(values, gap, jitter)] - values).max()), gap


def too_many(size: int, repaired: bool) -> Sides:
    """Set Appendix B's Pr{Poi(N / 2) >= N} against e^(-N / 2) or Chernoff's bound."""
    return float(pdtrc(size - 1, size / 2)), math.exp(
        -size * (math.log(2) - 0.5 if repaired else 0.5)
    )


def too_few(size: int, repaired: bool) -> Sides:
    """Set Appendix B's Pr{Poi(2 N) < N} against e^-N or Chernoff's bound."""
    return float(pdtr(size - 1, 2 * size)), math.exp(-size * (1 - math.log(2) if repaired else 1.0))
