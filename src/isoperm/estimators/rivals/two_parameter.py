"""Fit a two-parameter logistic model, which is only a yardstick for the applications."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from isoperm.arrays import Floats, Order
from isoperm.estimators.problem import Predictor
from isoperm.estimators.rivals.logistic import fit_effects
from isoperm.observations import Observations


def fit_two_parameter(observations: Observations, penalty: float) -> Predictor:
    """Fit ``expit(centre + slope[j] * ability[i] + easiness[j])`` at its posterior mode.

    Abilities and easinesses keep the Rasch model's ridges; ``penalty`` pulls slopes toward 1.
    """
    rasch = fit_effects(observations, tolerance=1e-4)
    cells = observations.cells
    rows, columns = cells.rows, cells.columns
    n_rows, n_columns = cells.shape
    lengths = [n_rows, n_columns, n_columns, 1]
    ridge = np.repeat([*rasch.penalties, penalty, 0.0], lengths)

    def linear(parameters: Floats, i: Order, j: Order) -> tuple[Floats, Floats, Floats]:
        ability, easiness, extra_slope, centre = np.split(parameters, np.cumsum(lengths[:-1]))
        own, slope = ability[i], 1 + extra_slope[j]
        return centre + slope * own + easiness[j], own, slope

    # Parameters are scaled by their standard errors, so that few iterations are needed.
    precision = [rasch.row_precision, rasch.column_precision, rasch.column_precision + penalty]
    unit = np.concatenate([*precision, [rasch.row_precision.sum()]]) ** -0.5

    def loss(scaled: Floats) -> tuple[float, Floats]:
        parameters = scaled * unit
        logits, own, slope = linear(parameters, rows.astype(np.intp), columns.astype(np.intp))
        residual = cells.counts * expit(logits) - cells.sums
        gradient = [
            np.bincount(rows, residual * slope, n_rows),
            np.bincount(columns, residual, n_columns),
            np.bincount(columns, residual * own, n_columns),
            residual.sum(keepdims=True),
        ]
        fit = cells.counts @ np.logaddexp(0, logits) - cells.sums @ logits
        return fit + ridge @ parameters**2 / 2, (
            np.concatenate(gradient) + ridge * parameters
        ) * unit

    centre = rasch.rows.mean()
    start = np.concatenate([rasch.rows - centre, rasch.columns, np.zeros(n_columns), [centre]])
    best = (
        minimize(loss, start / unit, jac=True, method="L-BFGS-B", options={"ftol": 1e-8}).x * unit
    )
    return lambda i, j: expit(linear(best, i, j)[0])
