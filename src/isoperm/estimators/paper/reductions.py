"""Make estimators from others, by the switch to Y and the two reductions of Appendix B."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from isoperm.arrays import Floats
from isoperm.estimators.paper.sorting import two_dimensional_sorting
from isoperm.estimators.paper.thinning import subsample
from isoperm.estimators.problem import Estimate, Problem

Estimator = Callable[[Problem], Estimate]


def _as_estimate(matrix: Floats, **details: bool) -> Estimate:
    rows, columns = (np.argsort(matrix.sum(axis=axis), kind="stable") for axis in (1, 0))
    return Estimate(rows, columns, lambda: matrix, details=details)


def switch_to_y(problem: Problem, estimator: Estimator = two_dimensional_sorting) -> Estimate:
    """Return Y itself once n1 n2 / N is below (n1 / N)^(3/4); for a square, from N = n^5."""
    observations = problem.observations
    if observations.rate < min(observations.shape) ** 3:
        return estimator(problem)
    return _as_estimate(np.clip(observations.scaled_sums(), *problem.bounds), switched=True)


def _on_subsample(problem: Problem, estimator: Estimator, size: int, nominal: float) -> Estimate:
    """Estimate from ``size`` of the outcomes or, if there are too few, return zero."""
    observations = problem.observations
    if size > observations.total:
        return _as_estimate(np.zeros(observations.shape), fallback=True)
    rate = nominal / (observations.shape[0] * observations.shape[1])
    return estimator(
        replace(problem, observations=subsample(observations, size, rate, problem.rng))
    )


def from_poissonized(problem: Problem, estimator: Estimator) -> Estimate:
    """Given exactly N outcomes, run an estimator that expects Poi(N / 2) of them."""
    half = problem.observations.total / 2
    return _on_subsample(problem, estimator, int(problem.rng.poisson(half)), half)


def from_exact(problem: Problem, estimator: Estimator, size: int) -> Estimate:
    """Given Poi(2 N) outcomes, run an estimator that expects exactly N = ``size`` of them."""
    return _on_subsample(problem, estimator, size, size)
