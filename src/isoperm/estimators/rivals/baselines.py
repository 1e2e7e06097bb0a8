"""The paper compares itself with these earlier estimators. Each is here in its best form."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import eigh

from isoperm.arrays import Floats, Order
from isoperm.estimators.meta import columns_for, meta_algorithm, orders_by
from isoperm.estimators.noise import outcome_variance
from isoperm.estimators.problem import Estimate, Problem


def _means(problem: Problem) -> tuple[Floats, Floats]:
    """Average each row and each column. One without outcomes gets the overall mean."""
    observations = problem.observations
    rows, columns = (
        np.divide(sums, counts, out=np.full(len(sums), observations.mean), where=counts > 0)
        for counts, sums in observations.margins
    )
    return rows, columns


def _by_margins(problem: Problem, arrange: Callable[[Floats, int], Order]) -> Estimate:
    """Run Algorithm 1 with orders that depend on the mean of each row and of each column.

    A row's own mean is less noisy than its sum in Y, which also varies with its count.
    """
    row_means, column_means = _means(problem)
    row_order = arrange(row_means, len(column_means))
    column_order = columns_for(problem, row_order)
    if column_order is None:
        column_order = arrange(column_means, len(row_means))
    return meta_algorithm(problem, row_order, column_order)


def borda(problem: Problem) -> Estimate:
    """Sort by the means, then project. Equal means keep the order of the input."""
    estimate = meta_algorithm(problem, *orders_by(problem, *_means(problem)))
    return replace(estimate, scores=lambda: _means(problem))


def blind(problem: Problem) -> Estimate:
    """Order at random. This is a control, which a check of any rate must reject."""
    return _by_margins(problem, lambda means, _: problem.rng.permutation(len(means)))


def count_randomise_project(problem: Problem, window: float = 1.0) -> Estimate:
    """Sort by the means, shuffle the largest group that they cannot tell apart, project (CRL).

    A group's sums lie within ``window`` x sqrt(n) log n of each other at one outcome a cell.
    This follows Shah, Balakrishnan and Wainwright's estimator in outline; we have not
    checked it against their text.
    """
    if not (isinstance(window, int | float) and window >= 0):
        raise ValueError(f"window must be a number that is not negative; got {window!r}")

    def arrange(means: Floats, length: int) -> Order:
        order = np.argsort(means, kind="stable")
        width = window * math.log(length) / math.sqrt(length * problem.observations.rate)
        ends = np.searchsorted(means[order], means[order] + width, side="right")
        start = int((ends - np.arange(len(order))).argmax())
        problem.rng.shuffle(order[start : ends[start]])
        return order

    return _by_margins(problem, arrange)


def singular_value_thresholding(problem: Problem) -> Estimate:
    """Keep the singular values of the centred Y that stand above the noise, shrunk.

    The shrinkage is the one that minimises the squared error of a low-rank matrix in white
    noise (Gavish and Donoho, 2017), where the original rule keeps or drops a value whole.
    The estimate is not isotonic along any orders; those returned sort its means.
    """
    observations = problem.observations
    counts, sums = observations.dense()
    mean = observations.mean
    centred = (sums - mean * counts) / observations.rate
    tall = centred.shape[0] > centred.shape[1]
    wide = centred.T if tall else centred
    ratio = wide.shape[0] / wide.shape[1]
    scale = wide.shape[1] * outcome_variance(observations) / observations.rate or 1.0
    squares, vectors = eigh(wide @ wide.T / scale, subset_by_value=((1 + ratio**0.5) ** 2, np.inf))
    kept = np.sqrt(np.maximum((squares - ratio - 1) ** 2 - 4 * ratio, 0)) / squares
    signal = (vectors * kept) @ (vectors.T @ wide)
    matrix = np.clip(mean + (signal.T if tall else signal), *problem.bounds)
    if observations.comparisons:
        matrix = 0.5 + (matrix - matrix.T) / 2
    row_order, column_order = orders_by(problem, matrix.mean(axis=1), matrix.mean(axis=0))
    return Estimate(row_order, column_order, lambda: matrix, details={"rank": len(kept)})
