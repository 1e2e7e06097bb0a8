"""The false alarms and the power of the test of whether one order fits."""

import warnings
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit
from scipy.stats import binomtest

from isoperm.observations import Observations
from isoperm.ranking.fitting import fit
from isoperm.simulate import families
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.sampling import observe
from isoperm.studies.seeds import generator

_FAMILIES: dict[str, Callable[..., families.Floats]] = {
    "flat": partial(families.logistic, slope=0),
    "rare": lambda shape, rng: 0.1 * families.additive(shape, rng) ** 4,
    "logistic": families.logistic,
    "max": families.maximum,
    "noisy-sorting": families.noisy_sorting,
    "staircase": families.staircase,
    "sparse-bump": families.sparse_bump,
    "random": families.random_isotonic,
}
#: The shape, the outcomes for each cell, and whether they are games.
_DESIGNS = [
    *product([(40, 40)], (0.3, 2, 100), (False, True)),
    ((300, 20), 1, False),
    ((8, 8), 30, True),
]


def _flagged(observations: Observations) -> set[tuple[str, object]]:
    with warnings.catch_warnings(action="ignore"):  # rows without observations
        table = fit(observations, "logistic").check().query("finding != ''")
    return set(zip(table["side"], table["name"], strict=True))


def _raises_false_alarm(family: str, rng: Generator) -> bool:
    shape, rate, games = _DESIGNS[rng.integers(len(_DESIGNS))]
    truth = draw_truth(_FAMILIES[family](shape, rng), "sst" if games else "both-permuted", rng)
    return bool(_flagged(observe(truth.matrix, rate * shape[0] * shape[1], rng, comparisons=games)))


def _finds_wrong_key(students: int, choices: int, rng: Generator) -> bool:
    """Of 20 items, the first is marked by one of its wrong choices."""
    chances = expit(rng.normal(0.5, 1.2, (students, 1)) + rng.normal(0, 0.8, 20))
    right = rng.random(chances.shape) < chances
    right[:, 0] = ~right[:, 0] & (rng.integers(choices - 1, size=students) == 0)
    return ("column", 0) in _flagged(Observations.from_matrix(1.0 * right))


def _finds_cycle(games: int, rng: Generator) -> bool:
    """Three of 12 players beat each other in a circle, nine times in ten."""
    skill = rng.normal(0, 1, 12)
    chances = expit(skill[:, None] - skill)
    chances[0, 1], chances[1, 2], chances[0, 2] = 0.9, 0.9, 0.1
    left, right = (side.repeat(games) for side in np.triu_indices(12, 1))
    wins = 1.0 * (rng.random(len(left)) < chances[left, right])
    found = _flagged(Observations.from_comparisons(left, right, wins))
    return found >= {("row", player) for player in range(3)}


def measure(seed: int, replicates: int) -> dict[str, pd.DataFrame]:
    """Count the runs that flag anything where the model fits, or the fault where it does not."""
    trials = [("none", name, partial(_raises_false_alarm, name)) for name in _FAMILIES]
    for choices, students in product((2, 4), (60, 200, 1000)):
        data = f"{students} students, {choices} choices"
        trials.append(("a wrong key", data, partial(_finds_wrong_key, students, choices)))
    for games in (5, 10, 20, 50):
        trials.append(("a cycle", f"{games} games a pair", partial(_finds_cycle, games)))
    lines = []
    for fault, data, trial in trials:
        flagged = sum(trial(generator(seed, "check", data, k)) for k in range(replicates))
        interval = binomtest(flagged, replicates).proportion_ci()
        lines.append((fault, data, replicates, flagged / replicates, *interval))
    columns = ["fault", "data", "runs", "flagged", "low", "high"]
    return {"model_check": pd.DataFrame(lines, columns=columns)}
