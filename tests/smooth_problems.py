"""A simple fit is right on these smooth matrices, which the tests and the benchmarks share."""

import numpy as np
from scipy.special import expit, ndtr

from isoperm import Observations
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.sampling import observe

from random_problems import Case

SMOOTH_RIVALS = "logistic", "usvt", "borda"
#: Each is a function of the rows' and the columns' abilities, which are normal about 0.
KINDS = {
    "logistic": lambda x, y: expit(x + y),
    "thurstone": lambda x, y: ndtr(x + y),
    "additive": lambda x, y: (ndtr(x) + ndtr(y)) / 2,
    "product": lambda x, y: ndtr(x) * ndtr(y),
}
#: Each draws the noise's standard deviations, over 0.3, for a matrix of the given shape.
NOISES = {
    "equal": lambda shape, rng: np.ones(shape),
    "by row": lambda shape, rng: np.ones(shape) * rng.lognormal(size=(shape[0], 1)),
    "by column": lambda shape, rng: np.ones(shape) * rng.lognormal(size=shape[1]),
}


def _matrix(kind, shape, rng, games=False, spread=1.0):
    rows, columns = (np.sort(rng.normal(0, spread, length)) for length in shape)
    isotonic = KINDS[kind](rows[:, None], -rows[::-1] if games else columns)
    return draw_truth(isotonic, "sst" if games else "both-permuted", rng).matrix


def tossed(kind, shape, rate, rng, games=False, spread=1.0):
    """Draw outcomes of 0 or 1: ``rate`` for each cell on average, or for each pair of players."""
    matrix = _matrix(kind, shape, rng, games=games, spread=spread)
    size = rate * matrix.size / (2 if games else 1)
    return Case(f"{kind}, {rate} a cell", matrix, observe(matrix, size, rng, comparisons=games), {})


def with_noise(kind, shape, noise, rng):
    """Draw one real outcome in each cell."""
    matrix = _matrix(kind, shape, rng)
    values = rng.normal(matrix, 0.3 * NOISES[noise](shape, rng))
    return Case(f"{kind}, noise {noise}", matrix, Observations.from_matrix(values), {})


def smooth_ratio(cases):
    """Divide the default's mean error by the least of the rivals', with no allowance."""
    errors = [[case.error(method) for method in ("refined", *SMOOTH_RIVALS)] for case in cases]
    ours, *theirs = np.mean(errors, axis=0)
    return ours / min(theirs)
