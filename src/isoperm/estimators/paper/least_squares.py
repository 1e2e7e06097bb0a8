"""Compute the least squares estimator of Theorem 3.1 by trying every pair of orders."""

import math
from itertools import permutations

import numpy as np

from isoperm.estimators.meta import columns_for, meta_algorithm
from isoperm.estimators.problem import Estimate, Problem
from isoperm.validation import require_choice

#: This is enough for 5 x 5 and 6 x 4, or for 7 rows where the columns need no search.
MAX_ORDERS = 20_000


def least_squares(problem: Problem, projection: str = "weighted") -> Estimate:
    """Find the closest matrix of the whole class, which is C_Perm, C_Perm^r or SST.

    ``projection="printed"`` measures the distance from Y, as the paper does.
    """
    require_choice(projection, "projection", ("weighted", "printed"))
    observations = problem.observations
    n_rows, n_columns = observations.shape
    free_columns = problem.column_order is None and not observations.comparisons
    searched = (n_rows, n_columns) if free_columns else (n_rows,)
    if max(searched) > 20 or math.prod(map(math.factorial, searched)) > MAX_ORDERS:
        raise ValueError(
            f"least-squares would try {' x '.join(f'{n}!' for n in searched)} orders, "
            f"above the limit of {MAX_ORDERS:,}; use refined or tds"
        )

    counts, sums = observations.dense()
    if projection == "printed":
        counts, sums = np.ones(counts.shape), observations.scaled_sums()

    def distance(estimate: Estimate) -> float:
        """Measure the weighted squared distance from the data, less a constant."""
        matrix = estimate.build_matrix() - observations.mean
        return float((matrix * (counts * matrix - 2 * (sums - observations.mean * counts))).sum())

    def candidates(row_order: tuple[int, ...]) -> list[Estimate]:
        rows = np.array(row_order)
        known = columns_for(problem, rows)
        choices = permutations(range(n_columns)) if known is None else [tuple(known)]
        return [meta_algorithm(problem, rows, np.array(columns), projection) for columns in choices]

    return min((c for rows in permutations(range(n_rows)) for c in candidates(rows)), key=distance)
