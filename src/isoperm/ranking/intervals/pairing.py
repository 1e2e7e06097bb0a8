"""Effects that pairing by results has not stretched.

Among equal players, the lucky meet the lucky. A fit takes their opponents to be strong, credits
them twice, and so spreads the field. The likelihood, though, is the same however the pairs were
chosen. So a prior is fitted to it, and each row is judged against the others' posterior means.
Where opponents are drawn at random, that changes little.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from isoperm.metrics import Floats, Order
from isoperm.ranking.intervals.graph import Graph
from isoperm.ranking.intervals.tiers import most_tied

_PRECISION_CLASSES = 3
MOST_ROWS = 1000


def _may_follow_results(graph, start, effects, dispersion):
    if (alike := graph.assortativity(effects)) < 0.1:
        return False
    totals = graph.score + graph.times(start[:, None])[:, 0]
    return graph.assortativity(totals / graph.diagonal) > alike / 2 or totals @ effects < 1.8 * dispersion * len(effects)


def _bins(effects: Floats, precisions: Floats) -> Order:
    """Each row's bin: its own if there are few, else one of rows that are alike in both ways."""
    size = len(effects)
    if size <= MOST_ROWS:
        return np.arange(size)
    classes = precisions.argsort().argsort() * _PRECISION_CLASSES // size
    return np.lexsort((effects, classes)).argsort() * MOST_ROWS // size


def unstretched(
    graph: Graph, start: Floats, *, step: Floats, linked: NDArray[np.bool_], dispersion: float
) -> Floats:
    """``graph`` is expanded about ``start``. Rows that are not ``linked`` to another stay there."""
    rows = np.flatnonzero(linked)
    effects = start + step
    if not (len(rows) and _may_follow_results(graph, start, effects, dispersion)):
        return effects
    diagonal = graph.diagonal[rows]
    estimates = start[rows] + graph.score[rows] / diagonal
    bins = _bins(estimates, diagonal)
    members = csr_array((np.ones(len(rows)), (bins, rows)), (bins.max() + 1, len(start)))
    totals = np.bincount(bins, diagonal)
    centres, starts = (np.bincount(bins, diagonal * x) / totals for x in (estimates, start[rows]))
    # A bin counts as one row, so that a long ranking gets as much benefit of the doubt.
    unit = dispersion * len(rows) / len(totals)
    links = (np.diag(totals) - graph.laplacian(members)) / unit
    moves = members.T @ (most_tied(centres, unit / totals, (starts, links)).mean() - starts)
    effects[rows] = estimates + moves[rows] - graph.times(moves[:, None])[rows, 0] / diagonal
    return effects
