"""Put a crowd's votes into numbers, and list the classes that each item may have."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from isoperm.arrays import Floats, Order

#: With few classes, or few votes x classes, every item may have any class. Otherwise only those
#: that it got most votes for are weighed one by one, so that time and memory follow the votes.
_FEW_CLASSES = 3
_FEW_TERMS = 1_000_000
_MOST_CANDIDATES = 8


@dataclass(frozen=True)
class Votes:
    """The votes have one entry for each distinct item, worker and label, sorted in that order."""

    items: Order
    workers: Order
    labels: Order
    #: A worker's repeats on one item are not independent, so they share one vote.
    shares: Floats
    #: Each item has the number of labels that it got, and its gold class or -1.
    counts: Floats
    gold: Order
    n_workers: int
    n_classes: int

    @classmethod
    def of(
        cls, codes: tuple[Order, Order, Order], weights: Floats, *, gold: Order, n_classes: int
    ) -> "Votes":
        """Collect the votes from each label's worker, item and class, and its positive weight."""
        workers, items, labels = (part.astype(np.int64) for part in codes)
        n_workers = int(workers.max()) + 1
        cells = items * n_workers + workers
        if len(gold) * n_workers * n_classes < 2**63:
            order = np.argsort(cells * n_classes + labels)
        else:
            order = np.lexsort((labels, cells))
        new_cell = np.diff(cells[order], prepend=-1) != 0
        starts = np.flatnonzero(new_cell | (np.diff(labels[order], prepend=-1) != 0))
        cell, sums = np.cumsum(new_cell)[starts] - 1, np.add.reduceat(weights[order], starts)
        distinct = order[starts]
        return cls(
            items=items[distinct],
            workers=workers[distinct],
            labels=labels[distinct],
            shares=sums / np.maximum(np.bincount(cell, sums), 1)[cell],
            counts=np.bincount(items, weights, len(gold)).astype(np.float64),
            gold=gold,
            n_workers=n_workers,
            n_classes=n_classes,
        )


def class_order(
    codes: tuple[Order, Order, Order], weights: Floats, *, gold: Order, n_classes: int
) -> Order:
    """Order the classes by who gave them to which items, and not by their names.

    Each class is keyed by a sum of sines over its votes. Such sums are equal only if their terms
    are, so only interchangeable classes tie.
    """
    workers, items, labels = codes
    of_item, of_worker = (
        np.sin(np.arange(1, own.max() + 2) * by) for own, by in ((items, 1), (workers, 2**0.5))
    )
    known = np.flatnonzero(gold >= 0)
    by_votes = np.bincount(labels, weights * of_item[items] * of_worker[workers], n_classes)
    return np.lexsort((np.bincount(gold[known], np.sin(known + 1), n_classes), by_votes))


@dataclass(frozen=True)
class Candidates:
    """The pairs of an item and a class that it may have, sorted, and the votes on each."""

    items: Order
    classes: Order
    #: The share of the item's votes that went to the class.
    support: Floats
    #: The votes, with a row for each candidate and a column for each *confusion*: a worker, a
    #: true class and the label given.
    evidence: csr_array
    #: Each confusion has its worker, a number for the pair of worker and true class, and a flag
    #: that says whether the label is that class.
    worker: Order
    habit: Order
    right: np.ndarray

    @classmethod
    def of(cls, votes: Votes) -> "Candidates":
        n_items, n_classes = len(votes.gold), votes.n_classes
        tally = csr_array((votes.shares, (votes.items, votes.labels)), (n_items, n_classes))
        lengths = np.bincount(votes.items, minlength=n_items)
        items, classes = np.divmod(_pairs(tally, votes.gold, lengths), n_classes)

        starts = np.concatenate([[0], np.cumsum(lengths[items])])
        first_vote = (np.cumsum(lengths) - lengths)[items]
        vote = np.arange(starts[-1]) + np.repeat(first_vote - starts[:-1], lengths[items])
        said, saying = _numbered(votes.workers * n_classes + votes.labels)
        confusions, column = _numbered(
            saying[vote] * n_classes + np.repeat(classes, lengths[items])
        )
        worker, label = np.divmod(said[confusions // n_classes], n_classes)
        truth = confusions % n_classes
        index = np.int32 if len(vote) < 2**31 else np.int64
        entries = votes.shares.astype(np.float32)[vote], column.astype(index), starts.astype(index)
        return cls(
            items=items,
            classes=classes,
            support=tally[items, classes] / tally.sum(axis=1)[items],
            evidence=csr_array(entries, (len(items), len(confusions))),
            worker=worker,
            habit=_numbered(worker * n_classes + truth)[1],
            right=label == truth,
        )


def _pairs(tally: csr_array, gold: Order, lengths: Order) -> Order:
    """List the candidates of the items with votes, as item x classes + class."""
    n_classes, n_votes, voted = tally.shape[1], lengths.sum(), lengths > 0
    if n_classes <= _FEW_CLASSES or n_votes * n_classes <= _FEW_TERMS:
        return np.flatnonzero(np.repeat(voted, n_classes))
    items = np.repeat(np.arange(len(gold)), np.diff(tally.indptr))
    kept = np.lexsort((-tally.data, items))
    kept = kept[np.arange(len(kept)) - tally.indptr[items] < _MOST_CANDIDATES]
    known = np.flatnonzero(voted & (gold >= 0))
    pairs = items[kept] * n_classes + tally.indices[kept], known * n_classes + gold[known]
    return _numbered(np.concatenate(pairs))[0]


def _numbered(keys: Order) -> tuple[Order, Order]:
    """Give the distinct keys in order, and each key's place among them.

    Avoid a sort if possible.
    """
    if keys.max() > 8 * len(keys):
        return np.unique(keys, return_inverse=True)
    present = np.bincount(keys) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[keys]
