import numpy as np
import pytest

from isoperm.estimators.rivals.spectral import soft_thresholding
from isoperm.simulate.classes import is_sst
from isoperm.simulate.tournaments import TOURNAMENTS, round_robin
from isoperm.studies.experiments import published_values

from naive import ROOT


@pytest.mark.parametrize("name", TOURNAMENTS)
def test_a_tournament_is_transitive_and_each_pair_plays_once(name, rng):
    chances = TOURNAMENTS[name](40, rng)
    assert is_sst(chances) and (np.diff(chances, axis=0) >= 0).all()
    results = np.array([round_robin(chances, rng) for _ in range(400)])
    assert (results + results.transpose(0, 2, 1) == 1).all() and set(results.flat) == {0, 0.5, 1}
    assert np.abs(results.mean(axis=0) - chances).max() < 0.12


def test_soft_thresholding_is_that_of_a_full_decomposition(rng):
    results = round_robin(TOURNAMENTS["outward-diagonals"](150, rng), rng)
    left, values, right = np.linalg.svd(results)
    lowered = np.maximum(values - 2.1 * 150**0.5, 0)
    assert np.count_nonzero(lowered) > 1
    expected = np.clip(left * lowered @ right, 0, 1)
    np.testing.assert_allclose(soft_thresholding(results), expected, atol=1e-9)


def test_only_the_symmetrised_estimator_meets_the_published_values():
    file = ROOT / "workflow/resources/published_values.csv"
    found = published_values.compare([file], 7, largest=69, method_sizes=[], cells=10**6)
    ratios = found["published_values"].set_index("estimator").eval("ours / published")
    assert ratios[published_values.SYMMETRISED].between(0.85, 1.2).tolist() == [True] * 5
    assert ratios[published_values.DESCRIBED].min() > 1.3


def test_inverted_pairs_are_counted_against_the_true_ranks(rng):
    """A random order inverts half of the 435 pairs, and so many games leave few."""
    assert max(published_values._inverted_pairs(30, 40_000, rng).values()) < 20
    assert min(published_values._inverted_pairs(30, 300, rng).values()) > 20
