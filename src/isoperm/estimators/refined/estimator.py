"""The refined estimator: a monotone latent block model, fitted by variational EM.

It is ours, not the paper's, and has no proved rate. docs/refined.md explains it.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from isoperm.estimators.meta import orders_by, restored
from isoperm.estimators.problem import Estimate, Problem
from isoperm.estimators.refined.misfit import TABLE_SIZES, Misfit
from isoperm.estimators.refined.model import Model, State
from isoperm.estimators.refined.no_upsets import without_upsets
from isoperm.estimators.refined.splits import LEAST_LEVELS
from isoperm.estimators.refined.units import in_trials
from isoperm.estimators.rivals.logistic import fit_effects, has_no_upsets
from isoperm.metrics import Floats, Order
from isoperm.observations import Cells

#: The gain for each row and column that is worth another sweep: of the variational bound in nats,
#: or of halving levels in variances.
SWEEP_GAIN = 0.025
MAX_SWEEPS = 30
#: Halving must gain this many times more while the logistic model is nearer the data than the
#: surface is. The truth is then smooth, and the posteriors interpolate it between the levels.
_SMOOTH = 4


def refined(problem: Problem) -> Estimate:
    """Start from the logistic order on few levels, and split those that call for it."""
    method = without_upsets if has_no_upsets(problem.observations) else _by_levels
    return in_trials(method, problem)


def _by_levels(problem: Problem) -> Estimate:
    model = Model.of(problem, fit_effects(problem.observations, tolerance=0.1))
    most_levels = _most_levels(model.cells)
    # The first surface has about as many cells as each of them has observed ones.
    # A short axis says little about each member of the other, whose levels must then start few.
    fine = min(len(model.cells.counts) ** 0.25, max(min(model.cells.shape), TABLE_SIZES[0]))
    n_levels = min(_power_of_two(fine), TABLE_SIZES[-1], most_levels)
    state = model.placed(n_levels)
    misfit = Misfit.of(model, state, most_levels)
    model = replace(model, shrinkage=misfit.shrinkage())

    def sweep(state: State, locate: bool = False, damped: bool = False) -> State:
        nonlocal model
        state = model.sweep(state, locate, damped)
        model = replace(model, shrinkage=min(model.shrinkage, misfit.shrinkage(state)))
        return state

    for _ in range(MAX_SWEEPS):
        room = any(own.count < min(own.size, most_levels) for own in (state.rows, state.columns))
        state = sweep(state, locate=room)
        shape, smooth = state.surface.means.shape, misfit.residual < state.surface.residual
        state = model.finer(state, SWEEP_GAIN * (_SMOOTH if smooth else 1), most_levels)
        if state.surface.means.shape == shape:
            break

    for _ in range(MAX_SWEEPS):
        bound = model.bound(state)
        state = sweep(state, damped=True)
        if abs(model.gain(bound, state)) < SWEEP_GAIN:
            return _estimate(model, state, converged=not misfit.is_worse(model, state))
    return _estimate(model, state, converged=False)


def _most_levels(cells: Cells) -> int:
    """Enough for every row and column, unless they would outgrow the data.

    No array of the fit holds more than two numbers for each level and each row or column.
    """
    members, observed = sum(cells.shape), len(cells.counts)
    # Small data can afford a generous multiple of their cells; large ones only a modest one.
    room = max(min(LEAST_LEVELS * members, 2**25), min(32 * observed, 2**22), 2.5 * observed)
    if max(cells.shape) * members <= room:
        return max(cells.shape)
    return _power_of_two(max(room / members, TABLE_SIZES[0]))


def _power_of_two(limit: float) -> int:
    return 1 << int(math.log2(limit))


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
    row_order, column_order = orders_by(problem, row_scores, column_scores)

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
