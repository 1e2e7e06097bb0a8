"""The refined estimator: a monotone latent block model, fitted by variational EM.

It is ours, not the paper's, and has no proved rate. docs/refined.md explains it.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.special import expit

from isoperm.estimators.meta import columns_for, restored
from isoperm.estimators.problem import Estimate, Floats, Problem
from isoperm.estimators.refined.levels import Levels, entries_of_product, product
from isoperm.estimators.refined.surface import Likelihood, Table
from isoperm.estimators.rivals.logistic import (
    Effects,
    estimate_from_effects,
    fit_effects,
    has_no_upsets,
)
from isoperm.metrics import Order, ranks_of
from isoperm.observations import Cells

FIRST_LEVELS = 8
#: Levels double up to here in any case, since equally full ones are coarse in the tails.
LEAST_LEVELS = 64
#: Gains of the variational bound, in nats for each row and column, that are worth going on for.
DOUBLING_GAIN = 0.04
SWEEP_GAIN = 0.02
MAX_SWEEPS = 30
#: Beyond LEAST_LEVELS: (n1 + n2) K^2 stays below this many times the number of outcomes,
#: and (n1 + n2) K below the second number.
_WORK_LIMIT = 300
_MEMORY_LIMIT = 2**25


@dataclass(frozen=True)
class State:
    """Levels of the rows and of the columns, and the surface that fits them."""

    rows: Levels
    columns: Levels
    table: Table
    surface: Floats
    #: Each row's sums and counts by the level of the column, if they have been added up.
    row_totals: Floats | None


@dataclass(frozen=True)
class Model:
    """What stays fixed while the levels move. Real outcomes are standardised in ``cells``."""

    problem: Problem
    start: Effects
    cells: Cells
    likelihood: Likelihood
    #: Made-up outcomes that pull the surface toward the logistic one.
    shrinkage: float = 1.0

    @classmethod
    def of(cls, problem: Problem) -> "Model":
        observations = problem.observations
        start = fit_effects(observations, tolerance=0.1)
        cells = start.standardised(observations.cells)
        squares = float(cells.sums @ (cells.sums / cells.counts))
        squares += (observations.scatter or 0.0) / start.scale / start.scale
        known = observations.scatter is not None
        likelihood = Likelihood(
            start.logit, observations.comparisons, squares, known, len(cells.sums)
        )
        return cls(problem, start, cells, likelihood)

    def prior(self, shape: tuple[int, ...]) -> Floats:
        """The logistic model's surface."""
        rows, columns = (
            np.quantile(effects, (np.arange(count) + 0.5) / count)
            for effects, count in zip((self.start.rows, self.start.columns), shape, strict=True)
        )
        linear = np.add.outer(rows, columns)
        return self.likelihood.tidy(expit(linear) if self.start.logit else linear)

    def state(self, rows: Levels, columns: Levels, column_totals: Floats | None = None) -> State:
        """The M step: project the levels' means onto the monotone surfaces."""
        if column_totals is None:
            row_totals = columns.totals(self.cells)
            table = Table(*np.hsplit(product(rows.chances.T, row_totals), 2))
        else:
            row_totals = None
            table = Table(*np.vsplit(product(column_totals.T, columns.chances), 2))
        shrunk = table.with_prior(self.prior(table.sums.shape), self.shrinkage)
        return State(rows, columns, table, self.likelihood.tidy(shrunk.isotonic()), row_totals)

    def placed(self, row_values: Floats, column_values: Floats, n_levels: int) -> State:
        """Everybody at the level that their rank gives them."""
        if self.problem.column_order is not None:
            column_values = ranks_of(self.problem.column_order).astype(np.float64)
        rows = Levels.by_rank(row_values, min(n_levels, len(row_values)))
        if self.likelihood.comparisons:
            return self.state(rows, rows.reversed())
        return self.state(rows, Levels.by_rank(column_values, min(n_levels, len(column_values))))

    def sweep(self, state: State, by_column: Cells | None, damped: bool = False) -> State:
        """The E step for the rows, then for the columns if they are free, then the M step."""
        dispersion = self.likelihood.dispersion(state.table, state.surface)
        on_sums, on_counts = (c / dispersion for c in self.likelihood.coefficients(state.surface))
        totals = state.columns.totals(self.cells) if state.row_totals is None else state.row_totals
        rows = Levels.posterior(product(totals, np.vstack([on_sums.T, on_counts.T])))
        if self.likelihood.comparisons:  # both sides of a game move at once, which can oscillate
            rows = Levels((rows.chances + state.rows.chances) / 2) if damped else rows
            return self.state(rows, rows.reversed())
        if by_column is None:
            return self.state(rows, state.columns)
        totals = rows.totals(by_column)
        return self.state(
            rows, Levels.posterior(product(totals, np.vstack([on_sums, on_counts]))), totals
        )

    def gain(self, old: State, new: State) -> float:
        """The rise of the variational bound, for each row and column."""
        dispersion = self.likelihood.dispersion(new.table, new.surface)
        before, after = (
            self.likelihood.of(state.table, state.surface) / dispersion
            - state.rows.information
            - state.columns.information * (self.problem.column_order is None)
            for state in (old, new)
        )
        return (after - before) / sum(self.cells.shape)

    def settle(self, state: State, by_column: Cells | None) -> tuple[State, bool]:
        """Sweep until the bound stops rising; also say whether it did."""
        for _ in range(MAX_SWEEPS):
            state, previous = self.sweep(state, by_column, damped=True), state
            if self.gain(previous, state) < SWEEP_GAIN:
                return state, True
        return state, False

    def has_room_for(self, n_levels: int) -> bool:
        members, outcomes = sum(self.cells.shape), self.cells.counts.sum()
        if n_levels >= 2 * max(self.cells.shape) or members * n_levels > _MEMORY_LIMIT:
            return False
        return n_levels <= LEAST_LEVELS or members * n_levels**2 <= _WORK_LIMIT * outcomes


def _shrinkage(model: Model, state: State) -> float:
    """Empirical Bayes: the worse the logistic model fits a coarse table, the less it counts."""
    cells, start = model.cells, model.start
    linear = np.repeat(start.rows, np.diff(cells.starts)) + start.columns[cells.columns]
    expected = replace(cells, sums=cells.counts * (expit(linear) if start.logit else linear))
    sums = np.hsplit(state.rows.chances.T @ state.columns.totals(expected), 2)[0]
    counts = np.maximum(state.table.counts, 1e-12)
    variance = model.likelihood.variance(model.likelihood.tidy(sums / counts))
    variance *= model.likelihood.dispersion(state.table, state.surface)
    chi_square = ((state.table.sums - sums) ** 2 / (counts * variance)).sum()
    freedom = (sums.shape[0] - 1) * (sums.shape[1] - 1)
    return float(64 + 16 * counts.sum() / max(chi_square - freedom, 2))


def refined(problem: Problem) -> Estimate:
    """Start from the logistic order on few levels, and double them while that pays."""
    observations = problem.observations
    if has_no_upsets(observations):  # nothing shows how the chance of an upset varies
        return estimate_from_effects(problem, fit_effects(observations))
    model = Model.of(problem)
    free_columns = problem.column_order is None and not observations.comparisons
    by_column = model.start.standardised(observations.transposed().cells) if free_columns else None

    n_levels, gain = FIRST_LEVELS, 0.0
    state = model.placed(model.start.rows, model.start.columns, n_levels)
    model = replace(model, shrinkage=_shrinkage(model, state))
    state = model.sweep(state, by_column)
    while model.has_room_for(2 * n_levels):
        n_levels, coarse = 2 * n_levels, state
        state = model.placed(coarse.rows.mean_level(), coarse.columns.mean_level(), n_levels)
        state = model.sweep(state, by_column)
        if n_levels >= LEAST_LEVELS:
            # A real loss means that some level now straddles a jump; one more doubling splits it.
            gain, lost = model.gain(coarse, state), gain < 0
            if lost or abs(gain) < DOUBLING_GAIN:
                break
    state, converged = model.settle(state, by_column)
    return _estimate(model, state, converged and model.start.converged)


def _estimate(model: Model, state: State, converged: bool) -> Estimate:
    """Predict by the posterior mean; the proper estimate first makes the posteriors monotone."""
    problem, columns = model.problem, state.columns.chances
    surface = model.start.offset + model.start.scale * state.surface
    profiles = product(state.rows.chances, surface)
    # The logistic model keeps the share that its made-up outcomes have: large only if it fits.
    share = model.shrinkage / (model.shrinkage + model.cells.counts.sum())
    means = profiles @ columns.mean(axis=0), columns @ profiles.mean(axis=0)
    row_scores, column_scores = (
        own + share * (logistic - own)
        for own, logistic in zip(means, model.start.scores(), strict=True)
    )
    row_order = np.argsort(row_scores, kind="stable")
    known = columns_for(problem, row_order)
    column_order = np.argsort(column_scores, kind="stable") if known is None else known

    def predict(i: Order, j: Order) -> Floats:
        own = entries_of_product(profiles, columns, i, j)
        return np.clip(own + share * (model.start.predict(i, j) - own), *problem.bounds)

    def build_matrix() -> Floats:
        # A monotone surface between stochastically ordered levels is bivariate isotonic.
        rising = product(state.rows.ordered(row_order), surface)
        matrix = product(rising, state.columns.ordered(column_order).T)
        np.maximum.accumulate(matrix, axis=1, out=matrix)  # this and the loop mend only rounding
        for above, row in pairwise(matrix):
            np.maximum(above, row, out=row)
        return restored(problem, matrix, row_order, column_order)

    return Estimate(
        row_order,
        column_order,
        build_matrix,
        predict,
        lambda: (row_scores, column_scores),
        converged,
        {"levels": state.surface.shape, "shrinkage": model.shrinkage},
    )
