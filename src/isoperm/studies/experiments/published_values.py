"""Our runs beside the values that two other papers plotted, in those papers' settings."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isoperm.estimators.paper.sorting import two_dimensional_sorting
from isoperm.estimators.problem import Problem
from isoperm.estimators.refined.estimator import refined
from isoperm.estimators.rivals.baselines import borda
from isoperm.estimators.rivals.logistic import logistic
from isoperm.estimators.rivals.spectral import soft_thresholding, symmetrised
from isoperm.metrics import frobenius_error, kendall_distance
from isoperm.observations import Observations, unlabelled
from isoperm.permute import rearranged
from isoperm.simulate.tournaments import TOURNAMENTS, round_robin
from isoperm.studies.seeds import generator

Generator = np.random.Generator
METHODS = {"borda": borda, "tds": two_dimensional_sorting, "logistic": logistic, "refined": refined}
#: Our two versions of Shah et al.'s estimator, and the name of its published curve.
DESCRIBED, SYMMETRISED = "spectral, as described", "spectral, symmetrised"
_SPECTRAL = "singular value thresholding"
#: On the round robins our methods get only the first trials, since they take far longer.
_METHOD_TRIALS = 3
_POINT = ["source", "matrix", "n", "games", "metric"]


def _squared_errors(name: str, n: int, methods: bool, rng: Generator) -> dict[str, float]:
    """Run one trial of Shah et al. The error is the mean over all n^2 entries."""
    shuffled = rng.permutation(n)
    truth = rearranged(TOURNAMENTS[name](n, rng), shuffled, shuffled)
    results = round_robin(truth, rng)
    fits = {DESCRIBED: soft_thresholding(results)}
    fits[SYMMETRISED] = symmetrised(fits[DESCRIBED])
    if methods:
        played = 1 - np.eye(n, dtype=np.uint8)
        games = unlabelled(played, played * results, comparisons=True, scatter=0.0, design_rate=1.0)
        fits |= {key: fit(Problem(games, rng)).build_matrix() for key, fit in METHODS.items()}
    return {key: frobenius_error(truth, fitted) for key, fitted in fits.items()}


def _inverted_pairs(n: int, games: int, rng: Generator) -> dict[str, float]:
    """Run one trial of Mao, Weed and Rigollet. Of a random pair, the stronger wins 3 times in 4."""
    ranks, first = rng.permutation(n), rng.integers(n, size=games)
    second = (first + rng.integers(1, n, games)) % n
    won = (ranks[first] > ranks[second]) == (rng.random(games) < 3 / 4)
    sample = Observations.from_comparisons(first, second, won.astype(np.float64))
    true_order = np.argsort(ranks[sample.row_labels.to_numpy(np.intp)])
    orders = {key: fit(Problem(sample, rng)).row_order for key, fit in METHODS.items()}
    return {key: kendall_distance(true_order, o) * n * (n - 1) / 2 for key, o in orders.items()}


def _rows(
    seed: int, theirs: pd.DataFrame, trials: int, method_sizes: list[int]
) -> Iterator[dict[str, Any]]:
    """Run the trials of one published point. Our methods stand beside the best estimator there."""
    point = theirs[_POINT].to_dict("records")[0]
    name, n, games = point["matrix"], point["n"], point["games"]
    rng = generator(seed, "published values", name, n, games)
    errors = pd.DataFrame(
        _squared_errors(name, n, n in method_sizes and trial < _METHOD_TRIALS, rng=rng)
        if name in TOURNAMENTS
        else _inverted_pairs(n, games, rng)
        for trial in range(trials)
    )
    values = theirs.set_index("estimator")["value"]
    for estimator, found in errors.items():
        against = values.idxmin() if estimator in METHODS else _SPECTRAL
        yield (
            point
            | {"estimator": estimator, "against": against, "published": values[against]}
            | {"ours": found.mean(), "standard_error": found.sem(), "trials": found.count()}
        )


def compare(
    files: list[Path], seed: int, largest: int, method_sizes: list[int], cells: int
) -> dict[str, pd.DataFrame]:
    """``files`` is the table of published values, of which those up to the ``largest`` n are run.

    A point gets as many trials as have so many ``cells`` in all: at least 2, and at most 20.
    Our methods run on the round robins of the ``method_sizes``, and on all the other points.
    """
    published = pd.read_csv(files[0])
    points = published[published["n"] <= largest].groupby(_POINT, sort=False)
    rows = (
        row
        for (_, _, n, *_), theirs in points
        for row in _rows(seed, theirs, min(max(cells // n**2, 2), 20), method_sizes=method_sizes)
    )
    return {"published_values": pd.DataFrame(rows), "published_curves": published}
