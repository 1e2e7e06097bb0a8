"""Algorithm 2 sorts partial sums, and Algorithm 3 is two-dimensional sorting.

With ``constants="printed"`` both follow the text, with only the repairs that make it run.
Its graph is then empty at any size that one would simulate. ``constants="authors"`` is Algorithm 3
as its authors published it. ``constants="calibrated"`` is our modification, with the departures of
:class:`isoperm.estimators.paper.steps.Settings`; each can also be switched on its own.
"""

import math
from typing import Any

import numpy as np

from isoperm.arrays import Order
from isoperm.estimators.meta import columns_for, meta_algorithm
from isoperm.estimators.paper import authors
from isoperm.estimators.paper.blocking import contiguous_blocks
from isoperm.estimators.paper.steps import CONSTANTS, Steps, settings_for
from isoperm.estimators.paper.thinning import split_in_two
from isoperm.estimators.problem import Estimate, Problem
from isoperm.estimators.rivals.baselines import borda
from isoperm.observations import Observations
from isoperm.validation import require_choice


def partial_sums(problem: Problem, constants: str = "calibrated", **departures: Any) -> Estimate:
    """Run Algorithm 2, then Algorithm 1. The columns are in the order given, or as they come."""
    settings = settings_for(constants, departures)
    sample, column_order = problem.observations, known_columns(problem)
    steps = Steps.of(sample, settings)

    blocks = contiguous_blocks(column_order, steps.block_size)  # step 1
    row_order, report = steps.sort_sample(sample, blocks, problem.rng)  # steps 2 and 3
    if row_order is None:
        row_order = problem.rng.permutation(sample.shape[0])
    details = {"constants": constants, "rows": report}
    return meta_algorithm(problem, row_order, column_order, settings.projection, details)


def two_dimensional_sorting(
    problem: Problem, constants: str = "calibrated", tau: float | None = None, **departures: Any
) -> Estimate:
    """Run Algorithm 3, then Algorithm 1. For comparisons one order serves both axes."""
    require_choice(constants, "constants", (*CONSTANTS, "authors"))
    if constants == "authors":
        return authors.sorting(problem, authors.TAU if tau is None else tau, **departures)
    if tau is not None:
        raise ValueError('tau is an option of constants="authors" only')
    settings = settings_for(constants, departures)
    sample = problem.observations
    details: dict[str, Any] = {"constants": constants}

    def one_axis(first: Observations, second: Observations, name: str) -> Order:
        steps = Steps.of(second, settings)
        blocks = steps.column_blocks(*first.margins[1])  # step 1
        order, details[name] = steps.sort_sample(second, blocks, problem.rng)  # steps 2 and 3
        return np.arange(first.shape[0]) if order is None else order

    halves = split_in_two(sample, problem.rng) if settings.split else [sample]  # step 0
    row_order = one_axis(halves[0], halves[-1], "rows")
    column_order = columns_for(problem, row_order)
    if column_order is None:  # step 4
        halves = [half.transposed() for half in halves]
        column_order = one_axis(halves[0], halves[-1], "columns")
    return meta_algorithm(problem, row_order, column_order, settings.projection, details)


def recursive_sorting(problem: Problem, rounds: int = 3) -> Estimate:
    """Recurse as section 4 sketches: run Algorithm 2 along the previous round's order.

    The details are ours. It starts from the Borda count and reuses the sample. A block of b
    columns places a row to within about sqrt(b), which sets the next round's blocks.
    """
    sample, start = problem.observations, borda(problem)
    row_order, column_order = start.row_order, start.column_order

    def improved(sample: Observations, other: Order, round_number: int) -> Order:
        size = float(len(other))
        for _ in range(round_number + 1):
            size = 4 * math.sqrt(size / sample.rate)
        steps = Steps.of(sample, CONSTANTS["calibrated"])
        order, _ = steps.sort_sample(sample, contiguous_blocks(other, size), problem.rng)
        assert order is not None  # the calibrated threshold leaves no cycle
        return order

    for round_number in range(rounds):
        row_order = improved(sample, column_order, round_number)
        known = columns_for(problem, row_order)
        column_order = (
            improved(sample.transposed(), row_order, round_number) if known is None else known
        )
    return meta_algorithm(problem, row_order, column_order)


def known_columns(problem: Problem) -> Order:
    if problem.observations.comparisons:
        raise ValueError("this method needs a known order of the columns; use tds for comparisons")
    given = problem.column_order
    return np.arange(problem.observations.shape[1]) if given is None else given
