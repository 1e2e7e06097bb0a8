"""The mixtures of Theorem 3.2, measured: their total variation, and their bounds on R."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from isoperm.bounds.divergences import NOISES
from isoperm.bounds.mixtures import MIXTURES
from isoperm.bounds.testing import Trials, substitute_ratio, variation_of
from isoperm.studies.seeds import generator

#: Draws come in independent batches, which give a slope its interval.
BATCHES = 10
#: The control is a mixture with steps this many times as high, which must be easy to test.
TALLER = 16


def _taller(seed: int, name: str, n: int, draws: int) -> dict[str, Any]:
    mixture = MIXTURES[name](n, 1.0, "gaussian", TALLER / 4)
    trials = Trials.draw(mixture, 1.0, "gaussian", draws, generator(seed, "taller", name))
    variation, error = variation_of(trials.both_rows_ratio())
    return {"mixture": name, "variation": variation, "standard_error": error}


def variations(seed: int, sizes: list[int], draws: int) -> dict[str, pd.DataFrame]:
    """Measure each experiment's total variation and risk bound, at N = n^2 and printed heights."""
    rows, batches = [], []
    for (name, build), noise, n in product(MIXTURES.items(), NOISES, sizes):
        mixture, rng = build(n, 1.0, noise), generator(seed, "variation", name, noise, n)
        trials = Trials.draw(mixture, 1.0, noise, draws, rng)
        ratios = {"both-rows": trials.both_rows_ratio()}
        if mixture.staircase:
            ratios["difference"] = trials.difference_ratio()
            if noise == "gaussian":
                ratios["substitute"] = substitute_ratio(mixture, 1.0, draws, rng)
        for experiment, ratio in ratios.items():
            common = {"mixture": name, "noise": noise, "experiment": experiment, "n": n}
            pdd = experiment != "both-rows"
            variation, standard_error = variation_of(ratio)
            proved = experiment == "substitute" or not mixture.staircase
            rows.append(
                common
                | {
                    "squared_radius": mixture.squared_radius,
                    "variation": variation,
                    "standard_error": standard_error,
                    "proof_bound": mixture.certified_variation(1.0, noise) if proved else np.nan,
                    "risk_bound": mixture.risk_bound(variation, pdd),
                }
            )
            batches += [
                common | {"risk_bound": mixture.risk_bound(variation_of(part)[0], pdd)}
                for part in np.array_split(ratio, BATCHES)
            ]
    return {
        "mixtures": pd.DataFrame(rows),
        "mixture_batches": pd.DataFrame(batches),
        "taller_mixtures": pd.DataFrame(
            _taller(seed, name, min(sizes), draws) for name in MIXTURES
        ),
    }
