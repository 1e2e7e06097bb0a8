"""Values that were each found by two independent routes."""

import numpy as np
import pytest
from scipy.stats import poisson

from isoperm.bounds import divergences as d
from isoperm.bounds.assouad import Hypercube
from isoperm.bounds.inequalities import too_few, too_many
from isoperm.bounds.mixtures import bump_mixture, chi_square, staircase_mixture
from isoperm.bounds.testing import Trials, log_difference_density


def bernoulli_bump_variation():
    """One column: sum the library's likelihood ratio over the ones and zeros of both rows."""
    outcomes = np.indices((16,) * 4).reshape(4, -1)
    chances = poisson.pmf(outcomes, np.array([[0.5], [0.75], [0.5], [0.25]])).prod(axis=0)
    ones, zeros = outcomes[:2, :, None], outcomes[2:, :, None]
    trials = Trials(bump_mixture(1, 1.0, "bernoulli", 0.25), 1.0, "bernoulli", ones + zeros, ones)
    return chances @ np.tanh(np.abs(trials.both_rows_ratio()) / 2)


def gaussian_bump_variation():
    """Swapping the rows moves two cells by 1/4 each, which is like one cell seen twice as often."""
    return d.total_variation(0.5, 0.75, 2.0, "gaussian")


def variance_of_the_difference():
    x = np.linspace(-40, 40, 4001)
    density = np.exp(log_difference_density(x, 0.25, 0.5, 1.0, "gaussian"))
    return np.trapezoid(x**2 * density, x) - np.trapezoid(x * density, x) ** 2


def one_flip():
    cube, signs = Hypercube((6, 4), (3, 2), 0.5, base=0.0), np.ones((3, 2), int)
    flipped = signs.copy()
    flipped[0, 0] = -1
    return cube.matrix(signs), cube.matrix(flipped)


GOLDEN = [
    (lambda: d.kl_divergence(0.75, 0.5, 0.7, "gaussian"), 0.021875),
    (lambda: d.kl_divergence(0.75, 0.5, 0.7, "bernoulli"), 0.0915684251588),
    (lambda: d.bernoulli_kl_of_y(0.75, 0.5, 0.7), 0.0378691817568),
    (lambda: d.variance_of_y(0.75, 0.7, "bernoulli"), 1.07142857143),
    (lambda: d.variance_of_y(0.75, 0.7, "gaussian"), 2.23214285714),
    (lambda: chi_square(0.5, 2, 3, 0.25, "bernoulli"), 0.0946751388959),
    (lambda: chi_square(0.5, 2, 3, 0.25, "gaussian"), 0.0222065560004),
    (bernoulli_bump_variation, 0.270755052964),
    (gaussian_bump_variation, 0.125682872558),
    (
        lambda: np.exp(log_difference_density(np.array(0.3), 0.25, 0.5, 1.0, "gaussian")),
        0.219864303868,
    ),
    (variance_of_the_difference, 2.3125),
    (lambda: too_many(20, repaired=False)[0], 0.00345434197586),
    (lambda: too_few(20, repaired=False)[0], 0.000176302897739),
    (lambda: (np.subtract(*one_flip()) ** 2).sum(), 0.04),
    (lambda: d.kl_divergence(*one_flip(), 1.0, "bernoulli").sum(), 0.281000213826),
    (lambda: staircase_mixture(1024, 1.0, "gaussian").squared_radius, 0.147959183673),
]


@pytest.mark.parametrize(("compute", "expected"), GOLDEN, ids=[f"G{k + 1}" for k in range(16)])
def test_golden_value(compute, expected):
    assert compute() == pytest.approx(expected, rel=1e-9)
