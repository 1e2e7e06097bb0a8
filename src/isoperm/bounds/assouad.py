"""Bound Theorem 3.1(b)'s estimation term by a hypercube of isotonic matrices and Lemma A.7."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfc

from isoperm.arrays import Floats
from isoperm.bounds.divergences import is_gaussian, kl_constant, total_variation

Shape = tuple[int, int]


@dataclass(frozen=True)
class Hypercube:
    """Each of k1 x k2 near-equal blocks steps up or down. ``amplitude`` is the text's lambda.

    The text's matrices start near 0, where its Bernoulli constant 16/3 fails. Ours start at
    ``base`` = 1/4, which keeps them in [1/4, 3/4] for amplitudes up to 1/2.
    """

    shape: Shape
    blocks: Shape
    amplitude: float
    base: float = 0.25

    @property
    def step(self) -> float:
        return self.amplitude / sum(self.blocks)

    @property
    def cells_per_block(self) -> tuple[int, int]:
        """Count the cells in the smallest block and in the largest."""
        sides = [n / k for n, k in zip(self.shape, self.blocks, strict=True)]
        return math.prod(map(math.floor, sides)), math.prod(map(math.ceil, sides))

    def matrix(self, signs: NDArray[np.int64]) -> Floats:
        """Build M^tau from k1 x k2 signs."""
        u, v = (np.arange(n) * k // n for n, k in zip(self.shape, self.blocks, strict=True))
        return self.base + self.step * (u[:, None] + v + 1 + signs[np.ix_(u, v)] / 2)

    def bound(self, distance: float) -> float:
        """Bound the mean of F by Lemma A.7, given the largest total variation of neighbours."""
        share = math.prod(self.blocks) * self.cells_per_block[0] / math.prod(self.shape)
        return share * self.step**2 / 8 * max(1 - distance, 0.0)

    def pinsker_bound(self, size: float) -> float:
        """Compute (A.18), which uses the Bernoulli constant for both kinds of noise."""
        divergence = kl_constant("bernoulli") * self.block_rate(size) * self.step**2
        return self.bound(math.sqrt(divergence / 2))

    def exact_bound(self, size: float, noise: str, ends_only: bool = False) -> float:
        """Use the exact total variation, at its worst level, in place of Pinsker's inequality.

        The worst is at or near an end. ``ends_only`` gives a quick estimate, and not a bound.
        """
        levels = 1 if is_gaussian(noise) else sum(self.blocks) - 1
        steps = np.array([0, levels - 1]) if ends_only else np.arange(levels)
        low = self.base + self.step * (steps + 0.5)
        return self.bound(total_variation(low, low + self.step, self.block_rate(size), noise).max())

    def block_rate(self, size: float) -> float:
        return size * self.cells_per_block[1] / math.prod(self.shape)


def _whole_root(x: float, degree: int) -> int:
    return max(math.floor(x ** (1 / degree) * (1 + 1e-12)), 1)


def paper_hypercube(shape: Shape, size: float) -> Hypercube:
    """Take the text's k1 and k2 for this N, and an amplitude that keeps (A.17) above 1/2."""
    short, long = sorted(shape)
    few = min(_whole_root(size, 4), short)
    many = few if size <= short**4 else min(_whole_root(size / short, 3), long)
    amplitude = min(0.5, (few + many) * math.sqrt(3 * few * many / (32 * size)))
    return Hypercube(shape, (many, few) if shape[0] >= shape[1] else (few, many), amplitude)


@cache
def best_hypercube(shape: Shape, size: float, noise: str) -> Hypercube:
    """Search k1, k2 and the amplitude by a normal approximation, then judge the leaders closely."""
    # Gaussian noise needs no distance from 0 and 1, and so may use the whole interval.
    deviation, base = (1.0, 0.0) if is_gaussian(noise) else (math.sqrt(3 / 16), 0.25)

    def counts(n: int) -> list[int]:
        widths = np.unique(np.geomspace(1, n, 24).round()).astype(int)
        return sorted({*(n // widths).tolist(), *range(1, min(n, 8) + 1)})

    def promise(cube: Hypercube) -> float:
        signal = cube.step * math.sqrt(cube.block_rate(size) / 8) / deviation
        return cube.bound(1 - erfc(signal))

    def tuned(blocks: Shape) -> Hypercube:
        # x^2 Phi(-x / 2) peaks where the step is x = 2.38 standard errors.
        rate = Hypercube(shape, blocks, 0.0).block_rate(size)
        amplitude = 2.38 * deviation * sum(blocks) / math.sqrt(rate)
        return Hypercube(shape, blocks, min(amplitude, 1 - 2 * base), base)

    cubes = [tuned((k1, k2)) for k1 in counts(shape[0]) for k2 in counts(shape[1])]
    leaders = [*sorted(cubes, key=promise)[-3:], paper_hypercube(shape, size)]
    return max(leaders, key=lambda cube: cube.exact_bound(size, noise, ends_only=True))


def draw_matrix(
    shape: Shape, rng: np.random.Generator, size: float, noise: str, amplitude: float | None = None
) -> Floats:
    """Draw a uniform corner of the best hypercube, or of one with its blocks and this amplitude."""
    cube = best_hypercube(shape, size, noise)
    if amplitude is not None:
        cube = replace(cube, amplitude=amplitude, base=min(cube.base, (1 - amplitude) / 2))
    return cube.matrix(rng.choice([-1, 1], cube.blocks))
