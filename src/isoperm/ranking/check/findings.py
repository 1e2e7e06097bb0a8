"""The tests of the model, gathered into a line for each row and column."""

from dataclasses import replace

import numpy as np
import pandas as pd

from isoperm.estimators.effects import Effects
from isoperm.metrics import Floats, Order
from isoperm.observations import Cells, Observations
from isoperm.ranking.check.crossings import crossings
from isoperm.ranking.check.trends import trends
from isoperm.ranking.check.triples import intransitive

#: The chance of any false alarm, which the kinds of test share equally.
LEVEL = 0.1
#: Crossings are sought among the members with most outcomes, on those of the other side with most.
MOST_COMPARED = 600
MOST_SHARED = 2000
_MOST_CLASSES = 10


def _busiest(counts: Floats, most: int, rng: np.random.Generator) -> Order:
    """In random order."""
    return rng.permutation(np.lexsort((rng.random(len(counts)), -counts))[:most])


def _outcome_variance(observations: Observations, model: Effects) -> float:
    """A bound on it, on the scale of the model; infinite if there is none."""
    if model.logit:
        return 0.25
    repeats = observations.cells.counts.sum() - len(observations.cells.counts)
    if observations.scatter and repeats >= 100:
        return 2 * observations.scatter / repeats / model.scale**2  # twice, as cells may differ
    return np.inf


def _block(cells: Cells, model: Effects, rows: Order, columns: Order) -> tuple[Floats, ...]:
    counts, sums = (
        cells.table(part)[rows][:, columns].toarray() for part in (cells.counts, cells.sums)
    )
    means = np.divide(sums, counts, out=np.zeros(counts.shape), where=counts > 0)
    return (
        means,
        counts,
        (means - _link(model, np.add.outer(model.rows[rows], model.columns[columns])))
        * (counts > 0),
    )


def _link(model: Effects, linear: Floats) -> Floats:
    """Means on the scale of the standardised cells."""
    return model.mean(linear) if model.logit else linear


def _side(
    observations: Observations,
    model: Effects,
    *,
    axis: int,
    classes: Order | None,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """The lines of the rows, or of the columns."""
    cells = model.standardised(observations.cells)
    labels, margins = observations.row_labels, observations.margins
    if axis:
        cells, labels, margins = cells.transposed(), observations.column_labels, margins[::-1]
        model = replace(model, rows=model.columns, columns=model.rows)
    size, kinds = len(labels), 3 if observations.comparisons else 4
    correlation, falling = trends(cells, _link(model, model.rows + model.columns.mean()))
    p_values = {"falls": falling * np.count_nonzero(~np.isnan(falling))}
    conflicts, partners = np.zeros(size, np.int64), {"falls": np.full((2, size), -1)}

    rows = _busiest(margins[0][0], MOST_COMPARED, rng)
    columns = _busiest(margins[1][0], MOST_SHARED, rng)
    means, counts, residuals = _block(cells, model, rows=rows, columns=columns)
    known = None if classes is None or classes.max() >= _MOST_CLASSES else classes[columns]
    pairs = crossings((means, counts, residuals), _outcome_variance(observations, model), known)
    p_values["crosses"], partners["crosses"] = np.full(size, np.nan), np.full((2, size), -1)
    p_values["crosses"][rows] = pairs.min(axis=1)
    partners["crosses"][0, rows] = rows[pairs.argmin(axis=1)]
    conflicts[rows] = (kinds * pairs <= LEVEL).sum(axis=1)

    if observations.comparisons:
        triples, chances = intransitive(cells)
        worst_first = np.argsort(np.tile(chances, 3), kind="stable")
        members, where = np.unique(triples.ravel()[worst_first], return_index=True)
        seat, triple = np.divmod(worst_first[where], max(len(chances), 1))
        p_values["intransitive"] = np.full(size, np.nan)
        p_values["intransitive"][members] = chances[triple]
        partners["intransitive"] = np.full((2, size), -1)
        partners["intransitive"][:, members] = triples[[(seat + 1) % 3, (seat + 2) % 3], triple]
        conflicts += np.bincount(triples[:, kinds * chances <= LEVEL].ravel(), minlength=size)

    table = np.minimum(kinds * np.array(list(p_values.values())), 1)
    least, findings, against = np.fmin.reduce(table), [""] * size, [""] * size
    for member in np.flatnonzero(least <= LEVEL):
        # A falling trend is the member's own fault, so it is named before anything that it causes.
        kind = list(p_values)[0 if table[0, member] <= LEVEL else np.nanargmin(table[:, member])]
        findings[member] = kind
        against[member] = "; ".join(str(labels[k]) for k in partners[kind][:, member] if k >= 0)
    return pd.DataFrame(
        {
            "name": labels,
            "side": ("row", "column")[axis],
            "finding": findings,
            "against": against,
            "conflicts": conflicts,
            "correlation": correlation,
            "p_value": least,
        }
    )


def check_model(
    observations: Observations, model: Effects, seed: int, classes: Order | None = None
) -> pd.DataFrame:
    """A line for each row and column, with the worst offenders first. See docs/rankings.md.

    ``classes`` numbers known groups of the columns, such as their gold answers.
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
