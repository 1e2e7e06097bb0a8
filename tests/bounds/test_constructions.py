import math
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import poisson

from isoperm.bounds import assouad, fano, rates, regimes
from isoperm.bounds.divergences import NOISES, kl_divergence, total_variation
from isoperm.bounds.mixtures import (
    MIXTURES,
    draw_bump_matrix,
    draw_staircase_matrix,
    staircase_mixture,
)
from isoperm.bounds.testing import (
    Trials,
    error_of,
    log_difference_density,
    substitute_ratio,
    variation_of,
)
from isoperm.simulate.classes import is_bivariate_isotonic, is_row_permuted


@pytest.mark.parametrize("length", [1, 8, 21, 48])
def test_the_code_has_its_size_and_distance(length):
    words = fano.gilbert_varshamov_code(length)
    assert len(words) >= math.exp(length / 8)
    assert (
        length / 4
        <= pdist(words, "cityblock").min()
        == fano.fano_bound((length, 3), 50, "gaussian").distance
    )


@pytest.mark.parametrize("noise", NOISES)
def test_fano_s_divergence_is_the_mean_over_the_packing(noise):
    found = fano.best_fano_bound((16, 3), 200, noise)
    packing = [
        fano.packing_matrix(word, 3, found.height) for word in fano.gilbert_varshamov_code(16)
    ]
    assert all(map(is_row_permuted, packing))
    assert found.divergence == pytest.approx(
        np.mean([kl_divergence(a, b, 200 / 48, noise).sum() for a, b in permutations(packing, 2)])
    )
    assert found.bound >= fano.fano_bound((16, 3), 200, noise).bound > 0


def test_long_codes_are_counted_and_say_so():
    assert [fano.fano_bound((n, 2), 1e4, "gaussian").code for n in (40, 5000)] == [
        "listed",
        "counted",
    ]
    assert fano.counted_log_size(12, 3) == pytest.approx(math.log(2**12 / (1 + 12 + 66)))


def test_every_corner_of_the_hypercube_is_isotonic_and_apart():
    cube = assouad.Hypercube((7, 3), (3, 3), 0.5)
    signs = np.array(list(product([-1, 1], repeat=9)))
    corners = np.array([cube.matrix(corner.reshape(3, 3)) for corner in signs])
    assert (
        all(map(is_bivariate_isotonic, corners)) and 0.25 <= corners.min() < corners.max() <= 0.75
    )
    ratios = pdist(corners.reshape(512, -1), "sqeuclidean") / pdist(signs / 2, "cityblock")
    assert (ratios.min(), ratios.max()) == pytest.approx(
        [cube.step**2 * cells for cells in cube.cells_per_block]
    )


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("shape", [(16, 16), (50, 7), (7, 50), (9, 1)])
def test_assouad_s_bounds_improve_in_turn(noise, shape, rng):
    for size in (1, 100, 1e4, 1e7, 1e12):
        paper, best = (
            assouad.paper_hypercube(shape, size),
            assouad.best_hypercube(shape, size, noise),
        )
        assert (
            0
            <= paper.pinsker_bound(size)
            <= paper.exact_bound(size, noise)
            <= best.exact_bound(size, noise)
        )
        assert (
            best.exact_bound(size, noise)
            > rates.isotonic_lower(size, max(shape), min(shape)) / 1000
        )
        assert is_bivariate_isotonic(assouad.draw_matrix(shape, rng, size, noise))


def test_the_last_regime_has_the_constant_3_over_512():
    assert assouad.paper_hypercube((4, 3), 1000).pinsker_bound(1000) == pytest.approx(
        3 / 512 * 12 / 1000
    )


def test_bernoulli_total_variation_is_half_the_l1_distance():
    ones, zeros = np.indices((60, 60))
    p, q = (
        poisson.pmf(ones, 9 * mean) * poisson.pmf(zeros, 9 * (1 - mean)) for mean in (0.3, 0.45)
    )
    assert total_variation(0.3, 0.45, 9, "bernoulli") == pytest.approx(np.abs(p - q).sum() / 2)
    exact, bound = (total_variation(0.3, 0.302, rate, "bernoulli") for rate in (100_000, 100_001))
    assert exact < bound < 1.3 * exact


@pytest.mark.parametrize("noise", NOISES)
def test_mixtures_meet_their_conditions_at_any_size(noise, rng):
    for build, n, rate in product(MIXTURES.values(), (1, 2, 17, 300), (0.01, 0.3, 1)):
        mixture = build(n, rate, noise)
        lower, upper = mixture.draw(5, rng)
        assert (lower <= upper).all() and 0.25 <= lower.min() <= upper.max() <= 0.75
        assert ((upper - lower) ** 2).sum(axis=1) == pytest.approx(mixture.squared_radius)
        assert mixture.certified_variation(rate, noise) <= 0.5
        assert not mixture.staircase or np.diff([lower, upper]).min(initial=0) > -1e-15
    for draw in (draw_bump_matrix, draw_staircase_matrix):
        assert is_bivariate_isotonic(draw((5, 40), rng, 200, noise))


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("name", MIXTURES)
def test_likelihood_ratios_integrate_to_one_and_beat_the_other_tests(name, noise, rng):
    trials = Trials.draw(MIXTURES[name](64, 1.0, noise, 0.3), 1.0, noise, 20_000, rng)
    full, local = trials.both_rows_ratio(), trials.difference_ratio()
    for ratio in (full, local):
        assert np.exp(-ratio).mean() == pytest.approx(1, abs=0.05)
        assert error_of(ratio) == pytest.approx((1 - variation_of(ratio)[0]) / 2, abs=0.012)
    assert variation_of(local)[0] < variation_of(full)[0]
    assert (
        error_of(full)
        < min(error_of(trials.sum_statistic()), error_of(trials.block_sum_statistic())) + 0.005
        < 0.5
    )


def test_the_three_experiments_on_the_staircase_differ(rng):
    mixture = staircase_mixture(1024, 1.0, "gaussian")
    trials = Trials.draw(mixture, 1.0, "gaussian", 3000, rng)
    ratios = (
        trials.both_rows_ratio(),
        trials.difference_ratio(),
        substitute_ratio(mixture, 1.0, 3000, rng),
    )
    assert [variation_of(ratio)[0] for ratio in ratios] == pytest.approx(
        [0.100, 0.088, 0.139], abs=0.007
    )


def test_the_difference_of_two_rows_reveals_their_common_level():
    low, high = (
        log_difference_density(np.array(4.0), level, level, 1.0, "gaussian")
        for level in (0.25, 0.75)
    )
    assert high - low > 0.3


def test_rates_at_a_point_by_hand():
    size, n, log = 1e6, 100, math.log(100)
    assert rates.vartheta(size, n, n) == pytest.approx(1e-4 * log**2 + (1e-4 * log) ** (2 / 3))
    assert rates.least_squares_upper(size, n, n) == pytest.approx(
        1e-4 * log + rates.vartheta(size, n, n)
    )
    assert rates.minimax_lower(size, n, n) == pytest.approx(1e-4 + 1e-3)
    assert (rates.max_row_lower(size, n), rates.pdd_lower(size, n)) == pytest.approx((1e-2, 1e-3))
    assert rates.sorting_upper(size, n, n) == pytest.approx(
        (1e-4 * log) ** 0.75 + rates.vartheta(size, n, n)
    )
    assert rates.tds_row_upper(size, n, zeta=2) == pytest.approx(4 * (1e-4 * log) ** 0.5)
    assert rates.prior_work_upper(size, n) == pytest.approx(1e-2 * log**2)
    assert rates.least_squares_upper(0.5, 1, 1) == 1


@pytest.mark.parametrize("aspect", [Fraction(1, 4), Fraction(3, 4), Fraction(1)])
def test_derived_regimes_are_the_exponents_of_the_formula(aspect):
    n = 1e40
    for growth in (Fraction(k, 4) for k in range(1, 24)):
        term = [
            term
            for start, term in regimes.regimes(regimes.minimax, aspect)
            if start.exponent(aspect, 0) <= growth
        ][-1]
        measured = math.log(rates.minimax_lower(n**growth, n, n**aspect), n)
        assert measured == pytest.approx(float(term.exponent(aspect, growth)), abs=0.01)
