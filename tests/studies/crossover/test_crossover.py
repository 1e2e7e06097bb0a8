"""The windows against the estimators on whole matrices, and our threshold against exact tails."""

import math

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
from isoperm.studies.crossover.measure import measure
from isoperm.studies.crossover.thresholds import PRINTED, STRICT_UNION, UNION, graph_with
from isoperm.studies.crossover.windows import plain_errors, sorting_errors
from isoperm.studies.resolution.graph import PARTIAL_SUMS, TDS, Graph
from isoperm.studies.resolution.search import overtakes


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


@pytest.mark.parametrize("n", [10**3, 10**6, 10**9])
@pytest.mark.parametrize("constants", [UNION, STRICT_UNION])
def test_our_threshold_meets_the_union_bound_and_has_little_to_spare(constants, n):
    """By exact Poisson tails, for cells that are all 1."""
    own = graph_with(constants, TDS, n).steps

    def failure(size, share):
        mean, half = own.rate * size, share * own.rate * own.thresholds(size) / 2
        return own.sums * (poisson.sf(mean + half, mean) + poisson.cdf(mean - half, mean))

    assert max(failure(size, 1) for size in (1, own.block_size / 2, n)) <= own.failure
    assert failure(n, 0.85) > own.failure


def test_the_limits_of_our_factor_are_the_manual_s():
    n = 10**40
    for constants, limit in ((UNION, 6), (STRICT_UNION, 30)):
        threshold = graph_with(constants, PARTIAL_SUMS, n).steps.thresholds(float(n))
        assert threshold / math.sqrt(2 * n * math.log(n)) == pytest.approx(limit**0.5, rel=0.02)


def test_where_one_curve_overtakes_another():
    sizes, ones = [1, 100, 10_000], np.ones(3)
    assert overtakes(sizes, [0.5, 2, 0.5], ones) == pytest.approx(1000)
    assert overtakes(sizes, [2, 0, 0], ones) == 100
    assert np.isnan([overtakes(sizes, e, ones) for e in ([2, 0.5, 2], ones / 2)]).all()


def test_the_smallest_and_the_largest_size_that_the_config_allows():
    errors = measure(7, [18, 3], 2)["crossover"].set_index("n")
    assert (errors.loc[1000, "error"] > errors.loc[1000, "totals"]).all()
    assert (errors.loc[10**18, "error"] < errors.loc[10**18, "means"]).all()
