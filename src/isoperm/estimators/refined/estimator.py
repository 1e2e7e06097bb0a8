"""The refined estimator: a monotone latent block model, fitted by variational EM.

It is ours, not the paper's, and has no proved rate. docs/refined.md explains it.
"""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from isoperm.estimators.meta import columns_for, restored
from isoperm.estimators.problem import Estimate, Floats, Problem
from isoperm.estimators.refined.misfit import LEAST_SHRINKAGE, Misfit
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


def refined(problem: Problem) -> Estimate:
    """Start from the logistic order on few levels, and double them while that pays."""
    if has_no_upsets(problem.observations):
        return without_upsets(problem)
    start = Model.of(problem, fit_effects(problem.observations, tolerance=0.1))
    first = start.placed(FIRST_LEVELS)
    misfit = Misfit.of(start, first)
    model, state, settled = _climb(replace(start, shrinkage=misfit.shrinkage()), first, misfit)
    if misfit.is_worse(state) or _is_nearly_noiseless(model, state):
        # A blurred step can pass for noise, and the doublings then have no reason to sharpen it.
        sharp = replace(start, shrinkage=LEAST_SHRINKAGE)
        second = _climb(sharp, sharp.placed(_most_levels(model.cells)), misfit)
        needed = state.surface.residual / (1 if misfit.is_worse(state) else 2)
        if second[1].surface.residual < needed:
            model, state, settled = second
    return _estimate(model, state, converged=settled and not misfit.is_worse(state))


def _climb(model: Model, first: State, misfit: Misfit) -> tuple[Model, State, bool]:
    """Double the levels, then sweep until the bound settles; also say whether it did."""

    def sweep(state: State, damped: bool = False) -> State:
        nonlocal model
        state = model.sweep(state, damped)
        model = replace(model, shrinkage=min(model.shrinkage, misfit.shrinkage(state)))
        return state

    n_levels, most_levels = max(first.surface.means.shape), _most_levels(model.cells)
    # With n / 16 outcomes a cell, one wrong cell would be a visible share of the whole error.
    rich = 16 * model.problem.observations.rate >= max(model.cells.shape)
    least_levels = most_levels if rich else LEAST_LEVELS
    state, gain = sweep(first), np.inf
    while n_levels < most_levels and (
        n_levels < least_levels
        or abs(gain) > DOUBLING_GAIN
        # Two unlike rows can share a level through several doublings, none of which gains.
        or model.leaves_a_pattern(state)
    ):
        n_levels, bound = 2 * n_levels, model.bound(state)
        state = sweep(model.placed(n_levels, state))
        gain = model.gain(bound, state)

    for _ in range(MAX_SWEEPS):
        bound = model.bound(state)
        state = sweep(state, damped=True)
        if abs(model.gain(bound, state)) < SWEEP_GAIN:
            return model, state, True
    return model, state, False


def _most_levels(cells: Cells) -> int:
    """Enough for every row and column, unless they would outgrow the data.

    No array of the fit holds more than two numbers for each level and each row or column.
    """
    members, observed = sum(cells.shape), len(cells.counts)
    room = max(min(LEAST_LEVELS * members, 2**25), min(32 * observed, 2**22), 2.5 * observed)
    n_levels = FIRST_LEVELS
    while 2 * n_levels * members <= room:
        n_levels *= 2
    return min(n_levels, max(cells.shape))


def _is_nearly_noiseless(model: Model, state: State) -> bool:
    """Whether most cells are observed, and the residual is a few of them misplaced, or so."""
    n_rows, n_columns = model.cells.shape
    dense = len(model.cells.counts) > n_rows * n_columns / 2
    return dense and 0.01 < state.surface.residual / (n_rows + n_columns) < 0.5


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
