"""Whether the staircase mixtures stay hard to test as n grows beyond any simulation."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from isoperm.bounds import large_staircase
from isoperm.studies.seeds import generator

STAIRCASES = {
    "paper": large_staircase.paper_staircase,
    "low": large_staircase.low_staircase,
    "fine": large_staircase.fine_staircase,
}
#: The proof is free to choose delta. Above 1/2 the steps no longer fit between the levels.
DELTAS = (1 / 2, 1 / 4, 1 / 8, 1 / 16)
#: A staircase, what is seen of it, and delta.
_CURVES = (
    ("paper", "both-rows", 1 / 4),
    *(("paper", "difference", delta) for delta in DELTAS),
    ("paper", "equal-counts", 1 / 4),
    ("paper", "substitute", 1 / 4),
    ("low", "difference", 1 / 4),
    ("fine", "both-rows", 1 / 4),
)
#: The verdicts read these sizes and these numbers of windows in a block, whatever the config's are.
_FAR_SIZES = (10, 14, 18, 22, 26)
_WINDOWS = (32, 128, 512)


def _point(seed: int, curve: tuple[str, str, float], power: int, draws: int) -> dict[str, Any]:
    name, experiment, delta = curve
    staircase = STAIRCASES[name](10**power, delta)
    rng = generator(seed, "large staircase", *curve, power)
    variation, error = large_staircase.variation(staircase, experiment, draws=draws, rng=rng)
    return (
        {"experiment": experiment, "log10_n": power, "variation": variation}
        | {"standard_error": error, "staircase": name, "delta": delta}
        # Lemma A.8(b), as repaired. Where both rows are seen, part (a) gives twice as much.
        | {"risk_bound": staircase.squared_radius / 10**power * (1 - variation) / 4}
    )


def _growth(seed: int, experiment: str, delta: float, draws: int) -> Iterator[dict[str, Any]]:
    """Give the log-likelihood ratio's variance, where the level can show the hidden run.

    Those depend on delta, and the whole block is drawn. Equal counts take a difference's sizes.
    """
    seen = "difference" if experiment == "equal-counts" else experiment
    level = np.mean(large_staircase.paper_staircase(10**12, delta).signals(seen), axis=0)[1]
    for windows in _WINDOWS:
        n = 2 * math.ceil(windows / level) ** 4
        variances = large_staircase.ratio_variance(
            large_staircase.paper_staircase(n, delta),
            experiment,
            draws=draws,
            rng=generator(seed, "staircase growth", experiment, delta, windows),
            most_windows=math.inf,
        )
        point = {"experiment": experiment, "delta": delta, "n": float(n)}
        yield from (point | {"variance": variance} for variance in variances)


def variations(seed: int, log10_sizes: list[int], draws: int) -> dict[str, pd.DataFrame]:
    lasting = [curve for curve in _CURVES if curve[0] != "paper" or curve[1] == "equal-counts"]
    growing = [curve[1:] for curve in _CURVES if curve[0] == "paper" and curve[1] != "substitute"]
    return {
        "large_staircase": pd.DataFrame(
            _point(seed, curve, power, draws=draws) for curve in _CURVES for power in log10_sizes
        ),
        "hard_staircases": pd.DataFrame(
            _point(seed, curve, power, draws=draws) for curve in lasting for power in _FAR_SIZES
        ),
        "staircase_growth": pd.DataFrame(
            row for curve in growing for row in _growth(seed, *curve, draws=draws)
        ),
    }
