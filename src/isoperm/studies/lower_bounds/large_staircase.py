"""Whether the staircase mixture stays hard to test as n grows beyond any simulation."""

import pandas as pd

from isoperm.bounds import large_staircase
from isoperm.studies.seeds import generator


def variations(seed: int, log10_sizes: list[int], draws: int) -> dict[str, pd.DataFrame]:
    rows = []
    for experiment in large_staircase.EXPERIMENTS:
        for power in log10_sizes:
            rng = generator(seed, "large staircase", experiment, power)
            found = large_staircase.variation(10**power, experiment, draws=draws, rng=rng)
            rows.append((experiment, power, *found))
    columns = ["experiment", "log10_n", "variation", "standard_error"]
    return {"large_staircase": pd.DataFrame(rows, columns=columns)}
