"""Bound Theorem 3.1(b)'s permutation term by a packing, (A.10) and (A.11), and Fano's lemma A.6."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, logsumexp

from isoperm.arrays import Floats
from isoperm.bounds.divergences import kl_constant, kl_divergence

#: Longer codes have more than 2^18 words, and are counted, not listed.
LISTED_UP_TO = 96


@cache
def gilbert_varshamov_code(length: int) -> NDArray[np.uint8]:
    """List at least e^(length / 8) binary words at distance length / 4 or more, one to a line.

    The code is linear and grows greedily: a vector joins the basis if it is far from every
    word so far. Its distance is then the least weight of a word that is not zero.
    """
    if not 1 <= length <= LISTED_UP_TO:
        raise ValueError(f"codes are listed for lengths 1 to {LISTED_UP_TO}, not {length}")
    rng = np.random.default_rng(length)
    words = np.zeros((1, length), np.uint8)
    while math.log(len(words)) < length / 8:
        shifted = words ^ rng.integers(2, size=length, dtype=np.uint8)
        if shifted.sum(axis=1).min() >= length / 4:
            words = np.concatenate([words, shifted])
    words.flags.writeable = False
    return words


def counted_log_size(length: int, distance: int) -> float:
    """By Gilbert's bound, some code has at least 2^length / (volume of a ball) words."""
    inside = np.arange(distance)
    volume = gammaln(length + 1) - gammaln(inside + 1) - gammaln(length - inside + 1)
    return length * math.log(2) - float(logsumexp(volume))


def paper_height(n_rows: int, size: float, noise: str) -> float:
    """Choose delta, with a constant that keeps the divergence below a quarter of log K."""
    return math.sqrt(min(1 / 16, n_rows / (32 * kl_constant(noise) * size)))


def packing_matrix(word: NDArray[np.uint8], n_columns: int, height: float) -> Floats:
    """Build (A.11), whose rows are constant, at 1/2 or 1/2 + delta as the word says."""
    return np.repeat(0.5 + height * word[:, None], n_columns, axis=1)


def fano_inequality(
    separation: float, divergence: float, log_size: float, factor: float = 0.5
) -> float:
    """Compute (A.9) for a squared separation. The printed factor 1/2 suits a Euclidean norm.

    A general metric allows only 1/4.
    """
    return factor * separation * max(1 - (divergence + math.log(2)) / log_size, 0.0)


@dataclass(frozen=True)
class FanoBound:
    """This bounds the mean of F under the uniform prior on the packing."""

    #: A "listed" code is built, and its distance verified. A "counted" one is known to exist.
    code: str
    log_size: float
    distance: int
    height: float
    #: This is the mean divergence between two matrices or, for a counted code, a bound on it.
    divergence: float
    bound: float


@cache
def _code_summary(length: int) -> tuple[str, float, int, float]:
    """Give the code's kind, log K, its distance, and how often a word has 1 and another 0."""
    if length > LISTED_UP_TO:
        distance = math.ceil(length / 4)
        log_size = counted_log_size(length, distance)
        return "counted", log_size, distance, length / 4 / -math.expm1(-log_size)
    words = gilbert_varshamov_code(length)
    ones, count = words.sum(axis=0, dtype=np.float64), len(words)
    opposed = float((ones * (count - ones)).sum()) / (count * (count - 1))
    return "listed", math.log(count), int(words[1:].sum(axis=1).min()), opposed


def fano_bound(
    shape: tuple[int, int], size: float, noise: str, height: float | None = None
) -> FanoBound:
    """Compute the bound at the given height, by default :func:`paper_height`."""
    n_rows = shape[0]
    code, log_size, distance, opposed = _code_summary(n_rows)
    height = paper_height(n_rows, size, noise) if height is None else height
    means = np.array([0.5, 0.5 + height])
    divergence = opposed * float(kl_divergence(means, means[::-1], size / n_rows, noise).sum())
    bound = fano_inequality(distance * height**2 / n_rows, divergence, log_size)
    return FanoBound(code, log_size, distance, height, divergence, bound)


def best_fano_bound(shape: tuple[int, int], size: float, noise: str) -> FanoBound:
    """Take the best bound over a grid of heights up to 1/4."""
    heights = np.minimum(paper_height(shape[0], size, noise) * np.geomspace(1, 4, 25), 0.25)
    return max((fano_bound(shape, size, noise, float(h)) for h in heights), key=lambda b: b.bound)


def draw_matrix(
    shape: tuple[int, int],
    rng: np.random.Generator,
    size: float,
    noise: str,
    height: float | None = None,
) -> Floats:
    """Draw a uniform member of the packing, with its rows sorted, by default at the best height."""
    word = np.sort(rng.choice(gilbert_varshamov_code(shape[0])))
    height = best_fano_bound(shape, size, noise).height if height is None else height
    return packing_matrix(word, shape[1], height)
