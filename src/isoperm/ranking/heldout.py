"""Cross-validation on records."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from isoperm.metrics import Floats, Order
from isoperm.observations import Observations
from isoperm.ranking.fitting import fit
from isoperm.records import Records

Predictor = Callable[[Order, Order], Floats]

#: Predictions are kept this far from 0 and 1, so that one sure mistake costs a finite loss.
CLIP = 1e-4
#: Above this many outcomes, a summary holds out one fifth of them once, not each fifth in turn.
_ONE_FOLD_ABOVE = 200_000
_FOLDS = 5


@dataclass(frozen=True)
class Fold:
    training: Observations
    #: The numbers of the records that are held out, and their cells.
    held_out: Order
    rows: Order
    columns: Order


def usable(records: Records) -> Order:
    """The records that count, in an order that does not depend on the order of the lines."""
    weights = np.ones(len(records.values)) if records.weights is None else records.weights
    names = records.first.categories.union(records.second.categories).sort_values()
    first, second = (
        names.get_indexer(side.categories)[side.codes] for side in (records.first, records.second)
    )
    counted = ~np.isnan(records.values) & (weights > 0) & ~((first == second) & records.comparisons)
    order = np.lexsort((weights, records.values, first * len(names) + second))
    return order[counted[order]]


def folds_of(
    records: Records, chosen: Order, count: int, rng: np.random.Generator
) -> Iterator[Fold]:
    """Split the ``chosen`` records at random. The others are in no fold's training data."""
    others = np.ones(len(records.values), bool)
    others[chosen] = False
    for part in np.array_split(rng.permutation(chosen), count):
        with warnings.catch_warnings(action="ignore"):  # the whole sample has given its warnings
            training = records.observations(without=np.concatenate([part, np.flatnonzero(others)]))
        yield Fold(training, part, *records.positions(training, part))


def predictions(fold: Fold, method: str, seed: int = 0) -> Floats:
    labels = fold.training.row_labels[fold.rows], fold.training.column_labels[fold.columns]
    return fit(fold.training, method, seed).predict(*labels)


def log_losses(values: Floats, predicted: Floats) -> Floats:
    predicted = np.clip(predicted, CLIP, 1 - CLIP)
    return -xlogy(values, predicted) - xlogy(1 - values, 1 - predicted)


def mean_and_error(losses: Floats, weights: Floats | None) -> tuple[float, float]:
    """The weighted mean, and its standard error with the records taken as independent."""
    shares = np.full(len(losses), 1 / len(losses)) if weights is None else weights / weights.sum()
    mean = float((shares * losses).sum())
    return mean, float(np.linalg.norm(shares * (losses - mean)))


@dataclass(frozen=True)
class Comparison:
    """A method's held-out loss beside the logistic model's."""

    loss: str
    held_out: int
    folds: int
    ours: float
    logistic: float
    standard_error: float


def against_logistic(records: Records, method: str, seed: int) -> Comparison | None:
    """None if there are too few records to hold any out."""
    chosen = usable(records)
    if len(chosen) < 4 * _FOLDS:
        return None
    probabilities = records.values[chosen].min() >= 0 and records.values[chosen].max() <= 1
    loss = log_losses if probabilities else lambda values, predicted: (values - predicted) ** 2
    held, losses = [], []
    for fold in folds_of(records, chosen, _FOLDS, np.random.default_rng(seed)):
        values = records.values[fold.held_out]
        held.append(fold.held_out)
        losses.append(
            [loss(values, predictions(fold, name, seed)) for name in (method, "logistic")]
        )
        if len(chosen) > _ONE_FOLD_ABOVE:
            break
    weights = None if records.weights is None else records.weights[np.concatenate(held)]
    ours, theirs = np.hstack(losses)
    means = (mean_and_error(part, weights)[0] for part in (ours, theirs))
    name = "log loss" if probabilities else "squared error"
    return Comparison(
        name,
        len(ours),
        len(held),
        next(means),
        next(means),
        mean_and_error(ours - theirs, weights)[1],
    )
