"""The mixtures of Theorem 3.2 are random pairs of rows u <= v that are hard to put in order."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats
from isoperm.bounds.divergences import is_gaussian


@dataclass(frozen=True)
class Mixture:
    """In each random block, v exceeds u by ``height`` on one of s runs of r columns.

    In a staircase both rows also rise by ``height`` after that run, and so stay monotone.
    """

    #: Both rows equal this before anything random is added.
    floor: Floats
    #: The columns of the random blocks are laid out as blocks x s x r.
    columns: NDArray[np.intp]
    height: float
    staircase: bool

    @property
    def levels(self) -> Floats:
        """Give each block's floor, shaped to broadcast against ``columns``."""
        return self.floor[self.columns[:, :1, :1]]

    @property
    def squared_radius(self) -> float:
        """Give ||u - v||^2, which is the same for every draw."""
        blocks, _, width = self.columns.shape
        return blocks * width * self.height**2

    def hidden_runs(self, draws: int, rng: np.random.Generator) -> NDArray[np.int64]:
        """Choose the run on which v exceeds u, for each draw (line) and block."""
        blocks, positions, _ = self.columns.shape
        return rng.integers(positions, size=(draws, blocks))

    def rows(self, hidden_runs: NDArray[np.int64]) -> tuple[Floats, Floats]:
        """Build u and v, one pair to a line."""
        # Each column has a block, and a run in it. Outside the random blocks the run is -1.
        block, run = np.zeros(len(self.floor), np.intp), np.full(len(self.floor), -1)
        block[self.columns], run[self.columns], _ = np.indices(self.columns.shape)
        hidden = hidden_runs.take(block, axis=1)
        lower = self.floor + self.height * self.staircase * (run > hidden)
        return lower, lower + self.height * (run == hidden)

    def draw(self, draws: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw u and v, one pair to a line."""
        return self.rows(self.hidden_runs(draws, rng))

    def by_runs(self) -> "Mixture":
        """Make each run one column. A last, shorter run holds nothing random and is left out."""
        width = self.columns.shape[2]
        floor = self.floor[: len(self.floor) // width * width : width]
        return Mixture(floor, self.columns[..., :1] // width, self.height, self.staircase)

    def certified_variation(self, rate: float, noise: str) -> float:
        """Bound the total variation between the two orders as the proof does, by chi-square.

        For a staircase it is about G(u - v), which is not what an estimator sees.
        """
        blocks, positions, width = self.columns.shape
        return math.sqrt(
            2 * blocks * math.log1p(chi_square(rate, width, positions, self.height, noise))
        )

    def risk_bound(self, variation: float, pdd: bool = False) -> float:
        """Bound the mean of R by Lemma A.8. A fair prior errs with chance (1 - TV) / 2."""
        return self.squared_radius / len(self.floor) * (1 - variation) / (4 if pdd else 2)


def chi_square(rate: float, width: int, positions: int, height: float, noise: str) -> float:
    """Compute the divergence of Lemma A.9 exactly."""
    per_outcome = math.expm1(height**2) if is_gaussian(noise) else 4 * height**2
    return math.expm1(rate * width * per_outcome) / positions


def chi_square_bound(rate: float, width: int, positions: int, height: float, noise: str) -> float:
    """Give the bound of Lemma A.9, or infinity where its conditions fail."""
    factor, limit = (2, 2 / 5) if is_gaussian(noise) else (8, 1 / 10)
    signal = rate * height**2 * width
    return factor * signal / positions if height <= 2 / 5 and signal <= limit else math.inf


def bump_mixture(n_columns: int, rate: float, noise: str, delta: float | None = None) -> Mixture:
    """Build the mixture of section A.4.1. Bernoulli noise needs half of the Gaussian height."""
    positions = min(max(math.ceil(math.sqrt(rate * n_columns)), 1), n_columns)
    columns = np.arange(n_columns - n_columns % positions).reshape(-1, positions, 1)
    if delta is None:
        delta = (1 / 4 if is_gaussian(noise) else 1 / 8) / math.sqrt(max(rate, 1.0))
    return Mixture(np.full(n_columns, 0.5), columns, delta, staircase=False)


def staircase_shape(n_columns: int, rate: float) -> tuple[int, int, int]:
    """Choose t, s and r as whole numbers."""
    outcomes = rate * n_columns
    stairs = positions = 1
    if outcomes > 1:
        stairs = min(n_columns, math.ceil((2 * outcomes) ** 0.25))
        positions = min(math.ceil((outcomes / 2) ** 0.25), n_columns // stairs)
    return stairs, positions, n_columns // (stairs * positions)


def staircase_mixture(
    n_columns: int, rate: float, noise: str, delta: float | None = None
) -> Mixture:
    """Build the mixture of section A.4.2, with whole r, s and t, and levels in [1/4, 3/4].

    Block k is at 1/4 + (k - 1) / (2 t); the printed 1/4 + k / t would end above 1. A delta
    beyond 1/2 spreads the levels too, and leaves the unit interval.
    """
    stairs, positions, width = staircase_shape(n_columns, rate)
    if delta is None:
        delta = 1 / 4 if is_gaussian(noise) else 1 / 8
    block_of_column = np.minimum(np.arange(n_columns) // (positions * width), stairs)
    floor = 1 / 4 + block_of_column * max(delta, 1 / 2) / stairs
    columns = np.arange(stairs * positions * width).reshape(stairs, positions, width)[::2]
    return Mixture(floor, columns, delta / stairs, staircase=True)


MIXTURES = {"bump-mixture": bump_mixture, "staircase-mixture": staircase_mixture}


def _embed(mixture: Mixture, n_rows: int, rng: np.random.Generator) -> Floats:
    """Put u and v under rows of zeros, as in (A.24), and sort the columns."""
    if n_rows < 2:
        raise ValueError("a mixture needs at least two rows")
    pair = np.concatenate(mixture.draw(1, rng))
    return np.pad(pair[:, np.argsort(pair.sum(axis=0), kind="stable")], ((n_rows - 2, 0), (0, 0)))


def draw_bump_matrix(
    shape: tuple[int, int],
    rng: np.random.Generator,
    size: float,
    noise: str,
    delta: float | None = None,
) -> Floats:
    return _embed(bump_mixture(shape[1], size / math.prod(shape), noise, delta), shape[0], rng)


def draw_staircase_matrix(
    shape: tuple[int, int],
    rng: np.random.Generator,
    size: float,
    noise: str,
    delta: float | None = None,
) -> Floats:
    return _embed(staircase_mixture(shape[1], size / math.prod(shape), noise, delta), shape[0], rng)
