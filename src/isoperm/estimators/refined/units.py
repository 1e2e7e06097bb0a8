"""The model expects outcomes and weights in the units of trials that succeed or fail.

The ridge and the pseudo-counts are measured in such trials. They would swamp outcomes of 0 or
0.0001, or weights that are all 0.01.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.estimators.noise import outcome_variance
from isoperm.estimators.problem import Estimate, Problem
from isoperm.observations import Observations

#: The means of trials vary by at least their noise. Data far below that are something else.
_LEAST_SPREAD = 0.25
#: A few means can be that close by chance. The limit falls until this is about its probability.
_CHANCE = 1e-4
#: Means that differ by this share are equal.
_ROUNDING = 1e-12


def in_trials(estimator: Callable[[Problem], Estimate], problem: Problem) -> Estimate:
    """Run the estimator on trials, and give its estimate in the units of the data.

    Data that vary too little get a mean weight of 1 a cell, and are stretched to fill [0, 1].
    """
    observations = problem.observations
    if _could_be_trials(observations):
        return estimator(problem)

    cells = observations.cells
    means = cells.sums / cells.counts
    low, width = (means.min(), np.ptp(means)) if observations.in_unit_interval else (0.0, 1.0)
    counts = cells.counts / cells.counts.mean()
    trials = replace(cells, counts=counts, sums=(means - low) / width * counts)
    estimate = estimator(
        replace(
            problem,
            observations=replace(observations, held=trials, scatter=None, design_rate=None),
            bounds=((problem.bounds[0] - low) / width, (problem.bounds[1] - low) / width),
        )
    )

    def back(values: Floats) -> Floats:
        return np.clip(low + width * values, *problem.bounds)

    def predict(rows: Order, columns: Order) -> Floats:
        assert estimate.predict
        return back(estimate.predict(rows, columns))

    def scores() -> tuple[Floats, Floats]:
        assert estimate.scores
        rows, columns = estimate.scores()
        return low + width * rows, low + width * columns

    return replace(
        estimate,
        build_matrix=lambda: back(estimate.build_matrix()),
        predict=predict,
        scores=scores,
        effects=None,
    )


def _could_be_trials(observations: Observations) -> bool:
    cells, mean = observations.cells, observations.mean
    squares = cells.sums / cells.counts
    squares -= mean
    squares *= squares
    if squares.max() <= (_ROUNDING * mean) ** 2:  # there is nothing to stretch
        return True
    limit = _LEAST_SPREAD * _CHANCE ** (2 / len(squares)) * outcome_variance(observations)
    return bool(cells.counts @ squares / len(squares) >= limit)
