import math

import numpy as np
import pytest
from scipy.integrate import dblquad
from scipy.stats import kstest

from isoperm.bounds import van_trees
from isoperm.simulate.classes import is_bivariate_isotonic
from isoperm.simulate.sampling import observe


def design(n_rows, n_columns):
    """From the effects to the cells."""
    rows, columns = np.indices((n_rows, n_columns)).reshape(2, -1)
    return np.hstack([np.eye(n_rows)[rows], np.eye(n_columns)[columns]])


@pytest.mark.parametrize("half_width", [0.1, 0.25])
def test_the_closed_form_is_the_matrix_inequality(half_width):
    def weighted_information(x, y):
        density = (math.cos(math.pi * x / 2) * math.cos(math.pi * y / 2)) ** 2
        return density / (0.25 - (half_width * (x + y)) ** 2)

    kappa, cells, size = dblquad(weighted_information, -1, 1, -1, 1)[0], design(5, 3), 900
    information = size / 15 * kappa * cells.T @ cells + (math.pi / half_width) ** 2 * np.eye(8)
    expected = np.trace(cells @ np.linalg.solve(information, cells.T)) / 15
    assert van_trees.bound((5, 3), size, "bernoulli", half_width) == pytest.approx(expected)


def test_the_floor_is_near_a_half_over_n():
    def scaled(n):
        half_width = van_trees.best_half_width((n, n), n * n, "bernoulli")
        return n * van_trees.bound((n, n), n * n, "bernoulli", half_width)

    assert 0.4 < scaled(1024) < scaled(10**7) < 0.5
    assert scaled(10**7) > 0.499


def test_the_prior_has_its_law_and_lies_in_the_class(rng):
    effects = van_trees.draw_effects(20_000, rng)
    assert kstest(effects, lambda x: (x + 1) / 2 + np.sin(np.pi * x) / (2 * np.pi)).pvalue > 0.01
    assert is_bivariate_isotonic(van_trees.draw_matrix((300, 200), rng, 10**6, "bernoulli"))


@pytest.mark.parametrize("noise", ["bernoulli", "gaussian"])
def test_an_estimator_that_knows_the_prior_is_just_above_the_floor(noise, rng):
    """So the floor is valid here, and a tenth more would not be."""
    n, size = 40, 40 * 40 * 64
    cells, half_width = design(n, n), van_trees.best_half_width((n, n), size, noise)
    penalty = (0.25 if noise == "bernoulli" else 1) / (half_width**2 * (1 / 3 - 2 / math.pi**2))
    errors = []
    for _ in range(150):
        truth = van_trees.draw_matrix((n, n), rng, size, noise)
        counts, sums = (part.ravel() for part in observe(truth, size, rng, noise).dense())
        normal = (cells.T * counts) @ cells + penalty * np.eye(2 * n)
        effects = np.linalg.solve(normal, cells.T @ (sums - counts / 2))
        errors.append(np.mean((0.5 + cells @ effects - truth.ravel()) ** 2))
    floor = van_trees.bound((n, n), size, noise, half_width)
    assert floor < np.mean(errors) + 3 * np.std(errors) / 150**0.5 < 1.1 * floor
