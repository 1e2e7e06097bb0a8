"""Other papers have tested estimators of these matrices on the families here."""

import numpy as np
from scipy.special import ndtr

from isoperm.arrays import Floats
from isoperm.simulate.families import Shape, additive


def thurstone(shape: Shape, rng: np.random.Generator, slope: float = 3.0) -> Floats:
    """Apply the normal distribution function to evenly spaced abilities."""
    return ndtr(slope * (2 * additive(shape, rng) - 1))


def outward_diagonals(shape: Shape, rng: np.random.Generator) -> Floats:
    """Each entry is uniform between its inner neighbours and 1, diagonal by diagonal.

    After Shah, Balakrishnan, Guntuboyina and Wainwright (2016). Another shape takes evenly
    spaced rows or columns of the square matrix.
    """
    n = max(shape)
    wins, diagonal = np.empty((n, n)), np.full(n, 0.5)
    flat = wins.reshape(-1)
    flat[:: n + 1] = diagonal
    for distance in range(1, n):
        least = np.maximum(diagonal[:-1], diagonal[1:])
        diagonal = least + (1 - least) * rng.random(n - distance)
        flat[distance * n :: n + 1] = diagonal
        flat[distance : n * (n - distance) : n + 1] = 1 - diagonal
    rows, columns = (np.arange(length) * n // length for length in shape)
    return wins[np.ix_(rows, n - 1 - columns)]


def two_rows(shape: Shape, rng: np.random.Generator) -> Floats:
    """Repeat two rows that differ by 1 / k on k runs of k columns, for k near n2^(1/3).

    After Liu and Moitra (2020), for whom no test of two rows alone can tell them apart.
    """
    k = round(shape[1] ** (1 / 3))
    place = np.arange(shape[1]) * k / shape[1]
    upper = np.arange(shape[0]) >= shape[0] // 2
    return (np.floor(place) + np.outer(upper, place % 1 >= 1 - k * k / shape[1])) / k
