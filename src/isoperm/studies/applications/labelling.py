"""Measure how well the items of a crowd are labelled, and how honest the probabilities are."""

import sys
from collections import ChainMap
from collections.abc import Callable, Mapping
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isoperm.io.errors import InputError
from isoperm.io.options import Options
from isoperm.io.reading import read_labels
from isoperm.labelling.labels import label
from isoperm.studies.applications.crowds import CROWDS, draw
from isoperm.studies.seeds import generator

#: A method takes votes (worker, item, label), gold answers and a seed. It gives the chosen
#: ``item``, ``label`` and ``probability``. An item has several lines if labels are tied, and each
#: earns its share.
Method = Callable[[pd.DataFrame, pd.Series, int], pd.DataFrame]

GOLD_SHARES = (0.0, 0.1)
REPLICATES = 3
_BINS = 10
_MEASURES = ["accuracy", "mean_probability", "calibration_error"]


def ours(votes: pd.DataFrame, gold: pd.Series, seed: int) -> pd.DataFrame:
    return label(votes["worker"], votes["item"], votes["label"], gold=gold, seed=seed)


def majority_vote(votes: pd.DataFrame, gold: pd.Series, seed: int) -> pd.DataFrame:
    shares = votes.groupby("item")["label"].value_counts(normalize=True)
    leading = shares[shares == shares.groupby("item").transform("max")]
    return leading.rename("probability").reset_index()


def dawid_skene(votes: pd.DataFrame, gold: pd.Series, seed: int) -> pd.DataFrame:
    """Label the items by crowd-kit's Dawid-Skene, with its defaults.

    That package is no dependency of ours.
    """
    model = import_module("crowdkit.aggregation").DawidSkene()
    chances = model.fit_predict_proba(
        votes.rename(columns={"item": "task"}), gold if len(gold) else None
    )
    chosen = {"label": chances.idxmax(axis=1), "probability": chances.max(axis=1)}
    return pd.DataFrame(chosen).rename_axis("item").reset_index()


OWN_METHODS: dict[str, Method] = {"isoperm": ours, "majority vote": majority_vote}


def judged(chosen: pd.DataFrame, truth: pd.Series) -> dict[str, float]:
    """Score the chosen labels on the items of ``truth``, in percent.

    The calibration error is the mean gap between probability and accuracy, in ten equal bins.
    """
    chosen = chosen[chosen["item"].isin(truth.index)]
    hits = chosen["label"].to_numpy() == truth[chosen["item"]].to_numpy()
    right, said = (
        chosen.assign(hit=hits).groupby("item")[["hit", "probability"]].mean().T.to_numpy()
    )
    gaps = np.bincount(np.minimum(said * _BINS, _BINS - 1).astype(int), said - right)
    values = right.mean(), said.mean(), np.abs(gaps).sum() / len(right)
    return {name: 100 * value for name, value in zip(_MEASURES, values, strict=True)}


def _scores(
    crowds: list[tuple[pd.DataFrame, pd.Series]],
    methods: Mapping[str, Method],
    *,
    name: str,
    seed: int,
) -> pd.DataFrame:
    """Average each method's scores over the replicates.

    Items whose gold was given are not scored.
    """
    rows = []
    for share in GOLD_SHARES:
        for replicate, (votes, truth) in enumerate(crowds):
            rng = generator(seed, "gold", name, share, replicate)
            given = rng.permutation(len(truth)) < int(share * len(truth))
            start = int(rng.integers(2**31))
            rows += [
                {"data": name, "gold_given": share, "method": method}
                | judged(run(votes, truth[given], start), truth[~given])
                for method, run in methods.items()
            ]
    return (
        pd.DataFrame(rows)
        .groupby(["data", "gold_given", "method"], sort=False)
        .mean()
        .reset_index()
    )


def _read(files: list[Path], columns: dict[str, str]) -> tuple[pd.DataFrame, pd.Series]:
    """Read the distinct votes and the gold answers, in numbers."""
    try:
        given, _ = read_labels([str(files[0])], Options(columns=columns, gold=str(files[1])))
    except InputError as error:
        sys.exit(f"error: {error}")
    codes = {"worker": given.workers, "item": given.items, "label": given.labels}
    votes = pd.DataFrame({name: own.codes.astype(np.int64) for name, own in codes.items()})
    votes = votes[votes["label"] >= 0].drop_duplicates()
    truth = pd.Series(
        given.labels.categories.get_indexer(list(given.gold.values())),
        given.items.categories.get_indexer(list(given.gold)),
    )
    if not truth.index.isin(votes["item"]).any():
        sys.exit(f"error: {files[1]}: no item has a gold answer")
    return votes, truth[truth.index.isin(votes["item"])].sort_index()


def evaluate(
    files: list[Path],
    *,
    name: str,
    kind: str,
    credit: str,
    columns: dict[str, str],
    seed: int,
    crowd_kit: str | None = None,
) -> dict[str, pd.DataFrame]:
    """Score our labels and the majority's on one data set.

    Given crowd-kit's version, score its Dawid-Skene instead.
    """
    methods = OWN_METHODS
    if crowd_kit is not None:
        if not any(
            found.version == crowd_kit for found in metadata.distributions(name="crowd-kit")
        ):
            sys.exit(f"error: this comparison needs `pip install crowd-kit=={crowd_kit}`")
        methods = {f"Dawid-Skene (crowd-kit {crowd_kit})": dawid_skene}
    scores = _scores([_read(files, columns)] * REPLICATES, methods, name=name, seed=seed)
    return {"scores": scores.assign(credit=credit)}


def join(inputs: ChainMap[str, Any], name: str) -> dict[str, pd.DataFrame]:
    """Join the sets' scores, with their means last, and each set's credit on its first line."""
    table = pd.concat([part["scores"] for part in inputs.maps], ignore_index=True)
    table = table.iloc[np.lexsort((table["gold_given"], pd.factorize(table["data"])[0]))]
    means = table.groupby(["gold_given", "method"], sort=False)[_MEASURES].mean().reset_index()
    table["credit"] = table["credit"].mask(table["data"].duplicated())
    return {name: pd.concat([table, means.assign(data="mean of the sets")], ignore_index=True)}


def simulate(seed: int) -> dict[str, pd.DataFrame]:
    """Score our labels and the majority's on the simulated crowds."""
    tables = []
    for name, crowd in CROWDS.items():
        crowds = []
        for replicate in range(REPLICATES):
            workers, items, labels, truth = draw(crowd, generator(seed, "crowd", name, replicate))
            votes = pd.DataFrame({"worker": workers, "item": items, "label": labels})
            crowds.append((votes, pd.Series(truth)))
        tables.append(_scores(crowds, OWN_METHODS, name=name, seed=seed))
    return {"simulated_crowds": pd.concat(tables, ignore_index=True)}
