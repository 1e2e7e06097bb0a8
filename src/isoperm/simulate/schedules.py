"""Decide who meets whom, in tournaments that pair by results and in an exam with two forms.

Each schedule takes the chances of success, and gives every cell's count and sum. In a tournament
a game counts for both of its players.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats

Players = NDArray[np.intp]
Tables = tuple[Floats, Floats]


def _tournament(
    chances: Floats,
    rounds: int,
    pairing: Callable[[int, Players, Floats], tuple[Players, Players]],
    rng: np.random.Generator,
) -> Tables:
    """``pairing`` gets the round's number, the standings from last to first, and who has met."""
    wins = np.zeros(chances.shape)
    for number in range(rounds):
        games = wins + wins.T
        shares = wins.sum(axis=1) / np.maximum(games.sum(axis=1), 1)
        left, right = pairing(number, np.lexsort((rng.random(len(wins)), shares)), games)
        won = rng.random(len(left)) < chances[left, right]
        np.add.at(wins, (np.where(won, left, right), np.where(won, right, left)), 1)
    return wins + wins.T, wins


def swiss(chances: Floats, rng: np.random.Generator, rounds: int) -> Tables:
    """From the top down, each meets the next in the standings among those it has met least."""

    def pairing(_: int, standings: Players, games: Floats) -> tuple[Players, Players]:
        waiting, pairs = standings[::-1].tolist(), []
        while len(waiting) > 1:
            player = waiting.pop(0)
            pairs.append((player, waiting.pop(games[player, waiting].argmin())))
        left, right = np.transpose(pairs)
        return left, right

    return _tournament(chances, rounds=rounds, pairing=pairing, rng=rng)


def arena(chances: Floats, rng: np.random.Generator, rounds: int, challenges: int) -> Tables:
    """In each round every player picks ``challenges`` opponents.

    It picks at random in the first round. Later, one d places away has the weight exp(-d / 3).
    """
    places = np.arange(len(chances))
    apart = np.abs(np.subtract.outer(places, places))

    def pairing(number: int, standings: Players, _: Floats) -> tuple[Players, Players]:
        weights = (apart > 0) * (np.exp(-apart / 3) if number else 1)
        picks = rng.multinomial(challenges, weights / weights.sum(axis=1, keepdims=True))
        left, right = (np.repeat(side, picks[picks > 0]) for side in picks.nonzero())
        return standings[left], standings[right]

    return _tournament(chances, rounds=rounds, pairing=pairing, rng=rng)


def two_forms(chances: Floats, rng: np.random.Generator) -> Tables:
    """Each row answers the easy or the hard half of the columns, and a tenth that all share."""
    n_rows, n_columns = chances.shape
    ease = chances.mean(axis=0)
    counts = np.equal.outer(rng.permutation(n_rows) % 2 == 0, ease > np.median(ease))
    counts |= rng.permutation(n_columns) < n_columns / 10
    return 1.0 * counts, 1.0 * counts * (rng.random(chances.shape) < chances)
