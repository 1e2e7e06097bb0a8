"""How often the intervals of a ranking hold the true rank."""

from itertools import product

import numpy as np
import pandas as pd

from isoperm.metrics import ranks_of
from isoperm.ranking.fitting import fit
from isoperm.simulate import families
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.sampling import observe
from isoperm.studies.seeds import generator

#: Families whose rows all differ, so that each has one true rank.
FAMILIES = {
    "logistic": families.logistic,
    "max": families.maximum,
    "noisy-sorting": families.noisy_sorting,
}
KINDS = {"responses": "both-permuted", "comparisons": "sst"}


def measure(seed: int, n: int, rates: list[float], replicates: int) -> dict[str, pd.DataFrame]:
    rows = []
    for kind, family, rate, replicate in product(KINDS, FAMILIES, rates, range(replicates)):
        rng = generator(seed, "coverage", kind, family, rate, replicate)
        truth = draw_truth(FAMILIES[family]((n, n), rng), KINDS[kind], rng)
        sample = observe(truth.matrix, rate * n * n, rng, comparisons=kind == "comparisons")
        ranking = fit(sample).ranking
        true_ranks = n - ranks_of(truth.row_order)[ranking["name"]]
        covered = (ranking["rank_low"] <= true_ranks) & (true_ranks <= ranking["rank_high"])
        width = np.mean(ranking["rank_high"] - ranking["rank_low"] + 1)
        rows.append((kind, family, n, rate, covered.mean(), width))
    frame = pd.DataFrame(rows, columns=["data", "family", "n", "rate", "coverage", "width"])
    summary = frame.groupby(["data", "family", "n", "rate"], sort=False).agg(
        coverage=("coverage", "mean"),
        standard_error=("coverage", "sem"),
        mean_width=("width", "mean"),
    )
    return {"coverage": summary.reset_index()}
