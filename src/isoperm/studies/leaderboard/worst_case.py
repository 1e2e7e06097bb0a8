"""Where the refined estimator is furthest behind its best rival.

It is the leaderboard's search, with the ratio of the two errors in place of one error.
"""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from isoperm.arrays import Floats
from isoperm.studies.design import SETTINGS, Family, Shape
from isoperm.studies.experiments.instances import Instance
from isoperm.studies.experiments.previews import tidy
from isoperm.studies.leaderboard.search import Search
from isoperm.studies.leaderboard.sweeps import SWEEPS
from isoperm.studies.seeds import generator

_GROUPS = 6
#: Beside the leaderboard's amounts of data, so many outcomes a cell, as in an arena of models.
_MANY = 1000


def random_steps(shape: Shape, rng: np.random.Generator, number: int) -> Floats:
    """Make a step function on 6 x 6 groups, whose sizes, steps and range ``number`` draws."""
    rng = generator("random steps", number)
    rises, surface = rng.lognormal(0, 3, (_GROUPS, _GROUPS)), np.zeros((_GROUPS + 1, _GROUPS + 1))
    for i, j in np.ndindex(_GROUPS, _GROUPS):
        surface[i + 1, j + 1] = max(surface[i, j + 1], surface[i + 1, j]) + rises[i, j]
    ends = rng.lognormal(0, 1.5, (2, _GROUPS)).cumsum(axis=1)
    groups = (
        1 + np.searchsorted(own / own[-1], (np.arange(n) + 0.5) / n)
        for own, n in zip(ends, shape, strict=True)
    )
    matrix = surface[np.ix_(*groups)]
    low, high = np.clip(np.sort(rng.normal([0.2, 0.8], 1 / 3)), 0, 1)
    return np.clip(low + (high - low) * (matrix - matrix.min()) / (np.ptp(matrix) or 1.0), 0, 1)


def ratios(errors: pd.DataFrame) -> pd.Series:
    """Divide the mean error of ``refined`` on each matrix by that of its best rival there.

    The rival's is raised by 0.1 n / N, so that two negligible errors give no large ratio.
    """
    means = errors.pivot_table("error", "family", "estimator")
    allowance = 0.1 * errors["n"].iloc[0] / errors["samples"].iloc[0]
    return means.pop("refined") / (means.min(axis=1) + allowance)


def largest_ratio(search: Search, point: list[int]) -> dict[str, Any]:
    """Screen the catalogue on one sample each, and measure the worst few on fresh ones."""
    screened = ratios(search.screen(point))
    finalists = search.every(screened.nlargest(search.finalists).index.tolist())
    fresh = ratios(search.errors(point, finalists, fresh=True))
    about = {"setting": search.setting.name, "n": point[0], "samples": point[1]}
    about |= {"matrices": len(screened), "median_ratio": screened.median()}
    return about | {"largest_ratio": fresh.max(), "worst_matrix": fresh.idxmax()}


def search(sizes: list[int], candidates: int, **design: Any) -> dict[str, pd.DataFrame]:
    """Search three classes at the smallest size, and try the usual one's worst at every size."""
    listed, n = Search.of(**design), min(sizes)
    steps = (Family("steps", random_steps, {"number": k}) for k in range(candidates))
    drawn = {f"random-steps-{k}": family for k, family in enumerate(steps)}
    widened, lines = replace(listed, catalogue=listed.catalogue | drawn), {}
    rates = {sweep: rate(n) for sweep, rate in SWEEPS.items()} | {"many": _MANY}
    for name, sweep in product(("both-permuted", "rows-permuted", "sst"), rates):
        own = widened if (name, sweep) == ("both-permuted", "sizes") else listed
        point = [n, max(int(rates[sweep] * n * n), 1)]
        lines[name, sweep] = largest_ratio(replace(own, setting=SETTINGS[name]), point)

    family = widened.matrices([n, n * n])[lines["both-permuted", "sizes"]["worst_matrix"]]
    # Under another seed, since it was chosen for its errors under this one.
    shown = replace(listed, seed=listed.seed + 1, catalogue={"worst": replace(family, scales=0)})
    errors = pd.concat(shown.errors([m, m * m], shown.every(["worst"]), fresh=True) for m in sizes)
    first = Instance(shown.seed, family, shown.setting, (n, n), samples=n * n, replicate=1)
    return {
        "worst_case": errors.assign(replicate=errors["replicate"] - 1)[
            ["estimator", "n", "replicate", "error"]
        ],
        "worst_case_matrix": tidy(first.truth.isotonic),
        "best_rival": pd.DataFrame(lines.values()).round(3),
    }
