"""The floors: lower bounds with explicit constants on the worst risk of every estimator."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from isoperm.bounds import change_points, van_trees
from isoperm.bounds.divergences import NOISES
from isoperm.studies.design import FLOOR_PRIORS, Setting, Shape
from isoperm.studies.seeds import generator

#: Enough for a standard error of a quarter of a percent.
_LINES = 60_000


def holds_in(setting: Setting, classes: Iterable[str] = ("both-permuted", "rows-permuted")) -> bool:
    """Say whether a bound from a prior in these classes is proved for the setting."""
    is_modelled = setting.sampling == "poissonized" and setting.noise in NOISES
    return is_modelled and not setting.observe and setting.matrix_class in classes


def floor(
    prior: str, setting: Setting, shape: Shape, samples: int, seed: int
) -> tuple[float, float]:
    """Give the floor of one of ``FLOOR_PRIORS`` and its standard error, or NaN where not valid."""
    if not holds_in(setting):
        return math.nan, math.nan
    data = shape, samples, setting.noise
    if prior == "van-trees":
        half_width = van_trees.best_half_width(*data)
        return van_trees.bound(*data, half_width, known_columns=setting.has_known_columns), 0.0
    rng = generator(seed, "change points", shape[0], samples)
    return change_points.bayes_risk(
        *data, lines=_LINES, rng=rng, known_columns=setting.has_known_columns
    )


def at_points(
    seed: int,
    setting: dict[str, Any],
    points: list[list[int]],
    priors: Iterable[str] = FLOOR_PRIORS,
) -> dict[str, pd.DataFrame]:
    """Give a line for each prior and each pair of n and N."""
    chosen = Setting(**setting)
    rows = [
        (n, samples, *floor(prior, chosen, chosen.shape(n), samples=samples, seed=seed), prior)
        for prior in priors
        for n, samples in dict.fromkeys(map(tuple, points))
    ]
    columns = ["n", "samples", "floor", "floor_standard_error", "floor_prior"]
    return {"floor": pd.DataFrame(rows, columns=columns)}


def with_floor(lines: pd.DataFrame, floors: pd.DataFrame) -> pd.DataFrame:
    """Add the higher of the floors under F, which is NaN where none is valid."""
    return lines.merge(floors.groupby(["n", "samples"])["floor"].max().reset_index())
