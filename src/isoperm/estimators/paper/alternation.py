"""Approach the least squares of Theorem 3.1(a) by a local search that is ours, not the paper's.

It need not find the minimum. The theorem's proof asks only for a residual that is at most the
truth's, and a simulation can check that for each fit.
"""

import numpy as np

from isoperm.arrays import Floats, Order, ranks_of
from isoperm.estimators.meta import columns_for, meta_algorithm
from isoperm.estimators.paper.nearest_rows import nearest_rows
from isoperm.estimators.problem import Estimate, Problem
from isoperm.estimators.rivals.baselines import borda
from isoperm.permute import rearranged, transposed

MAX_ROUNDS = 100
#: A round must lower the residual by this share of the outcomes' variance for each row and column.
LEAST_GAIN = 1e-3
#: Both sides of a game move at once, so a whole step can overshoot.
_STEPS_FOR_GAMES = (1.0, 0.5, 0.25)


def alternating(problem: Problem) -> Estimate:
    """Start from the Borda count. Move each row, then each column, to where it fits best; project.

    Repeated rows of an isotonic matrix are isotonic, so several rows may choose one place, and
    the projection along the new orders is at least as close to the data as their choices.
    """
    observations = problem.observations
    counts, sums = (np.array(table, np.float64, order="C") for table in observations.dense())
    centred = sums - observations.mean * counts
    scale = np.abs(centred).max() or 1.0  # distances then neither overflow nor cancel
    centred /= scale
    by_column = transposed(counts), transposed(centred)

    def project(row_order: Order, column_order: Order) -> tuple[Floats, Floats, float]:
        """Give the fit, its copy on the scale of ``centred``, and its residual plus a constant."""
        matrix = meta_algorithm(problem, row_order, column_order).build_matrix()
        fitted = matrix - observations.mean
        fitted /= scale
        residual = np.einsum("ij,ij,ij", counts, fitted, fitted) - 2 * np.vdot(fitted, centred)
        return matrix, fitted, float(residual)

    start = borda(problem)
    rows, columns = start.row_order, start.column_order
    matrix, fitted, residual = project(rows, columns)
    spread = np.divide(centred**2, counts, out=np.zeros(counts.shape), where=counts > 0).sum()
    rounds, improved, seen = 0, True, max(np.count_nonzero(counts), 1)
    while improved and rounds < MAX_ROUNDS:
        rounds, improved = rounds + 1, False
        # The residual of the cells' means, over their number, estimates the noise's variance.
        variance = max(spread + residual, 1e-9 * spread) / seen
        ordered = rearranged(fitted, rows, columns)
        places = nearest_rows(*by_column, ordered, ranks_of(rows), columns)
        for step in _STEPS_FOR_GAMES if observations.comparisons else (1.0,):
            new_rows = _moved(rows, places, step)
            new_columns = columns_for(problem, new_rows)
            if new_columns is None:
                chosen = transposed(ordered[places[new_rows]])
                across = nearest_rows(counts, centred, chosen, ranks_of(columns), new_rows)
                new_columns = _moved(columns, across)
            if np.array_equal(new_rows, rows) and np.array_equal(new_columns, columns):
                break
            candidate = project(new_rows, new_columns)
            if (gain := residual - candidate[2]) > 0:
                rows, columns, (matrix, fitted, residual) = new_rows, new_columns, candidate
                improved = gain > LEAST_GAIN * variance * sum(counts.shape)
                break
    return Estimate(
        rows, columns, lambda: matrix, converged=not improved, details={"rounds": rounds}
    )


def _moved(order: Order, places: Order, step: float = 1.0) -> Order:
    """Sort by the places, or by a point on the way there. Equal ones keep their order."""
    own = np.arange(len(order))
    return order[np.argsort(own + step * (places[order] - own), kind="stable")]
