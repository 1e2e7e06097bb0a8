"""Take the majority vote, without the workers whose labels say nothing about the items."""

import numpy as np
from scipy.sparse import csr_array

from isoperm.arrays import Floats
from isoperm.labelling.votes import Candidates, Votes

#: A worker has a whole vote once their agreement reaches this share of their co-workers'.
_ENOUGH = 1 / 3
#: This pseudo-count is added to each worker's agreement, so that a few labels cannot silence one.
_AGREEMENT_PSEUDO_COUNT = 0.02


def _agreements(votes: Votes, candidates: Candidates) -> tuple[Floats, Floats]:
    """Measure each worker's agreement with the others, and its size by chance alone.

    It is the sum, over the worker's items and the classes, of the products of two deviations from
    the worker's means: of their own label, and of the others' share of the votes. It is 0 for one
    who always says the same. Its sign is dropped, since only gold can tell which of two opposed
    camps is right.
    """
    by_confusion, right = candidates.evidence.T, candidates.right
    worker, habit = candidates.worker[right], candidates.habit[right]
    n_votes = np.bincount(votes.items, votes.shares)[candidates.items]
    answered = np.bincount(votes.workers, votes.shares)[worker]
    # For each worker and label: how often it was given, and sums of that class's vote shares.
    given = (by_confusion @ np.ones(len(n_votes)))[right]
    own = (by_confusion.power(2) @ (1 / n_votes))[right]
    support = by_confusion @ candidates.support
    total = np.bincount(candidates.habit, support)[habit]
    squares = np.bincount(candidates.habit, by_confusion @ candidates.support**2)[habit]

    products = support[right] - own - (total - own) * given / answered
    variances = given * (1 - given / answered) * (squares - total**2 / answered) / answered
    agreement, by_chance = (
        np.bincount(worker, terms, votes.n_workers).astype(np.float64)
        for terms in (products, np.sqrt(np.abs(variances)))
    )
    return np.abs(agreement), by_chance


def tally(votes: Votes, candidates: Candidates) -> Floats:
    """Count the votes for each candidate, weighted by the *voices* of the item's workers.

    A voice is 1, unless the worker's agreement falls far short of what their co-workers have beyond
    chance. Where they have none, as is usual on items of one class, all keep their voices.
    """
    workers, items, shares = votes.workers, votes.items, votes.shares
    agreement, by_chance = _agreements(votes, candidates)
    answered, cast = np.bincount(workers, shares), np.bincount(items, shares)
    proven = np.maximum(agreement - by_chance, 0)[workers] / answered[workers]
    on_item = np.bincount(items, shares * proven)[items] / cast[items]
    expected = np.bincount(workers, shares * on_item)
    agreement += _AGREEMENT_PSEUDO_COUNT
    voices = agreement / np.maximum(agreement, _ENOUGH * expected)
    heard = shares * voices[workers]
    heard *= cast[items] / np.bincount(items, heard)[items]
    counts = csr_array((heard, (items, votes.labels)), (len(cast), votes.n_classes))
    return counts[candidates.items, candidates.classes]
