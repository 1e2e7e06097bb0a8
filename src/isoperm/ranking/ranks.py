"""Turn scores into a ranking, with its connected components."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from isoperm.arrays import Floats, Order, ranks_of
from isoperm.observations import Cells, Observations

#: Scores are equal when they differ by less than this share of the outcomes' spread.
_TIE = 1e-10


def components(observations: Observations) -> list[Order]:
    """Number each row's and column's connected group: 1 for the largest, 2 for the next, ...

    A row or column without observations is in no group, and gets 0.
    """
    cells = observations.cells
    n_rows, n_columns = cells.shape
    links = cells.table(cells.counts)
    seen = np.concatenate([counts for counts, _ in observations.margins]) > 0
    if observations.comparisons:
        groups = np.tile(connected_components(links, connection="strong")[1], 2)
    else:
        starts = np.pad(links.indptr, (0, n_columns), mode="edge")
        graph = csr_array((links.data, links.indices + n_rows, starts), (len(seen), len(seen)))
        groups = connected_components(graph, directed=False)[1]
    sizes = np.bincount(groups, seen)
    first = np.unique(groups, return_index=True)[1]
    numbers = 1 + ranks_of(np.lexsort((first, -sizes)))
    return np.split(np.where(seen, numbers[groups], 0), [n_rows])


def shared_ranks(scores: Floats, counts: Floats, scale: float) -> Order:
    """Rank from the highest score down, with the unobserved last. Ties share a rank: 1, 2, 2, 4."""
    seen = np.flatnonzero(counts > 0)
    order = seen[np.argsort(-scores[seen], kind="stable")]
    is_new = np.concatenate([[True], -np.diff(scores[order]) > _TIE * scale])
    ranks = np.full(len(scores), len(seen) + 1)
    ranks[order] = np.maximum.accumulate(np.where(is_new, np.arange(1, len(seen) + 1), 0))
    return ranks


def ranking_table(
    labels: pd.Index,
    *,
    scores: Floats,
    ranks: Order,
    margin: tuple[Floats, Floats],
    limits: tuple[NDArray[np.int64], Floats],
    groups: Order,
) -> pd.DataFrame:
    """Make the ranking, best first and by name within a rank. ``margin`` has the counts and sums.

    The ``limits`` of the ranks and of the scores are stretched to hold the method's own.
    """
    counts, sums = margin
    (rank_low, rank_high), (score_low, score_high) = limits
    best = np.full(ranks.max() + 1, -np.inf)  # equal ranks show one score
    np.maximum.at(best, ranks, scores)
    table = pd.DataFrame(
        {
            "name": labels,
            "rank": ranks,
            "score": best[ranks],
            "observations": _whole(counts),
            "rank_low": np.where(counts > 0, np.minimum(rank_low, ranks), 1),
            "rank_high": np.where(counts > 0, np.maximum(rank_high, ranks), len(ranks)),
            "component": groups,
            "mean": np.divide(sums, counts, out=np.full(len(sums), np.nan), where=counts > 0),
            "score_low": np.minimum(score_low, best[ranks]),
            "score_high": np.maximum(score_high, best[ranks]),
        }
    )
    return _best_first(table)


def new_rows_table(labels: pd.Index, cells: Cells, *, scores: Floats, scale: float) -> pd.DataFrame:
    """Rank the new rows, best first. A row without outcomes has no score, and comes last."""
    counts, sums = (cells.table(part).sum(axis=1) for part in (cells.counts, cells.sums))
    table = {
        "name": labels,
        "rank": shared_ranks(scores, counts, scale),
        "score": np.where(counts > 0, scores, np.nan),
        "observations": _whole(counts),
        "mean": sums / np.where(counts > 0, counts, np.nan),
    }
    return _best_first(pd.DataFrame(table))


def _whole(counts: Floats) -> NDArray[Any]:
    return counts if (counts % 1).any() or counts.max() > 2**53 else counts.astype(np.int64)


def _best_first(table: pd.DataFrame) -> pd.DataFrame:
    try:
        return table.sort_values(["rank", "name"], ignore_index=True)
    except TypeError:  # labels of types that cannot be compared
        return table.sort_values("rank", kind="stable", ignore_index=True)
