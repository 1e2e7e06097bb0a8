"""Estimate effects that pairing by results has not stretched.

Among equal players, the lucky meet the lucky. A fit takes their opponents to be strong, credits
them twice, and so spreads the field. The likelihood, though, is the same however the pairs were
chosen. So a prior is fitted to it, and each row is judged against the others' posterior means.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from isoperm.arrays import Floats, Order, ranks_of
from isoperm.ranking.intervals.graph import Graph
from isoperm.ranking.intervals.tiers import most_tied

#: Below this correlation between the effects of rows that meet, the pairs are as good as random.
_UNMATCHED = 0.1
#: Above this chi-square for each row, luck on a ladder is a small part of the spread.
_CLEAR_SPREAD = 6.0
_MOST_BINS = 1000
_PRECISION_CLASSES = 3


def _may_follow_results(graph: Graph, *, start: Floats, effects: Floats, dispersion: float) -> bool:
    """Say whether pairs may follow results.

    Random pairs do not, nor do matches that were evidently made in advance. The latter can have the
    likelihood of tied rows that were paired by results, and a prior would erase their spread. But a
    Swiss or arena schedule also matches the rows' plain totals. A ladder does not, so the rest are
    taken for one while their opponents differ no more than luck could.
    """
    matched = graph.assortativity(effects)
    if matched < _UNMATCHED:
        return False
    totals = graph.score + graph.times(start[:, None])[:, 0]  # the score if all rows were equal
    if graph.assortativity(totals / graph.diagonal) > matched / 2:
        return True
    chi_square = float(totals @ effects) / dispersion / int(np.count_nonzero(graph.outcomes))
    return chi_square * matched**2 < 1 and chi_square < _CLEAR_SPREAD


def _bins(estimates: Floats, precisions: Floats) -> Order:
    """Give each row a bin of its own if there are few.

    Otherwise rows that are alike in both estimate and precision share one.
    """
    size = len(estimates)
    classes = ranks_of(np.argsort(precisions)) * _PRECISION_CLASSES // size
    return ranks_of(np.lexsort((estimates, classes))) * min(size, _MOST_BINS) // size


def unstretched(
    graph: Graph, *, start: Floats, effects: Floats, linked: NDArray[np.bool_], dispersion: float
) -> Floats:
    """Take out of the effects the spread that pairing by results may have added.

    ``graph`` is expanded about ``start``, and ``effects`` are where its likelihood is greatest.
    Only rows that are ``linked`` to another can change.
    """
    rows = np.flatnonzero(linked)
    if not (
        len(rows)
        and _may_follow_results(graph, start=start, effects=effects, dispersion=dispersion)
    ):
        return effects
    diagonal = graph.diagonal[rows]
    estimates = start[rows] + graph.score[rows] / diagonal
    bins = _bins(estimates, diagonal)
    in_bin = csr_array((np.ones(len(rows)), (bins, rows)), (bins.max() + 1, len(start)))
    sizes = np.bincount(bins, diagonal)
    centres, starts = (np.bincount(bins, diagonal * x) / sizes for x in (estimates, start[rows]))
    unit = dispersion * len(rows) / len(sizes)  # a bin is as precise as one of its rows
    links = (np.diag(sizes) - graph.laplacian(in_bin)) / unit
    moves = in_bin.T @ (most_tied(centres, unit / sizes, (starts, links)).mean() - starts)
    result = effects.copy()
    result[rows] = estimates + moves[rows] - graph.times(moves[:, None])[rows, 0] / diagonal
    return result
