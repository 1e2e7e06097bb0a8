"""What an estimator costs on this machine. Times vary, so they are never stored."""

import math
import time
from collections import ChainMap
from typing import Any

import pandas as pd

from isoperm.simulate.families import noisy_sorting
from isoperm.studies.design import Estimator, Family, Setting
from isoperm.studies.experiments.instances import Instance

_REPEATS = 3
_WARM_UP = 32


def measure(
    seed: int, n: int, setting: dict[str, Any], estimators: dict[str, Any]
) -> dict[str, pd.DataFrame]:
    """Take the least processor time of a fit to noisy sorting, once its kernels are loaded."""
    chosen, ((name, estimator),) = Setting(**setting), estimators.items()

    def seconds(size: int) -> float:
        family, shape = Family("noisy-sorting", noisy_sorting), chosen.shape(size)
        instance = Instance(seed, family, chosen, shape=shape, samples=math.prod(shape))
        sample, start = instance.observations, time.process_time()
        instance.run(Estimator(**estimator), sample).build_matrix()
        return time.process_time() - start

    seconds(_WARM_UP if min(chosen.shape(_WARM_UP)) >= 2 else n)
    least = min(seconds(n) for _ in range(_REPEATS))
    return {"time": pd.DataFrame([{"estimator": name, "seconds": least}])}


def beside_the_table(inputs: ChainMap[str, Any]) -> dict[str, pd.DataFrame]:
    """An estimator whose errors are the published ones has no time."""
    times = (part["time"] for part in inputs.maps if "time" in part)
    seconds = {row.estimator: row.seconds for part in times for row in part.itertuples()}
    table = inputs["leaderboard_table"]
    return {"leaderboard_times": table.assign(seconds=table["estimator"].map(seconds))}
