"""The leaderboard in every published setting, and our estimator's at sizes beyond the others'."""

from collections import ChainMap
from dataclasses import replace
from typing import Any

import pandas as pd

from isoperm.studies.design import SETTINGS, Setting
from isoperm.studies.leaderboard.envelope import worst_means
from isoperm.studies.leaderboard.search import Search
from isoperm.studies.leaderboard.sweeps import BOTH_ERRORS, SWEEPS, points_of
from isoperm.studies.lower_bounds.floor import at_points, with_floor


def _floored(lines: pd.DataFrame, seed: int, setting: Setting) -> pd.DataFrame:
    points = lines[["n", "samples"]].to_numpy().tolist()
    return with_floor(lines, at_points(seed, vars(setting), points)["floor"])


def in_settings(sizes: list[int], shortlist: int | None, **search: Any) -> dict[str, pd.DataFrame]:
    """Find the worst F and R at three amounts of data, in each setting where the estimator runs."""
    given, lines = Search.of(**search, metrics=BOTH_ERRORS), {}
    families = [family.name for family in given.catalogue.values()]
    methods = [estimator.method for estimator in given.estimators.values()]
    for name, setting in SETTINGS.items():
        if not setting.obstacle(setting.shape(max(sizes)), families=families, methods=methods):
            own = replace(given, setting=setting)
            found = (own.sweep(points_of(sweep, sizes, setting), shortlist) for sweep in SWEEPS)
            lines[name] = worst_means(pd.concat(found))
    return {"lines": pd.concat(lines, names=["setting"]).reset_index("setting")}


def side_by_side(inputs: ChainMap[str, Any], seed: int) -> dict[str, pd.DataFrame]:
    """Join the estimators' results of :func:`in_settings` into one table, with the floors."""
    settings = pd.concat(part["lines"] for part in inputs.maps).groupby("setting", sort=False)
    lines = (_floored(own, seed, SETTINGS[str(name)]) for name, own in settings)
    return {"leaderboard_settings": pd.concat(lines, ignore_index=True)}


def at_large_sizes(
    points: list[list[int]], shortlist: int | None, shortlist_from: int, **search: Any
) -> dict[str, pd.DataFrame]:
    """Find the worst F at these points, and set it beside the floor."""
    own = Search.of(**search)
    lines = worst_means(own.sweep(points, shortlist, shortlist_from))
    return {"leaderboard_large": _floored(lines, own.seed, own.setting)}
