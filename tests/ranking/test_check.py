from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, xlogy

from isoperm import Observations, fit
from isoperm.ranking.check.triples import deviances
from isoperm.ranking.heldout import against_logistic
from isoperm.records import Records
from isoperm.simulate import families
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.sampling import observe


def findings(sample, classes=None):
    return fit(sample, "logistic").check(classes).query("finding != ''")


def test_matrices_of_the_class_seldom_raise_an_alarm(rng):
    shapes = families.noisy_sorting, families.sparse_bump, families.random_isotonic
    alarms = []
    for family, rate, games, _ in product(shapes, (0.5, 100), (False, True), range(3)):
        truth = draw_truth(family((20, 20), rng), "sst" if games else "both-permuted", rng)
        alarms.append(len(findings(observe(truth.matrix, 400 * rate, rng, comparisons=games))) > 0)
    assert np.mean(alarms) <= 0.1


def test_an_item_with_a_wrong_key_is_named_first(rng):
    right = rng.random((200, 15)) < expit(rng.normal(0, 1.5, (200, 1)) + rng.normal(0, 1, 15))
    right[:, 4] ^= True
    first = findings(Observations.from_matrix(1.0 * right)).iloc[0]
    assert first[["name", "side", "finding"]].tolist() == [4, "column", "falls"]
    assert first["correlation"] < 0


def test_rock_paper_and_scissors_are_found(rng):
    skill = np.linspace(1, -1, 10)
    chances = expit(skill[:, None] - skill)
    chances[3, 4], chances[4, 5], chances[3, 5] = 0.9, 0.9, 0.1
    left, right = (side.repeat(30) for side in np.triu_indices(10, 1))
    wins = 1.0 * (rng.random(len(left)) < chances[left, right])
    worst = findings(Observations.from_comparisons(left, right, wins)).nsmallest(3, "p_value")
    assert set(worst["name"]) == {3, 4, 5} and set(worst["finding"]) == {"intransitive"}
    assert set(worst.set_index("name")["against"][3].split("; ")) == {"4", "5"}


def triples(wins, played):
    """From the games of the pairs 01, 02 and 12."""
    table, games = np.zeros((3, 3, wins.shape[1])), np.full((3, 3, wins.shape[1]), float(played))
    table[[0, 0, 1], [1, 2, 2]], table[[1, 2, 2], [0, 0, 1]] = wins, played - wins
    return table, games


def test_a_triple_s_deviance_is_the_least_on_a_grid(rng):
    wins, games = triples(rng.integers(11, size=(3, 12)), 10)
    grid = np.array(list(product(np.linspace(0.5, 1 - 1e-9, 31), repeat=3)))
    grid = grid[grid[:, 2] >= grid[:, :2].max(axis=1)][:, :, None]
    least = np.full(12, np.inf)
    for a, b, c in permutations(range(3)):
        won = wins[[a, b, a], [b, c, c]]
        terms = xlogy(won, won / 10 / grid) + xlogy(10 - won, (1 - won / 10) / (1 - grid))
        least = np.minimum(least, 2 * terms.sum(axis=1).min(axis=0))
    np.testing.assert_allclose(deviances(wins, games), least, atol=1e-4)


@pytest.mark.parametrize("chances", [(0.5, 0.5, 0.5), (0.7, 0.7, 0.7), (0.5, 0.9, 0.9)])
def test_a_triple_s_p_value_is_conservative(chances, rng):
    wins = rng.binomial(12, np.array(chances)[:, None], (3, 40_000))
    p_values = np.exp(-deviances(*triples(wins, 12)) / 2)
    assert all(np.mean(p_values <= level) <= level for level in (0.05, 0.005, 0.001))


def biased_workers(bias, rng):
    """Half of 20 workers favour one class of 120 items, and half the other."""
    leaning = bias * np.outer(np.resize([1, -1], 20), np.resize([1, -1], 120))
    right = rng.random((20, 120)) < expit(0.5 + leaning + rng.normal(0, 0.5, (20, 1)))
    rows, columns = (pd.Categorical(side.ravel()) for side in np.indices(right.shape))
    return Records(
        first=rows,
        second=columns,
        values=1.0 * right.ravel(),
        classes={k: k % 2 for k in range(120)},
    )


def test_workers_who_favour_a_class_cross_with_or_without_it_known(rng):
    records = biased_workers(1.5, rng)
    for classes in (records.classes, None):
        rows = findings(records.observations(), classes).query("side == 'row'")
        assert len(rows) >= 15 and (rows["conflicts"] > 0).all()


def test_orders_by_class_are_used_only_where_they_pay(rng):
    one, both = against_logistic(biased_workers(1.5, rng), "refined", 0)
    assert both.ours < 0.9 * one.ours and both.logistic < 0.9 * one.logistic and both.share > 0.7
    one, both = against_logistic(biased_workers(0, rng), "refined", 0)
    assert both.ours < 1.005 * one.ours and both.share < 0.7


@pytest.mark.parametrize("values", [[[1.0]], [[1, 0, 1]], [[1], [0]], np.full((9, 9), 3.0)])
def test_too_little_to_check_is_no_finding(values):
    assert findings(Observations.from_matrix(values)).empty
