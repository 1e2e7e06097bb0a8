"""Put a floor with a real constant under the Frobenius risk, by van Trees's bound. It is ours.

The prior is M = 1/2 + a_i + b_j, with independent effects of density cos^2(pi x / 2h) / h on
[-h, h]. For h <= 1/4 every such matrix is in the permuted class. docs/floors.md derives
the bound.
"""

import math
from functools import cache

import numpy as np

from isoperm.arrays import Floats
from isoperm.bounds.assouad import Shape

_HALF_WIDTHS = 0.25 * 2.0 ** (-np.arange(80) / 8)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


def _density(x: Floats) -> Floats:
    """Give the prior's density at x = effect / h."""
    return np.cos(math.pi * x / 2) ** 2


@cache
def information(half_width: float, noise: str) -> float:
    """Compute kappa, the prior mean of one outcome's Fisher information about its mean."""
    if noise == "gaussian":
        return 1.0
    masses = _WEIGHTS * _density(_NODES)
    variances = 0.25 - (half_width * np.add.outer(_NODES, _NODES)) ** 2
    return float(masses @ (1 / variances) @ masses)


def bound(
    shape: Shape, size: float, noise: str, half_width: float, known_columns: bool = False
) -> float:
    """Bound the prior mean of F from below, for any estimator from Poi(``size``) outcomes.

    With ``known_columns`` the estimator is told b, and only the rows' effects are left to find.
    """
    n_rows, n_columns = shape
    data = size / (n_rows * n_columns) * information(half_width, noise)
    prior = (math.pi / half_width) ** 2
    # The design's eigenvalues, and how often each occurs. Moving a up and b down changes nothing.
    spectrum = [(n_columns, n_rows - 1), (n_rows, n_columns - 1), (n_rows + n_columns, 1)]
    if known_columns:
        spectrum = [(n_columns, n_rows)]
    total = sum(times * value / (data * value + prior) for value, times in spectrum)
    return total / (n_rows * n_columns)


def best_half_width(shape: Shape, size: float, noise: str) -> float:
    """A narrow prior keeps the variance near its largest, but itself tells more."""
    return float(max(_HALF_WIDTHS, key=lambda h: bound(shape, size, noise, h)))


def draw_effects(count: int, rng: np.random.Generator) -> Floats:
    """Draw from the density on [-1, 1], by rejection."""
    effects = np.empty(0)
    while len(effects) < count:
        proposed = rng.uniform(-1, 1, 2 * count)
        effects = np.append(effects, proposed[rng.random(2 * count) < _density(proposed)])
    return effects[:count]


def draw_matrix(
    shape: Shape, rng: np.random.Generator, size: float, noise: str, half_width: float | None = None
) -> Floats:
    """Draw from the prior and sort. By default its width is the one that gives the best bound."""
    rows, columns = (np.sort(draw_effects(length, rng)) for length in shape)
    half_width = best_half_width(shape, size, noise) if half_width is None else half_width
    return 0.5 + half_width * np.add.outer(rows, columns)
