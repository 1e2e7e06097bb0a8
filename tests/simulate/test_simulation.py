from pkgutil import resolve_name

import numpy as np
import pytest
from numpy.testing import assert_allclose

from isoperm.catalogue import FAMILIES
from isoperm.estimators.paper.steps import CONSTANTS, Steps
from isoperm.metrics import row_approximation_error, row_errors
from isoperm.simulate import block_sums, sampling
from isoperm.simulate.classes import CLASSES, draw_truth
from isoperm.simulate.families import additive, noisy_sorting
from isoperm.simulate.hard_families import bands, block_chain, framed, offset_blocks, step
from isoperm.simulate.published_families import outward_diagonals
from isoperm.simulate.sampling import observe
from isoperm.studies.experiments.permutation_error import orders_from_block_sums


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("matrix_class", CLASSES)
def test_every_family_is_in_every_class(family, matrix_class, rng):
    for shape in [(9, 9), (1, 1)] + [(1, 6), (13, 4)] * (matrix_class != "sst"):
        truth = draw_truth(resolve_name(FAMILIES[family])(shape, rng), matrix_class, rng)
        assert CLASSES[matrix_class](truth.matrix)
        assert (truth.matrix[np.ix_(truth.row_order, truth.column_order)] == truth.isotonic).all()


def test_bands_are_equally_wide_and_two_are_noisy_sorting(rng):
    assert_allclose(bands((7, 12), rng, 2, 0.8), noisy_sorting((7, 12), rng, 0.2))
    assert_allclose(bands((9, 9), rng, 2, 1.6), noisy_sorting((9, 9), rng))
    values, lengths = np.unique(np.diag(bands((40, 40), rng)), return_counts=True)
    assert (values * 8).tolist() == [1, 3, 5, 7] and lengths.tolist() == [10] * 4


def test_a_block_chain_raises_a_quarter_of_each_block_on_the_anti_diagonal(rng):
    highs = [0, 0, 0, 0, 2, 2, 4, 4, 6, 6]  # the last group has only its lower half
    assert block_chain((10, 10), rng, group=4, gap=0.5).sum(axis=1).tolist() == highs
    assert block_chain((16, 32), rng, gap=0.5).sum(axis=1).tolist() == sorted(
        [*range(0, 32, 4)] * 2
    )
    assert_allclose(np.unique(block_chain((9, 9), rng)), [0.05, 0.95])


def test_a_step_is_straight_or_bent(rng):
    assert step((7, 7), rng, low=0).sum(axis=1).tolist() == list(range(7))
    assert step((400, 300), rng, low=0, bend=2).mean() == pytest.approx(1 - np.pi / 4, abs=1e-3)


def test_a_frame_surrounds_a_faint_step(rng):
    matrix = framed((400, 100), rng, height=0.3)
    assert_allclose(matrix[1:-1, 1:-1], noisy_sorting((400, 100), rng, gap=0.2)[1:-1, 1:-1])
    assert_allclose([*matrix[0], *matrix[:, 0]], 0.2)
    assert_allclose([*matrix[-1, 1:], *matrix[1:, -1]], 0.8)


@pytest.mark.parametrize("offset", [0, 3])
def test_offset_blocks_jump_early(offset, rng):
    highs = (offset_blocks((8, 80), rng, offset) > 0.5).sum(axis=1)
    assert highs.tolist() == [0, *range(10 + offset, 80, 10)]


@pytest.mark.parametrize(
    ("family", "options"),
    [
        (bands, {"count": 0}),
        (bands, {"amplitude": 1.5}),
        (block_chain, {"group": 2.5}),
        (block_chain, {"exponent": 2}),
        (block_chain, {"gap": 0.6}),
        (step, {"low": 1.1}),
        (step, {"bend": 0}),
        (framed, {"height": 0.6}),
        (offset_blocks, {"offset": -1}),
    ],
)
def test_options_that_leave_the_class_are_refused(family, options, rng):
    with pytest.raises(ValueError, match=next(iter(options))):
        family((9, 9), rng, **options)


def test_the_membership_checks_tell_the_classes_apart(rng):
    def classes(matrix):
        return [name for name, check in CLASSES.items() if check(matrix)]

    assert classes(draw_truth(additive((9, 9), rng), "rows-permuted", rng).matrix) == [
        "rows-permuted",
        "both-permuted",
    ]
    assert classes(draw_truth(additive((9, 9), rng), "both-permuted", rng).matrix) == [
        "both-permuted"
    ]
    assert classes(np.array([[0.5, 1, 0], [0, 0.5, 1], [1, 0, 0.5]])) == []
    assert classes(2 * additive((3, 3), rng)) == []


@pytest.mark.parametrize(
    ("noise", "variance"), [("bernoulli", 0.21), ("gaussian", 1), ("poisson", 0.3), ("laplace", 1)]
)
@pytest.mark.parametrize("rate", [0.7, 12])
def test_y_has_the_right_mean_and_variance(noise, variance, rate, rng):
    sample = observe(np.full((300, 300), 0.3), rate * 90_000, rng, noise)
    assert sample.scaled_sums().mean() == pytest.approx(0.3, abs=0.02)
    assert sample.scaled_sums().var() == pytest.approx((variance + 0.09) / rate, rel=0.05)
    assert sample.scatter / (sample.total - len(sample.cells.counts)) == pytest.approx(
        variance, rel=0.06
    )


@pytest.mark.parametrize(("noise", "variance"), [("poisson", 0.3), ("laplace", 1)])
def test_sums_of_many_outcomes_are_drawn_at_once(noise, variance, rng, monkeypatch):
    monkeypatch.setattr(sampling, "_ONE_BY_ONE", 0)
    sums = observe(np.full((200, 200), 0.3), 5 * 40_000, rng, noise, "per-cell").dense()[1]
    assert (sums.mean(), sums.var()) == pytest.approx((1.5, 5 * variance), rel=0.04)


@pytest.mark.parametrize("rate", [0.01, 1, 7])
def test_few_outcomes_are_tossed_one_by_one_in_the_order_of_the_cells(rate, rng):
    means, counts = rng.random((200, 200)), rng.poisson(rate, (200, 200)).astype(np.uint8)
    sums, scatter = sampling.NOISES["bernoulli"](means, counts, np.random.default_rng(0))
    cell = np.repeat(np.arange(counts.size), counts.ravel())
    wins = np.random.default_rng(0).random(len(cell)) < means.take(cell)
    assert sums.ravel().tolist() == np.bincount(cell, wins, counts.size).tolist()
    assert scatter == pytest.approx(((wins - sums.take(cell) / counts.take(cell)) ** 2).sum())


def test_each_outward_diagonal_is_uniform_above_its_inner_neighbours():
    n, rng = 7, np.random.default_rng(0)
    wins = np.full((n, n), 0.5)
    for distance in range(1, n):
        for i, j in zip(range(distance, n), range(n), strict=False):
            wins[i, j] = rng.uniform(max(wins[i - 1, j], wins[i, j + 1]), 1)
            wins[j, i] = 1 - wins[i, j]
    assert_allclose(outward_diagonals((n, n), np.random.default_rng(0)), wins[:, ::-1])


def test_exact_samplings_are_exact(rng):
    matrix = np.full((5, 4), 0.5)
    assert [observe(matrix, n, rng, sampling="exact").total for n in (7, 10**12)] == [7, 10**12]
    assert (observe(matrix, 60, rng, sampling="per-cell").dense()[0] == 3).all()
    with pytest.raises(ValueError, match="multiple"):
        observe(matrix, 61, rng, sampling="per-cell")


def test_a_game_counts_for_both_players(rng):
    sample = observe(
        draw_truth(additive((8, 8), rng), "sst", rng).matrix, 500, rng, comparisons=True
    )
    counts, wins = (table.astype(float) for table in sample.dense())
    assert (wins + wins.T == counts).all() and not counts.trace()
    assert sample.scatter == pytest.approx((wins - wins**2 / np.maximum(counts, 1)).sum())


def test_block_sums_and_errors_are_those_of_the_full_matrix(rng):
    matrix, order = noisy_sorting((31, 31), rng, 0.3), rng.permutation(31)
    blocks = np.array_split(rng.permutation(31), 4)
    assert_allclose(
        block_sums.true_block_sums(31, 0.3, blocks),
        [matrix[:, block].sum(axis=1) for block in blocks],
    )
    assert_allclose(
        block_sums.order_errors(order, 0.3), row_errors(matrix, np.arange(31), order), atol=1e-15
    )


def test_sorting_drawn_sums_errs_as_sorting_the_full_matrix_does(rng):
    n, direct, full = 200, [], []
    for _ in range(40):
        direct.append(
            block_sums.order_errors(orders_from_block_sums(n, 0.4, rng)["tds"], 0.4).mean()
        )
        truth = draw_truth(noisy_sorting((n, n), rng), "both-permuted", rng)
        first, second = (observe(truth.matrix, n * n, rng) for _ in range(2))
        steps = Steps.of(second, CONSTANTS["calibrated"])
        order, _ = steps.sort_sample(second, steps.column_blocks(*first.margins[1]), rng)
        full.append(row_approximation_error(truth.matrix, truth.row_order, order))
    assert np.mean(direct) == pytest.approx(np.mean(full), rel=0.08)
