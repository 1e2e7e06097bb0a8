"""Score rows that a fit has not seen, from its predictions alone.

The n fitted rows, in the order of their scores, leave n + 1 gaps. A new row is taken to lie in any
of them with equal chance, with predictions between those on either side. Its score is the
posterior mean, given its outcomes.
"""

import numpy as np
import pandas as pd
from scipy.special import softmax

from isoperm.arrays import Floats, Order
from isoperm.estimators.problem import Predictor
from isoperm.observations import Cells, Observations

_MOST_ANCHORS = 256
_POINTS = 512
_AT_A_TIME = 2048
#: Predictions move this share of the way to the mean, since some methods predict exactly 0 or 1.
_DOUBT = 0.01


def in_fitted_columns(new: Observations, fitted: Observations) -> tuple[pd.Index, Cells]:
    """Put the new rows' cells into the fit's columns, and give their labels.

    Among games, the new rows are the players not yet fitted.
    """
    if not isinstance(new, Observations):
        raise TypeError(f"score takes Observations, not {type(new).__name__}")
    if new.comparisons and not fitted.comparisons:
        raise ValueError("this fit is not of comparisons, so it cannot score any")
    if fitted.in_unit_interval and not new.in_unit_interval:
        raise ValueError("the fitted outcomes lie between 0 and 1, but the new ones do not")
    places = fitted.column_labels.get_indexer(new.column_labels)
    rows = np.flatnonzero(places < 0) if new.comparisons else np.arange(new.shape[0])
    if not len(rows):
        raise ValueError("every player of these games is in the fit, so there is none to score")
    table = new.cells.table(new.cells.counts + 1j * new.cells.sums)[rows].tocoo()
    if len(unknown := np.flatnonzero(places[table.col] < 0)):
        column = new.column_labels.tolist()[table.col[unknown[0]]]
        if not new.comparisons:
            raise ValueError(f"the fit has no column labelled {column!r}; leave it out, or refit")
        row = new.row_labels.tolist()[rows[table.row[unknown[0]]]]
        raise ValueError(f"the fit has neither {row!r} nor {column!r}; leave out their games")
    shape = len(rows), fitted.shape[1]
    return new.row_labels[rows], Cells.of_records(shape, table.row, places[table.col], table.data)


def posterior_scores(
    cells: Cells, fitted: Observations, *, predict: Predictor, scores: Floats, noise: float
) -> Floats:
    """Give each new row its posterior mean score. Its ``cells`` are in the fitted columns.

    It needs only what every method gives: predictions, the rows' scores and the residuals' size.
    """
    logit = fitted.in_unit_interval
    order = np.flatnonzero(fitted.margins[0][0] > 0)
    order = order[np.argsort(scores[order], kind="stable")]
    places = np.linspace(0, len(order) - 1, min(len(order), _MOST_ANCHORS)).round().astype(int)
    anchors, scores = order[places], scores[order[places]]
    # The outer gaps reach 0 and 1, or go as far again as the outcomes spread.
    reach = np.ptp(fitted.cells.sums / fitted.cells.counts) + noise or 1.0

    def along(values: Floats) -> Floats:
        low, high = values[:1] - reach, values[-1:] + reach
        if logit:
            low, high = np.zeros(low.shape), np.ones(high.shape)
        return np.concatenate([low, values, high])

    # Cut the line into pieces that are short both in the prior's mass and in the score.
    knots, scores = np.concatenate([[-1], places, [len(order)]]), along(scores)
    by_score = np.interp(np.linspace(scores[0], scores[-1], _POINTS), scores, knots)
    edges = np.union1d(np.linspace(-1, len(order), _POINTS), by_score)
    points = np.interp((edges[:-1] + edges[1:]) / 2, knots, np.arange(len(knots)))
    mixing = np.maximum(1 - np.abs(points[:, None] - np.arange(len(knots))), 0)

    def terms(columns: Order) -> tuple[Floats, Floats]:
        """Give a log-likelihood's factors of the sum and the count, by point and column."""
        cross = (side.ravel() for side in np.meshgrid(anchors, columns, indexing="ij"))
        means = mixing @ along(predict(*cross).reshape(len(anchors), -1))
        if not logit:
            means = (means - fitted.mean) / reach
            return means / reach, -means * (means / 2 + fitted.mean / reach)
        means = np.clip(means + _DOUBT * (fitted.mean - means), 1e-12, 1 - 1e-12)
        return np.log(means) - np.log1p(-means), np.log1p(-means)

    result, dispersion = [], _dispersion(fitted, predict, noise=noise, reach=reach)
    counts, sums = cells.table(cells.counts), cells.table(cells.sums)
    for start in range(0, cells.shape[0], _AT_A_TIME):
        own = sums[start : start + _AT_A_TIME], counts[start : start + _AT_A_TIME]
        met, logs = np.unique(own[1].indices), np.zeros((own[0].shape[0], len(points)))
        for first in range(0, len(met), _AT_A_TIME):
            columns = met[first : first + _AT_A_TIME].astype(np.intp)
            for table, factors in zip(own, terms(columns), strict=True):
                logs += table[:, columns] @ factors.T
        result.append(softmax(logs / dispersion + np.log(np.diff(edges)), 1) @ mixing @ scores)
    return np.concatenate(result)


def _dispersion(fitted: Observations, predict: Predictor, *, noise: float, reach: float) -> float:
    """Divide the residuals' variance by a coin's or, for real outcomes, by ``reach`` squared."""
    if not fitted.in_unit_interval:
        return max((noise / reach) ** 2, 1e-6)
    means = predict(fitted.cells.rows.astype(np.intp), fitted.cells.columns.astype(np.intp))
    coin = np.average(means * (1 - means), weights=fitted.cells.counts)
    return float(np.clip(noise**2 / coin, 1e-6, 1)) if coin > 0 else 1.0
