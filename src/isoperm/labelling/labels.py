""":func:`isoperm.label` checks the labels, fits the model, and says what it found."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from isoperm.arrays import Floats, Order
from isoperm.labelling.inputs import Gold, encoded, gold_answers, gold_by_item, in_order
from isoperm.labelling.model import Posterior, posterior
from isoperm.labelling.votes import Votes, class_order
from isoperm.records import Records
from isoperm.validation import aligned, as_weights, require_whole

#: An item is worth another look if its label is less sure than this.
SURE = 0.9
#: Further digits of a probability would be noise of the random starts.
_DIGITS = 4


@dataclass(frozen=True)
class Labelling:
    """A fitted crowd. The votes and the posterior number the workers, items and classes."""

    workers: pd.Index
    items: pd.Index
    classes: pd.Index
    votes: Votes
    found: Posterior

    def _highest(self, values: Floats) -> Order:
        """Choose each voted item's candidate with the highest value.

        Ties go to the first by name.
        """
        items = self.found.items
        starts = np.flatnonzero(np.diff(items, prepend=-1))
        tops = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=len(items)))
        best = np.flatnonzero(values >= tops - 1e-9)
        by_name = encoded(self.classes, "classes")[0][self.found.classes[best]]
        best = best[np.argsort(items[best] * len(self.classes) + by_name, kind="stable")]
        return best[np.diff(items[best], prepend=-1) > 0]

    def _chance_of(self, items: Order, classes: Order) -> Floats:
        """Give each item's chance of a class, by the crowd alone.

        It is 0 for a class that is no candidate.
        """
        keys = self.found.items * len(self.classes) + self.found.classes
        wanted = items * len(self.classes) + classes
        places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where((keys[places] == wanted) & (classes >= 0), self.found.chances[places], 0)

    def _choices(self, values: Floats) -> Order:
        best, choices = self._highest(values), np.full(len(self.items), -1)
        choices[self.found.items[best]] = self.found.classes[best]
        return choices

    def _named(self, codes: Order) -> pd.Series:
        names = pd.Series(self.classes)
        names = names if codes.min() >= 0 else names.astype(object)
        return names.reindex(codes).reset_index(drop=True)

    def table(self) -> pd.DataFrame:
        """Make a line for each item. A gold item has its gold answer, with probability 1."""
        gold, counts = self.votes.gold, self.votes.counts
        crowd = self._choices(self.found.chances)
        chances = np.where(crowd < 0, np.nan, self._chance_of(np.arange(len(crowd)), crowd))
        whole = not (counts % 1).any() and counts.max() < 2**53
        return pd.DataFrame(
            {
                "item": self.items,
                "label": self._named(np.where(gold >= 0, gold, crowd)),
                "probability": np.where(gold >= 0, 1.0, chances).round(_DIGITS),
                "votes": counts.astype(np.int64) if whole else counts,
            }
        )

    def overruled(self) -> np.ndarray:
        """Say whether each item without gold got more votes for another label than for its own."""
        best, most = self._highest(self.found.chances), self._highest(self.found.support)
        result = np.zeros(len(self.items), bool)
        result[self.found.items[best]] = self.found.support[best] < self.found.support[most] - 1e-6
        return result & (self.votes.gold < 0)

    def review(self) -> pd.DataFrame:
        """List the items most worth another look, the most doubtful first."""
        table, gold = self.table(), self.votes.gold
        crowd = self._choices(self.found.chances)
        disputed = (gold >= 0) & (crowd >= 0) & (crowd != gold)
        of_gold = self._chance_of(np.arange(len(gold)), gold)
        table.loc[disputed, "probability"] = of_gold[disputed].round(_DIGITS)
        chosen = np.where(gold >= 0, gold, crowd)
        own = chosen[self.found.items] == self.found.classes
        second = self._choices(np.where(own, -1, self.found.chances))
        table["alternative"] = self._named(np.where(second == chosen, -1, second))
        table["reason"] = np.select(
            [table["label"].isna(), disputed, self.overruled(), table["probability"] < SURE],
            ["no votes", "the crowd disputes the gold", "against the majority", "unsure"],
            "",
        )
        doubtful = table[table["reason"] != ""]
        return doubtful.sort_values("probability", kind="stable", na_position="first")

    def marks(self) -> Records:
        """Mark each vote by its chance of being right, with each item's label as its class."""
        votes, gold = self.votes, self.votes.gold[self.votes.items]
        right = np.where(
            gold >= 0, gold == votes.labels, self._chance_of(votes.items, votes.labels)
        )
        # Workers without a vote stay in the ranking, by a record that is unobserved.
        idle = np.flatnonzero(np.bincount(votes.workers, minlength=len(self.workers)) == 0)
        table = self.table().dropna(subset="label")
        return Records(
            first=pd.Categorical.from_codes(np.append(votes.workers, idle), self.workers),
            second=pd.Categorical.from_codes(
                np.append(votes.items, np.full(len(idle), votes.items[0])), self.items
            ),
            values=np.append(np.minimum(right, 1), np.full(len(idle), np.nan)),
            weights=np.append(votes.shares, np.ones(len(idle))),
            classes=dict(zip(table["item"], table["label"], strict=True)),
        )


def fit_crowd(
    given: tuple[ArrayLike, ArrayLike, ArrayLike],
    gold: Gold | None,
    *,
    weights: ArrayLike | None,
    seed: int,
) -> Labelling:
    """Check the workers, items and labels of :func:`label`, and fit the model to them."""
    require_whole(seed, "seed", least=0)
    columns = aligned(workers=given[0], items=given[1], labels=given[2], weights=weights)
    who, what, said, weights = columns
    lines = next((own.index for own in columns if isinstance(own, pd.Series)), None)
    workers, worker_names = encoded(who, "workers")
    items, item_names = encoded(what, "items", len(workers))
    labels, used = encoded(said, "labels", len(workers))
    for name, codes in (("workers", workers), ("items", items)):
        if (codes < 0).any():
            raise ValueError(f"{name} has no name at position {codes.argmin()}")
    counts = np.ones(len(items)) if weights is None else as_weights(weights, "weights", items.shape)
    cast = (labels >= 0) & (counts > 0)
    if not cast.any():
        raise ValueError("there are no labels")

    if isinstance(gold, pd.Series):
        gold = gold_by_item(gold, lines=lines, items=(items, item_names), labels=(labels, used))
    answers = gold_answers(gold, item_names)
    known = set(used.tolist())
    if unused := list(set(answers.values()) - known):
        if known.isdisjoint(answers.values()) and len(known) > 1:
            raise ValueError(
                f"no gold answer is among the labels: one is {min(unused, key=repr)!r}, and a"
                f" label is {used.tolist()[0]!r}; are they spelled alike?"
            )
        warnings.warn(
            f"nobody ever gave the gold answer {min(unused, key=repr)!r}; is it spelled as the"
            " labels are?",
            stacklevel=3,
        )
    classes = in_order([*known, *unused])
    number = {name: place for place, name in enumerate(classes.tolist())}
    truth = np.full(len(item_names), -1)
    truth[list(answers)] = [number[answer] for answer in answers.values()]
    labels = np.array([number[name] for name in used.tolist()])[labels[cast]]
    workers, items, counts = workers[cast], items[cast], counts[cast]
    order = class_order((workers, items, labels), counts, gold=truth, n_classes=len(classes))
    place = np.append(np.argsort(order), -1)
    votes = Votes.of(
        (workers, items, place[labels]), counts, gold=place[truth], n_classes=len(classes)
    )
    found = posterior(votes, np.random.default_rng(seed))
    return Labelling(
        workers=worker_names, items=item_names, classes=classes[order], votes=votes, found=found
    )


def label(
    workers: ArrayLike,
    items: ArrayLike,
    labels: ArrayLike,
    gold: Gold | None = None,
    *,
    weights: ArrayLike | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Infer each item's class from a crowd's labels.

    Parameters
    ----------
    workers, items, labels
        One entry for each vote. A missing label is no vote. Series are matched by their indexes.
    gold
        The right label of any of the items, as a dict or a Series indexed by item; or a whole
        column of the table of votes.
    weights
        How often each line counts. A worker's repeats on one item share one vote.
    seed
        One seed gives one result.

    Returns
    -------
    A line for each item, in sorted order: ``item``, ``label``, ``probability`` and ``votes``.

    Examples
    --------
    >>> said = ["cat", "cat", "dog", "dog", "dog", "dog"]
    >>> label(list("abcabc"), list("xxxyyy"), said)["label"].tolist()
    ['cat', 'dog']
    """
    return fit_crowd((workers, items, labels), gold, weights=weights, seed=seed).table()
