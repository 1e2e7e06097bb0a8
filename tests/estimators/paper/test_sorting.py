import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array

from isoperm import Observations, fit, project
from isoperm.estimators.paper import blocking, pdd
from isoperm.estimators.paper.reductions import from_exact, from_poissonized, switch_to_y
from isoperm.estimators.paper.sorting import (
    partial_sums,
    recursive_sorting,
    two_dimensional_sorting,
)
from isoperm.estimators.paper.steps import Steps
from isoperm.estimators.paper.thinning import split_in_two
from isoperm.estimators.paper.toposort import SumGraph
from isoperm.estimators.problem import Problem
from isoperm.estimators.rivals.baselines import borda
from isoperm.metrics import frobenius_error, kendall_distance
from isoperm.simulate.families import additive, noisy_sorting
from isoperm.simulate.sampling import observe

import naive
from naive import simulated


def error(truth, estimate):
    return frobenius_error(truth.matrix, estimate.build_matrix())


@given(st.integers(0, 10**6), st.integers(1, 25), st.integers(1, 5))
def test_the_fast_sort_is_that_of_the_literal_graph(seed, n_rows, n_blocks):
    rng = np.random.default_rng(seed)
    sums = np.round(rng.normal(size=(n_blocks, n_rows)) + 2 * rng.normal(size=n_rows))
    thresholds, preference = rng.integers(5, size=n_blocks) * 1.0, rng.permutation(n_rows)
    graph, fast = naive.graph_of(sums, thresholds), SumGraph.of(sums, preference)
    order = fast.sort(thresholds)
    assert (None if order is None else order.tolist()) == naive.sort_graph(graph, preference)
    assert_array_equal(pdd.literal_graph(sums, thresholds), graph)
    assert fast.edge_count(thresholds) == sum(
        naive.graph_of(sums[[k]], thresholds[[k]]).sum() for k in range(n_blocks)
    )


def test_the_calibrated_threshold_is_the_smallest_without_a_cycle(rng):
    graph, deviations = SumGraph.of(rng.normal(size=(6, 200)), np.arange(200)), np.ones(6)
    order, z = graph.tightest_sort(deviations)
    assert_array_equal(order, graph.sort(z * deviations))
    assert graph.sort(0.985 * z * deviations) is None


@given(st.integers(0, 10**6), st.integers(1, 80), st.floats(0.3, 100))
def test_blocks_partition_the_columns_within_the_sizes_asked_for(seed, n_columns, beta):
    sums = np.random.default_rng(seed).uniform(-5, 55, n_columns)
    grouped, contiguous = (
        blocking.blocking(sums, 50, 3.0, beta),
        blocking.contiguous_blocks(np.arange(n_columns), beta),
    )
    assert (
        sorted(np.concatenate(grouped))
        == list(np.concatenate(contiguous))
        == list(range(n_columns))
    )
    assert all(len(block) <= max(beta, 1) for block in contiguous)
    assert sum(len(block) < beta / 2 for block in grouped) <= 1
    assert all(
        len(block) < 2 * beta or np.ptp(np.clip(sums[block], 0, 50)) < 3 for block in grouped
    )


def test_bins_must_reach_the_number_of_rows():
    sums, tau = (
        np.linspace(0, 4000, 40),
        float(blocking.printed_threshold(4000, (4000, 40), 2500, 8**-0.5)),
    )
    assert tau == pytest.approx(94.93, abs=0.01)
    assert len(blocking.blocking(sums, 40, tau, 0.5)) == 1  # ceil(n2 / tau) bins, as printed
    assert len(blocking.blocking(sums, 4000, tau, 0.5)) == 40


def test_there_can_be_more_than_root_n2_blocks():
    assert (
        len(
            blocking.contiguous_blocks(np.arange(100), blocking.printed_block_size((100, 100), 100))
        )
        > 30
    )


def test_the_printed_threshold_exceeds_every_true_gap_below_n_of_9353():
    assert [blocking.printed_threshold(n, (n, n), 1, 8**-0.5) < n for n in (9352, 9353)] == [
        False,
        True,
    ]


def test_block_totals_agree_for_every_layout(rng):
    table, blocks = (
        rng.integers(200, size=(7, 9), dtype=np.uint8),
        np.array_split(rng.permutation(9), 3),
    )
    for form in (table, np.asfortranarray(table), csr_array(table * 1.0)):
        assert_array_equal(
            blocking.block_totals(form, blocks), [table[:, block].sum(axis=1) for block in blocks]
        )


def test_printed_algorithm_2_is_the_text_step_by_step(rng):
    _, problem = simulated(additive, (30, 20), 3000, rng, "rows-permuted")
    estimate, y = (
        partial_sums(problem, "printed", ties="row-sum"),
        problem.observations.scaled_sums(),
    )
    sums = np.vstack([y.sum(axis=1), y.T])  # beta < 1, so each block is one column
    level = math.log(600) / 3000
    thresholds = 16 * (8**-0.5 + 1) * (np.sqrt(np.array([20] + [1] * 20) * level) + level)
    order = naive.sort_graph(naive.graph_of(sums, thresholds), np.argsort(sums[0]))
    assert estimate.row_order.tolist() == order and estimate.details["rows"]["edges"] > 0
    assert_allclose(estimate.build_matrix()[order], project(y[order], bounds=(0, 1)))


def test_an_empty_graph_gives_a_random_order_and_says_so(rng):
    truth, problem = simulated(noisy_sorting, (200, 200), 1, rng, "isotonic")
    estimate = two_dimensional_sorting(problem, "printed")
    assert estimate.details["rows"]["edges"] == 0
    assert kendall_distance(truth.row_order, estimate.row_order) == pytest.approx(0.5, abs=0.1)


def test_a_cycle_is_reported_as_a_fallback(rng):
    estimate = two_dimensional_sorting(Problem(observe(np.eye(6), 1e8, rng), rng), "printed")
    assert not estimate.details["rows"]["fallback"]  # equal column sums: one block, and no edge
    estimate = partial_sums(Problem(observe(np.eye(6), 1e8, rng), rng), "printed")
    assert estimate.details["rows"]["fallback"]


@pytest.mark.parametrize("matrix_class", ["both-permuted", "sst"])
def test_sorting_beats_borda_and_recursion_beats_sorting(matrix_class, rng):
    truth, problem = simulated(noisy_sorting, (768, 768), 1, rng, matrix_class)
    errors = [
        error(truth, method(problem))
        for method in (recursive_sorting, two_dimensional_sorting, borda)
    ]
    assert errors[0] < errors[1] < 0.85 * errors[2]


@pytest.mark.parametrize(("noise", "rate"), [("bernoulli", 2), ("bernoulli", 40), ("gaussian", 2)])
def test_halves_are_independent_and_each_is_unbiased(noise, rate, rng):
    sample = observe(np.full((200, 200), 0.4), rate * 40_000, rng, noise)
    halves = split_in_two(sample, rng)
    first, second = (half.scaled_sums().ravel() for half in halves)
    assert_allclose(np.add(halves[0].dense(), halves[1].dense()), sample.dense(), atol=1e-12)
    assert (first.mean(), second.mean()) == pytest.approx((0.4, 0.4), abs=0.02)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.02


def test_blocks_come_from_one_half_and_sums_from_the_other_on_both_axes(rng, monkeypatch):
    counts, cut, sort = [], Steps.column_blocks, Steps.sort_sample

    def column_blocks(steps, *margin):
        counts.append(margin[0])
        return cut(steps, *margin)

    def sort_sample(steps, half, *rest):
        counts.append(half.margins[1][0])
        return sort(steps, half, *rest)

    monkeypatch.setattr(Steps, "column_blocks", column_blocks)
    monkeypatch.setattr(Steps, "sort_sample", sort_sample)
    sample = observe(additive((12, 9), rng), 5000, rng)
    two_dimensional_sorting(Problem(sample, rng), "printed")
    assert_array_equal(counts[0] + counts[1], sample.margins[1][0])
    assert_array_equal(counts[2] + counts[3], sample.margins[0][0])


def test_a_half_without_games_is_sorted_though_rounding_leaves_it_a_sum():
    game = Observations.from_comparisons(["b"], ["a"], [0.1])
    for seed in range(8):  # the game goes to either half
        assert sorted(fit(game, "tds", seed, constants="printed").row_order) == [0, 1]


def test_halves_of_comparisons_are_comparisons(rng):
    for half in split_in_two(simulated(additive, (9, 9), 5, rng, "sst")[1].observations, rng):
        counts, wins = half.dense()
        assert_array_equal(wins + wins.T, counts)


@pytest.mark.parametrize("exact", [True, False])
def test_topological_sorts_are_uniform(exact, rng):
    graph = np.zeros((3, 3), bool)
    graph[0, 1] = True  # taking a random source would put the free vertex first half of the time
    draws = (
        pdd.uniform_sort(graph, rng) if exact else pdd.approximate_sort(graph, np.arange(3), rng)
        for _ in range(3000)
    )
    tally = Counter(map(tuple, draws))
    assert set(tally) == {(0, 1, 2), (0, 2, 1), (2, 0, 1)}
    assert all(abs(count - 1000) < 100 for count in tally.values())


@pytest.mark.parametrize(("n", "sampler"), [(8, "exact"), (30, "approximate")])
def test_pdd_labels_its_sampler_and_sorts_clear_data(n, sampler, rng):
    truth, problem = simulated(additive, (n, 5), 1e6, rng, "rows-permuted")
    estimate = pdd.pdd(problem, z=4)
    assert estimate.details["sampler"] == sampler
    assert_array_equal(estimate.row_order, truth.row_order)


def test_y_takes_over_at_n_to_the_fifth(rng):
    below, above = (simulated(additive, (4, 4), rate, rng)[1] for rate in (63, 64))
    assert "switched" not in switch_to_y(below).details
    assert_array_equal(
        switch_to_y(above).build_matrix(), np.clip(above.observations.scaled_sums(), 0, 1)
    )


def test_reductions_hand_over_the_sample_that_an_estimator_expects(rng):
    totals = []

    def spy(problem):
        totals.append(problem.observations.total)
        return borda(problem)

    problem = simulated(additive, (10, 10), 4, rng, sampling="exact")[1]
    for _ in range(300):
        from_poissonized(problem, spy)
    assert (np.mean(totals), np.var(totals)) == pytest.approx((200, 200), rel=0.2)
    from_exact(problem, spy, 150)
    assert totals[-1] == 150
    assert not from_exact(problem, spy, 401).build_matrix().any()
