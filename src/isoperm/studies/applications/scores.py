"""Every method on one real data set, beside tuned parametric models."""

from collections import ChainMap
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from isoperm.catalogue import METHODS
from isoperm.estimators.rivals.logistic import fit_effects
from isoperm.estimators.rivals.two_parameter import fit_two_parameter
from isoperm.metrics import Floats
from isoperm.observations import Observations
from isoperm.ranking.heldout import (
    Fold,
    Predictor,
    folds_of,
    log_losses,
    mean_and_error,
    predictions,
    usable,
)
from isoperm.records import Records
from isoperm.studies.seeds import generator

Candidate = Callable[[Observations], Predictor]

_INNER_FOLDS = 3
_UNEVEN = 3
_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)
_SLOPE_PENALTIES = (0.5, 2.0, 8.0, 32.0)


def _ridge_candidates(sample: Observations) -> list[Candidate]:
    """Rasch or Bradley-Terry, on a grid of ridges around the empirical Bayes ones."""
    rows, columns = fit_effects(sample, tolerance=1e-3).penalties
    pairs = [(a, b) for a, b in product(_FACTORS, repeat=2) if a == b or not sample.comparisons]

    def candidate(penalties: tuple[float, float], training: Observations) -> Predictor:
        return fit_effects(training, penalties, 1e-4).predict

    return [partial(candidate, (a * rows, b * columns)) for a, b in pairs]


def _two_parameter_candidates(sample: Observations) -> list[Candidate]:
    """Slopes for the columns or for the rows, on a grid of penalties."""

    def candidate(penalty: float, turned: bool, training: Observations) -> Predictor:
        predict = fit_two_parameter(training.transposed() if turned else training, penalty)
        return (lambda i, j: predict(j, i)) if turned else predict

    return [partial(candidate, *choice) for choice in product(_SLOPE_PENALTIES, (False, True))]


def _tuned(records: Records, fold: Fold, inner: list[Fold], candidates: list[Candidate]) -> Floats:
    """Choose by cross-validation inside the training data, then refit on all of those."""

    def loss(candidate: Candidate) -> float:
        total = 0.0
        for part in inner:
            losses = log_losses(
                records.values[part.held_out], candidate(part.training)(part.rows, part.columns)
            )
            total += mean_and_error(
                losses, None if records.weights is None else records.weights[part.held_out]
            )[0]
        return total

    return min(candidates, key=loss)(fold.training)(fold.rows, fold.columns)


def _unsuited(sample: Observations) -> dict[str, str]:
    """The methods whose premise these data plainly lack, and why."""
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
    """Held-out log loss and Brier score, and their paired changes from the tuned baseline."""
    chosen = usable(records)
    if records.values[chosen].min() < 0 or records.values[chosen].max() > 1:
        raise ValueError("the applications score outcomes in [0, 1] only")
    tuned = {"baseline": _ridge_candidates} | (
        {} if records.comparisons else {"two-parameter": _two_parameter_candidates}
    )
    predicted = {name: np.full(len(records.values), np.nan) for name in (*tuned, *METHODS)}
    unsuited = _unsuited(records.observations())
    notes = {name: f"not run: {reason}" for name, reason in unsuited.items()}
    rng = generator(seed, "folds")
    for fold in list(folds_of(records, chosen, folds, rng)):
        inner = list(folds_of(records, chosen[~np.isin(chosen, fold.held_out)], _INNER_FOLDS, rng))
        for name, candidates in tuned.items():
            predicted[name][fold.held_out] = _tuned(records, fold, inner, candidates(fold.training))
        for name in (name for name in METHODS if name not in unsuited):
            try:
                predicted[name][fold.held_out] = predictions(fold, name, seed)
            except ValueError as refusal:
                notes[name] = f"not run: {str(refusal).partition(';')[0]}"

    values, weights = (
        records.values[chosen],
        None if records.weights is None else records.weights[chosen],
    )
    losses = {
        name: {
            "log_loss": log_losses(values, guess[chosen]),
            "brier": (values - guess[chosen]) ** 2,
        }
        for name, guess in predicted.items()
    }
    rows = []
    for name, own in losses.items():
        row: dict[str, Any] = {"method": name}
        for kind, loss in own.items():
            change, error = mean_and_error(loss - losses["baseline"][kind], weights)
            row |= {
                kind: mean_and_error(loss, weights)[0],
                f"{kind}_change": change,
                f"{kind}_error": error,
            }
        rows.append(row | {"note": notes.get(name, "")})
    return pd.DataFrame(rows)


def join(inputs: ChainMap[str, Any]) -> dict[str, pd.DataFrame]:
    """One table, with each data set's credit on its first line."""
    table = pd.concat([part["scores"] for part in inputs.maps], ignore_index=True)
    return {"applications": table.assign(credit=table["credit"].mask(table["data"].duplicated()))}
