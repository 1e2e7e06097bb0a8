"""Run the tests of the model, and gather them into a line for each row and column."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from isoperm.arrays import Floats, Order
from isoperm.estimators.effects import Effects
from isoperm.observations import Cells, Observations
from isoperm.ranking.check.crossings import crossings
from isoperm.ranking.check.trends import trends
from isoperm.ranking.check.triples import intransitive

#: The chance of any false alarm. The tests share it, most going to a wrong key or to a cycle.
LEVEL = 0.1
_SHARES = {
    "rows": {"falls": 0.15, "crosses": 0.1},
    "columns": {"falls": 0.65, "crosses": 0.1},
    "games": {"falls": 0.15, "crosses": 0.15, "intransitive": 0.7},
}
#: Crossings are sought among the rows with most outcomes, on the columns with most; and conversely.
MOST_COMPARED = 600
MOST_SHARED = 2000
_MOST_CLASSES = 10


def _busiest(counts: Floats, most: int, rng: np.random.Generator) -> Order:
    """Choose those with the most outcomes, and put them in a random order."""
    return rng.permutation(np.lexsort((rng.random(len(counts)), -counts))[:most])


def _outcome_variance(observations: Observations, model: Effects) -> float:
    """Bound an outcome's variance on the scale of the model. Give infinity if nothing bounds it."""
    if model.logit:
        return 0.25
    repeats = observations.cells.counts.sum() - len(observations.cells.counts)
    if observations.scatter and repeats >= 100:
        # Twice the variance within cells, as cells may differ.
        return 2 * observations.scatter / repeats / model.scale / model.scale
    return np.inf


def _block(cells: Cells, model: Effects, rows: Order, columns: Order) -> tuple[Floats, ...]:
    counts, sums = (
        cells.table(part)[rows][:, columns].toarray() for part in (cells.counts, cells.sums)
    )
    means = np.divide(sums, counts, out=np.zeros(counts.shape), where=counts > 0)
    return means, counts, (means - model.predict(rows[:, None], columns)) * (counts > 0)


@dataclass(frozen=True)
class _Result:
    """This is one kind of test's result for each row.

    Columns are tested as the rows of the transpose.
    """

    #: They are adjusted for all tests of every kind, and are NaN where no test was possible.
    p_values: Floats
    #: Two lines with the others in the row's strongest case, or -1.
    partners: Order
    #: The number of significant pairs or triples that the row is in.
    conflicts: Order

    @classmethod
    def empty(cls, size: int) -> "_Result":
        return cls(np.full(size, np.nan), np.full((2, size), -1), np.zeros(size, np.intp))


def _of_pairs(size: int, rows: Order, p_values: Floats) -> _Result:
    result = _Result.empty(size)
    result.p_values[rows] = p_values.min(axis=1)
    result.partners[0, rows] = rows[p_values.argmin(axis=1)]
    result.conflicts[rows] = (p_values <= LEVEL).sum(axis=1)
    return result


def _of_triples(size: int, triples: Order, p_values: Floats) -> _Result:
    result, worst_first = _Result.empty(size), np.argsort(np.tile(p_values, 3), kind="stable")
    rows, where = np.unique(triples.ravel()[worst_first], return_index=True)
    seat, triple = np.divmod(worst_first[where], max(len(p_values), 1))
    result.p_values[rows] = p_values[triple]
    result.partners[:, rows] = triples[[(seat + 1) % 3, (seat + 2) % 3], triple]
    result.conflicts[:] = np.bincount(triples[:, p_values <= LEVEL].ravel(), minlength=size)
    return result


def _lines(labels: pd.Index, results: dict[str, _Result]) -> pd.DataFrame:
    p_values = np.minimum([result.p_values for result in results.values()], 1)
    least, findings, against = np.fmin.reduce(p_values), [""] * len(labels), [""] * len(labels)
    for row in np.flatnonzero(least <= LEVEL):
        # A falling trend is the row's own fault, so it is named before anything that it causes.
        own = p_values[:, row]
        kind = findings[row] = list(results)[0 if own[0] <= LEVEL else np.nanargmin(own)]
        others = results[kind].partners[:, row]
        against[row] = "; ".join(str(labels[other]) for other in others if other >= 0)
    conflicts = sum(result.conflicts for result in results.values())
    return pd.DataFrame(
        {
            "name": labels,
            "finding": findings,
            "against": against,
            "conflicts": conflicts,
            "p_value": least,
        }
    )


def _side(
    observations: Observations,
    model: Effects,
    *,
    axis: int,
    classes: Order | None,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Test the rows or the columns, and make a line for each."""
    cells, variance = model.standardised(observations.cells), _outcome_variance(observations, model)
    model = replace(model, offset=0.0, scale=1.0)  # its means are now on the scale of those cells
    labels, margins = observations.row_labels, observations.margins
    if axis:
        cells, labels, margins = cells.transposed(), observations.column_labels, margins[::-1]
        model = replace(model, rows=model.columns, columns=model.rows)
    size = len(labels)
    shares = _SHARES["games" if observations.comparisons else ("rows", "columns")[axis]]

    correlation, falling = trends(cells, model.mean(model.rows + model.columns.mean()))
    falling *= np.count_nonzero(~np.isnan(falling)) / shares["falls"]
    results = {"falls": replace(_Result.empty(size), p_values=falling)}

    rows = _busiest(margins[0][0], MOST_COMPARED, rng)
    columns = _busiest(margins[1][0], MOST_SHARED, rng)
    known = None if classes is None or classes.max() >= _MOST_CLASSES else classes[columns]
    pairs = crossings(_block(cells, model, rows=rows, columns=columns), variance, known)
    results["crosses"] = _of_pairs(size, rows, pairs / shares["crosses"])

    if observations.comparisons:
        triples, chances = intransitive(cells)
        results["intransitive"] = _of_triples(size, triples, chances / shares["intransitive"])
    table = _lines(labels, results).assign(correlation=correlation)
    table.insert(1, "side", ("row", "column")[axis])
    return table


def check_model(
    observations: Observations, model: Effects, seed: int, classes: Order | None = None
) -> pd.DataFrame:
    """Test the model, and make a line for each row and column.

    The worst offenders come first; see docs/rankings.md. ``classes`` numbers known groups of the
    columns, such as their gold answers.
    """
    rng = np.random.default_rng(seed)
    sides = [
        _side(observations, model, axis=axis, classes=None if axis else classes, rng=rng)
        for axis in range(1 if observations.comparisons else 2)
    ]
    table = pd.concat(sides, ignore_index=True)
    order = np.lexsort(
        (table["correlation"], table["p_value"], -table["conflicts"], table["finding"] != "falls")
    )
    return table.iloc[order].reset_index(drop=True)
