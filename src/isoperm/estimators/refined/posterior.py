"""The fitted levels as a candidate: their posterior mean, and its degrees of freedom."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from isoperm.arrays import Floats, Order
from isoperm.estimators.refined.model import Model, State
from isoperm.estimators.refined.stacking import Candidate, Means, residual_squares

#: Repeated sweeps make the surface follow the noise this many times as far as one sweep would.
#: The figure comes from simulations, in which the covariance of fit and noise can be measured.
_FEEDBACK = 3.5


@dataclass(frozen=True)
class Posterior:
    """Each cell's mean of the surface, over the levels of its row and of its column."""

    model: Model
    state: State

    @cached_property
    def fitted(self) -> Floats:
        return self.predict(self.model.cells.rows, self.model.cells.columns)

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
        freedom = self._members_freedom(order_freedom) + self._surface_freedom()
        return Candidate(Means(self.predict, scores, self.along), self.fitted, freedom)

    def _members_freedom(self, order_freedom: float) -> float:
        """A posterior mean follows the noise by its posterior variance over the noise's.

        But members who are sure of their levels have none, and yet the data have placed them.
        """
        rows, columns, surface = self.state.rows, self.state.columns, self.state.surface
        cells = self.model.cells
        # The surface's residuals are averaged over the levels, and so exceed ours by the variance.
        variance = max(surface.residual - residual_squares(cells, self.fitted), 0.0)
        function = self.model.likelihood.variance(self.fitted)
        followed = variance / surface.variance * np.average(function, weights=cells.counts)
        sure = (rows.certainty @ rows.fill) * (columns.certainty @ columns.fill)
        return float(followed + sure * order_freedom)

    def _surface_freedom(self) -> float:
        """An isotonic fit has one for each distinct value; less if that is shared among levels."""
        state = self.state
        values, blocks = np.unique(state.surface.means.ravel(), return_inverse=True)
        certainty = np.outer(state.rows.certainty, state.columns.certainty)
        freedoms = np.minimum(_FEEDBACK * np.bincount(blocks, certainty.ravel()), 1)
        return float(freedoms @ self.model.likelihood.variance(values))

    @cached_property
    def _profiles(self) -> Floats:
        return self.state.rows.mean(self.state.surface.means)
