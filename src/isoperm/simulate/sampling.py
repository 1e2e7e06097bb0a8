"""Draw from the observation model (2.1), as a count and a sum for each cell.

The cost does not grow with N. The sum of a cell's outcomes is drawn from its exact law.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats
from isoperm.jit import kernel
from isoperm.observations import Observations, unlabelled
from isoperm.permute import transposed
from isoperm.validation import require_choice

Counts = NDArray[np.integer[Any]]
Generator = np.random.Generator
#: A noise model gives each cell's sum, and the scatter within the cells if it can.
Drawn = tuple[NDArray[Any], float | None]

#: Up to this many outcomes, noise without a closed form for the scatter is drawn one by one.
_ONE_BY_ONE = 10_000_000
#: Outcomes are tallied in pieces that fit the processor's cache.
_CACHED_CELLS = 2**15
#: Few cells have more outcomes than this.
_AHEAD = 4


def _poissonized(shape: tuple[int, ...], size: float, rng: Generator) -> Counts:
    """Draw Poi(N) outcomes in all, which makes the cells independent."""
    cells = shape[0] * shape[1]
    if size < 2 * cells:
        return _exactly(shape, rng.poisson(size), rng)
    return rng.poisson(size / cells, shape)


def _exactly(shape: tuple[int, ...], size: float, rng: Generator) -> Counts:
    """Draw exactly N outcomes, each in a cell drawn uniformly with replacement."""
    if size != int(size):
        raise ValueError(f"exact sampling needs a whole number of observations, not {size}")
    cells = shape[0] * shape[1]
    if size >= 2 * cells:
        return rng.multinomial(int(size), np.full(cells, 1 / cells)).reshape(shape)
    lengths = np.diff([*range(0, cells, _CACHED_CELLS), cells])
    pieces = zip(lengths, rng.multinomial(int(size), lengths / cells), strict=True)
    tallies = (np.bincount(rng.integers(length, size=k), minlength=length) for length, k in pieces)
    return np.concatenate([_narrow(tally) for tally in tallies]).reshape(shape)


def _per_cell(shape: tuple[int, ...], size: float, rng: Generator) -> Counts:
    """Put exactly k = N / (n1 n2) outcomes in every cell."""
    each, left_over = divmod(size, shape[0] * shape[1])
    if left_over:
        raise ValueError(f"per-cell sampling needs N = {size} to be a multiple of n1 n2")
    return np.full(shape, int(each))


@kernel(error_model="numpy")
def _toss(means: Floats, counts: Counts, coins: Floats, sums: Counts, scatter: float) -> float:
    """Toss every coin, which beats a binomial draw when a cell has only a few.

    Each cell looks at ``_AHEAD`` coins whatever its count, which spares a mispredicted branch.
    """
    at = np.uint64(0)
    for cell in range(len(counts)):
        wins, count = 0, int(counts[cell])
        for coin in range(_AHEAD):
            wins += (coin < count) & (coins[at + np.uint64(coin)] < means[cell])
        for coin in range(_AHEAD, count):
            wins += coins[at + np.uint64(coin)] < means[cell]
        sums[cell], at = wins, at + np.uint64(count)
        scatter += wins - wins * wins / max(count, 1)
    return scatter


def _bernoulli(means: Floats, counts: Counts, rng: Generator) -> Drawn:
    if not 0 <= means.min() <= means.max() <= 1:
        raise ValueError("Bernoulli observations need a matrix with entries in [0, 1]")
    if counts.dtype == np.uint8 and counts.mean() < 8:
        chances, trials = means.ravel(), counts.ravel()
        tossed, scatter = np.empty_like(trials), 0.0
        for start in range(0, len(trials), _CACHED_CELLS):
            part = slice(start, start + _CACHED_CELLS)
            coins = np.empty(int(trials[part].sum(dtype=np.uint32)) + _AHEAD)
            rng.random(out=coins[:-_AHEAD])
            scatter = _toss(chances[part], trials[part], coins, tossed[part], scatter)
        return tossed.reshape(counts.shape), scatter
    sums = rng.binomial(counts.astype(np.int64), means)
    return sums, float((sums * (1 - sums / np.maximum(counts, 1))).sum())


def _gaussian(means: Floats, counts: Counts, rng: Generator) -> Drawn:
    trials = counts.astype(np.float64)
    freedom = trials.sum() - np.count_nonzero(counts)
    sums = trials * means + np.sqrt(trials) * rng.standard_normal(counts.shape)
    return sums, float(rng.chisquare(freedom)) if freedom else 0.0


def _one_by_one(means: Floats, counts: Counts, draw: Callable[[Floats], NDArray[Any]]) -> Drawn:
    cell = np.repeat(np.arange(counts.size), counts.ravel().astype(np.intp))
    outcomes = draw(means.take(cell))
    sums = np.bincount(cell, outcomes, counts.size)
    scatter = ((outcomes - sums[cell] / counts.take(cell)) ** 2).sum()
    return sums.reshape(counts.shape), float(scatter)


def _poisson(means: Floats, counts: Counts, rng: Generator) -> Drawn:
    if counts.sum() <= _ONE_BY_ONE:
        return _one_by_one(means, counts, rng.poisson)
    return rng.poisson(counts * means), None


def _laplace(means: Floats, counts: Counts, rng: Generator) -> Drawn:
    """Add Laplace noise of unit variance. A sum of k is a difference of two Gamma(k) draws."""
    scale = 2**-0.5
    if counts.sum() <= _ONE_BY_ONE:
        return _one_by_one(means, counts, lambda centres: rng.laplace(centres, scale))
    return counts * means + rng.gamma(counts, scale) - rng.gamma(counts, scale), None


SAMPLINGS = {"poissonized": _poissonized, "exact": _exactly, "per-cell": _per_cell}
NOISES = {"bernoulli": _bernoulli, "gaussian": _gaussian, "poisson": _poisson, "laplace": _laplace}


def _narrow(table: NDArray[Any]) -> NDArray[Any]:
    """Store whole numbers in the smallest type that holds them."""
    return table.astype(np.min_scalar_type(table.max())) if table.dtype.kind in "iu" else table


def observe(
    matrix: Floats,
    size: float,
    rng: Generator,
    noise: str = "bernoulli",
    sampling: str = "poissonized",
    comparisons: bool = False,
) -> Observations:
    """Draw N = ``size`` noisy entries of ``matrix``.

    With ``comparisons`` each entry is a game, and counts for both of its players; draws on
    the diagonal are lost.
    """
    require_choice(noise, "noise", NOISES)
    require_choice(sampling, "sampling", SAMPLINGS)
    if not 0 < size < 2**62:
        raise ValueError(f"the number of observations must be positive and below 2^62, not {size}")
    counts = SAMPLINGS[sampling](matrix.shape, size, rng)
    if comparisons:
        np.fill_diagonal(counts, 0)
    counts = _narrow(counts)
    sums, scatter = NOISES[noise](np.ascontiguousarray(matrix, np.float64), counts, rng)
    rate = size / matrix.size
    if comparisons:
        whole = np.int16 if counts.dtype == np.uint8 else np.int64  # narrow ones transpose faster
        counts = counts.astype(whole)
        sums = sums.astype(whole) if noise == "bernoulli" else sums
        both, wins = counts + transposed(counts), sums + transposed(counts - sums)
        if scatter is not None:  # pooling (i, j) with (j, i) adds the spread between their means
            apart = ((sums**2.0 + (counts - sums) ** 2.0) / np.maximum(counts, 1)).sum()
            scatter = max(float(2 * scatter + apart - (wins**2.0 / np.maximum(both, 1)).sum()), 0.0)
        counts, sums, rate = _narrow(both), wins, 2 * rate
    return unlabelled(
        counts, _narrow(sums), comparisons=comparisons, scatter=scatter, design_rate=rate
    )
