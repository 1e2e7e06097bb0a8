"""Draw subsamples of observations that are held as counts and sums."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoperm.observations import Observations
from isoperm.permute import transposed


def split_in_two(observations: Observations, rng: np.random.Generator) -> list[Observations]:
    """Send each outcome to one of two halves by a fair coin, as step 0 of Algorithm 3.

    Under Poissonization the halves are independent, each with half the rate. The halves of
    equal size in the text would be neither independent nor Poisson.
    """
    counts = _whole_counts(observations)
    if counts.max() < 16:  # count the ones among so many random bits: faster than a binomial
        masks = (np.uint16(1) << counts.astype(np.uint16)) - np.uint16(1)
        taken = np.bitwise_count(rng.integers(2**16, size=counts.shape, dtype=np.uint16) & masks)
    else:
        taken = rng.binomial(counts, 0.5)
    taken = taken.astype(counts.dtype)
    return _divide(observations, counts, taken, observations.rate / 2, rng)


def subsample(
    observations: Observations, size: int, rate: float, rng: np.random.Generator
) -> Observations:
    """Keep ``size`` of the outcomes, chosen without replacement, as a sample of this rate."""
    counts = _whole_counts(observations)
    taken = rng.multivariate_hypergeometric(counts.ravel().astype(np.int64), size)
    return _divide(
        observations, counts, taken.reshape(counts.shape).astype(counts.dtype), rate, rng
    )[0]


def _whole_counts(observations: Observations) -> NDArray[Any]:
    """Give the counts, and of comparisons only the upper triangle, where each game occurs once."""
    counts = observations.dense()[0]
    if counts.dtype.kind == "f" or counts.dtype == np.uint64:
        if (counts % 1).any():
            raise ValueError("splitting the sample needs whole-number counts")
        counts = counts.astype(np.int64)
    return np.ascontiguousarray(np.triu(counts) if observations.comparisons else counts)


def _divide(
    observations: Observations,
    counts: NDArray[Any],
    taken: NDArray[Any],
    rate: float,
    rng: np.random.Generator,
) -> list[Observations]:
    """Divide the sample into a part with ``taken`` of each cell's outcomes, and the rest.

    The part's sum follows its exact conditional law for binary outcomes, for Gaussian ones
    (given their variance) and for cells that go one way whole. Otherwise it has that law's
    mean and variance.
    """
    all_counts, sums = observations.dense()
    binary = observations.in_unit_interval and (sums.dtype.kind != "f" or not (sums % 1).any())
    part = sums * ((taken == counts) & (counts > 0))
    shared = np.flatnonzero((taken > 0) & (taken < counts))
    k, drawn, total = (table.take(shared).astype(np.float64) for table in (counts, taken, sums))
    if binary and k.max(initial=0) < 1e9:
        whole = (numbers.astype(np.int64) for numbers in (total, k - total, drawn))
        share = rng.hypergeometric(*whole).astype(np.float64)
    else:
        freedom = all_counts.sum(dtype=np.float64) - np.count_nonzero(all_counts)
        variance = (observations.scatter or 0.0) / max(freedom, 1)
        share = rng.normal(total * drawn / k, np.sqrt(variance * drawn * (k - drawn) / k))
        part = part.astype(np.float64)
    part.flat[shared] = share
    if observations.comparisons:
        taken, part = taken + transposed(taken), part + transposed(taken - part)
    parts = [((taken, part), rate), ((all_counts - taken, sums - part), observations.rate - rate)]
    return [replace(observations, held=held, design_rate=r, scatter=None) for held, r in parts]
