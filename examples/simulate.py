"""Write the example files beside this script. Everything in them is simulated."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

HERE = Path(__file__).parent
rng = np.random.default_rng(0)


def names(kind: str, count: int) -> np.ndarray:
    return np.array([f"{kind}_{number + 1:02}" for number in range(count)])


def save(frame: pd.DataFrame, name: str) -> None:
    frame.to_csv(HERE / f"simulated_{name}.csv", index=False, lineterminator="\n")


# Crowd labels: a worker either knows an item's answer or guesses.
skill, ease, truth = rng.random(12), rng.random(80), rng.integers(2, size=80)
worker, item = np.nonzero(rng.random((12, 80)) < 0.7)
right = rng.random(len(item)) < np.where(skill[worker] + ease[item] > 1, 0.97, 0.5)
animals, items = np.array(["cat", "dog"]), names("item", 80)
labels = animals[np.where(right, truth[item], 1 - truth[item])]
save(
    pd.DataFrame({"worker": names("worker", 12)[worker], "item": items[item], "label": labels}),
    "labels",
)
save(pd.DataFrame({"item": items, "truth": animals[truth]}), "gold")

# An exam, as a matrix with a few questions left out.
chance = expit(np.add.outer(rng.normal(0, 1.3, 25), rng.normal(0.3, 1.2, 20)))
marks = pd.DataFrame(rng.random(chance.shape) < chance, columns=names("q", 20)).astype("Int8")
marks = marks.mask(rng.random(chance.shape) < 0.04)
marks.insert(0, "student", names("student", 25))
save(marks, "exam")

# Games, a tenth of which are drawn.
strength = rng.normal(0, 1, 8)
left = rng.integers(8, size=300)
opponent = (left + rng.integers(1, 8, size=300)) % 8
winner = np.where(rng.random(300) < expit(strength[left] - strength[opponent]), "left", "right")
winner[rng.random(300) < 0.1] = "tie"
teams = names("team", 8)
save(pd.DataFrame({"left": teams[left], "right": teams[opponent], "winner": winner}), "games")
