"""A fitted logistic model: the start of the refined estimator, and the basis of rank intervals."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from isoperm.arrays import Floats, Order
from isoperm.observations import Cells


@dataclass(frozen=True)
class Effects:
    """A fitted model. Means are ``offset + scale * link(rows[i] + columns[j])``."""

    rows: Floats
    columns: Floats
    #: The curvature of the penalised loss along each effect: one over its variance.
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
        """The mean of each observed cell, on the scale of :meth:`standardised`."""
        lengths = np.diff(cells.starts)
        if not self.logit:
            return np.repeat(self.rows, lengths) + self.columns[cells.columns]
        odds = np.exp(-self.columns)[cells.columns]  # which saves an exponential for every cell
        with np.errstate(over="ignore"):
            odds *= np.repeat(np.exp(-self.rows), lengths)
        odds += 1
        return np.reciprocal(odds, out=odds)

    def standardised(self, cells: Cells) -> Cells:
        """The cells with their outcomes on the scale of the link."""
        if self.logit:
            return cells
        return replace(cells, sums=(cells.sums - self.offset * cells.counts) / self.scale)

    def scores(self) -> tuple[Floats, Floats]:
        """Each row's and each column's mean prediction, over 128 quantiles of a longer axis."""

        def along(own: Floats, other: Floats) -> Floats:
            if len(other) > 128:
                other = np.quantile(other, (np.arange(128) + 0.5) / 128)
            return sum((self.mean(own + effect) for effect in other), 0 * own) / len(other)

        return along(self.rows, self.columns), along(self.columns, self.rows)
