"""The monotone latent block model has an E step, an M step and a variational bound."""

from dataclasses import dataclass, replace

import numpy as np

from isoperm.arrays import Floats, ranks_of
from isoperm.estimators.effects import Effects
from isoperm.estimators.problem import Problem
from isoperm.estimators.refined.levels import Levels, ranges_of_ranks
from isoperm.estimators.refined.places import Places
from isoperm.estimators.refined.splits import split_edges
from isoperm.estimators.refined.surface import PRIOR_STRENGTH, Likelihood, Surface
from isoperm.observations import Cells

#: Sums of outcomes may be off by this share.
_ROUNDING = 1e-6
#: Members are sorted by their mean level, plus their offset and logistic rank with these weights.
#: Offsets alone thus never make two members who are sure of different levels change places.
_OFFSET_WEIGHT = 0.3
_START_WEIGHT = 0.003


@dataclass(frozen=True)
class State:
    """A state has levels for the rows and for the columns, and the surface that fits them."""

    rows: Levels
    columns: Levels
    surface: Surface
    #: These are each row's sums and counts by the level of the column, if they have been added up.
    row_totals: list[Floats] | None
    #: A sweep may have found the places of the rows and, except in comparisons, of the columns.
    places: tuple[Places, ...] = ()


@dataclass(frozen=True)
class Model:
    """This stays fixed while the levels move. Real outcomes are standardised in the cells."""

    problem: Problem
    start: Effects
    cells: Cells
    #: These are the same cells column by column. Comparisons need none: their columns are rows.
    by_column: Cells | None
    likelihood: Likelihood

    @classmethod
    def of(cls, problem: Problem, start: Effects) -> "Model":
        observations = problem.observations
        cells = start.standardised(observations.cells)
        by_column = (
            None
            if observations.comparisons
            else start.standardised(observations.transposed().cells)
        )
        scatter = observations.scatter
        if scatter is not None:  # its last digits depend on the order of the records
            scatter = float(f"{scatter / start.scale / start.scale:.9g}")
        squares = float(cells.sums @ (cells.sums / cells.counts))
        # An outcome in [0, 1] is at least its square. Means can lie there though outcomes do not.
        bounded = start.logit and squares + (scatter or 0.0) <= (1 + _ROUNDING) * cells.sums.sum()
        likelihood = Likelihood(
            logit=start.logit,
            comparisons=observations.comparisons,
            squares=squares,
            scatter=scatter,
            n_cells=len(cells.sums),
            most_dispersion=1.0 if bounded else np.inf,
        )
        return cls(problem, start, cells=cells, by_column=by_column, likelihood=likelihood)

    def placed(self, n_levels: int) -> State:
        """Fill levels equally, in the logistic order or the known one, and fit their surface."""
        rows, known = Levels.by_rank(self.start.rows, n_levels), self.problem.column_order
        if self.likelihood.comparisons:
            columns = rows.reversed()
        else:
            values = self.start.columns if known is None else ranks_of(known).astype(np.float64)
            columns = Levels.by_rank(values, n_levels)
        return self._fitted(rows, columns, pseudo_counts=PRIOR_STRENGTH)

    def finer(self, state: State, tolerance: float, most_levels: int) -> State:
        """Split the levels that call for it, and place everybody anew; or else return ``state``.

        Halving must gain the ``tolerance`` for each member: half of it pays for the new levels,
        and half for the sweep that they need.
        """
        axes, plans = (state.rows, state.columns), []
        for axis, places in enumerate(state.places):
            levels, known = axes[axis], self.problem.column_order if axis else None
            if known is None:
                effects = (self.start.rows, self.start.columns)[axis]
                values = levels.mean(np.arange(levels.count, dtype=np.float64))
                values += _OFFSET_WEIGHT * places.offsets.clip(-1, 1)
                values += _START_WEIGHT * ranges_of_ranks(effects)[0] / levels.size
            else:
                values = ranks_of(known).astype(np.float64)
            # A finer surface gains less, and costs more, as its cells come to have few outcomes.
            price = axes[1 - axis].count * levels.size / self.cells.counts.sum()
            edges = split_edges(
                edges=levels.edges,
                order=np.argsort(values, kind="stable"),
                places=places,
                free=known is None,
                prices=price + tolerance / 2 * levels.sizes,
                least_gain=tolerance / 2 * max(self.cells.shape),
                most_levels=most_levels,
            )
            plans.append((levels, edges, values))
        if all(len(edges) == len(levels.edges) for levels, edges, _ in plans):
            return state
        rows, *columns = (levels.refined(edges, values) for levels, edges, values in plans)
        return self._fitted(
            rows, columns[0] if columns else rows.reversed(), state.surface.pseudo_counts
        )

    def sweep(self, state: State, locate: bool = False, damped: bool = False) -> State:
        """Take the E step for the rows, then for the columns if they are free, then the M step."""
        dispersion, pseudo_counts = state.surface.dispersion, state.surface.pseudo_counts
        places = []

        def located(levels: Levels, totals: list[Floats], surface: Surface) -> None:
            if locate:
                places.append(Places.of(levels, totals, surface, self.likelihood))

        totals = state.row_totals or state.rows.totals(self.cells, state.columns)
        rows = state.rows.posterior(totals, state.surface.coefficients, dispersion)
        located(rows, totals, state.surface)
        if self.by_column is None:  # both sides of a game move at once, which can oscillate
            rows = rows.halfway_to(state.rows) if damped else rows
            moved = self._fitted(rows, rows.reversed(), pseudo_counts)
        elif self.problem.column_order is not None:
            moved = self._fitted(rows, state.columns, pseudo_counts, totals=totals)
            if locate:  # they keep their levels, but these may be too few
                totals = state.columns.totals(self.by_column, rows)
                located(state.columns, totals, moved.surface.transposed())
        else:
            totals, turned = state.columns.totals(self.by_column, rows), state.surface.transposed()
            columns = state.columns.posterior(totals, turned.coefficients, dispersion)
            located(columns, totals, turned)
            turned = self._surface(columns, rows, totals, pseudo_counts=pseudo_counts, turned=True)
            moved = State(rows, columns, turned.transposed(), row_totals=None)
        return replace(moved, places=tuple(places))

    def bound(self, state: State) -> tuple[float, float]:
        """Give the bound's two terms: the log-likelihood at dispersion 1, and the levels' cost."""
        free_columns = self.problem.column_order is None
        information = state.rows.information + state.columns.information * free_columns
        return state.surface.log_likelihood, information

    def gain(self, old_bound: tuple[float, float], state: State) -> float:
        """Give the rise of the variational bound, for each row and column."""
        fit, information = np.subtract(self.bound(state), old_bound)
        return float(fit / state.surface.dispersion - information) / sum(self.cells.shape)

    def _fitted(
        self,
        rows: Levels,
        columns: Levels,
        pseudo_counts: float,
        totals: list[Floats] | None = None,
    ) -> State:
        totals = totals or rows.totals(self.cells, columns)
        surface = self._surface(rows, columns, totals, pseudo_counts=pseudo_counts)
        return State(rows, columns, surface, row_totals=totals)

    def _surface(
        self,
        own: Levels,
        other: Levels,
        totals: list[Floats],
        pseudo_counts: float,
        turned: bool = False,
    ) -> Surface:
        """Take the M step. The ``own`` axis has the ``totals``; it is the columns if ``turned``.

        The prior is the logistic surface, with each level at the mean effect of its members.
        """
        own_effects, other_effects = self.start.rows, self.start.columns
        if turned:
            own_effects, other_effects = other_effects, own_effects
        down, across = own.averages(own_effects), other.averages(other_effects)
        if self.start.logit:  # the logistic function, in a form that is fast and cannot overflow
            prior = np.add.outer(down / 2, across / 2)
            np.tanh(prior, out=prior)
            prior += 1
            prior /= 2
        else:
            prior = np.add.outer(down, across)
        own_shares, other_shares = own.sizes / own.size, other.sizes / other.size
        weights = pseudo_counts * own_shares, other_shares
        return self.likelihood.surface(own.pooled(totals), prior, weights)
