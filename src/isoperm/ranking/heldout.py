"""Cross-validate a method on records."""

import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from isoperm.arrays import Floats, Order
from isoperm.estimators.problem import Predictor
from isoperm.observations import Observations
from isoperm.ranking.classes import by_class
from isoperm.ranking.fitting import fit
from isoperm.records import Records

#: Predictions are kept this far from 0 and 1, so that one sure mistake costs a finite loss.
CLIP = 1e-4
#: Above this many outcomes, a summary holds out one fifth of them once, not each fifth in turn.
_ONE_FOLD_ABOVE = 200_000
_FOLDS = 5
_SHARES = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class Fold:
    training: Observations
    #: The numbers of the records that are held out, and their cells.
    held_out: Order
    rows: Order
    columns: Order


def usable(records: Records) -> Order:
    """List the records that count, in an order that does not depend on that of the lines."""
    weights = np.ones(len(records.values)) if records.weights is None else records.weights
    names = records.first.categories.union(records.second.categories).sort_values()
    first, second = (
        names.get_indexer(side.categories)[side.codes] for side in (records.first, records.second)
    )
    counted = ~np.isnan(records.values) & (weights > 0) & ~((first == second) & records.comparisons)
    order = np.lexsort((weights, records.values, first * len(names) + second))
    return order[counted[order]]


def folds_of(
    records: Records, chosen: Order, *, count: int, rng: np.random.Generator
) -> Iterator[Fold]:
    """Split the ``chosen`` records at random. The others are in no fold's training data."""
    others = np.ones(len(records.values), bool)
    others[chosen] = False
    for part in np.array_split(rng.permutation(chosen), count):
        with warnings.catch_warnings(action="ignore"):  # the whole sample has given its warnings
            training = records.observations(without=np.concatenate([part, np.flatnonzero(others)]))
        yield Fold(training, part, *records.positions(training, part))


def predictors(
    observations: Observations,
    fitter: Callable[[Observations], Predictor],
    classes: Mapping[Hashable, Hashable] | None,
) -> list[Predictor]:
    """Fit a predictor by one order, and one by an order for each class.

    Without classes, the two are the same.
    """
    pooled = fitter(observations)
    return [pooled, by_class(observations, classes, fitter=fitter, pooled=pooled) or pooled]


def fitter_of(method: str, seed: int) -> Callable[[Observations], Predictor]:
    return lambda observations: fit(observations, method, seed).predict_at


def log_losses(values: Floats, predicted: Floats, clip: float = CLIP) -> Floats:
    predicted = np.clip(predicted, clip, 1 - clip)
    return -xlogy(values, predicted) - xlogy(1 - values, 1 - predicted)


def mean_and_error(losses: Floats, weights: Floats | None) -> tuple[float, float]:
    """Compute the weighted mean and its standard error, with the records taken as independent."""
    shares = np.full(len(losses), 1 / len(losses)) if weights is None else weights / weights.sum()
    mean = float((shares * losses).sum())
    return mean, float(np.linalg.norm(shares * (losses - mean)))


def mixed(pair: list[Floats], share: Floats | float) -> Floats:
    """Mix the two predictions, giving this share to the classes' own orders."""
    return pair[0] + share * (pair[1] - pair[0])


def best_share(values: Floats, pair: list[Floats], weights: Floats | None) -> float:
    """Find the share with the least log loss on held-out ``values``.

    It is 0 where the classes do not pay.
    """
    losses = [mean_and_error(log_losses(values, mixed(pair, s)), weights)[0] for s in _SHARES]
    return float(_SHARES[np.argmin(losses)])


@dataclass(frozen=True)
class Comparison:
    """A method's held-out loss beside the logistic model's."""

    loss: str
    held_out: int
    folds: int
    ours: float
    logistic: float
    standard_error: float
    #: The weight of the classes' own orders in our predictions.
    share: float = 0.0


def against_logistic(records: Records, method: str, seed: int) -> list[Comparison]:
    """Compare a method's held-out loss with the logistic model's.

    The first comparison has one order. If the columns have classes, a second gives both models an
    order for each. Empty if there are too few records to hold any out.
    """
    chosen = usable(records)
    if len(chosen) < 4 * _FOLDS:
        return []
    probabilities = records.values[chosen].min() >= 0 and records.values[chosen].max() <= 1
    loss = log_losses if probabilities else lambda values, predicted: (values - predicted) ** 2
    # Looking for classes takes many fits, which only the sparse methods can afford.
    classes = records.classes or (None if method in ("refined", "logistic") else {})
    held, predicted = [], []
    for fold in folds_of(records, chosen, count=_FOLDS, rng=np.random.default_rng(seed)):
        pairs = (
            predictors(fold.training, fitter_of(name, seed), classes)
            for name in (method, "logistic")
        )
        held.append(fold.held_out)
        predicted.append([[own(fold.rows, fold.columns) for own in pair] for pair in pairs])
        if len(chosen) > _ONE_FOLD_ABOVE:
            break
    tested = np.concatenate(held)
    values = records.values[tested]
    weights = np.ones(len(tested)) if records.weights is None else records.weights[tested]
    ours, theirs = np.concatenate(predicted, axis=2)

    def compared(first: Floats, second: Floats, share: float = 0.0) -> Comparison:
        losses = loss(values, first), loss(values, second)
        return Comparison(
            loss="log loss" if probabilities else "squared error",
            held_out=len(values),
            folds=len(held),
            ours=mean_and_error(losses[0], weights)[0],
            logistic=mean_and_error(losses[1], weights)[0],
            standard_error=mean_and_error(losses[0] - losses[1], weights)[1],
            share=share,
        )

    def tuned(pair: Floats) -> Floats:
        """Each half of the records gets the share that is best on the other."""
        shares = [best_share(values[k::2], list(pair[:, k::2]), weights[k::2]) for k in (1, 0)]
        return mixed(list(pair), np.resize(shares, len(values)))

    comparisons = [compared(ours[0], theirs[0])]
    if not np.array_equal(*ours):
        share = best_share(values, list(ours), weights)
        comparisons.append(compared(tuned(ours), tuned(theirs), share))
    return comparisons
