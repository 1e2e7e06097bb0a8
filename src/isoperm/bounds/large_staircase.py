"""Study staircase mixtures at sizes far too large to draw, by two normal approximations.

A run has r cells in each row, and r grows with n. So its data reduce to two independent
normal statistics: one for the difference of the rows' means, and one for their common level.
The experiments differ only in how much a cell tells of each.
The blocks are independent and many, so the sum of their log-likelihood ratios is normal too.
docs/staircase.md has the argument.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import erf

from isoperm.arrays import Floats
from isoperm.bounds.mixtures import staircase_shape
from isoperm.bounds.testing import log_difference_density, log_sum_exp

#: Here Fisher's information does not depend on the level. With ``equal-counts`` each cell has
#: exactly one outcome, and the difference of the rows is seen.
_FIXED = {"both-rows": (0.5, 2.0), "equal-counts": (0.5, 0.0), "substitute": (1.0, 0.0)}
#: The blocks' levels are spread evenly. These few stand for them all.
_PLACES = np.linspace(0.1, 0.9, 5)
#: The level shows the hidden run to within a few *windows*: runs whose signals add up to 1.
#: More than this many windows in a block add nothing, and a window needs no finer runs than these.
MOST_WINDOWS, _RUNS_IN_A_WINDOW, _LEAST_RUNS = 256, 8, 256
_RUNS_AT_A_TIME = 1_000_000


class Staircase(NamedTuple):
    """There are t blocks of s runs of r columns. Every other block hides a step of height h."""

    stairs: int
    positions: int
    width: int
    height: float
    #: These are the lowest level and the highest.
    levels: tuple[float, float]

    @property
    def blocks(self) -> int:
        return math.ceil(self.stairs / 2)

    @property
    def squared_radius(self) -> float:
        return self.blocks * self.width * self.height**2

    def signals(self, experiment: str) -> list[tuple[float, float]]:
        """Give a run's squared step in deviations, in difference and in level, at each level."""
        levels = np.interp(_PLACES, (0, 1), self.levels)
        found = (information(experiment, float(level)) for level in levels)
        step = self.width * self.height**2
        return [(step * on_difference, step * on_level) for on_difference, on_level in found]


def paper_staircase(n_columns: int, delta: float = 1 / 4) -> Staircase:
    """Build the staircase of section A.4.2 at N = n^2, with the repaired levels."""
    stairs, positions, width = staircase_shape(n_columns, 1.0)
    return Staircase(stairs, positions, width, delta / stairs, levels=(1 / 4, 3 / 4))


def low_staircase(n_columns: int, delta: float = 1 / 4) -> Staircase:
    """Build ours with t = s = n^(1/5), at levels near n^(-1/10), which a difference hides."""
    top, stairs = n_columns ** (-1 / 10), round(n_columns ** (1 / 5))
    width = n_columns // stairs**2
    return Staircase(stairs, stairs, width, delta * top / stairs, levels=(top / 2, top))


def fine_staircase(n_columns: int, delta: float = 1 / 4) -> Staircase:
    """Build ours with t = n^(1/3) and s = n^(1/6), so that even both rows hide a block's run."""
    stairs, positions = round(n_columns ** (1 / 3)), round(n_columns ** (1 / 6))
    width = n_columns // (stairs * positions)
    return Staircase(stairs, positions, width, delta / stairs, levels=(1 / 4, 3 / 4))


@cache
def information(experiment: str, level: float) -> tuple[float, float]:
    """Give a column's Fisher information on v - u and (u + v) / 2, at a Gaussian outcome a cell."""
    if experiment != "difference":
        return _FIXED[experiment]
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
    """Draw a block's log-likelihood ratios. ``signals`` are squared steps in deviations."""
    difference, level = signals
    hidden = rng.integers(positions, size=draws)
    apart = rng.normal(0, math.sqrt(difference), (draws, positions))
    raised = rng.normal(0, math.sqrt(level), (draws, positions))
    apart[np.arange(draws), hidden] += difference
    # The level is half a step up in the hidden run, and a whole step after it.
    raised[np.arange(draws), hidden] += level / 2
    np.add(raised, level, out=raised, where=np.arange(positions) > hidden[:, None])
    where = raised / 2 - np.cumsum(raised - level / 2, axis=1)
    return log_sum_exp(where + apart) - log_sum_exp(where - apart)


def _block_squares(
    positions: int,
    signals: tuple[float, float],
    draws: int,
    rng: np.random.Generator,
    most_windows: float,
) -> Floats:
    """Draw one block's squared log-likelihood ratios, at a cost that does not grow with s.

    Neighbouring runs are about equally likely to be the hidden one. So g of them can be drawn as
    one, which multiplies the squares by g.
    """
    difference, level = signals
    kept = min(positions, most_windows / level) if level else positions
    runs = round(min(kept, max(_RUNS_IN_A_WINDOW * kept * level, _LEAST_RUNS)))
    merged = kept / runs
    pieces = np.array_split(np.arange(draws), min(-(-draws * runs // _RUNS_AT_A_TIME), draws))
    ratios = [
        _block_ratios(runs, (difference, merged * level), draws=len(piece), rng=rng)
        for piece in pieces
    ]
    return np.concatenate(ratios) ** 2 / merged


def ratio_variance(
    staircase: Staircase,
    experiment: str,
    draws: int,
    rng: np.random.Generator,
    most_windows: float = MOST_WINDOWS,
) -> Floats:
    """Draw numbers whose mean is the variance of the whole log-likelihood ratio."""
    each = -(-draws // len(_PLACES))
    squares = [
        _block_squares(staircase.positions, signals, each, rng=rng, most_windows=most_windows)
        for signals in staircase.signals(experiment)
    ]
    return staircase.blocks * np.mean(squares, axis=0)


def variation(
    staircase: Staircase, experiment: str, draws: int, rng: np.random.Generator
) -> tuple[float, float]:
    """Estimate the total variation between the two orders, and its Monte Carlo error."""
    variances = ratio_variance(staircase, experiment, draws=draws, rng=rng)
    mean, error = variances.mean(), variances.std() / math.sqrt(len(variances))
    # A normal log-likelihood ratio with variance v has the total variation erf(sqrt(v / 8)).
    centre, above = erf(np.sqrt(np.array([mean, mean + error]) / 8))
    return float(centre), float(above - centre)
