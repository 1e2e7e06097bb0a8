"""The windows against the estimators on whole matrices, and our threshold against exact tails."""

import math
from functools import cache

import numpy as np
import pytest
from scipy.stats import poisson

from isoperm.estimators.paper import blocking, sorting, steps
from isoperm.estimators.paper.toposort import SumGraph
from isoperm.estimators.problem import Problem
from isoperm.estimators.rivals.baselines import borda
from isoperm.metrics import row_approximation_error
from isoperm.simulate import families
from isoperm.simulate.classes import draw_truth, is_bivariate_isotonic
from isoperm.simulate.sampling import observe
from isoperm.studies.crossover.matrices import MATRICES, hidden_strip, noisy_sorting
from isoperm.studies.crossover.measure import run, tabulate
from isoperm.studies.crossover.thresholds import PRINTED, STRICT_UNION, UNION, graph_with
from isoperm.studies.crossover.windows import plain_errors, sorting_errors
from isoperm.studies.resolution.graph import PARTIAL_SUMS, TDS, Graph
from isoperm.studies.resolution.search import overtakes


@cache
def smallest_and_largest():
    return tabulate(run(7, [18, 3], 2))["crossover"]


def built(step):
    lines = np.arange(step.n)
    return step.low + step.height * (lines >= step.edges(lines)[:, None])


@pytest.mark.parametrize("name", MATRICES)
def test_a_matrix_has_the_sums_and_distances_that_it_states(name, rng):
    step, lines = MATRICES[name](50), np.arange(50)
    matrix, edges = built(step), step.edges(lines)
    assert is_bivariate_isotonic(matrix)
    np.testing.assert_allclose(step.column_sums(lines), matrix.sum(axis=0), atol=1e-9)
    np.testing.assert_allclose(step.row_sums(edges), matrix.sum(axis=1))
    order = rng.permutation(50)
    found = step.distances(edges[order], edges).mean()
    assert found == pytest.approx(row_approximation_error(matrix, lines, order))


def test_noisy_sorting_is_the_family_off_its_anti_diagonal(rng):
    differs = ~np.isclose(built(noisy_sorting(9)), families.noisy_sorting((9, 9), rng))
    assert (differs == np.eye(9)[::-1]).all()


@pytest.mark.parametrize(
    ("algorithm", "estimator", "rate", "shrink"),
    [(TDS, sorting.two_dimensional_sorting, 2**11, 1), (PARTIAL_SUMS, sorting.partial_sums, 8, 10)],
)
def test_windows_agree_with_the_estimators_on_a_whole_matrix(
    algorithm, estimator, rate, shrink, rng, monkeypatch
):
    smaller = lambda *given: blocking.printed_threshold(*given) / shrink  # noqa: E731
    monkeypatch.setattr(steps, "printed_threshold", smaller)
    step, errors = noisy_sorting(600), []
    for _ in range(4):
        truth = draw_truth(built(step), "rows-permuted", rng)
        sample = observe(truth.matrix, rate * 600**2, rng)
        problem = Problem(sample, rng, column_order=truth.column_order)
        orders = estimator(problem, "printed"), borda(problem)
        errors.append(
            [row_approximation_error(truth.matrix, truth.row_order, o.row_order) for o in orders]
        )
    own, by_means = np.mean(errors, axis=0)
    in_windows = sorting_errors(Graph.of(algorithm, 600, rate), step, 16, rng).mean()
    assert in_windows == pytest.approx(own, rel=0.15)
    if shrink > 1:  # with thousands of outcomes a cell the means hardly ever err
        assert plain_errors("means", step, rate, 16, rng).mean() == pytest.approx(by_means, 0.15)


@pytest.mark.parametrize("n", [20_000, 35_000, 50_000])
def test_a_short_block_at_the_end_of_the_matrix_gives_no_window_a_cycle(n, rng):
    errors = sorting_errors(graph_with(UNION, TDS, n), noisy_sorting(n), 6, rng)
    assert errors.max() < 2 * errors.min()


@pytest.mark.parametrize("ignored", ["all edges", "the blocks' edges"])
def test_a_sort_that_ignores_the_graph_changes_the_result(ignored, rng, monkeypatch):
    def errors():
        return [
            sorting_errors(graph_with(PRINTED, TDS, step.n), step, 2, rng).mean()
            for step in (noisy_sorting(10**14), hidden_strip(10**10))
        ]

    sound, whole = errors(), SumGraph.sort

    def blind(graph, thresholds):
        unheeded = np.arange(len(thresholds)) >= (ignored != "all edges")
        return whole(graph, np.where(unheeded, np.inf, thresholds))

    monkeypatch.setattr(SumGraph, "sort", blind)
    broken = errors()
    assert broken[0] > 10 * sound[0] and broken[1] > sound[1] == 0


@pytest.mark.parametrize("by", ["totals", "means"])
@pytest.mark.parametrize(
    ("n", "gap", "rate"), [(10**6, 0.4, 1), (10**13, 0.4, 1), (10**9, 0.04, 8)]
)
def test_a_plain_sort_has_the_error_that_its_noise_gives(by, n, gap, rate, rng):
    """A row moves by its noise over the step, and each place costs the squared step over n."""
    means = np.linspace(0.5 - gap, 0.5 + gap, 1001)
    variances = means if by == "totals" else means * (1 - means)
    expected = 2 * gap * np.sqrt(2 / np.pi * variances / (rate * n)).mean()
    found = plain_errors(by, noisy_sorting(n, gap), rate, 24, rng).mean()
    assert found == pytest.approx(expected, rel=0.04)


def test_the_study_s_rivals_are_the_plain_sorts_of_a_whole_matrix(rng):
    """This holds the figure's denominators to a sample that no window has touched."""
    matrix, errors = built(noisy_sorting(1000)), []
    for _ in range(8):
        counts, sums = (part.sum(axis=1) for part in observe(matrix, matrix.size, rng).dense())
        orders = (np.argsort(scores + rng.random(1000) / 1e6) for scores in (sums, sums / counts))
        errors.append([row_approximation_error(matrix, np.arange(1000), one) for one in orders])
    found = smallest_and_largest().query("matrix == 'noisy-sorting' and n == 1000")
    np.testing.assert_allclose(found[["totals", "means"]].iloc[0], np.mean(errors, axis=0), 0.08)


@pytest.mark.parametrize("algorithm", [TDS, PARTIAL_SUMS])
def test_ties_by_totals_are_level_with_the_totals_until_the_blocks_help(algorithm, rng):
    def ratio(n):
        step = noisy_sorting(n)
        own = sorting_errors(Graph.of(algorithm, n), step, 12, rng, ties="totals")
        return own.mean() / plain_errors("totals", step, 1, 24, rng).mean()

    assert ratio(10**6) == pytest.approx(1, abs=0.04) and ratio(10**16) < 0.5


@pytest.mark.parametrize("n", [10**3, 10**5, 10**7])
@pytest.mark.parametrize("constants", [UNION, STRICT_UNION])
def test_our_threshold_meets_the_union_bound_and_has_little_to_spare(constants, n):
    """By the exact tails of a difference of Poisson counts, for cells that are all 1."""
    own = graph_with(constants, TDS, n).steps

    def failure(size, share):
        mean, reach = own.rate * size, share * own.rate * own.thresholds(size)
        lower = np.arange(max(math.floor(mean - 2 * reach), 0), mean + reach)
        return own.differences * 2 * poisson.pmf(lower, mean) @ poisson.sf(lower + reach, mean)

    assert max(failure(size, 1) for size in (1, own.block_size / 2, n)) <= own.failure
    assert failure(n, 0.85) > own.failure


def test_the_limits_of_our_factor_are_the_manual_s():
    n = 10**30
    for constants, limit in ((UNION, 5), (STRICT_UNION, 17)):
        threshold = graph_with(constants, PARTIAL_SUMS, n).steps.thresholds(float(n))
        assert threshold / math.sqrt(2 * n * math.log(n)) == pytest.approx(limit**0.5, rel=0.02)


def test_where_one_curve_overtakes_another():
    sizes, ones = [1, 100, 10_000], np.ones(3)
    assert overtakes(sizes, [0.5, 2, 0.5], ones) == pytest.approx(1000)
    assert overtakes(sizes, [2, 0, 0], ones) == 100
    assert np.isnan([overtakes(sizes, e, ones) for e in ([2, 0.5, 2], ones / 2)]).all()


def test_the_smallest_and_the_largest_size_that_the_config_allows():
    errors = smallest_and_largest().set_index("n")
    assert (errors.loc[1000, "error"] > errors.loc[1000, "means"]).all()
    assert (errors.loc[10**18, "error"] < errors.loc[10**18, "means"]).all()
