"""The staircase mixture at sizes far too large to draw, by two normal approximations.

A run has r cells in each row, and r grows like sqrt(n). So its data reduce to two independent
normal statistics: one for the difference of the rows' means, and one for their common level.
The experiments of :mod:`isoperm.bounds.testing` differ only in how much a cell tells of each.
The blocks are independent and many, so the sum of their log-likelihood ratios is normal too.
"""

import math

import numpy as np
from scipy.special import erf

from isoperm.bounds.divergences import Floats
from isoperm.bounds.mixtures import staircase_shape
from isoperm.bounds.testing import log_difference_density

EXPERIMENTS = ("both-rows", "difference", "substitute")
#: The blocks' levels are spread evenly from 1/4 to 3/4.
_LEVELS = np.linspace(0.25, 0.75, 11)[1::2]
_RUNS_AT_A_TIME = 1_000_000


def information(experiment: str, level: float) -> tuple[float, float]:
    """Fisher's, of one column at one Gaussian outcome a cell: on v - u, and on (u + v) / 2."""
    if experiment != "difference":
        return {"both-rows": (0.5, 2.0), "substitute": (1.0, 0.0)}[experiment]
    x, step = np.linspace(-16, 16, 641), 1e-3

    def log_density(first: float, second: float) -> Floats:
        return log_difference_density(x, level + first, level + second, 1.0, "gaussian")

    weights = np.exp(log_density(0, 0)) * (x[1] - x[0])
    on_difference = (log_density(-step / 2, step / 2) - log_density(step / 2, -step / 2)) / 2
    on_level = (log_density(step, step) - log_density(-step, -step)) / 2
    return float(weights @ (on_difference / step) ** 2), float(weights @ (on_level / step) ** 2)


def _block_ratios(
    positions: int, signals: tuple[float, float], draws: int, rng: np.random.Generator
) -> Floats:
    """One block's log-likelihood ratios. ``signals`` are a step's squared sizes in deviations."""
    difference, level = signals
    hidden = rng.integers(positions, size=draws)
    apart = rng.normal(0, math.sqrt(difference), (draws, positions))
    raised = rng.normal(0, math.sqrt(level), (draws, positions))
    apart[np.arange(draws), hidden] += difference
    # The level is half a step up in the hidden run, and a whole step after it.
    raised[np.arange(draws), hidden] += level / 2
    np.add(raised, level, out=raised, where=np.arange(positions) > hidden[:, None])
    where = raised / 2 - np.cumsum(raised - level / 2, axis=1)
    return _log_sum_exp(where + apart) - _log_sum_exp(where - apart)


def _log_sum_exp(terms: Floats) -> Floats:
    """Of each line, which it overwrites. SciPy's makes several copies."""
    largest = terms.max(axis=1)
    terms -= largest[:, None]
    return largest + np.log(np.exp(terms, out=terms).sum(axis=1))


def variation(
    n_columns: int, experiment: str, draws: int, rng: np.random.Generator
) -> tuple[float, float]:
    """The total variation between the two orders at N = n^2, and its Monte Carlo error."""
    stairs, positions, width = staircase_shape(n_columns, 1.0)
    squared_step = width * (1 / 4 / stairs) ** 2
    each, at_once = -(-draws // len(_LEVELS)), max(_RUNS_AT_A_TIME // positions, 1)
    squares = []
    for level in _LEVELS:
        on_difference, on_level = information(experiment, level)
        signals = squared_step * on_difference, squared_step * on_level
        for first in range(0, each, at_once):
            count = min(at_once, each - first)
            squares += list(_block_ratios(positions, signals, draws=count, rng=rng) ** 2)
    # A normal log-likelihood ratio with variance v has the total variation erf(sqrt(v / 8)).
    blocks = math.ceil(stairs / 2)
    mean, error = np.mean(squares), np.std(squares) / math.sqrt(len(squares))
    centre, above = erf(np.sqrt(blocks * np.array([mean, mean + error]) / 8))
    return float(centre), float(above - centre)
