"""Label a million votes, beside crowd-kit's Dawid-Skene: ``python benchmarks/labels.py``.

Given folders that each hold a ``label.csv`` and a ``truth.csv``, it scores those crowds instead.
"""

import sys
import time
from collections import ChainMap
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from measure import Row, absent, row

from isoperm.studies.applications.crowds import Crowd, draw
from isoperm.studies.applications.labelling import dawid_skene, evaluate, join, judged, ours

CROWDS = {
    "2 classes": Crowd(items=200_000, workers=2000, difficulty=1.0),
    "5 classes": Crowd(items=200_000, workers=2000, difficulty=1.0, classes=5),
    "10 classes, 20 votes an item": Crowd(items=50_000, workers=500, votes=20, classes=10),
}


def against_crowd_kit(rounds: int = 3) -> Iterator[Row]:
    """Measure processor seconds, taking turns. Each one's accuracy is in brackets."""
    for name, crowd in CROWDS.items():
        what = f"10^6 labels, {name}"
        if find_spec("crowdkit") is None:
            yield absent(what, "crowd-kit")
            continue
        workers, items, labels, truth = draw(crowd, np.random.default_rng(0))
        votes = pd.DataFrame({"worker": workers, "item": items, "label": labels})
        no_gold = pd.Series(truth[:0])
        seconds, accuracy = {ours: [], dawid_skene: []}, {}
        for method in seconds:  # imports are not timed
            method(votes.head(100), no_gold, 0)
        for method in [*seconds] * rounds:
            start = time.process_time()
            chosen = method(votes, no_gold, 0)
            seconds[method].append(time.process_time() - start)
            accuracy[method] = judged(chosen, pd.Series(truth))["accuracy"]
        yield row(
            f"{what} ({accuracy[ours]:.1f}%)",
            f"crowd-kit's Dawid-Skene ({accuracy[dawid_skene]:.1f}%)",
            ours=median(seconds[ours]),
            theirs=median(seconds[dawid_skene]),
        )


def accuracy_on(folders: list[Path]) -> pd.DataFrame:
    """Make the workflow's table of accuracy for other crowds."""
    parts = [
        evaluate(
            [folder / "label.csv", folder / "truth.csv"],
            name=folder.name,
            kind="labels",
            credit="",
            columns={},
            seed=0,
        )
        for folder in folders
    ]
    return join(ChainMap(*parts), "scores")["scores"].drop(columns="credit")


if __name__ == "__main__":
    if folders := [Path(name) for name in sys.argv[1:]]:
        print(accuracy_on(folders).round(1).to_string(index=False))
    else:
        for line in against_crowd_kit():
            print(f"| {' | '.join(line)} |", flush=True)
