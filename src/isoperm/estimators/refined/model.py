"""The monotone latent block model: its E step, its M step and its variational bound."""

from dataclasses import dataclass, replace

import numpy as np

from isoperm.arrays import Floats, ranks_of
from isoperm.estimators.effects import Effects
from isoperm.estimators.problem import Problem
from isoperm.estimators.refined.levels import Levels, ranges_of_ranks
from isoperm.estimators.refined.places import Places
from isoperm.estimators.refined.splits import split_edges
from isoperm.estimators.refined.surface import Likelihood, Surface
from isoperm.observations import Cells

_PSEUDO_COUNTS = 200.0
_ROUNDING = 1e-6
#: What a member's offset counts for beside their mean level, and then their logistic rank.
#: Offsets alone thus never make two members who are sure of different levels change places.
_OFFSET_WEIGHT = 0.3
_START_WEIGHT = 0.003


def pseudo_counts(dispersion: float) -> float:
    """So many outcomes from the logistic surface are spread over the table of pairs of levels.

    They leave no cell empty. They hold as much information whatever the data's ``dispersion``.
    """
    return _PSEUDO_COUNTS * min(float(dispersion), 1.0)


@dataclass(frozen=True)
class State:
    """Levels of the rows and of the columns, and the surface that fits them."""

    rows: Levels
    columns: Levels
    surface: Surface
    #: Each row's sums and counts by the level of the column, if they have been added up.
    row_totals: list[Floats] | None
    #: Of the rows and, except in comparisons, of the columns; if a sweep has located them.
    places: tuple[Places, ...] = ()


@dataclass(frozen=True)
class Model:
    """What stays fixed while the levels move. Real outcomes are standardised in the cells."""

    problem: Problem
    start: Effects
    cells: Cells
    #: The same cells column by column. Comparisons need none, since their columns are their rows.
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

    def levels(self, n_levels: int) -> tuple[Levels, Levels]:
        """Equally full levels, in the logistic order or the known one."""
        rows, known = Levels.by_rank(self.start.rows, n_levels), self.problem.column_order
        if self.likelihood.comparisons:
            return rows, rows.reversed()
        values = self.start.columns if known is None else ranks_of(known).astype(np.float64)
        return rows, Levels.by_rank(values, n_levels)

    def placed(self, n_levels: int) -> State:
        """Those levels, with the surface that fits them."""
        return self._fitted(*self.levels(n_levels), dispersion=1.0)

    def finer(self, state: State, tolerance: float, most_levels: int) -> State:
        """Split the levels that call for it, and place everybody anew. If none do, ``state``.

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
                prices=price + tolerance / 2 * np.diff(levels.edges),
                least_gain=tolerance / 2 * max(self.cells.shape),
                most_levels=most_levels,
            )
            plans.append((levels, edges, values))
        if all(len(edges) == len(levels.edges) for levels, edges, _ in plans):
            return state
        rows, *columns = (levels.refined(edges, values) for levels, edges, values in plans)
        return self._fitted(
            rows, columns[0] if columns else rows.reversed(), state.surface.dispersion
        )

    def sweep(self, state: State, locate: bool = False, damped: bool = False) -> State:
        """The E step for the rows, then for the columns if they are free, then the M step."""
        places, dispersion = [], state.surface.dispersion

        def located(levels: Levels, totals: list[Floats], surface: Surface) -> None:
            if locate:
                places.append(Places.of(levels, totals, surface, self.likelihood))

        totals = state.row_totals or state.rows.totals(self.cells, state.columns)
        rows = state.rows.posterior(totals, state.surface.coefficients, dispersion)
        located(rows, totals, state.surface)
        if self.by_column is None:  # both sides of a game move at once, which can oscillate
            rows = rows.halfway_to(state.rows) if damped else rows
            moved = self._fitted(rows, rows.reversed(), dispersion)
        elif self.problem.column_order is not None:
            moved = self._fitted(rows, state.columns, dispersion, totals=totals)
            if locate:  # they keep their levels, but these may be too few
                totals = state.columns.totals(self.by_column, rows)
                located(state.columns, totals, moved.surface.transposed())
        else:
            totals, turned = state.columns.totals(self.by_column, rows), state.surface.transposed()
            columns = state.columns.posterior(totals, turned.coefficients, dispersion)
            located(columns, totals, turned)
            turned = self._surface(columns, rows, totals, dispersion=dispersion, turned=True)
            moved = State(rows, columns, turned.transposed(), row_totals=None)
        return replace(moved, places=tuple(places))

    def bound(self, state: State) -> tuple[float, float]:
        """The log-likelihood at dispersion 1, and what the variational bound charges for levels."""
        free_columns = self.problem.column_order is None
        information = state.rows.information + state.columns.information * free_columns
        return state.surface.log_likelihood, information

    def gain(self, old_bound: tuple[float, float], state: State) -> float:
        """The rise of the variational bound, for each row and column."""
        fit, information = np.subtract(self.bound(state), old_bound)
        return float(fit / state.surface.dispersion - information) / sum(self.cells.shape)

    def _fitted(
        self, rows: Levels, columns: Levels, dispersion: float, totals: list[Floats] | None = None
    ) -> State:
        totals = totals or rows.totals(self.cells, columns)
        surface = self._surface(rows, columns, totals, dispersion=dispersion)
        return State(rows, columns, surface, row_totals=totals)

    def _surface(
        self,
        own: Levels,
        other: Levels,
        totals: list[Floats],
        dispersion: float,
        turned: bool = False,
    ) -> Surface:
        """The M step. The ``totals`` are of the ``own`` axis: the rows, unless it is ``turned``."""
        down, across = (self.start.rows, self.start.columns)[:: -1 if turned else 1]
        down, across = _at_levels(down, own.edges), _at_levels(across, other.edges)
        if self.start.logit:  # the logistic function, in a form that is fast and cannot overflow
            prior = np.add.outer(down / 2, across / 2)
            np.tanh(prior, out=prior)
            prior += 1
            prior /= 2
        else:
            prior = np.add.outer(down, across)
        own_shares, other_shares = np.diff(own.edges) / own.size, np.diff(other.edges) / other.size
        weights = pseudo_counts(dispersion) * own_shares, other_shares
        return self.likelihood.surface(own.pooled(totals), prior, weights)


def _at_levels(effects: Floats, edges: Floats) -> Floats:
    """The effect in the middle of each level."""
    middles = (edges[1:] + edges[:-1] - 1) / 2
    return np.interp(middles, np.arange(len(effects)), np.sort(effects))
