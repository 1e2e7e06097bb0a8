"""The majority vote, without the workers whose labels say nothing about the items."""

import numpy as np

from isoperm.labelling.votes import Candidates, Votes
from isoperm.metrics import Floats

#: A worker has a whole vote from this share of the crowd's mean agreement on, and never quite none.
_ENOUGH = 1 / 3
_LEAST = 0.01
#: Made-up labels with the crowd's mean agreement, for each worker.
_AGREEMENT_PRIOR = 10.0


def voices(votes: Votes, candidates: Candidates) -> Floats:
    """How much each worker's vote counts, up to 1.

    A worker's *agreement* is the covariance of their labels with the others' votes, summed over the
    classes. It is 0 for one who guesses or always says the same. Its sign is dropped, since only
    gold can tell which of two opposed camps is right.
    """
    evidence, right = candidates.evidence, candidates.right
    worker, habit = candidates.worker[right], candidates.habit[right]
    n_votes = np.bincount(votes.items, votes.shares)[candidates.items]
    answered = np.bincount(votes.workers, votes.shares)
    # For each worker and label: how often it was given, and the others' support for that class,
    # summed over the items that got this label and over all the worker's items.
    given = (evidence.T @ np.ones(len(n_votes)))[right]
    support = evidence.T @ candidates.support
    own = ((evidence.power(2, dtype=np.float64)).T @ (1 / n_votes))[right]
    with_label, overall = support[right] - own, np.bincount(candidates.habit, support)[habit] - own
    excess = with_label - overall * given / answered[worker]
    agreement = np.abs(np.bincount(worker, excess, votes.n_workers))
    freedom = np.maximum(answered - 1, 0)
    mean = max(agreement.sum() / max(freedom.sum(), 1), 1e-6)
    relative = (agreement / mean + _AGREEMENT_PRIOR) / (freedom + _AGREEMENT_PRIOR)
    return np.clip(relative / _ENOUGH, _LEAST, 1)


def tally(votes: Votes, candidates: Candidates) -> Floats:
    """The votes for each candidate, each counted by its worker's voice."""
    counted = voices(votes, candidates)[candidates.worker] * candidates.right
    return candidates.evidence @ counted
