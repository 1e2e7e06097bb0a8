"""The refined estimator: a monotone latent block model, fitted by variational EM.

It is ours, not the paper's, and has no proved rate. docs/refined.md explains it.
"""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from isoperm.estimators.meta import columns_for, restored
from isoperm.estimators.problem import Estimate, Floats, Problem
from isoperm.estimators.refined.misfit import Misfit
from isoperm.estimators.refined.model import Model, State
from isoperm.estimators.refined.no_upsets import without_upsets
from isoperm.estimators.rivals.logistic import fit_effects, has_no_upsets
from isoperm.metrics import Order
from isoperm.observations import Cells

FIRST_LEVELS = 8
#: Levels double up to here in any case, since equally full ones are coarse in the tails.
LEAST_LEVELS = 64
#: Changes of the variational bound, in nats for each row and column, worth going on for.
DOUBLING_GAIN = 0.12
SWEEP_GAIN = 0.025
MAX_SWEEPS = 30
#: A residual above the logistic model's by this many variances for each row and column is worse.
#: The logistic model gains about one by fitting the noise, which a posterior does not.
_RESIDUAL_SLACK = 3.0
DEBUG = False


def refined(problem: Problem) -> Estimate:
    """Start from the logistic order on few levels, and double them while that pays."""
    observations = problem.observations
    if has_no_upsets(observations):
        return without_upsets(problem)
    model = Model.of(problem, fit_effects(observations, tolerance=0.1))

    n_levels = FIRST_LEVELS
    state = model.placed(n_levels)
    misfit = Misfit.of(model, state)
    model = replace(model, shrinkage=misfit.shrinkage(state))
    state = model.sweep(state)
    while _has_room(model.cells, 2 * n_levels):
        n_levels, bound = 2 * n_levels, model.bound(state)
        state = model.sweep(model.placed(n_levels, state))
        model = replace(model, shrinkage=min(model.shrinkage, misfit.shrinkage(state)))
        if DEBUG: print(n_levels, model.gain(bound, state), model.shrinkage/misfit.outcomes, misfit.chi_square, misfit.excess(state))
        if n_levels >= LEAST_LEVELS and abs(model.gain(bound, state)) < DOUBLING_GAIN:
            break

    settled = False
    for _ in range(MAX_SWEEPS):
        bound = model.bound(state)
        state = model.sweep(state, damped=True)
        if DEBUG: print(" sweep", model.gain(bound, state), model.shrinkage/misfit.outcomes, misfit.excess(state))
        if settled := abs(model.gain(bound, state)) < SWEEP_GAIN:
            break
        model = replace(model, shrinkage=min(model.shrinkage, misfit.shrinkage(state)))
    worse = misfit.excess(state) < -_RESIDUAL_SLACK * sum(observations.shape)
    global INFO; INFO=settled, model.start.converged, misfit.excess(state)/sum(observations.shape)
    return _estimate(model, state, converged=settled and not worse)


def _has_room(cells: Cells, n_levels: int) -> bool:
    """Whether there are members for so many levels, and their totals keep in step with the data."""
    n_rows, n_columns = cells.shape
    if n_levels >= 2 * max(n_rows, n_columns):
        return False
    totals = n_rows * min(n_levels, n_columns) + n_columns * min(n_levels, n_rows)
    return totals <= max(2**25 if n_levels <= LEAST_LEVELS else 2**22, 2.5 * len(cells.counts))


def _estimate(model: Model, state: State, converged: bool) -> Estimate:
    """Predict by the posterior mean; the proper estimate first makes the posteriors monotone."""
    problem, rows, columns = model.problem, state.rows, state.columns
    surface = model.start.offset + model.start.scale * state.surface.means
    profiles = cache(lambda: rows.mean(surface))
    # The logistic model keeps the share that its made-up outcomes have: large only if it fits.
    share = model.shrinkage / (model.shrinkage + model.cells.counts.sum())
    means = rows.mean(surface @ columns.fill), columns.mean(rows.fill @ surface)
    row_scores, column_scores = (
        own + share * (logistic - own)
        for own, logistic in zip(means, model.start.scores(), strict=True)
    )
    row_order = np.argsort(row_scores, kind="stable")
    known = columns_for(problem, row_order)
    column_order = np.argsort(column_scores, kind="stable") if known is None else known

    def predict(i: Order, j: Order) -> Floats:
        own = columns.entries(profiles(), i, j)
        return np.clip(own + share * (model.start.predict(i, j) - own), *problem.bounds)

    def build_matrix() -> Floats:
        # A monotone surface between stochastically ordered levels is bivariate isotonic.
        matrix = rows.ordered(row_order).mean(columns.ordered(column_order).mean(surface.T).T)
        np.maximum.accumulate(matrix, axis=1, out=matrix)  # this and the loop mend only rounding
        for above, row in pairwise(matrix):
            np.maximum(above, row, out=row)
        return restored(problem, matrix, row_order, column_order)

    return Estimate(
        row_order,
        column_order,
        build_matrix,
        predict=predict,
        scores=lambda: (row_scores, column_scores),
        converged=converged,
        details={"levels": surface.shape, "shrinkage": model.shrinkage},
        effects=model.start,
    )
