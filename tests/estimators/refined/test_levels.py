"""Windows and bands against the whole matrix of chances."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import rel_entr

from isoperm import project
from isoperm.estimators.refined.levels import Levels
from isoperm.estimators.refined.places import Places
from isoperm.simulate.families import additive

from naive import all_chances, simulated


def posterior(levels, logs):
    """The E step from a whole matrix of log-likelihoods."""
    totals = [np.stack([logs[group.members], 0 * logs[group.members]]) for group in levels.groups]
    return levels.posterior(totals, np.stack([np.eye(levels.count)] * 2), 1.0)


def blurred(size, n_levels, rng):
    """Posteriors of unequal widths, in windows, on levels of unequal sizes."""
    places = rng.uniform(0, n_levels, size)
    logs = -(((np.arange(n_levels) - places[:, None]) / rng.uniform(0.2, 4, (size, 1))) ** 2)
    inner = rng.choice(np.arange(1, size), n_levels - 1, replace=False)
    return posterior(Levels.between(np.union1d(inner, [0, size]), places), logs)


@pytest.mark.parametrize("n_levels", [1, 5, 8, 37, 150])
def test_products_in_windows_are_matrix_products(n_levels, rng):
    sample = simulated(additive, (170, 200), 1, rng)[1].observations
    rows, columns = blurred(170, n_levels, rng), blurred(200, n_levels, rng).reversed()
    down, across, (counts, sums) = all_chances(rows), all_chances(columns), sample.dense()
    assert_allclose(down.sum(axis=1), 1)
    table = rows.pooled(rows.totals(sample.cells, columns))
    assert_allclose(table, [down.T @ sums @ across, down.T @ counts @ across], atol=1e-10)

    surface, (i, j) = rng.random((n_levels, n_levels)), rng.integers(170, size=(2, 300))
    expected = (down @ surface @ across.T)[i, j]
    assert_allclose(columns.entries(rows.mean(surface), i, j), expected)


@pytest.mark.parametrize("n_levels", [3, 150])
def test_ordering_level_by_level_is_the_projection(n_levels, rng):
    levels = blurred(200, n_levels, rng)
    order = np.argsort(levels.mean(np.arange(n_levels) / n_levels) + rng.normal(0, 0.05, 200))
    at_least = project(np.cumsum(all_chances(levels)[order, ::-1], axis=1))
    ordered = all_chances(levels.ordered(order))
    assert_allclose(np.cumsum(ordered[:, ::-1], axis=1), at_least, atol=1e-12)


def test_levels_are_equally_full_and_ties_share_them(rng):
    chances = all_chances(Levels.by_rank(np.array([3.0, 1, 1, 1, 0, 7, 9]), 3))
    assert_allclose(chances.sum(axis=0), 7 / 3)
    assert_allclose(chances[1], chances[3])
    logs = rng.normal(size=(200, 5)) + np.arange(5) / 2
    assert_allclose(posterior(Levels.by_rank(np.zeros(200), 5), logs).fill, 0.2, rtol=0.01)


def test_a_level_that_suits_nobody_stays_empty():
    suits = np.repeat([0, 2], 15)
    logs = -1000.0 * (np.arange(3) != suits[:, None])
    assert_allclose(all_chances(posterior(Levels.by_rank(1.0 * suits, 3), logs)), np.eye(3)[suits])


def test_unequal_levels_are_filled_to_their_sizes(rng):
    levels = Levels.between(np.array([0, 10, 150, 200]), np.zeros(200))
    assert levels.information == pytest.approx(0, abs=1e-9)
    filled = posterior(levels, rng.normal(size=(200, 3)))
    assert_allclose(200 * filled.fill, [10, 140, 50], rtol=0.01)
    chances = all_chances(filled)
    assert filled.information == pytest.approx(rel_entr(chances, [0.05, 0.7, 0.25]).sum())
    assert filled.reversed().information == pytest.approx(filled.information)


def test_places_on_a_plane_are_the_distances_from_the_middles_of_the_levels(rng):
    heights, slopes = rng.permutation(200) / 4, rng.random(7)
    levels = Levels.by_rank(heights, 50)
    means = np.outer(np.arange(50) + 3 / 8, slopes)
    totals = [
        np.stack([np.outer(heights[members], slopes), np.ones((len(members), 7))])
        for members, _, _ in levels.groups
    ]
    surface = SimpleNamespace(means=means, variance=1e-9, dispersion=1e-9)
    places = Places.of(levels, totals, surface, SimpleNamespace(variance=np.ones_like))
    offsets = heights % 1 - 3 / 8
    assert_allclose(places.offsets, offsets, atol=1e-6)
    assert places.rounding.sum() == pytest.approx((offsets @ offsets) * (slopes @ slopes) / 1e-9)


def test_the_scaling_is_that_of_the_whole_matrix(rng):
    levels = Levels.by_rank(rng.random(200), 100)
    logs, odds = rng.normal(size=(200, 100)), np.zeros((200, 100))
    for members, window, _ in levels.groups:
        odds[members, window] = np.exp(logs[members, window])
    for _ in range(500):
        odds *= levels.sizes / odds.sum(axis=0)
        odds /= odds.sum(axis=1, keepdims=True)
    assert_allclose(all_chances(posterior(levels, logs)), odds, rtol=0.1, atol=1e-4)


def test_averages_weigh_the_members_by_their_chances_and_bridge_empty_levels(rng):
    levels, values = blurred(200, 37, rng), rng.normal(size=200)
    chances = all_chances(levels)
    assert_allclose(levels.averages(values), values @ chances / chances.sum(axis=0))
    suits = np.repeat([0.0, 2.0], 15)
    ends = posterior(Levels.by_rank(suits, 3), -1000.0 * (np.arange(3) != suits[:, None]))
    assert_allclose(ends.averages(suits), [0, 1, 2])
