import tracemalloc
from dataclasses import replace
from functools import partial

import choix
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.special import expit

from isoperm import Observations, fit
from isoperm.estimators.refined import search
from isoperm.estimators.refined.model import Model
from isoperm.estimators.rivals.logistic import fit_effects, margins_of
from isoperm.estimators.rivals.two_parameter import fit_two_parameter
from isoperm.metrics import frobenius_error
from isoperm.simulate import families
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.hard_families import (
    block_chain,
    change_points,
    framed,
    offset_blocks,
    sawtooth,
    step_on_ramp,
    strip,
    thin_corners,
)
from isoperm.simulate.sampling import observe

from naive import simulated
from random_problems import draw_case, error_ratio, family_case


def test_bradley_terry_agrees_with_choix(rng):
    games = [pair for pair in rng.integers(12, size=(300, 2)).tolist() if pair[0] != pair[1]]
    model = fit_effects(
        Observations.from_comparisons(*np.transpose(games), np.ones(len(games))), penalty=0.6
    )
    assert_allclose(model.rows, choix.opt_pairwise(12, games, alpha=0.3, tol=1e-10), atol=1e-6)


def test_rasch_agrees_with_a_general_optimiser(rng):
    sample = simulated(families.logistic, (7, 5), 3, rng)[1].observations
    counts, sums = sample.dense()

    def loss(x):
        rows, columns = x[:7], x[7:]
        linear = rows[:, None] + columns
        ridge = 7 * rows.var() + 0.05 * rows.mean() ** 2 + 0.25 * columns @ columns
        return (counts * np.logaddexp(0, linear) - sums * linear).sum() + ridge

    model = fit_effects(sample, (2.0, 0.5))
    assert_allclose(
        [*model.rows, *model.columns], minimize(loss, np.zeros(12), tol=1e-9).x, atol=1e-4
    )


def test_margins_are_the_sums_of_the_dense_table(rng):
    sample = simulated(families.logistic, (30, 20), 0.1, rng)[1].observations
    by_row, by_column = margins_of(sample.cells, sample.cells.sums)
    assert_allclose(by_row, sample.dense()[1].sum(axis=1))
    assert_allclose(by_column, sample.dense()[1].sum(axis=0))


def test_empirical_bayes_finds_the_spread_of_the_effects(rng):
    chances = expit(np.add.outer(rng.normal(0, 0.5, 400), rng.normal(0, 1.5, 400)))
    model = fit_effects(Observations.from_matrix(rng.random(chances.shape) < chances))
    assert np.array(model.penalties) ** -0.5 == pytest.approx([0.5, 1.5], rel=0.1)


def test_the_two_parameter_model_learns_slopes(rng):
    chances = expit(np.outer(rng.normal(size=300), rng.uniform(0.1, 3, 40)))
    sample, cells = (
        Observations.from_matrix(rng.random(chances.shape) < chances),
        np.indices(chances.shape).reshape(2, -1),
    )
    errors = [
        np.var(predict(*cells) - chances.ravel())
        for predict in (fit_two_parameter(sample, 2), fit_effects(sample).predict)
    ]
    assert errors[0] < 0.6 * errors[1]


@pytest.mark.parametrize(
    ("family", "shape", "rate", "details", "gain"),
    [
        (families.noisy_sorting, (400, 400), 1, {}, 4),
        (families.noisy_sorting, (300, 300), 1, {"matrix_class": "sst"}, 4),
        (families.noisy_sorting, (600, 150), 1, {"matrix_class": "rows-permuted"}, 3),
        (families.noisy_sorting, (300, 300), 4, {"noise": "laplace"}, 2),
        (families.noisy_sorting, (500, 500), 0.05, {}, 1.5),
        (families.additive, (300, 300), 1, {}, 1),
        (families.sparse_bump, (400, 400), 1, {}, 5),
    ],
)
def test_refined_beats_borda(family, shape, rate, details, gain, rng):
    truth, problem = simulated(family, shape, rate, rng, **details)
    ours, borda = (
        fit(problem.observations, m, column_order=problem.column_order, bounds=None)
        for m in ("refined", "borda")
    )
    assert ours.converged
    assert gain * frobenius_error(truth.matrix, ours.matrix) < frobenius_error(
        truth.matrix, borda.matrix
    )


def test_real_outcomes_may_be_on_any_scale(rng):
    values = families.maximum((40, 30), rng) + rng.normal(0, 0.3, (40, 30))
    plain, moved = (fit(Observations.from_matrix(v)).matrix for v in (values, 250 * values + 1e6))
    assert_allclose((moved - 1e6) / 250, plain, atol=1e-6)


def test_precise_fractions_are_trusted_more_than_coin_tosses(rng):
    truth = families.maximum((60, 60), rng) * 0.8 + 0.1
    result = fit(Observations.from_matrix(truth + rng.uniform(-0.05, 0.05, truth.shape)))
    assert frobenius_error(truth, result.matrix) < 0.1**2 / 12 / 3


def test_levels_and_weights_follow_the_data(rng):
    sharp, smooth = (
        fit(simulated(f, (400, 400), 1, rng)[1].observations).details
        for f in (families.noisy_sorting, families.logistic)
    )
    assert sharp["levels"] > smooth["levels"] and sharp["shrinkage"] > 0
    assert sharp["weights"]["levels"] > 0.9 and smooth["weights"]["levels"] < 0.3


def test_running_out_of_sweeps_is_reported(rng, monkeypatch):
    monkeypatch.setattr(search, "SWEEP_GAIN", -1e9)
    assert not fit(simulated(families.additive, (20, 20), 1, rng)[1].observations).converged


@pytest.mark.parametrize("seed", range(25))
def test_the_error_is_near_the_best_rival_s_on_random_matrices(seed):
    case = draw_case(seed, longest=120)
    assert error_ratio([case]) <= 1.25, case.description


def outstanding_cell(shape, rng):
    matrix = np.full(shape, 0.05)
    matrix[-1, -1] = 1
    return matrix


@pytest.mark.parametrize(
    ("family", "n", "rate", "matrix_class"),
    [
        (partial(step_on_ramp, ramp=0), 200, 200, "both-permuted"),
        (partial(step_on_ramp, ramp=0), 128, 128, "sst"),
        (step_on_ramp, 128, 64, "both-permuted"),
        (strip, 256, 1, "both-permuted"),
        (change_points, 128, 128, "both-permuted"),
        (outstanding_cell, 150, 150, "both-permuted"),
    ],
)
def test_the_error_is_near_the_best_rival_s_on_hard_matrices(family, n, rate, matrix_class, rng):
    assert error_ratio([family_case(family, n, rate, rng, matrix_class)]) <= 1.25


def test_levels_double_for_detail_within_blocks_and_not_for_their_edges(rng):
    teeth, flat = (
        fit(simulated(family, (512, 512), 1, rng)[1].observations).details["levels"]
        for family in (partial(sawtooth, teeth=16), partial(families.staircase, steps=16))
    )
    assert teeth > flat == (64, 64)


def test_known_columns_get_more_levels_where_a_jump_falls_inside_one(rng):
    truth = np.tile(np.where(np.arange(256) < 130, 0.02, 0.98), (100, 1))
    result = fit(observe(truth, 2 * truth.size, rng), column_order=range(256))
    assert frobenius_error(truth, result.matrix) < 0.1 / 200


@pytest.mark.parametrize("offset", [1, 3])
def test_known_columns_are_cut_at_a_jump_just_off_a_level_s_edge(offset, rng):
    truth = offset_blocks((512, 512), rng, offset)
    result = fit(observe(truth, truth.size, rng), column_order=range(512))
    assert 512 * frobenius_error(truth, result.matrix) < 0.05
    assert max(result.details["levels"]) < 100


@pytest.mark.parametrize(
    ("shape", "matrix_class"),
    [((600, 600), "both-permuted"), ((600, 600), "sst"), ((1500, 300), "rows-permuted")],
)
@pytest.mark.parametrize("heights", [[0.3], [0.48, 0.25, 0.25]])
def test_outlying_rows_get_levels_of_their_own(shape, matrix_class, heights, rng):
    isotonic = np.full(shape, 0.5)
    isotonic[-len(heights) :] += np.array(heights[::-1])[:, None]
    truth = draw_truth(isotonic, matrix_class, rng)
    sample = observe(truth.matrix, 2 * isotonic.size, rng, comparisons=matrix_class == "sst")
    known = truth.column_order if matrix_class == "rows-permuted" else None
    result, outliers = fit(sample, column_order=known), truth.row_order[-len(heights) :]
    assert_allclose(result.matrix[outliers].mean(1), truth.matrix[outliers].mean(1), atol=0.05)
    assert max(result.details["levels"]) < 100


def test_thin_corners_are_found_though_the_logistic_model_nearly_fits(rng):
    assert 512 * family_case(thin_corners, 512, 1, rng).error("refined") < 0.9


def test_a_frame_adds_little_error_to_a_faint_step(rng):
    inside = partial(families.noisy_sorting, gap=4 / 32)
    plain, with_frame = (
        family_case(family, 1024, 1, rng).error("refined") for family in (inside, framed)
    )
    assert with_frame < 1.1 * plain


@pytest.mark.parametrize(("low", "width", "weight"), [(0, 1e-4, 1), (0.5, 1e-9, 1), (0, 1, 0.01)])
def test_tiny_outcomes_or_weights_give_the_same_fit(low, width, weight, rng):
    tosses = rng.random((40, 30)) < families.maximum((40, 30), rng)
    plain = fit(Observations.from_matrix(tosses))
    tiny = fit(Observations.from_matrix(low + width * tosses, np.full(tosses.shape, weight)))
    assert_allclose((tiny.matrix - low) / width, plain.matrix, atol=1e-5)
    assert_allclose(
        (tiny.predict(range(40), 3) - low) / width, plain.predict(range(40), 3), atol=1e-5
    )


def test_many_light_records_are_as_good_as_whole_ones(rng):
    truth, (i, j) = families.noisy_sorting((30, 30), rng), rng.integers(30, size=(2, 400_000))
    tosses = rng.random(len(i)) < truth[i, j]
    whole, light = (
        frobenius_error(truth, fit(Observations.from_records(i, j, tosses, weights)).matrix)
        for weights in (None, np.full(len(i), 0.01))
    )
    assert light < 2 * whole


@pytest.mark.parametrize(("n", "group"), [(256, 10), (40, 4)])
def test_more_data_lower_the_error_on_a_block_chain(n, group, rng):
    errors = []
    for rate in (1, 64, 1024):
        truth, problem = simulated(partial(block_chain, group=group), (n, n), rate, rng)
        errors.append(frobenius_error(truth.matrix, fit(problem.observations).matrix))
    assert errors[0] > 20 * errors[1] > 100 * errors[2]


def test_a_noiseless_step_is_not_blurred(rng):
    truth = families.noisy_sorting((80, 90), rng, 0.5).round()
    assert frobenius_error(truth, fit(Observations.from_matrix(truth)).matrix) < 0.01 / 90


def test_gaussian_noise_in_many_outcomes_is_not_taken_for_signal(rng):
    """Their variance is many times that of the cells' means."""
    flat = partial(families.noisy_sorting, gap=0.0)
    truth, problem = simulated(flat, (100, 100), 30, rng, noise="gaussian")
    assert frobenius_error(truth.matrix, fit(problem.observations).matrix) < 0.5 / 100 / 30


def test_noisy_sorting_gets_as_many_levels_as_it_needs(rng):
    truth, problem = simulated(families.noisy_sorting, (1024, 1024), 1, rng, sampling="per-cell")
    result = fit(problem.observations)
    assert all(400 < count <= 512 for count in result.details["levels"])
    assert 1024 * frobenius_error(truth.matrix, result.matrix) < 0.7


def test_levels_that_are_stuck_get_no_weight(rng, monkeypatch):
    sample = simulated(families.logistic, (60, 60), 5, rng)[1].observations
    placed, sweep = Model.placed, Model.sweep

    def stuck(model, state, locate, damped):
        """Levels in a random order, which never move: the bound settles at once."""
        start = replace(model.start, rows=np.random.default_rng(0).permutation(model.start.rows))
        shuffled = placed(replace(model, start=start), state.rows.count)
        return replace(shuffled, places=sweep(model, state, locate).places)

    monkeypatch.setattr(Model, "sweep", stuck)
    monkeypatch.setattr(search, "SWEEP_GAIN", np.inf)
    assert fit(sample).details["weights"]["levels"] < 0.02


@pytest.mark.parametrize("reach", [3, 200])
def test_games_without_upsets_keep_their_order_and_sharpen_with_their_number(reach, rng):
    winners, losers = (side.ravel() for side in np.indices((200, 200)))
    met = (losers < winners) & (winners <= losers + reach)
    winners, losers, chances = winners[met], losers[met], []
    for games in (1, 1000):
        weights = games * rng.integers(1, 4, len(winners))
        result = fit(Observations.from_comparisons(winners, losers, np.ones(len(winners)), weights))
        assert result.ranking["name"].tolist() == list(range(199, -1, -1))
        assert result.ranking["rank"].is_unique and set(result.details) == {"penalties"}
        assert_allclose(result.predict(winners, losers), result.matrix[winners, losers])
        chances.append(result.predict(winners, losers).min())
    assert 0.5 < chances[0] < 0.99 < chances[1] < 1


@pytest.mark.parametrize("shape", [(5000, 3), (3, 5000)])
def test_a_short_test_taken_by_many_needs_little_memory(shape, rng):
    chances = expit(30 * np.add.outer(*(rng.normal(size=length) for length in shape)))
    sample = Observations.from_matrix(rng.random(shape) < chances)
    fit(Observations.from_matrix(np.eye(3))).matrix  # noqa: B018  (loads the kernels)
    tracemalloc.start()
    matrix = fit(sample).matrix
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 250 * matrix.nbytes
