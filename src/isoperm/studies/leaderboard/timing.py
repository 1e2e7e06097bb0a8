"""What an entrant costs on this machine. Times differ from run to run, so they are never stored."""

import time
from collections import ChainMap
from dataclasses import replace
from typing import Any

import pandas as pd

from isoperm.studies.experiments.instances import Instance
from isoperm.studies.experiments.simulation import fitted

_REPEATS = 3
_WARM_UP = 32


def measure(
    seed: int, n: int, model: dict[str, Any], name: str, estimator: dict[str, Any]
) -> dict[str, pd.DataFrame]:
    """The least processor time of a fit at N = n^2, after a small one has loaded its kernels."""

    def seconds(instance: Instance) -> float:
        truth = instance.truth()
        sample = instance.observe(truth)
        start = time.process_time()
        fitted(estimator, instance, sample=sample, truth=truth).build_matrix()
        return time.process_time() - start

    instance = Instance(seed, "timing", model, (n, n), n * n, 0)
    seconds(replace(instance, shape=(_WARM_UP, _WARM_UP), samples=_WARM_UP**2))
    least = min(seconds(instance) for _ in range(_REPEATS))
    return {"time": pd.DataFrame([{"estimator": name, "seconds": least}])}


def beside_the_table(inputs: ChainMap[str, Any]) -> dict[str, pd.DataFrame]:
    """An entrant whose errors are the published ones has no time."""
    times = (part["time"] for part in inputs.maps if "time" in part)
    seconds = {row.estimator: row.seconds for part in times for row in part.itertuples()}
    table = inputs["leaderboard_table"]
    return {"leaderboard_times": table.assign(seconds=table["estimator"].map(seconds))}
