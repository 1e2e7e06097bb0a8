"""The monotone latent block model: its E step, its M step and its variational bound."""

from dataclasses import dataclass

import numpy as np

from isoperm.estimators.effects import Effects
from isoperm.estimators.problem import Floats, Problem
from isoperm.estimators.refined.levels import Levels
from isoperm.estimators.refined.surface import Likelihood, Surface, inverted_levels
from isoperm.metrics import ranks_of
from isoperm.observations import Cells

_SWAP_ROUNDS = 4
#: Beyond chance: for the residuals' sums, and for the cells' chi-square for each row and column.
_MEAN_SQUARED_Z = 1.25
_CHI_SQUARE_EXCESS = 3.0


@dataclass(frozen=True)
class State:
    """Levels of the rows and of the columns, and the surface that fits them."""

    rows: Levels
    columns: Levels
    surface: Surface
    #: Each row's sums and counts by the level of the column, if they have been added up.
    row_totals: list[Floats] | None


@dataclass(frozen=True)
class Model:
    """What stays fixed while the levels move. Real outcomes are standardised in the cells."""

    problem: Problem
    start: Effects
    cells: Cells
    #: The same cells column by column, if the columns have levels of their own to find.
    by_column: Cells | None
    likelihood: Likelihood
    #: Made-up outcomes that pull the surface toward the logistic one.
    shrinkage: float = 1.0

    @classmethod
    def of(cls, problem: Problem, start: Effects) -> "Model":
        observations = problem.observations
        cells = start.standardised(observations.cells)
        free_columns = problem.column_order is None and not observations.comparisons
        by_column = start.standardised(observations.transposed().cells) if free_columns else None
        squares = float(cells.sums @ (cells.sums / cells.counts))
        likelihood = Likelihood(
            logit=start.logit,
            comparisons=observations.comparisons,
            squares=squares + (observations.scatter or 0.0) / start.scale / start.scale,
            each_outcome=observations.scatter is not None,
            n_cells=len(cells.sums),
        )
        return cls(problem, start, cells=cells, by_column=by_column, likelihood=likelihood)

    def placed(self, n_levels: int, coarse: State | None = None) -> State:
        """Everybody at the level that their rank gives them, in ``coarse`` or at the start."""

        def place(effects: Floats, old: Levels | None) -> Levels:
            count = min(n_levels, len(effects))
            return Levels.by_rank(effects, count) if old is None else old.refined(count, effects)

        rows = place(self.start.rows, coarse.rows if coarse else None)
        if self.likelihood.comparisons:
            columns = rows.reversed()
        elif self.problem.column_order is not None:
            columns = place(ranks_of(self.problem.column_order).astype(np.float64), None)
        else:
            columns = place(self.start.columns, coarse.columns if coarse else None)

        # The M step would pool two levels that are the wrong way round, and no sweep undoes that.
        totals = rows.totals(self.cells, columns)
        table = rows.pooled(totals)
        for _ in range(_SWAP_ROUNDS if coarse else 0):
            down = inverted_levels(table, self.likelihood.comparisons)
            across = [] if self.by_column is None else inverted_levels(table.mT)
            if not (down or across):
                break
            rows = rows.swapped(down)
            columns = rows.reversed() if self.likelihood.comparisons else columns.swapped(across)
            totals = rows.totals(self.cells, columns)
            table = rows.pooled(totals)
        surface = self._surface(table, self.start.rows, self.start.columns)
        return State(rows, columns, surface, row_totals=totals)

    def sweep(self, state: State, damped: bool = False) -> State:
        """The E step for the rows, then for the columns if they are free, then the M step."""
        totals = state.row_totals or state.rows.totals(self.cells, state.columns)
        rows = state.rows.posterior(totals, state.surface.coefficients, state.surface.dispersion)
        if self.likelihood.comparisons:  # both sides of a game move at once, which can oscillate
            rows = rows.halfway_to(state.rows) if damped else rows
            return self._fitted(rows, rows.reversed())
        if self.by_column is None:
            return self._fitted(rows, state.columns, totals)
        totals, turned = state.columns.totals(self.by_column, rows), state.surface.transposed()
        columns = state.columns.posterior(totals, turned.coefficients, turned.dispersion)
        turned = self._surface(columns.pooled(totals), self.start.columns, self.start.rows)
        return State(rows, columns, turned.transposed(), row_totals=None)

    def bound(self, state: State) -> tuple[float, float]:
        """The log-likelihood at dispersion 1, and what the variational bound charges for levels."""
        free_columns = self.problem.column_order is None
        information = state.rows.information + state.columns.information * free_columns
        return state.surface.log_likelihood, information

    def gain(self, old_bound: tuple[float, float], state: State) -> float:
        """The rise of the variational bound, for each row and column."""
        fit, information = np.subtract(self.bound(state), old_bound)
        return float(fit / state.surface.dispersion - information) / sum(self.cells.shape)

    def leaves_a_pattern(self, state: State) -> bool:
        """Whether the residuals of the cells, or their row and column sums, exceed the noise."""
        cells, n_columns = self.cells, self.cells.shape[1]
        profiles = state.rows.mean(state.surface.means)
        residuals = state.columns.entries(profiles, cells.rows, cells.columns)
        residuals *= cells.counts
        residuals -= cells.sums
        table = cells.table(residuals)
        sums = np.concatenate([table @ np.ones(n_columns), np.ones(len(profiles)) @ table])
        counts = np.concatenate([counts for counts, _ in self.problem.observations.margins])
        seen, variance = counts > 0, state.surface.variance
        in_sums = np.mean(sums[seen] ** 2 / counts[seen]) / variance
        residuals *= residuals
        in_cells = np.divide(residuals, cells.counts, out=residuals).sum() / variance - table.nnz
        return bool(in_sums > _MEAN_SQUARED_Z or in_cells > _CHI_SQUARE_EXCESS * len(counts))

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
