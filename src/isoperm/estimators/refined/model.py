"""The monotone latent block model: its E step, its M step and its variational bound."""

from dataclasses import dataclass, replace

import numpy as np

from isoperm.estimators.effects import Effects
from isoperm.estimators.problem import Floats, Problem
from isoperm.estimators.refined.levels import Levels, ranges_of_ranks
from isoperm.estimators.refined.places import Places
from isoperm.estimators.refined.surface import Likelihood, Surface
from isoperm.metrics import ranks_of
from isoperm.observations import Cells

#: What a member's offset counts for beside their mean level, and then their logistic rank.
#: Offsets alone thus never make two members who are sure of different levels change places.
_OFFSET_WEIGHT = 0.3
_START_WEIGHT = 0.003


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

    @property
    def rounding(self) -> float:
        """What finer levels stand to gain, in variances for each row and column."""
        axes = zip((self.rows, self.columns), self.places, strict=False)
        gains = [own.rounding for levels, own in axes if levels.count < levels.size]
        return sum(gains) / sum(len(own.offsets) for own in self.places)


@dataclass(frozen=True)
class Model:
    """What stays fixed while the levels move. Real outcomes are standardised in the cells."""

    problem: Problem
    start: Effects
    cells: Cells
    #: The same cells column by column. Comparisons need none, since their columns are their rows.
    by_column: Cells | None
    likelihood: Likelihood
    #: Made-up outcomes that pull the surface toward the logistic one.
    shrinkage: float = 1.0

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
        likelihood = Likelihood(
            logit=start.logit,
            comparisons=observations.comparisons,
            squares=float(cells.sums @ (cells.sums / cells.counts)),
            scatter=scatter,
            n_cells=len(cells.sums),
        )
        return cls(problem, start, cells=cells, by_column=by_column, likelihood=likelihood)

    def levels(self, n_levels: int, coarse: State | None = None) -> tuple[Levels, Levels]:
        """Everybody at the level that their rank gives them, in ``coarse`` or at the start."""

        def place(effects: Floats, axis: int) -> Levels:
            count = min(n_levels, len(effects))
            if coarse is None:
                return Levels.by_rank(effects, count)
            shifts = _OFFSET_WEIGHT * coarse.places[axis].offsets.clip(-1, 1)
            shifts += _START_WEIGHT * ranges_of_ranks(effects)[0]
            return (coarse.rows, coarse.columns)[axis].refined(count, shifts)

        rows, known = place(self.start.rows, 0), self.problem.column_order
        if self.likelihood.comparisons:
            return rows, rows.reversed()
        if known is None:
            return rows, place(self.start.columns, 1)
        return rows, Levels.by_rank(ranks_of(known).astype(np.float64), min(n_levels, len(known)))

    def placed(self, n_levels: int, coarse: State | None = None) -> State:
        """Those levels, with the surface that fits them."""
        return self._fitted(*self.levels(n_levels, coarse))

    def sweep(self, state: State, locate: bool = False, damped: bool = False) -> State:
        """The E step for the rows, then for the columns if they are free, then the M step."""
        places = []

        def located(levels: Levels, totals: list[Floats], surface: Surface) -> None:
            if locate:
                places.append(Places.of(levels, totals, surface))

        totals = state.row_totals or state.rows.totals(self.cells, state.columns)
        rows = state.rows.posterior(totals, state.surface.coefficients, state.surface.dispersion)
        located(rows, totals, state.surface)
        if self.by_column is None:  # both sides of a game move at once, which can oscillate
            rows = rows.halfway_to(state.rows) if damped else rows
            moved = self._fitted(rows, rows.reversed())
        elif self.problem.column_order is not None:
            moved = self._fitted(rows, state.columns, totals)
            if locate:  # they keep their levels, but these may be too few
                totals = state.columns.totals(self.by_column, rows)
                located(state.columns, totals, moved.surface.transposed())
        else:
            totals, turned = state.columns.totals(self.by_column, rows), state.surface.transposed()
            columns = state.columns.posterior(totals, turned.coefficients, turned.dispersion)
            located(columns, totals, turned)
            turned = self._surface(columns.pooled(totals), self.start.columns, self.start.rows)
            moved = State(rows, columns, turned.transposed(), row_totals=None)
        return replace(moved, places=tuple(places))

    def residual(self, fitted: Floats) -> float:
        """The sum of squared residuals of the cells' means, weighted by their counts."""
        cells = self.cells
        return float(self.likelihood.squares + fitted @ (cells.counts * fitted - 2 * cells.sums))

    def bound(self, state: State) -> tuple[float, float]:
        """The log-likelihood at dispersion 1, and what the variational bound charges for levels."""
        free_columns = self.problem.column_order is None
        information = state.rows.information + state.columns.information * free_columns
        return state.surface.log_likelihood, information

    def gain(self, old_bound: tuple[float, float], state: State) -> float:
        """The rise of the variational bound, for each row and column."""
        fit, information = np.subtract(self.bound(state), old_bound)
        return float(fit / state.surface.dispersion - information) / sum(self.cells.shape)

    def _fitted(self, rows: Levels, columns: Levels, totals: list[Floats] | None = None) -> State:
        totals = totals or rows.totals(self.cells, columns)
        surface = self._surface(rows.pooled(totals), self.start.rows, self.start.columns)
        return State(rows, columns, surface, row_totals=totals)

    def _surface(self, table: Floats, down: Floats, across: Floats) -> Surface:
        """The M step. ``down`` and ``across`` are the logistic effects along the table's axes."""
        down, across = _at_levels(down, table.shape[1]), _at_levels(across, table.shape[2])
        if self.start.logit:  # the logistic function, in a form that is fast and cannot overflow
            prior = np.add.outer(down / 2, across / 2)
            np.tanh(prior, out=prior)
            prior += 1
            prior /= 2
        else:
            prior = np.add.outer(down, across)
        return self.likelihood.surface(table, prior, self.shrinkage)


def _at_levels(effects: Floats, count: int) -> Floats:
    """The effect in the middle of each of ``count`` equally full levels."""
    middles = (np.arange(count) + 0.5) / count * len(effects) - 0.5
    return np.interp(middles, np.arange(len(effects)), np.sort(effects))
