"""The fitted levels give a candidate: their posterior mean, with its degrees of freedom."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from isoperm.arrays import Floats, Order
from isoperm.estimators.refined.cellwise import cellwise
from isoperm.estimators.refined.model import Model, State
from isoperm.estimators.refined.stacking import Candidate, Means, residuals_of

#: Repeated sweeps make the surface follow the noise this many times as far as one sweep would.
#: The figure comes from simulations, in which the covariance of fit and noise can be measured.
_FEEDBACK = 3.5


@dataclass(frozen=True)
class Posterior:
    """A cell's mean is the surface's, over the levels of its row and of its column."""

    model: Model
    state: State

    @cached_property
    def fitted(self) -> Floats:
        return self.predict(self.model.cells.rows, self.model.cells.columns)

    @cached_property
    def variances(self) -> Floats:
        """Give the variance function of each observed cell."""
        return cellwise(self.model.likelihood.variance, self.fitted)

    def predict(self, rows: ArrayLike, columns: ArrayLike) -> Floats:
        return self.state.columns.entries(self._profiles, rows, columns)

    def along(self, row_order: Order, column_order: Order) -> Floats:
        """A monotone surface between stochastically ordered levels is bivariate isotonic."""
        state = self.state
        by_column = state.columns.ordered(column_order).mean(state.surface.means.T)
        return state.rows.ordered(row_order).mean(by_column.T)

    def candidate(self, order_freedom: float) -> Candidate:
        """``order_freedom`` is what the logistic model spends on placing the rows and columns."""
        rows, columns, means = self.state.rows, self.state.columns, self.state.surface.means
        scores = rows.mean(means @ columns.fill), columns.mean(rows.fill @ means)
        residuals = residuals_of(self.model.cells, self.fitted)
        freedom = self._members_freedom(residuals, order_freedom) + self._surface_freedom()
        return Candidate(Means(self.predict, scores, self.along), residuals, freedom)

    def _members_freedom(self, residuals: Floats, order_freedom: float) -> float:
        """A posterior mean follows the noise by its posterior variance over the noise's.

        But members who are sure of their levels have none, and yet the data have placed them.
        """
        rows, columns, surface = self.state.rows, self.state.columns, self.state.surface
        counts = self.model.cells.counts
        # The surface's residuals are averaged over the levels, and so exceed ours by the variance.
        variance = max(surface.residual - float(residuals @ residuals), 0.0)
        followed = variance / surface.variance * (self.variances @ counts) / counts.sum()
        sure = (rows.certainty @ rows.fill) * (columns.certainty @ columns.fill)
        return float(followed + sure * order_freedom)

    def _surface_freedom(self) -> float:
        """Count the values that the data set, directly or through the pseudo-counts.

        An isotonic fit has one degree of freedom for each distinct value, and the pseudo-counts'
        logistic surface has one for each level at which it rises.
        """
        rows, columns, surface = self.state.rows, self.state.columns, self.state.surface
        values, blocks = np.unique(surface.means, return_inverse=True)
        certainty, logistic = np.ones(len(values)), 0.0
        for levels, own_blocks in ((rows, blocks), (columns, blocks.T)):
            # A block of equal values meets each level in one run, which starts where they rise.
            level, start = np.nonzero(np.diff(own_blocks, prepend=-1))
            spanned = np.bincount(own_blocks[level, start], levels.certainty[level])
            certainty *= np.minimum(spanned, 1)
            rises = np.diff(own_blocks, axis=0, prepend=-1).all(axis=1)
            logistic += _freedoms(levels.certainty)[rises].sum()
        isotonic = _freedoms(certainty) @ self.model.likelihood.variance(values)
        logistic *= surface.variance / surface.dispersion
        weights = self.model.cells.counts.sum(), surface.pseudo_counts
        return float(np.average([isotonic, logistic], weights=weights))

    @cached_property
    def _profiles(self) -> Floats:
        return self.state.rows.mean(self.state.surface.means)


def _freedoms(certainties: Floats) -> Floats:
    """A value follows the noise fully only if the members behind it are sure of their levels."""
    return np.minimum(_FEEDBACK * certainties, 1)
