import json
import math
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isoperm import Observations, fit
from isoperm.simulate.block_sums import draw_block_wins, true_block_sums


def literal_order(wins, filled, tau):
    """The published steps on the whole graph. Gives the order, best first, and the blocks lost."""
    n = len(wins)
    columns = sorted(range(n), key=lambda j: -wins[:, j].sum())
    blocks = [[columns[0]]]
    for column in columns[1:]:
        drop = wins[:, blocks[-1][0]].sum() - wins[:, column].sum()
        if drop > 0.5 * math.sqrt(filled / n * math.log(n)) and len(
            blocks[-1]
        ) + 1 > 0.1 * n * math.sqrt(n / filled):
            blocks.append([])
        blocks[-1].append(column)
    blocks[-2:] = [[column for block in blocks[-2:] for column in block]]

    def edges(block):
        scores = wins[:, block].sum(axis=1) / math.sqrt(len(block))
        return scores[:, None] - scores > tau * math.sqrt(filled / n**2 * math.log(n))

    def sort(graph):
        left, order = sorted(range(n), key=lambda i: -wins[i].sum()), []
        while sources := [i for i in left if not graph[left, i].any()]:
            order.append(sources[0])
            left.remove(sources[0])
        return None if left else order

    graph, dropped = edges(columns), 0
    for block in blocks:
        if sort(graph | edges(block)) is None:
            dropped += 1
        else:
            graph |= edges(block)
    return sort(graph), dropped


def tournament(n, share, rng):
    skill = rng.permutation(n)
    left, right = np.triu_indices(n, 1)
    played = rng.random(len(left)) < share
    won = (rng.random(len(left)) < np.where(skill[left] > skill[right], 0.8, 0.2)).astype(float)
    wins = np.zeros((n, n))
    wins[left, right], wins[right, left] = won * played, (1 - won) * played
    return wins, Observations.from_comparisons(left, right, np.where(played, won, np.nan))


@given(
    st.integers(6, 40),
    st.sampled_from([0.6, 1]),
    st.sampled_from([0.2, 0.6, 1.2]),
    st.integers(0, 99),
)
def test_it_is_the_published_algorithm(n, share, tau, seed):
    wins, games = tournament(n, share, np.random.default_rng(seed))
    result = fit(games, "tds", constants="authors", tau=tau)
    order, dropped = literal_order(wins, 2 * int(wins.sum()), tau)
    assert result.row_order[::-1].tolist() == order
    assert result.details["rows"]["dropped_blocks"] == dropped


def test_a_low_threshold_drops_blocks_and_the_usual_one_leaves_edges(rng):
    _, games = tournament(120, 1, rng)
    assert fit(games, "tds", constants="authors", tau=0.3).details["rows"]["dropped_blocks"] > 0
    assert fit(games, "tds", constants="authors").details["rows"]["edges"] > 0


def test_it_gives_the_orders_of_the_authors_own_code():
    if "ISOPERM_AUTHORS_ORDERS" not in os.environ:
        pytest.skip("ISOPERM_AUTHORS_ORDERS names no outputs of the authors' MATLAB code")
    cases = json.loads(Path(os.environ["ISOPERM_AUTHORS_ORDERS"]).read_text())
    for case in cases:
        wins = np.array([list(map(int, line)) for line in case["wins"]])
        games = Observations.from_comparisons(
            *np.indices(wins.shape).reshape(2, -1)[:, ~np.eye(len(wins), dtype=bool).ravel()],
            np.where(wins, 1.0, np.nan)[~np.eye(len(wins), dtype=bool)],
        )
        result = fit(games, "tds", constants="authors", tau=case["tau"])
        assert result.row_order[::-1].tolist() == case["order"], case["name"]
        report = result.details["rows"]
        assert (len(report["blocks"]), report["dropped_blocks"]) == (
            case["blocks"],
            case["dropped_blocks"],
        )
    assert len(cases) == 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tau": 1.0}, "authors"),
        ({"constants": "authors", "tau": -1}, "not negative"),
        ({"constants": "authors", "ties": "random"}, "not ties"),
    ],
)
def test_options_of_another_version_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fit(Observations.from_matrix(np.eye(3)), "tds", **options)


def test_drawn_block_wins_have_the_matrix_s_means(rng):
    blocks = np.array_split(rng.permutation(12), 3)
    mean = np.mean([draw_block_wins(12, 0.4, blocks, rng) for _ in range(2000)], axis=0)
    np.testing.assert_allclose(mean, true_block_sums(12, 0.4, blocks), atol=0.08)
