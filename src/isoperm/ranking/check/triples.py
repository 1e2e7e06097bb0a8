"""Find three items whose games fit no order, such as rock, paper and scissors.

Strong stochastic transitivity says that if a is above b and b above c, then a beats c at least as
often as a beats b or b beats c, and all three chances are at least 1/2.
"""

from itertools import permutations

import numpy as np
from scipy.sparse import csr_array
from scipy.special import xlogy

from isoperm.arrays import Floats, Order
from isoperm.observations import Cells

_FEWEST_GAMES = 3
#: Only the pairs that played most are looked at, which bounds the number of triples.
MOST_PAIRS = 5000


def _triangles(games: Cells) -> Order:
    """Find the triples in which every two items have played enough, as three lines."""
    rows = games.rows
    pairs = np.flatnonzero((rows < games.columns) & (games.counts >= _FEWEST_GAMES))
    pairs = pairs[np.argsort(-games.counts[pairs], kind="stable")[:MOST_PAIRS]]
    first, second = rows[pairs], games.columns[pairs]
    links = csr_array((np.ones(len(pairs), np.int8), (first, second)), games.shape)
    pair, third = links[first].multiply(links[second]).nonzero()
    return np.array([first[pair], second[pair], third])


def deviances(wins: Floats, played: Floats) -> Floats:
    """Compute twice the log likelihood ratio against the best order.

    Both arguments are 3 x 3 x triples.
    """
    least = np.full(wins.shape[2], np.inf)
    for a, b, c in permutations(range(3)):
        won, games = (table[[a, b, a], [b, c, c]] for table in (wins, played))
        # Isotonic regression: the outer pair is pooled with whichever inner ones exceed it.
        pools = ([2], [0, 2], [1, 2], [0, 1, 2])
        outer = np.max([won[pool].sum(axis=0) / games[pool].sum(axis=0) for pool in pools], axis=0)
        rates = won / games
        fitted = np.clip([*np.minimum(rates[:2], outer), outer], 0.5, 1 - 1e-15)
        terms = xlogy(won, rates / fitted) + xlogy(games - won, (1 - rates) / (1 - fitted))
        least = np.minimum(least, 2 * terms.sum(axis=0))
    return least


def intransitive(games: Cells) -> tuple[Order, Floats]:
    """Give the triples that can be tested, as three lines, and their adjusted p-values."""
    triples = _triangles(games)
    if not triples.size:
        return triples, np.empty(0)
    i, j = (index.ravel() for index in np.broadcast_arrays(triples[:, None], triples[None]))
    wins, played = (
        games.table(entries)[i, j].reshape(3, 3, -1) for entries in (games.sums, games.counts)
    )
    # The tail of chi-square with two degrees. The tests find it conservative, also at three ties.
    return triples, np.minimum(np.exp(-deviances(wins, played) / 2) * triples.shape[1], 1)
