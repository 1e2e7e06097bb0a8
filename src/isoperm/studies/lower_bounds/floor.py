"""The van Trees floor at the points of the leaderboard."""

import pandas as pd

from isoperm.bounds import van_trees


def compute(points: list[list[int]]) -> dict[str, pd.DataFrame]:
    """``points`` are pairs of n and N, with Bernoulli outcomes."""
    rows = []
    for n, samples in dict.fromkeys(map(tuple, points)):
        half_width = van_trees.best_half_width((n, n), samples, "bernoulli")
        floor = van_trees.bound((n, n), samples, "bernoulli", half_width)
        rows.append({"n": n, "samples": samples, "half_width": half_width, "floor": floor})
    return {"floor": pd.DataFrame(rows)}
