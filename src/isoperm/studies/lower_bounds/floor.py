"""The two floors at the points of the leaderboard: pairs of n and N, with Bernoulli outcomes."""

import pandas as pd

from isoperm.bounds import change_points, van_trees
from isoperm.studies.seeds import generator

#: Enough for a standard error of a quarter of a percent.
_LINES = 60_000


def from_van_trees(points: list[list[int]]) -> dict[str, pd.DataFrame]:
    rows = []
    for n, samples in dict.fromkeys(map(tuple, points)):
        half_width = van_trees.best_half_width((n, n), samples, "bernoulli")
        floor = van_trees.bound((n, n), samples, "bernoulli", half_width)
        rows.append({"n": n, "samples": samples, "floor": floor, "floor_standard_error": 0.0})
    return {"floor": pd.DataFrame(rows).assign(floor_prior="van-trees")}


def from_change_points(seed: int, points: list[list[int]]) -> dict[str, pd.DataFrame]:
    rows = []
    for n, samples in dict.fromkeys(map(tuple, points)):
        rng = generator(seed, "change points", n, samples)
        floor, error = change_points.bayes_risk(n, samples, "bernoulli", lines=_LINES, rng=rng)
        rows.append({"n": n, "samples": samples, "floor": floor, "floor_standard_error": error})
    return {"floor": pd.DataFrame(rows).assign(floor_prior="change-point-prior")}
