"""Draw sums over blocks of a square noisy sorting matrix, without the matrix.

Under Poissonized Bernoulli sampling the ones and the zeros in any set of cells are
independent Poisson counts. Rows and columns are numbered by their true rank here.
"""

import numpy as np

from isoperm.arrays import Floats, Order


def true_block_sums(n: int, gap: float, blocks: list[Order]) -> Floats:
    """Sum M* over each block (line) in each row."""
    sums = np.empty((len(blocks), n))
    for line, block in zip(sums, blocks, strict=True):
        # Row i is at 1/2 in column n - 1 - i, above it to the right and below it to the left.
        on_edge = np.bincount(n - 1 - block, minlength=n)
        line[:] = len(block) / 2 + gap * (2 * np.cumsum(on_edge) - on_edge - len(block))
    return sums


def draw_block_totals(
    n: int, gap: float, blocks: list[Order], rate: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw the count and the sum of the outcomes in each block (line) and row."""
    expected = true_block_sums(n, gap, blocks)
    sizes = np.array([[len(block)] for block in blocks])
    ones = rng.poisson(rate * expected).astype(np.float64)
    return ones + rng.poisson(rate * (sizes - expected)), ones


def draw_block_wins(n: int, gap: float, blocks: list[Order], rng: np.random.Generator) -> Floats:
    """Draw the sum in each block (line) and row, with exactly one outcome in each cell."""
    wins = np.empty((len(blocks), n))
    for line, block in zip(wins, blocks, strict=True):
        on_edge = np.bincount(n - 1 - block, minlength=n)
        high = np.cumsum(on_edge) - on_edge
        low = len(block) - high - on_edge
        line[:] = rng.binomial([low, on_edge, high], [[0.5 - gap], [0.5], [0.5 + gap]]).sum(axis=0)
    return wins


def order_errors(order: Order, gap: float) -> Floats:
    """Give each R_i. Rows d ranks apart differ by 2 gap in d - 1 columns and by gap in two."""
    distances = np.abs(order - np.arange(len(order)))
    return gap**2 * np.maximum(4 * distances - 2, 0) / len(order)
