from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from isoperm import Observations, fit, project
from isoperm.estimators.paper import alternation
from isoperm.estimators.paper.nearest_rows import nearest_rows
from isoperm.metrics import excess_residual
from isoperm.permute import rearranged
from isoperm.simulate.families import additive, noisy_sorting
from isoperm.simulate.hard_families import bands, block_chain

from naive import simulated


def excess(truth, problem, method):
    counts, sums = problem.observations.dense()
    result = fit(problem.observations, method, column_order=problem.column_order)
    return excess_residual(truth.matrix, result.matrix, counts=counts, sums=sums)


def test_each_row_finds_the_nearest_row_in_weighted_distance(rng):
    counts, means = rng.poisson(1, (600, 9)) * 1.0, rng.random((600, 9))
    counts[0] = 0
    order = rng.permutation(600)
    fitted = rng.random((40, 9))[np.sort(rng.integers(40, size=600))][np.argsort(order)]
    columns = rng.permutation(9)
    ordered = rearranged(fitted, order, columns)
    places = nearest_rows(counts.T, (counts * means).T, ordered, np.argsort(order), columns)
    distances = (counts[:, None] * (means[:, None] - fitted[order]) ** 2).sum(axis=2)
    assert_allclose(distances[np.arange(600), places], distances.min(axis=1), atol=1e-12)
    assert order[places[0]] == 0


@pytest.mark.parametrize("shape", [(1, 1), (1, 7), (7, 1), (33, 20), (70, 90)])
def test_the_corners_of_a_projection_give_the_places_that_all_its_cells_give(shape, rng):
    counts = 1.0 + rng.poisson(1, shape)
    means = additive(shape, rng) + rng.normal(0, 0.3, shape)
    ordered, own = project(means, counts), rng.permutation(shape[0])
    distances = (counts[:, None] * (means[:, None] - ordered) ** 2).sum(axis=2)
    nearest = distances == distances.min(axis=1, keepdims=True)
    steps = np.where(nearest, np.abs(np.arange(shape[0]) - own[:, None]), np.inf)
    places = nearest_rows(counts.T, (counts * means).T, ordered, own, np.arange(shape[1]))
    assert places.tolist() == steps.argmin(axis=1).tolist()


@pytest.mark.parametrize(
    ("shape", "matrix_class"),
    [((3, 3), "both-permuted"), ((4, 6), "rows-permuted"), ((4, 4), "sst")],
)
def test_it_lies_between_borda_and_the_exact_search_and_often_meets_that(shape, matrix_class, rng):
    problems = [simulated(additive, shape, 4, rng, matrix_class) for _ in range(25)]
    exact, local, borda = np.array(
        [
            [excess(*case, method) for case in problems]
            for method in ("least-squares", "alternating", "borda")
        ]
    )
    assert (exact <= local + 1e-9).all() and (local <= borda + 1e-9).all()
    assert np.mean(local < exact + 1e-9) >= 0.5


@pytest.mark.parametrize("matrix_class", ["both-permuted", "rows-permuted", "sst"])
@pytest.mark.parametrize("family", [noisy_sorting, bands, partial(block_chain, gap=0.4)])
def test_it_gets_below_the_truth_s_residual_where_borda_does_not(family, matrix_class, rng):
    case = simulated(family, (200, 200), 0.5, rng, matrix_class)
    assert excess(*case, "alternating") < min(0, excess(*case, "borda") - 20)


def test_real_outcomes_may_be_on_any_scale(rng):
    values = noisy_sorting((40, 30), rng) + rng.normal(0, 0.5, (40, 30))
    plain, moved = (
        fit(Observations.from_matrix(v), "alternating") for v in (values, values * 1e-200)
    )
    assert_allclose(moved.matrix * 1e200, plain.matrix, atol=1e-9)


def test_running_out_of_rounds_is_reported(rng, monkeypatch):
    sample = simulated(noisy_sorting, (100, 100), 1, rng)[1].observations
    assert fit(sample, "alternating").converged
    monkeypatch.setattr(alternation, "MAX_ROUNDS", 1)
    result = fit(sample, "alternating")
    assert not result.converged and result.details == {"rounds": 1}
