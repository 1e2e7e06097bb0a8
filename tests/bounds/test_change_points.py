from itertools import product

import numpy as np
import pytest
from scipy.stats import binom, norm, poisson

from isoperm.bounds.change_points import bayes_risk, chances_of_high, draw_matrix, tuned
from isoperm.bounds.divergences import draw_cells
from isoperm.simulate.classes import is_bivariate_isotonic
from isoperm.simulate.hard_families import place_chances


def lines(width, jump):
    """Every possible line, by its place."""
    return 0.5 + jump * ((np.arange(width) >= np.arange(width + 1)[:, None]) - 0.5)


@pytest.mark.parametrize("noise", ["bernoulli", "gaussian"])
def test_the_posterior_is_that_of_brute_force(noise, rng):
    possible = lines(7, 0.6)
    counts, sums = draw_cells(possible[rng.integers(8, size=30)], 1.5, noise, rng)
    for count, total, found in zip(
        counts, sums, chances_of_high(counts, sums, 0.6, noise), strict=True
    ):
        if noise == "bernoulli":
            cells = binom.pmf(total, count, possible)
        else:
            cells = norm.pdf(total, count * possible, np.sqrt(np.maximum(count, 1)))
        posterior = place_chances(7) * cells.prod(axis=1)
        assert found == pytest.approx(posterior @ (possible > 0.5) / posterior.sum())


def test_the_bayes_risk_is_that_of_a_sum_over_all_outcomes(rng):
    n, rate = 4, 0.5
    share, jump = tuned((n, n), rate * n * n, "bernoulli")
    width = round(share * n)
    possible, loss = lines(width, jump), 0.0
    assert width == 2
    for ones_and_zeros in product(range(7), repeat=2 * width):
        means = rate * np.hstack([possible, 1 - possible])
        joint = place_chances(width) * poisson.pmf(ones_and_zeros, means).prod(axis=1)
        loss += joint @ ((possible - joint @ possible / joint.sum()) ** 2).sum(axis=1)
    risk, error = bayes_risk((n, n), rate * n * n, "bernoulli", 50_000, rng)
    assert abs(risk - 2 * (n - width) * loss / n**2) < 4 * error


@pytest.mark.parametrize("shape", [(2, 2), (64, 64), (9, 70), (70, 9)])
@pytest.mark.parametrize("rate", [0.01, 1, 1000])
def test_the_prior_s_matrices_are_in_the_class(shape, rate, rng):
    matrix = draw_matrix(shape, rng, rate * np.prod(shape), "bernoulli")
    assert matrix.shape == shape and is_bivariate_isotonic(matrix)


@pytest.mark.parametrize(
    ("shape", "noise", "known_columns"),
    [
        ((256, 256), "bernoulli", False),
        ((400, 100), "gaussian", False),
        ((90, 500), "bernoulli", True),
    ],
)
def test_the_best_estimate_of_drawn_matrices_has_the_floor_as_its_error(
    shape, noise, known_columns, rng
):
    cells, errors = np.prod(shape), []
    share, jump = tuned(shape, cells, noise)
    first, width = (round(share * side) for side in shape)
    for _ in range(60):
        matrix = draw_matrix(shape, rng, cells, noise)
        for own in (matrix[first:, :width], matrix[:first, width:].T)[: 2 - known_columns]:
            high = chances_of_high(*draw_cells(own, 1.0, noise, rng), jump, noise)
            errors.append(((0.5 + jump * (high - 0.5) - own) ** 2).sum() / cells)
    floor, _ = bayes_risk(shape, cells, noise, 20_000, rng, known_columns)
    assert sum(errors) / 60 == pytest.approx(floor, rel=0.05)
