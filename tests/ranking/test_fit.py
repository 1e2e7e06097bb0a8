"""What every method promises, through the public interface."""

import pickle
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_allclose, assert_array_equal

from isoperm import Observations, fit
from isoperm.catalogue import METHODS
from isoperm.metrics import frobenius_error
from isoperm.simulate.families import additive, logistic, noisy_sorting

from naive import is_isotonic, project_by_qp, simulated

PROPER = [method for method in METHODS if method not in ("usvt", "least-squares")]


def is_proper(result):
    return is_isotonic(result.matrix[np.ix_(result.row_order, result.column_order)])


@pytest.mark.parametrize("method", PROPER)
@pytest.mark.parametrize("noise", ["bernoulli", "gaussian"])
def test_estimates_are_proper_and_learn(method, noise, rng):
    truth, problem = simulated(additive, (60, 35), 20, rng, "rows-permuted", noise=noise)
    for known in (None, range(35)):
        result = fit(problem.observations, method, column_order=known)
        assert is_proper(result) and result.converged
        assert frobenius_error(truth.matrix, result.matrix) < truth.matrix.var() / 5
    assert_array_equal(result.column_order, np.arange(35))
    assert result.noise == pytest.approx(
        1 if noise == "gaussian" else (1 / 4 - 1 / 24) ** 0.5, rel=0.03
    )


@pytest.mark.parametrize("method", [method for method in PROPER if method != "partial-sums"])
@pytest.mark.parametrize("rate", [0.1, 3])
def test_comparisons_give_a_member_of_the_sst_class(method, rate, rng):
    result = fit(simulated(logistic, (30, 30), rate, rng, "sst")[1].observations, method)
    assert is_proper(result)
    assert_array_equal(result.column_order, result.row_order[::-1])
    assert_allclose(result.matrix + result.matrix.T, 1, atol=1e-12)
    assert result.predict(3, 7) + result.predict(7, 3) == pytest.approx(1)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("method", [*PROPER, "usvt"])
@settings(max_examples=30)
@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, max_side=5),
        elements=st.sampled_from([0, 0.5, 1, np.nan]),
    ),
    st.sampled_from([(1, 0), (1e-200, 0), (1e90, 0), (3, 1e9)]),
)
def test_degenerate_matrices_get_a_finite_answer(method, values, move):
    values[0, 0] = 1
    result = fit(Observations.from_matrix(values * move[0] + move[1]), method)
    assert np.isfinite(result.matrix).all() and np.isfinite(result.ranking["score"]).all()
    assert method == "usvt" or is_proper(result)


@pytest.mark.parametrize("method", [*PROPER, "usvt"])
def test_one_seed_gives_one_result_on_any_number_of_threads(method, rng, monkeypatch):
    sample = simulated(noisy_sorting, (1200, 1100) if method == "refined" else (40, 30), 1, rng)[
        1
    ].observations
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        results.append(fit(sample, method, seed=5).matrix)
    assert_array_equal(*results)


@pytest.mark.parametrize("known", [None, range(3)])
def test_least_squares_is_the_best_over_all_orders(known, rng):
    values = rng.random((3, 3))
    orders = [
        (rows, columns)
        for rows in permutations(range(3))
        for columns in ([known] if known else permutations(range(3)))
    ]
    sorted_values = [values[np.ix_(*pair)] for pair in orders]
    best = min(((project_by_qp(part, np.ones((3, 3))) - part) ** 2).sum() for part in sorted_values)
    result = fit(Observations.from_matrix(values), "least-squares", column_order=known)
    assert ((result.matrix - values) ** 2).sum() == pytest.approx(best, abs=1e-9)


def test_thresholding_recovers_a_matrix_of_low_rank(rng):
    truth, problem = simulated(additive, (200, 120), 2, rng)
    result = fit(problem.observations, "usvt")
    assert result.details["rank"] == 2 and frobenius_error(truth.matrix, result.matrix) < 0.005


def test_crl_shuffles_one_run_of_the_borda_order(rng):
    sample = simulated(noisy_sorting, (300, 300), 1, rng)[1].observations
    borda = fit(sample, "borda").row_order
    moved = np.flatnonzero(fit(sample, "crl").row_order != borda)
    assert len(moved) > 50 and np.ptp(moved) < len(moved) + 6
    assert (fit(sample, "crl", window=0).row_order != borda).sum() < 6


def test_predictions_go_by_label():
    frame = pd.DataFrame([[0, 0.2], [0.5, 0.9]], index=["low", "high"], columns=[10, 20])
    result = fit(Observations.from_matrix(frame), "borda")
    assert_allclose(result.predict(["high", "low"], [20, 10]), [0.9, 0])
    assert_allclose(result.predict("high", [10, 20]), [0.5, 0.9])
    rows, columns = pd.Series({"p": "high", "q": "low"}), pd.Series({"q": 10, "p": 20})
    assert_allclose(result.predict(rows, columns), [0.9, 0])
    assert_allclose(result.predict(rows[:1], columns), [0.5, 0.9])
    with pytest.raises(ValueError, match="no row labelled 'middle'"):
        result.predict(["middle"], [10])


def test_a_huge_matrix_is_fitted_but_not_built(rng):
    labels = np.tile(np.arange(21_000), 3)
    result = fit(
        Observations.from_records(
            labels, rng.permutation(labels), rng.integers(2, size=len(labels))
        )
    )
    assert 0 < result.predict([5], [7])[0] < 1
    assert len(pickle.dumps(result)) < 100 * len(labels)
    with pytest.raises(ValueError, match="441,000,000 cells, above the limit"):
        result.matrix  # noqa: B018


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "best"}, "method must be one of"),
        ({"seed": -1}, "seed"),
        ({"method": "tds", "constants": "tuned"}, "constants must be"),
        ({"method": "tds", "tie": "random"}, "option of the sorting"),
        ({"levels": 4}, "unexpected keyword argument 'levels'"),
        ({"column_order": [0, 0]}, "every column once"),
        ({"method": "least-squares"}, r"9! x 9! orders, above the limit"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fit(Observations.from_matrix(np.eye(9)), **arguments)
