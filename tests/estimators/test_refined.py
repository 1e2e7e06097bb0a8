import choix
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.special import expit

from isoperm import Observations, fit
from isoperm.estimators.refined import estimator as refined
from isoperm.estimators.refined.levels import Levels, entries_of_product
from isoperm.estimators.rivals.logistic import fit_effects
from isoperm.estimators.rivals.two_parameter import fit_two_parameter
from isoperm.metrics import frobenius_error
from isoperm.simulate import families

from naive import simulated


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


@pytest.mark.parametrize("n_levels", [1, 5, 8, 37])
def test_banded_totals_are_a_matrix_product(n_levels, rng):
    sample = simulated(families.additive, (23, 50), 1, rng)[1].observations
    levels = Levels.posterior(-((np.arange(n_levels) - rng.uniform(0, n_levels, (50, 1))) ** 2))
    counts, sums = sample.dense()
    assert_allclose(
        levels.totals(sample.cells),
        np.hstack([sums @ levels.chances, counts @ levels.chances]),
        atol=1e-4,
    )
    left, rows, columns = (
        rng.random((9, n_levels)),
        rng.integers(9, size=20),
        rng.integers(50, size=20),
    )
    assert_allclose(
        entries_of_product(left, levels.chances, rows, columns),
        (left @ levels.chances.T)[rows, columns],
    )


def test_levels_are_equally_full_and_ties_share_them(rng):
    chances = Levels.by_rank(np.array([3.0, 1, 1, 1, 0, 7, 9]), 3).chances
    assert_allclose(chances.sum(axis=0), 7 / 3)
    assert_allclose(chances[1], chances[3])
    assert_allclose(
        Levels.posterior(rng.normal(size=(200, 5)) + np.arange(5)).chances.sum(axis=0),
        40,
        rtol=0.01,
    )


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


def test_levels_and_shrinkage_follow_the_data(rng):
    sharp, smooth = (
        fit(simulated(f, (400, 400), 1, rng)[1].observations).details
        for f in (families.noisy_sorting, families.logistic)
    )
    assert sharp["levels"] > smooth["levels"] and 20 * sharp["shrinkage"] < smooth["shrinkage"]


def test_running_out_of_sweeps_is_reported(rng, monkeypatch):
    monkeypatch.setattr(refined, "SWEEP_GAIN", -1e9)
    assert not fit(simulated(families.additive, (20, 20), 1, rng)[1].observations).converged
