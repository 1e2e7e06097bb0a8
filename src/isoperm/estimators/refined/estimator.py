"""The refined estimator is a monotone latent block model, stacked with smooth fits.

It is ours, not the paper's, and has no proved rate. docs/refined.md explains it.
"""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.estimators.effects import Effects
from isoperm.estimators.meta import orders_by, restored
from isoperm.estimators.problem import Estimate, Problem
from isoperm.estimators.refined.model import Model
from isoperm.estimators.refined.no_upsets import without_upsets
from isoperm.estimators.refined.posterior import Posterior
from isoperm.estimators.refined.search import fit_levels
from isoperm.estimators.refined.smooth import Logistic, constant_candidate, corrected_candidate
from isoperm.estimators.refined.stacking import Noise, mixture, stacking_weights
from isoperm.estimators.refined.unequal_noise import weighted_by_noise
from isoperm.estimators.refined.units import in_trials
from isoperm.estimators.rivals.logistic import fit_effects, has_no_upsets
from isoperm.observations import Observations

#: The logistic model's least weight is this times the pseudo-counts' share of all outcomes. It
#: ranks the members between whom the constant and the levels see no difference.
_FOR_RANKING = 0.15


def refined(problem: Problem) -> Estimate:
    """Estimate the matrix from data of any kind and in any units."""
    observations = problem.observations
    if has_no_upsets(observations):
        return in_trials(without_upsets, problem)
    if observations.in_unit_interval:
        return in_trials(stacked, problem)

    additive = _logistic_start(observations)

    def reusing_start(weighted: Problem) -> Estimate:
        return stacked(weighted, start=additive if weighted is problem else None)

    return weighted_by_noise(partial(in_trials, reusing_start), problem, additive)


def stacked(problem: Problem, start: Effects | None = None) -> Estimate:
    """Let the levels fit freely, and let the data decide how much the smooth fits count.

    The ``start`` is the logistic model of these observations, if it has been fitted already.
    """
    start = start or _logistic_start(problem.observations)
    model = Model.of(problem, start)
    state, converged = fit_levels(model)
    posterior = Posterior(model, state)
    noise = _noise(posterior)

    logistic = Logistic.of(start, noise, problem.column_order)
    levels = posterior.candidate(order_freedom=logistic.candidate.freedom)
    dispersion = noise.dispersion([logistic.candidate, levels])
    corrected = corrected_candidate(logistic, noise, dispersion)
    candidates = {
        "constant": constant_candidate(noise),
        "logistic": logistic.candidate,
        "corrected": corrected,
        "levels": levels,
    }
    weights = stacking_weights(candidates, noise)
    pseudo_counts = state.surface.pseudo_counts
    least = _FOR_RANKING * pseudo_counts / (pseudo_counts + float(model.cells.counts.sum()))
    weights = _with_logistic(weights, round(least, 2))  # less is not worth evaluating it

    def unstandardised(values: Floats) -> Floats:
        return start.offset + start.scale * values

    mixed = mixture(candidates, weights)
    row_scores, column_scores = map(unstandardised, mixed.scores)
    row_order, column_order = orders_by(problem, row_scores, column_scores)

    def predict(i: Order, j: Order) -> Floats:
        return np.clip(unstandardised(mixed.predict(i, j)), *problem.bounds)

    def build_matrix() -> Floats:
        matrix = _made_isotonic(unstandardised(mixed.along(row_order, column_order)))
        return restored(problem, matrix, row_order, column_order)

    return Estimate(
        row_order,
        column_order,
        build_matrix,
        predict=predict,
        scores=lambda: (row_scores, column_scores),
        converged=converged,
        details={
            "levels": state.surface.means.shape,
            "shrinkage": pseudo_counts,
            "weights": weights,
        },
        effects=start,
    )


def _logistic_start(observations: Observations) -> Effects:
    """Fit the logistic model, to a tolerance that falls with its effects' standard errors."""
    outcomes_each = observations.total / max(observations.shape)
    return fit_effects(observations, tolerance=min(0.1, 2 / math.sqrt(outcomes_each)))


def _noise(posterior: Posterior) -> Noise:
    """Describe the noise, from the levels and from the outcomes' scatter within their cells."""
    cells, likelihood = posterior.model.cells, posterior.model.likelihood
    variances = posterior.variances
    # The cells' means vary about 0 by at least their noise.
    largest = min(likelihood.most_dispersion, likelihood.squares / variances.sum())
    if likelihood.scatter:
        # The surface's residuals include the posterior variance, which makes up for overfitting.
        squares = likelihood.scatter + posterior.state.surface.residual
        largest = min(largest, squares / (cells.counts @ variances))
    return Noise(cells, variances, largest)


def _with_logistic(weights: dict[str, float], least: float) -> dict[str, float]:
    """Raise the logistic model's weight to ``least``, at the others' expense."""
    if weights["logistic"] >= least:
        return weights
    scale = (1 - least) / (1 - weights["logistic"])
    return {name: scale * weight for name, weight in weights.items()} | {"logistic": least}


def _made_isotonic(matrix: Floats) -> Floats:
    """Average the least isotonic matrix above this one and the greatest one below it.

    Only the correction and rounding leave anything to mend. A projection would take as long as the
    whole fit, since nearly all values are distinct. The argument is overwritten.
    """
    above = np.maximum.accumulate(matrix, axis=1)
    for previous, row in pairwise(above):
        np.maximum(previous, row, out=row)
    backwards = matrix[::-1, ::-1]
    np.minimum.accumulate(backwards, axis=1, out=backwards)
    for previous, row in pairwise(backwards):
        np.minimum(previous, row, out=row)
    above += matrix
    above /= 2
    return above
