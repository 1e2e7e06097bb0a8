"""Measure the errors of section 2.3, and the approximation errors of (3.9).

Errors of an order compare the truth sorted by the true order with the truth sorted by the
estimate. The printed formula applies the permutation in the other direction; see
docs/departures.md.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats, Order, cached_rows, ranks_of


def frobenius_error(truth: Floats, estimate: Floats) -> float:
    """Measure F, the mean squared error over the cells."""
    differences = (estimate[rows] - truth[rows] for rows in cached_rows(truth))
    return sum(float(np.square(part, out=part).sum()) for part in differences) / truth.size


def excess_residual(
    truth: Floats, estimate: Floats, *, counts: NDArray[Any], sums: NDArray[Any]
) -> float:
    """Sum the outcomes' squared residuals about the estimate, less those about the truth."""
    excess = 0.0
    for rows in cached_rows(truth):
        terms = estimate[rows] + truth[rows]
        terms *= counts[rows]
        terms -= 2.0 * sums[rows]
        terms *= estimate[rows] - truth[rows]
        excess += float(terms.sum())
    return excess


def row_errors(truth: Floats, true_order: Order, order: Order) -> Floats:
    """Measure each R_i, the mean squared distance of the row put at rank i from the right one."""
    difference = truth[order] - truth[true_order]
    return np.square(difference, out=difference).mean(axis=1)


def max_row_error(truth: Floats, true_order: Order, order: Order) -> float:
    """Measure R, the max-row-norm error of an order of the rows."""
    return float(row_errors(truth, true_order, order).max())


def max_column_error(truth: Floats, true_order: Order, order: Order) -> float:
    """Measure C, the max-column-norm error of an order of the columns."""
    return max_row_error(truth.T, true_order, order)


def row_approximation_error(truth: Floats, true_order: Order, order: Order) -> float:
    """Measure what the order of the rows alone costs, the first approximation error of (3.9)."""
    return float(row_errors(truth, true_order, order).mean())


def column_approximation_error(truth: Floats, true_order: Order, order: Order) -> float:
    """Measure the second approximation error of (3.9)."""
    return row_approximation_error(truth.T, true_order, order)


def top_pair_error(truth: Floats, true_order: Order, order: Order) -> float:
    """Measure the cost of swapping the top rows, the part of R that Theorem 3.2 bounds."""
    lower, upper = true_order[-2:]
    ranks = ranks_of(order)
    return float(np.mean((truth[upper] - truth[lower]) ** 2) * (ranks[lower] > ranks[upper]))


def kendall_distance(true_order: Order, order: Order) -> float:
    """Measure the share of pairs that the two orders rank differently."""
    from scipy.stats import kendalltau  # slow to import, and few jobs need it

    if len(order) < 2:
        return 0.0
    return float(1 - kendalltau(ranks_of(true_order), ranks_of(order)).statistic) / 2
