"""Score every method on one real data set, beside tuned parametric models."""

import sys
from collections import ChainMap
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isoperm.arrays import Floats, Order
from isoperm.catalogue import METHODS
from isoperm.estimators.rivals.logistic import fit_effects
from isoperm.estimators.rivals.two_parameter import fit_two_parameter
from isoperm.io.errors import InputError
from isoperm.io.options import Options
from isoperm.io.reading import read_comparisons, read_responses
from isoperm.observations import Observations
from isoperm.ranking.classes import Predictor
from isoperm.ranking.heldout import (
    Fold,
    best_share,
    fitter_of,
    folds_of,
    log_losses,
    mean_and_error,
    mixed,
    predictors,
    usable,
)
from isoperm.records import Records
from isoperm.studies.seeds import generator

Candidate = Callable[[Observations], Predictor]

BY_CLASS = ", by class"
_INNER_FOLDS = 3
_CLIPS = (1e-4, 1e-3, 0.003, 0.01, 0.02, 0.05, 0.1, 0.2)
_UNEVEN = 3
_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)
_SLOPE_PENALTIES = (0.5, 2.0, 8.0, 32.0)


def _ridge_candidates(sample: Observations) -> list[Candidate]:
    """List Rasch or Bradley-Terry models, on a grid of ridges around the empirical Bayes ones."""
    rows, columns = fit_effects(sample, tolerance=1e-3).penalties
    pairs = [(a, b) for a, b in product(_FACTORS, repeat=2) if a == b or not sample.comparisons]

    def candidate(penalties: tuple[float, float], training: Observations) -> Predictor:
        return fit_effects(training, penalties, 1e-4).predict

    return [partial(candidate, (a * rows, b * columns)) for a, b in pairs]


def _two_parameter_candidates(sample: Observations) -> list[Candidate]:
    """List models with slopes for the columns or for the rows, on a grid of penalties."""

    def candidate(penalty: float, turned: bool, training: Observations) -> Predictor:
        predict = fit_two_parameter(training.transposed() if turned else training, penalty)
        return (lambda i, j: predict(j, i)) if turned else predict

    return [partial(candidate, *choice) for choice in product(_SLOPE_PENALTIES, (False, True))]


def _outcomes(records: Records, chosen: Order) -> tuple[Floats, Floats | None]:
    return records.values[chosen], None if records.weights is None else records.weights[chosen]


@dataclass(frozen=True)
class _Tuning:
    """One fold, and the folds inside its training data on which every choice is made."""

    records: Records
    fold: Fold
    inner: list[Fold]

    def _inside(self) -> tuple[Floats, Floats | None]:
        return _outcomes(self.records, np.concatenate([part.held_out for part in self.inner]))

    def _pairs(self, candidate: Candidate, parts: list[Fold]) -> list[Floats]:
        """Predict the held-out records by one order, and by an order for each class."""
        pairs = []
        for part in parts:
            both = predictors(part.training, candidate, self.records.classes)
            pairs.append([own(part.rows, part.columns) for own in both])
        return list(np.hstack(pairs))

    def _loss(self, predicted: Floats) -> float:
        values, weights = self._inside()
        return mean_and_error(log_losses(values, predicted), weights)[0]

    def best(self, candidates: list[Candidate]) -> Candidate:
        def loss(candidate: Candidate) -> float:
            parts = [candidate(part.training)(part.rows, part.columns) for part in self.inner]
            return self._loss(np.concatenate(parts))

        return min(candidates, key=loss)

    def plain(self, candidate: Candidate) -> Floats:
        return candidate(self.fold.training)(self.fold.rows, self.fold.columns)

    def by_class(self, candidates: list[Candidate]) -> Floats:
        """Predict with the best candidate, and the best share for the classes' own orders."""
        if not self.records.classes and len(self.inner) > 1:  # one fold is enough for one number
            return replace(self, inner=self.inner[:1]).by_class(candidates)
        values, weights = self._inside()
        trials = []
        for candidate in candidates:
            pair = self._pairs(candidate, self.inner)
            share = best_share(values, pair, weights)
            trials.append((self._loss(mixed(pair, share)), share, candidate))
        _, share, candidate = min(trials, key=lambda trial: trial[0])
        return mixed(self._pairs(candidate, [self.fold]), share)


def _unsuited(sample: Observations) -> dict[str, str]:
    """List the methods whose premise these data plainly lack, and why."""
    reasons = {"partial-sums": "it needs a known order of the columns"}
    counts = sample.cells.counts
    # The variance of the cells' counts over their mean, which uniform sampling keeps near 1.
    dispersion = counts @ counts / counts.sum() - sample.rate
    if dispersion > _UNEVEN:
        reasons["usvt"] = (
            f"it assumes uniform sampling, and these counts vary {dispersion:.0f} times as much"
        )
    return reasons


def score_methods(records: Records, seed: int, folds: int) -> pd.DataFrame:
    """Measure held-out log loss and Brier score, and their paired changes from the baseline."""
    chosen = usable(records)
    if records.values[chosen].min() < 0 or records.values[chosen].max() > 1:
        raise ValueError("the applications score outcomes in [0, 1] only")
    tuned, classed = {"baseline": _ridge_candidates}, []
    if not records.comparisons:
        tuned["two-parameter"] = _two_parameter_candidates
        classed = [name + BY_CLASS for name in (*tuned, "refined")]
    names = (*tuned, *METHODS, *classed)
    predicted = {name: np.full(len(records.values), np.nan) for name in names}
    unsuited = _unsuited(records.observations())
    notes = {name: f"not run: {reason}" for name, reason in unsuited.items()}
    which = "each gold class" if records.classes else "groups of columns found in the training data"
    notes |= dict.fromkeys(classed, f"an order for {which}")
    rng = generator(seed, "folds")
    for fold in list(folds_of(records, chosen, count=folds, rng=rng)):
        training = chosen[~np.isin(chosen, fold.held_out)]
        inner = list(folds_of(records, training, count=_INNER_FOLDS, rng=rng))
        tuning, tried = _Tuning(records, fold, inner), {"refined": [fitter_of("refined", seed)]}
        for name, grid in tuned.items():
            candidates = grid(fold.training)
            best = tuning.best(candidates)
            predicted[name][fold.held_out] = tuning.plain(best)
            # Ridges matter little, and found classes cost many fits: neither gets the grid.
            with_gold = [best, fitter_of("logistic", seed)] if name == "baseline" else candidates
            tried[name] = with_gold if records.classes else [best]
        for name in classed:
            predicted[name][fold.held_out] = tuning.by_class(tried[name.removesuffix(BY_CLASS)])
        for name in (name for name in METHODS if name not in unsuited):
            try:
                predicted[name][fold.held_out] = tuning.plain(fitter_of(name, seed))
            except ValueError as refusal:
                notes[name] = f"not run: {str(refusal).partition(';')[0]}"

    predicted = {name: guess[chosen] for name, guess in predicted.items()}
    return _table(predicted, *_outcomes(records, chosen), notes=notes)


def _table(
    predicted: dict[str, Floats], values: Floats, weights: Floats | None, notes: dict[str, str]
) -> pd.DataFrame:
    """Tabulate the methods' losses.

    A hard order predicts exact zeros and ones, so each method also gets its own best clip.
    """

    def best_clip(guess: Floats) -> float:
        return min(_CLIPS, key=lambda c: mean_and_error(log_losses(values, guess, c), weights)[0])

    clips = {name: best_clip(guess) for name, guess in predicted.items()}
    losses = {
        name: {
            "log_loss": log_losses(values, guess),
            "brier": (values - guess) ** 2,
            "clipped_loss": log_losses(values, guess, clips[name]),
        }
        for name, guess in predicted.items()
    }

    def columns(name: str, kind: str) -> dict[str, float]:
        loss = losses[name][kind]
        change, error = mean_and_error(loss - losses["baseline"][kind], weights)
        mean = mean_and_error(loss, weights)[0]
        return {kind: mean, f"{kind}_change": change, f"{kind}_error": error}

    table = pd.DataFrame(
        {"method": name, **columns(name, "log_loss"), **columns(name, "brier")}
        | {"note": notes.get(name, ""), "clip": clips[name], **columns(name, "clipped_loss")}
        for name in predicted
    )
    return table.assign(clip=table["clip"].where(table["log_loss"].notna()))


def evaluate(
    files: list[Path], name: str, kind: str, credit: str, columns: dict[str, str], **folding: int
) -> dict[str, pd.DataFrame]:
    """Read one data set, and score every method on it with the given ``seed`` and ``folds``."""
    file, *gold = map(str, files)
    read = read_comparisons if kind == "comparisons" else read_responses
    try:
        records, _ = read([file], Options(columns=columns, gold=gold[0] if gold else None))
    except InputError as error:
        sys.exit(f"error: {error}")
    scores = score_methods(records, **folding)
    scores.insert(0, "data", name)
    return {"scores": scores.assign(credit=credit)}


def join(inputs: ChainMap[str, Any]) -> dict[str, pd.DataFrame]:
    """Join the data sets' scores, with each set's credit on its first line."""
    table = pd.concat([part["scores"] for part in inputs.maps], ignore_index=True)
    table.insert(table.columns.get_loc("note") + 1, "credit", table.pop("credit"))
    return {"applications": table.assign(credit=table["credit"].mask(table["data"].duplicated()))}
