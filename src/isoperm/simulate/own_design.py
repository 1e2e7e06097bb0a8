"""Draw observations with a user's own noise and sampling design."""

from collections.abc import Callable
from typing import Any

import numpy as np

from isoperm.arrays import Floats
from isoperm.observations import Observations, unlabelled
from isoperm.validation import as_numbers, as_weights


def observed_by(
    observe: Callable[..., Any],
    matrix: Floats,
    samples: int,
    rng: np.random.Generator,
    comparisons: bool,
) -> Observations:
    """Call ``observe(matrix, samples, rng)``, which returns each cell's mean and count.

    With ``comparisons`` each outcome is a game, and counts for both of its players.
    """
    result = observe(matrix.copy(), samples, rng)
    if not (isinstance(result, tuple | list) and len(result) == 2):
        raise TypeError(f"observe must return (means, counts), not a {type(result).__name__}")
    means = as_numbers(result[0], "the means from observe", 2)
    if means.shape != matrix.shape:
        raise ValueError(f"observe returned means of shape {means.shape}, not {matrix.shape}")
    counts = as_weights(result[1], "the counts from observe", means.shape)
    counts = np.where(np.isnan(means), 0.0, counts)
    if comparisons:
        np.fill_diagonal(counts, 0)
    sample = Observations.from_matrix(np.where(counts > 0, means, np.nan), counts)
    if not comparisons:
        return sample
    sums = sample.dense()[1]
    return unlabelled(counts + counts.T, sums + (counts - sums).T, comparisons=True)
