"""False alarms and power of the check of the model: ``python benchmarks/check.py [SEED]``."""

import sys
import warnings
from functools import partial
from itertools import product

import numpy as np
from scipy.special import expit

from isoperm import Observations, fit
from isoperm.simulate import families
from isoperm.simulate.classes import draw_truth
from isoperm.simulate.sampling import observe

FAMILIES = {
    "flat": partial(families.logistic, slope=0),
    "rare": lambda shape, rng: 0.1 * families.additive(shape, rng) ** 4,
    "logistic": families.logistic,
    "max": families.maximum,
    "noisy sorting": families.noisy_sorting,
    "staircase": families.staircase,
    "sparse bump": families.sparse_bump,
    "random": families.random_isotonic,
}
#: The shape, the outcomes for each cell, and whether they are games.
DESIGNS = [
    *product([(40, 40)], (0.3, 2, 100), (False, True)),
    ((300, 20), 1, False),
    ((8, 8), 30, True),
]


def flagged(observations: Observations) -> set[tuple[str, object]]:
    with warnings.catch_warnings(action="ignore"):
        table = fit(observations, "logistic").check().query("finding != ''")
    return set(zip(table["side"], table["name"], strict=True))


def false_alarms(family: str, rng: np.random.Generator, replicates: int) -> list[bool]:
    alarms = []
    for (shape, rate, games), _ in product(DESIGNS, range(replicates)):
        truth = draw_truth(FAMILIES[family](shape, rng), "sst" if games else "both-permuted", rng)
        sample = observe(truth.matrix, rate * shape[0] * shape[1], rng, comparisons=games)
        alarms.append(bool(flagged(sample)))
    return alarms


def finds_wrong_key(students: int, choices: int, rng: np.random.Generator) -> bool:
    """Of 20 items, the first is marked by one of its wrong choices."""
    right = rng.random((students, 20)) < expit(
        rng.normal(0.5, 1.2, (students, 1)) + rng.normal(0, 0.8, 20)
    )
    right[:, 0] = ~right[:, 0] & (rng.integers(choices - 1, size=students) == 0)
    return ("column", 0) in flagged(Observations.from_matrix(1.0 * right))


def finds_cycle(games: int, rng: np.random.Generator) -> bool:
    """Three of 12 players beat each other in a circle, nine times in ten."""
    skill = rng.normal(0, 1, 12)
    chances = expit(skill[:, None] - skill)
    chances[0, 1], chances[1, 2], chances[0, 2] = 0.9, 0.9, 0.1
    left, right = (side.repeat(games) for side in np.triu_indices(12, 1))
    wins = 1.0 * (rng.random(len(left)) < chances[left, right])
    return flagged(Observations.from_comparisons(left, right, wins)) >= {
        ("row", k) for k in range(3)
    }


if __name__ == "__main__":
    source = np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 0)
    for name in FAMILIES:
        results = false_alarms(name, source, replicates=25)
        print(f"false alarms, {name}: {sum(results)} of {len(results)}", flush=True)
    for size, options in product((60, 200, 1000), (2, 4)):
        found = sum(finds_wrong_key(size, options, source) for _ in range(50))
        print(f"wrong key, {size} students, {options} choices: {found} of 50", flush=True)
    for number in (5, 10, 20, 50):
        found = sum(finds_cycle(number, source) for _ in range(50))
        print(f"cycle, {number} games a pair: {found} of 50", flush=True)
