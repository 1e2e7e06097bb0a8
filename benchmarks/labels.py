"""Labelling a million votes, beside crowd-kit's Dawid-Skene: ``python benchmarks/labels.py``."""

import time
from collections.abc import Iterator
from importlib.util import find_spec
from statistics import median

import numpy as np
import pandas as pd
from measure import Row, absent, row

from isoperm.studies.applications.crowds import Crowd, draw
from isoperm.studies.applications.labelling import dawid_skene, judged, ours

CROWDS = {
    "2 classes": Crowd(items=200_000, workers=2000, difficulty=1.0),
    "5 classes": Crowd(items=200_000, workers=2000, difficulty=1.0, classes=5),
    "10 classes, 20 votes an item": Crowd(items=50_000, workers=500, votes=20, classes=10),
}


def against_crowd_kit(rounds: int = 3) -> Iterator[Row]:
    """Processor seconds, taking turns. Each one's accuracy is in brackets."""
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


if __name__ == "__main__":
    for line in against_crowd_kit():
        print(f"| {' | '.join(line)} |", flush=True)
