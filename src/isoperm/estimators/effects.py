"""A fitted logistic model starts the refined estimator, and is the basis of rank intervals."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from isoperm.arrays import Floats, Order, cached_rows
from isoperm.observations import Cells

#: In a score, so many quantiles stand for the effects of a longer axis.
_QUANTILES = 128


@dataclass(frozen=True)
class Effects:
    """The fitted model's means are ``offset + scale * link(rows[i] + columns[j])``."""

    rows: Floats
    columns: Floats
    #: An effect's precision, one over its variance, is the penalised loss's curvature along it.
    row_precision: Floats
    column_precision: Floats
    penalties: tuple[float, float]
    logit: bool
    offset: float
    scale: float
    converged: bool

    def mean(self, linear: Floats) -> Floats:
        return expit(linear) if self.logit else self.offset + self.scale * linear

    def predict(self, rows: Order, columns: Order) -> Floats:
        return self.mean(self.rows[rows] + self.columns[columns])

    def at_cells(self, cells: Cells) -> Floats:
        """Give the mean of each observed cell, on the scale of :meth:`standardised`."""
        lengths = np.diff(cells.starts)
        if not self.logit:
            return np.repeat(self.rows, lengths) + self.columns[cells.columns]
        odds = np.exp(-self.columns)[cells.columns]  # which saves an exponential for every cell
        with np.errstate(over="ignore"):
            odds *= np.repeat(np.exp(-self.rows), lengths)
        odds += 1
        return np.reciprocal(odds, out=odds)

    def standardised(self, cells: Cells) -> Cells:
        """Put the cells' outcomes on the scale of the link."""
        if self.logit:
            return cells
        return replace(cells, sums=(cells.sums - self.offset * cells.counts) / self.scale)

    def scores(self) -> tuple[Floats, Floats]:
        """Average the predictions of each row, and of each column."""

        def along(own: Floats, other: Floats) -> Floats:
            if len(other) > _QUANTILES:
                other = np.quantile(other, (np.arange(_QUANTILES) + 0.5) / _QUANTILES)
            table = np.broadcast_to(own[:, None], (len(own), len(other)))  # which takes no memory
            parts = [self.mean(table[rows] + other).mean(axis=1) for rows in cached_rows(table)]
            return np.concatenate(parts)

        return along(self.rows, self.columns), along(self.columns, self.rows)
