import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isoperm import Observations, fit
from isoperm.estimators.rivals.pivoting import margins, sort_rows, stable_order
from isoperm.metrics import frobenius_error
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.families import noisy_sorting
from isoperm.simulate.published_families import two_rows
from isoperm.simulate.sampling import observe


@given(st.integers(0, 300), st.sampled_from([1, 5, 10**9]), st.integers(0, 99))
def test_the_kernel_s_sort_is_numpy_s_stable_one(length, distinct, seed):
    values = np.random.default_rng(seed).integers(distinct, size=length) - 2.5
    assert stable_order(values).tolist() == np.argsort(values, kind="stable").tolist()


def obvious_margins(sums, counts, lower, known):
    """Every test in turn, for every length r of the runs, threshold and number w of runs."""
    tests, r = [], 1
    while r < 2 * sums.shape[1]:
        starts = np.arange(0, sums.shape[1], r)
        total, count = (np.add.reduceat(table, starts, axis=1) for table in (sums, counts))
        means = total.sum(axis=0) / count.sum(axis=0)
        residuals = total - means * count
        steps = np.abs(np.diff(means))
        jumps = np.array([steps[max(k - 2, 0) : k + 2].max(initial=0) for k in range(len(means))])
        by_spread = np.argsort(-(residuals**2).sum(axis=0) / count.sum(axis=0))
        thresholds = [jumps.max() / 2]
        while thresholds[-1] > (len(means) / count.sum()) ** 0.5:
            thresholds.append(thresholds[-1] / 4)
        for threshold in (*thresholds, 0):
            flagged = [run for run in by_spread if jumps[run] >= threshold]
            for width in (1, 4, 16, len(flagged)):
                tests.append(
                    (residuals[:, flagged[:width]].sum(1), count[:, flagged[:width]].sum(1))
                )
            scores = residuals[:, flagged].sum(axis=1)
            for _ in range(8 * known):
                weights = np.maximum(scores / np.abs(scores).max() @ residuals[:, flagged], 0)
                scores = residuals[:, flagged] @ weights
            if known:
                tests.append((scores, count[:, flagged] @ weights**2))
        r *= 2
    scores = np.array([total / count**0.5 for total, count in tests])
    ordered = np.sort(scores, axis=1)
    above, below = scores - ordered[:, [lower - 1]], ordered[:, [lower]] - scores
    return above.max(axis=0).clip(0) - below.max(axis=0).clip(0)


@given(st.integers(2, 9), st.integers(1, 40), st.booleans(), st.integers(0, 99))
def test_the_kernel_makes_every_test(n_rows, n_runs, known, seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(1, 9, (n_rows + 2, n_runs)).astype(float)
    sums = counts * np.sort(4 * rng.random(n_runs)) + rng.standard_normal(counts.shape)
    rows, lower = rng.permutation(n_rows + 2)[:n_rows], int(rng.integers(1, n_rows))
    np.testing.assert_allclose(
        margins(sums, counts, rows, lower, known),
        obvious_margins(sums[rows], counts[rows], lower, known),
        atol=1e-8,
    )


def obvious_sort(rows, sums, counts, tau, known):
    if len(rows) < 2:
        return list(rows)
    lower, upper, undecided = [], [], list(rows)
    for _ in range(8):
        room = len(rows) // 2 - len(lower)
        found = margins(sums, counts, np.array(undecided), room, known)
        margin = dict(zip(undecided, found, strict=True))
        ranked = sorted(undecided, key=margin.get)
        lower += [row for row in ranked[:room] if margin[row] <= -tau]
        upper += [row for row in ranked[room:] if margin[row] >= tau]
        undecided = [row for row in undecided if row not in lower + upper]
        if not 0 < len(rows) // 2 - len(lower) < len(undecided):
            break
    is_lower = np.isin(rows, lower + ranked[:room])
    halves = rows[is_lower], rows[~is_lower]
    return [row for half in halves for row in obvious_sort(half, sums, counts, tau, known)]


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("tau", [0.0, 1.5, 3.0])
@pytest.mark.parametrize("n_rows", [1, 2, 7, 90])
def test_the_compiled_sort_is_the_recursive_one(n_rows, tau, known, rng):
    counts = rng.poisson(3, (n_rows, 20)).astype(float)
    sums = 2.0 * rng.binomial(counts.astype(int), noisy_sorting(counts.shape, rng))
    rows = rng.permutation(n_rows)
    expected = obvious_sort(rows, sums, counts, tau, known)
    assert sort_rows(rows, sums, counts, tau, known).tolist() == expected


@pytest.mark.parametrize("matrix_class", ["both-permuted", "rows-permuted", "sst"])
def test_it_beats_borda_on_noisy_sorting(matrix_class, rng):
    truth = draw_truth(noisy_sorting((200, 200), rng), matrix_class, rng).matrix
    sample = observe(truth, 200**2, rng, comparisons=matrix_class == "sst")
    known = {"column_order": range(200)} if matrix_class == "rows-permuted" else {}
    ours, borda = (
        frobenius_error(truth, fit(sample, method, **known).matrix)
        for method in ("multiscale", "borda")
    )
    assert ours < 0.6 * borda


def test_without_noise_it_sorts_the_matrix_that_was_built_against_pairwise_tests(rng):
    truth = draw_truth(two_rows((20, 64), rng), "both-permuted", rng).matrix
    sample = Observations.from_matrix(truth, np.full(truth.shape, 1000))
    np.testing.assert_allclose(fit(sample, "multiscale").matrix, truth, atol=1e-12)


def test_tiny_weights_make_one_run_of_all_the_columns():
    truth = np.add.outer([2.0, 0.0, 1.0], [0.0, 3.0])
    sample = Observations.from_matrix(truth, np.full(truth.shape, 1e-30))
    np.testing.assert_allclose(fit(sample, "multiscale").matrix, truth, atol=1e-12)


@pytest.mark.parametrize("options", [{"tau": -1}, {"tau": "3"}, {"sweeps": 0}, {"sweeps": 1.5}])
def test_wrong_options_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        fit(Observations.from_matrix(np.eye(3)), "multiscale", **options)
