import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from smooth_problems import KINDS, smooth_ratio, tossed, with_noise

from isoperm import Observations, fit
from isoperm.estimators.problem import Problem
from isoperm.estimators.refined import banded
from isoperm.estimators.refined.cellwise import cellwise
from isoperm.estimators.refined.correction import Axis
from isoperm.estimators.refined.model import Model
from isoperm.estimators.refined.posterior import Posterior
from isoperm.estimators.refined.search import fit_levels
from isoperm.estimators.refined.stacking import least_on_simplex
from isoperm.estimators.rivals.logistic import fit_effects
from isoperm.metrics import frobenius_error
from isoperm.simulate.families import noisy_sorting, staircase
from isoperm.simulate.sampling import observe

from naive import simulated


@pytest.mark.parametrize("seed", range(10))
def test_the_weights_agree_with_a_general_optimiser(seed):
    rng = np.random.default_rng(seed)
    roots, linear = rng.normal(size=(3, 5)), rng.normal(size=3)
    if seed % 2:  # two candidates are the same
        roots[1], linear[1] = roots[0], linear[0]

    def risk(weights):
        return ((weights @ roots) ** 2).sum() + linear @ weights

    total = {"type": "eq", "fun": lambda weights: weights.sum() - 1}
    best = minimize(risk, np.full(3, 1 / 3), bounds=[(0, 1)] * 3, constraints=total, tol=1e-12)
    weights = least_on_simplex(roots @ roots.T, linear)
    assert weights.min() >= 0 and weights.sum() == pytest.approx(1)
    assert risk(weights) == pytest.approx(best.fun, abs=1e-7)


def test_exact_fits_are_told_apart_by_their_penalties():
    assert_allclose(least_on_simplex(1e-40 * np.eye(3), np.array([2.0, 1, 3])), [0, 1, 0])


@pytest.mark.parametrize("width", [0, 3, 8, 13])
def test_products_are_entries_of_the_whole_product(width, rng):
    left, right = rng.normal(size=(7, width)), rng.normal(size=(5, width))
    i, j = rng.integers(7, size=30), rng.integers(5, size=30)
    assert_allclose(banded.products(left, right, rows=i, columns=j), (left @ right.T)[i, j])


@pytest.mark.parametrize(("distinct", "degree"), [(1, 0), (4, 3), (200, 16)])
def test_the_polynomials_are_orthonormal_and_no_more_than_the_effects_allow(distinct, degree, rng):
    effects, counts = np.resize(np.linspace(-1, 2, distinct), 200), rng.integers(1, 9, 200)
    basis = Axis(effects, counts, errors=np.ones(200), responses=np.ones(200)).polynomials()
    basis = np.column_stack([np.ones(200), basis])
    assert_allclose(basis.T * counts @ basis / counts.sum(), np.eye(degree + 1), atol=1e-8)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(100, 100), (500, 12)])
@pytest.mark.parametrize("rate", [1, 30, 1000])
def test_smooth_matrices_get_the_error_of_the_best_simple_fit(kind, shape, rate, rng):
    assert smooth_ratio([tossed(kind, shape, rate, rng) for _ in range(2)]) < 1.15


@pytest.mark.parametrize("kind", ["logistic", "thurstone"])
@pytest.mark.parametrize("rate", [10, 1000])
def test_so_do_tournaments(kind, rate, rng):
    assert smooth_ratio([tossed(kind, (100, 100), rate, rng, games=True) for _ in range(2)]) < 1.15


def test_a_nearly_flat_matrix_is_not_taken_for_a_rough_one(rng):
    cases = [tossed("additive", (64, 64), 1, rng, spread=0.1) for _ in range(8)]
    assert smooth_ratio(cases) < 1.05


def test_known_columns_that_are_alike_are_not_charged_one_by_one(rng):
    """On a flat matrix the levels' estimated freedom is near their covariance with the noise."""
    flat, estimated, measured = np.full((32, 32), 0.5), 0.0, 0.0
    for _ in range(16):
        sample = observe(flat, 4 * flat.size, rng)
        model = Model.of(Problem(sample, rng, column_order=np.arange(32)), fit_effects(sample))
        posterior, cells = Posterior(model, fit_levels(model)[0]), sample.cells
        estimated += posterior.candidate(order_freedom=0.0).freedom
        measured += (cells.sums - cells.counts / 2) @ (posterior.fitted - 0.5)
    assert estimated == pytest.approx(measured, rel=0.5)


def test_a_formula_in_pieces_is_the_formula(rng):
    first, second = rng.random((2, 300_001))
    assert (cellwise(np.hypot, first, second) == np.hypot(first, second)).all()


def test_the_pseudo_counts_are_many_only_where_the_logistic_surface_fits(rng):
    steps, cliff = (
        fit(simulated(family, (64, 64), 100, rng, noise="gaussian")[1].observations)
        for family in (staircase, noisy_sorting)
    )
    assert cliff.details["shrinkage"] < 1000 and steps.details["shrinkage"] > 100_000


def test_predictions_and_scores_gain_from_the_correction_and_the_matrix_stays_isotonic(rng):
    case = tossed("product", (80, 60), 1000, rng)
    ours, logistic = (fit(case.observations, method) for method in ("refined", "logistic"))
    i, j = np.indices(case.truth.shape).reshape(2, -1)
    errors = [np.mean((one.predict(i, j) - case.truth[i, j]) ** 2) for one in (ours, logistic)]
    assert ours.details["weights"]["corrected"] > 0.9 and 20 * errors[0] < errors[1]
    scores = ours.ranking.set_index("name")["score"].sort_index()
    assert_allclose(scores, case.truth.mean(axis=1), atol=0.01)
    matrix = ours.matrix[np.ix_(ours.row_order, ours.column_order)]
    assert np.diff(matrix, axis=0).min() >= 0 and np.diff(matrix, axis=1).min() >= 0


@pytest.mark.parametrize("kind", ["additive", "product"])
@pytest.mark.parametrize("noise", ["by row", "by column"])
def test_noisy_rows_and_columns_count_for_less(kind, noise, rng):
    assert smooth_ratio([with_noise(kind, (100, 100), noise, rng) for _ in range(2)]) < 0.8


def test_one_wild_outcome_is_not_taken_for_signal(rng):
    case = with_noise("additive", (60, 60), "equal", rng)
    values = case.observations.dense()[1].copy()
    values[np.unravel_index(case.truth.argmax(), values.shape)] += 50
    wild = frobenius_error(case.truth, fit(Observations.from_matrix(values)).matrix)
    assert wild < 0.1 * frobenius_error(
        case.truth, fit(Observations.from_matrix(values), "borda").matrix
    )


def test_a_single_success_in_sparse_data_is_not_taken_for_signal(rng):
    for _ in range(5):
        i, j = rng.integers(48, size=(2, 144))
        assert fit(Observations.from_records(i, j, np.arange(144) == 0)).matrix.mean() < 0.03


def test_sparse_data_build_nothing_as_large_as_the_matrix(rng):
    n = 20_000
    i, j = rng.integers(n, size=(2, 5 * n))
    sample = Observations.from_records(i, j, rng.random(len(i)) < i * j / n**2)
    tracemalloc.start()
    fit(sample).predict(i[:9], j[:9])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < n * n
