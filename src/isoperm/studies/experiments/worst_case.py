"""A search for matrices on which the refined estimator does badly."""

import numpy as np
import pandas as pd

from isoperm.estimators.paper.sorting import two_dimensional_sorting
from isoperm.estimators.problem import Floats, Problem
from isoperm.estimators.refined.estimator import refined
from isoperm.estimators.rivals.baselines import borda
from isoperm.metrics import frobenius_error
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.sampling import observe
from isoperm.studies.experiments.previews import tidy
from isoperm.studies.seeds import generator

ESTIMATORS = {"refined": refined, "borda": borda, "tds": two_dimensional_sorting}
_GROUPS = 6
_FINALISTS = 4


def step_matrix(genes: Floats, n: int) -> Floats:
    """A step function on 6 x 6 groups. Real numbers set the sizes, the steps and the range."""
    steps, sizes, ends = np.split(genes, [_GROUPS**2, _GROUPS**2 + 2 * _GROUPS])
    rises = np.exp(3 * steps).reshape(_GROUPS, _GROUPS)
    surface = np.zeros((_GROUPS + 1, _GROUPS + 1))
    for i, j in np.ndindex(_GROUPS, _GROUPS):
        surface[i + 1, j + 1] = max(surface[i, j + 1], surface[i + 1, j]) + rises[i, j]
    shares = np.cumsum(np.exp(1.5 * sizes).reshape(2, _GROUPS), axis=1)
    rows, columns = (1 + np.searchsorted(s / s[-1], (np.arange(n) + 0.5) / n) for s in shares)
    matrix = surface[np.ix_(rows, columns)]
    low, high = np.clip(np.sort([0.2, 0.8] + ends / 3), 0, 1)
    return np.clip(low + (high - low) * (matrix - matrix.min()) / (np.ptp(matrix) or 1.0), 0, 1)


def _errors(genes: Floats, n: int, rng: np.random.Generator) -> dict[str, float]:
    truth = draw_truth(step_matrix(genes, n), "both-permuted", rng).matrix
    problem = Problem(observe(truth, n * n, rng), rng)
    return {
        name: frobenius_error(truth, fit(problem).build_matrix())
        for name, fit in ESTIMATORS.items()
    }


def _regret(genes: Floats, n: int, replicates: int, rng: np.random.Generator) -> float:
    """Its error over that of the better rival. Adding 0.01 / n rules out ratios of nothing."""
    errors = pd.DataFrame([_errors(genes, n, rng) for _ in range(replicates)]).mean() + 0.01 / n
    return float(errors["refined"] / errors.drop("refined").min())


def search(
    seed: int, sizes: list[int], candidates: int, replicates: int
) -> dict[str, pd.DataFrame]:
    """Try random matrices, then mutate the worst; measure the winner on fresh data."""
    rng, n = generator(seed, "search"), min(sizes)
    tried: list[tuple[float, Floats]] = []
    for number in range(candidates):
        genes = rng.standard_normal(_GROUPS**2 + 2 * _GROUPS + 2)
        if number > candidates // 2:
            genes = tried[rng.integers(min(_FINALISTS, len(tried)))][1] + 0.4 * genes
        tried.append((_regret(genes, n, 1, rng), genes))
        tried.sort(key=lambda entry: -entry[0])
    worst = max(
        (genes for _, genes in tried[:_FINALISTS]), key=lambda g: _regret(g, n, replicates, rng)
    )
    rows = [
        {"estimator": name, "n": size, "replicate": replicate, "error": error}
        for size in sizes
        for replicate in range(replicates)
        for name, error in _errors(
            worst, size, generator(seed, "worst case", size, replicate)
        ).items()
    ]
    return {"worst_case": pd.DataFrame(rows), "worst_case_matrix": tidy(step_matrix(worst, n))}
