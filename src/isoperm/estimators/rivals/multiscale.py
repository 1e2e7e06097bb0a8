"""This is the multiscale sort of Liu and Moitra (2020), with constants that work at our sizes.

As printed it needs fresh data for every test, and its threshold separates nothing below
n = 2^15. docs/departures.md lists what we change, and how we chose the constants.
"""

import math
from numbers import Integral, Real

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.estimators.meta import columns_for, meta_algorithm
from isoperm.estimators.noise import outcome_variance
from isoperm.estimators.problem import Estimate, Problem
from isoperm.estimators.rivals.baselines import borda
from isoperm.estimators.rivals.pivoting import sort_rows
from isoperm.observations import Observations
from isoperm.validation import require_dense_size

#: The shortest run of columns holds about this many of a row's outcomes.
_OUTCOMES_PER_RUN = 8


def multiscale(problem: Problem, tau: float = 3.0, sweeps: int = 2) -> Estimate:
    """Run their Algorithm 2, starting from the Borda count, and then project.

    A row is placed once it is ``tau`` standard deviations beyond the median.
    """
    if not (isinstance(tau, Real) and tau >= 0):
        raise ValueError(f"tau must be a number that is not negative; got {tau!r}")
    if not isinstance(sweeps, Integral) or sweeps < 1:
        raise ValueError(f"sweeps must be a positive whole number; got {sweeps!r}")
    sample, known = problem.observations, problem.column_order is not None
    require_dense_size(sample.shape)

    start = borda(problem)
    rows, columns = start.row_order, start.column_order
    for _ in range(1 if known else sweeps):
        rows = sort_rows(rows, *_runs(sample, columns), float(tau), known)
        if (given := columns_for(problem, rows)) is None:
            given = sort_rows(columns, *_runs(sample.transposed(), rows), float(tau), False)
        columns = given
    return meta_algorithm(problem, rows, columns)


def _runs(sample: Observations, column_order: Order) -> tuple[Floats, Floats]:
    """Add up each row's outcomes, in standard deviations, and counts over the shortest runs."""
    length = round(min(_OUTCOMES_PER_RUN / sample.rate, len(column_order)))
    starts = np.arange(0, len(column_order), max(length, 1))
    counts, sums = (
        np.add.reduceat(table.take(column_order, axis=1), starts, axis=1, dtype=np.float64)
        for table in sample.dense()
    )
    return sums / math.sqrt(outcome_variance(sample) or 1.0), counts
