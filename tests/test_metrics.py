from itertools import combinations

import numpy as np
import pytest

from isoperm import metrics


def test_an_order_that_sorts_the_truth_has_no_error_where_the_printed_formula_has():
    ranks, estimated_ranks = np.array([1, 2, 0]), np.array([0, 2, 1])
    truth = np.array([[0.0], [0.0], [1.0]])[ranks]
    assert metrics.max_row_error(truth, np.argsort(ranks), np.argsort(estimated_ranks)) == 0
    assert ((truth[ranks] - truth[estimated_ranks]) ** 2).max() == 1


def test_errors_by_hand():
    truth, right, swapped = (
        np.array([[0, 0.0], [0, 0.5], [1, 1]]),
        np.arange(3),
        np.array([1, 0, 2]),
    )
    assert metrics.frobenius_error(truth, truth + 0.5) == 0.25
    assert metrics.max_row_error(truth, right, swapped) == 0.125
    assert metrics.row_approximation_error(truth, right, swapped) == pytest.approx(0.25 / 3)
    assert metrics.max_column_error(truth.T, right, swapped) == 0.125
    assert metrics.column_approximation_error(truth.T, right, swapped) == pytest.approx(0.25 / 3)


def test_kendall_distance_counts_the_discordant_pairs(rng):
    first, second = rng.permutation(9), rng.permutation(9)
    place = list(second).index
    assert metrics.kendall_distance(first, second) == pytest.approx(
        sum(place(a) > place(b) for a, b in combinations(first, 2)) / 36
    )


def test_errors_added_up_in_runs_of_rows_are_the_plain_sums(rng):
    truth, estimate, outcomes = rng.random((3, 300, 100))
    counts = rng.integers(4, size=truth.shape, dtype=np.uint8)
    assert np.isclose(metrics.frobenius_error(truth, estimate), np.mean((truth - estimate) ** 2))
    assert np.isclose(
        metrics.excess_residual(truth, estimate, counts=counts, sums=counts * outcomes),
        np.sum(counts * ((outcomes - estimate) ** 2 - (outcomes - truth) ** 2)),
    )
