"""Algorithm 1 estimates the orders, and then projects along them."""

from typing import Any

import numpy as np

from isoperm.arrays import Floats, Order, ranks_of
from isoperm.estimators.problem import Estimate, Problem
from isoperm.isotonic.projection import project, solve
from isoperm.permute import rearranged, transposed
from isoperm.validation import require_choice


def meta_algorithm(
    problem: Problem,
    row_order: Order,
    column_order: Order,
    projection: str = "weighted",
    details: dict[str, Any] | None = None,
) -> Estimate:
    """Run Algorithm 1, given the orders of its step 1.

    ``projection="printed"`` projects Y of (2.4). ``"weighted"`` is our departure: it projects
    the cells' means, weighted by their counts, which leaves out the noise of the counts.
    """
    require_choice(projection, "projection", ("weighted", "printed"))
    observations = problem.observations

    def build_matrix() -> Floats:
        if projection == "printed" or observations.total == 0:
            return project_along(problem, observations.scaled_sums(), row_order, column_order)
        counts, sums = (rearranged(part, row_order, column_order) for part in observations.dense())
        means = sums / (counts + (counts == 0))
        return restored(problem, solve(means, counts, -np.inf, np.inf), row_order, column_order)

    return Estimate(row_order, column_order, build_matrix, details=details or {})


def project_along(
    problem: Problem, values: Floats, row_order: Order, column_order: Order
) -> Floats:
    """Project onto the matrices of the class that are isotonic along the two orders."""
    values = rearranged(values, row_order, column_order)
    if problem.observations.comparisons:
        values = skew_part(values)
    return restored(problem, project(values), row_order, column_order)


def skew_part(matrix: Floats) -> Floats:
    """Compute (M + 1 - M^T) / 2, for a matrix whose columns are its rows in reverse order."""
    result = transposed(matrix[::-1, ::-1])
    np.subtract(matrix, result, out=result)
    result /= 2
    result += 0.5
    return result


def restored(problem: Problem, isotonic: Floats, row_order: Order, column_order: Order) -> Floats:
    """Put a projection in the box, and back in the observed coordinates."""
    if problem.observations.comparisons:
        isotonic = skew_part(isotonic)  # settles the cells that no observation pins down
    np.clip(isotonic, *problem.bounds, out=isotonic)
    return rearranged(isotonic, ranks_of(row_order), ranks_of(column_order))


def columns_for(problem: Problem, row_order: Order) -> Order | None:
    """Give the order of the columns if it is known, or follows from the rows' as in an SST."""
    return row_order[::-1].copy() if problem.observations.comparisons else problem.column_order


def orders_by(problem: Problem, row_scores: Floats, column_scores: Floats) -> tuple[Order, Order]:
    """Sort the rows, and the columns if their order is free. Equal scores keep their order."""
    rows = np.argsort(row_scores, kind="stable")
    known = columns_for(problem, rows)
    return rows, np.argsort(column_scores, kind="stable") if known is None else known
