from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import entropy

from isoperm.estimators.refined.places import Places
from isoperm.estimators.refined.splits import improve_cuts, split_edges

EDGES = np.arange(0, 641, 10)


@pytest.mark.parametrize("free", [False, True])
def test_the_best_cuts_are_those_of_trying_each(free, rng):
    edges, precision = np.array([0, 7, 8, 10, 40]), rng.uniform(0.5, 5, 40)
    places = np.arange(40) + rng.normal(0, 0.3, 40)

    def squares(first, end):
        own, weights = places[first:end], precision[first:end]
        return weights @ (own - np.average(own, weights=weights)) ** 2

    def gain(first, cut, end):
        naming = free * 2 * (end - first) * entropy([cut - first, end - cut])
        saved = squares(first, end) - squares(first, cut) - squares(cut, end)
        return saved - naming - 3 * np.log(40)

    expected = [
        max(((gain(a, cut, b), cut) for cut in range(a + 1, b)), default=(-np.inf, 0))
        for a, b in pairwise(edges)
    ]
    cuts, gains = np.zeros(4, np.intp), np.full(4, -np.inf)
    improve_cuts(edges, places * precision, precision, free=free, cuts=cuts, gains=gains)
    assert_allclose(np.transpose([gains, cuts]), expected, rtol=1e-6)


def new_edges(score, rounding, most_levels=640):
    places = Places(np.zeros(640), rounding, evidence=np.array([[score, np.ones(640)]]))
    edges = split_edges(
        EDGES,
        np.arange(640),
        places,
        free=True,
        prices=np.full(64, 0.1),
        least_gain=16,
        most_levels=most_levels,
    )
    return np.setdiff1d(edges, EDGES).tolist()


def test_sorted_noise_splits_no_level(rng):
    noise = np.sort(rng.normal(size=(64, 10))).ravel()
    assert new_edges(noise, rounding=np.zeros(640)) == []


def test_outliers_are_cut_off_and_spread_levels_halved_as_far_as_there_is_room():
    score, rounding = np.zeros((2, 640))
    score[0], score[-3:], rounding[300:310] = -8, 20, 5
    assert new_edges(score, rounding) == [1, 305, 637]
    assert new_edges(score, rounding, most_levels=66) == [305, 637]


def test_halving_that_is_not_worth_a_pass_is_left_undone():
    assert new_edges(np.zeros(640), rounding=np.full(640, 0.02)) == []
    assert len(new_edges(np.zeros(640), rounding=np.full(640, 0.05))) == 64
