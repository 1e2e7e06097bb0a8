"""Fit an order of the rows for each class of columns, such as the items with one gold answer.

A worker who says yes too readily is good on one class and bad on the other, which no single order
can express.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from isoperm.arrays import Floats, Order
from isoperm.estimators.problem import Predictor
from isoperm.observations import Cells, Observations
from isoperm.threads import serial_blas

#: Only this many of the largest classes get an order, and only those with this many columns.
MOST_CLASSES = 20
FEWEST_COLUMNS = 3
#: Classes that nobody gave are sought in up to this many observed cells.
MOST_SEARCHED = 100_000
_SPLITS = 6
_POWER_STEPS = 30


@dataclass(frozen=True)
class Classes:
    names: list[Hashable]
    #: Each column's place among ``names``, or -1.
    codes: Order

    @classmethod
    def of(cls, columns: pd.Index, given: Mapping[Hashable, Hashable] | None) -> "Classes | None":
        """Number the columns' classes. Give None unless there are two classes to tell apart."""
        if given is None:
            return None
        own = pd.Series([given.get(label) for label in columns], dtype=object)
        sizes = own.value_counts()
        by_size = sorted(sizes.index[sizes >= FEWEST_COLUMNS], key=lambda k: (-sizes[k], str(k)))
        if not by_size or sizes[by_size[0]] == len(columns):
            return None
        names = sorted(by_size[:MOST_CLASSES], key=str)
        return cls(names, pd.Index(names, dtype=object, tupleize_cols=False).get_indexer(own))

    def parts(self, observations: Observations) -> dict[int, Observations]:
        """Split the observations by their columns' class.

        Each part keeps all rows, and a class without outcomes has no part.
        """
        cells = observations.cells
        packed, parts = cells.table(cells.counts + 1j * cells.sums), {}
        for number in range(len(self.names)):
            columns = np.flatnonzero(self.codes == number)
            table = packed[:, columns].tocoo()
            if table.nnz:
                parts[number] = replace(
                    observations,
                    column_labels=observations.column_labels[columns],
                    held=Cells.of_records(table.shape, table.row, table.col, table.data),
                    scatter=0.0 if observations.scatter == 0 else None,
                )
        return parts


def suggested_classes(observations: Observations, pooled: Predictor) -> list[Classes]:
    """Split the columns in two, by the sign of each leading singular vector of the residuals."""
    cells = observations.cells
    small = len(cells.counts) <= MOST_SEARCHED and min(cells.shape) >= 2 * FEWEST_COLUMNS
    if observations.comparisons or not (small and observations.in_unit_interval):
        return []
    expected = pooled(cells.rows.astype(np.intp), cells.columns.astype(np.intp))
    residuals = cells.table((cells.sums - cells.counts * expected) / np.sqrt(cells.counts))
    patterns = np.random.default_rng(0).standard_normal((cells.shape[1], _SPLITS))
    with serial_blas():
        for _ in range(_POWER_STEPS):
            patterns = np.linalg.qr(residuals.T @ (residuals @ patterns))[0]
    return [Classes([0, 1], (pattern > 0).astype(np.intp)) for pattern in patterns.T]


def by_class(
    observations: Observations,
    given: Mapping[Hashable, Hashable] | None,
    *,
    fitter: Callable[[Observations], Predictor],
    pooled: Predictor,
) -> Predictor | None:
    """Predict each column from a fit to its class alone; None if there are no classes.

    Without ``given`` classes, this is the mean over the splits that the residuals suggest.
    """
    if given is None:
        splits = suggested_classes(observations, pooled)
    else:
        splits = list(filter(None, [Classes.of(observations.column_labels, given)]))
    fits = [
        (split.codes == number, fitter(part))
        for split in splits
        for number, part in split.parts(observations).items()
    ]

    def predict(rows: Order, columns: Order) -> Floats:
        base, change = pooled(rows, columns), np.zeros(len(rows))
        for in_class, own in fits:
            if (here := in_class[columns]).any():
                change[here] += (
                    own(rows[here], (np.cumsum(in_class) - 1)[columns[here]]) - base[here]
                )
        return base + change / len(splits)

    return predict if fits else None
