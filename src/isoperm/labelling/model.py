"""The labelling model: confusions by worker and hidden subtype, shrunk toward one skill each.

Each class has a few subtypes of items, so that workers can err together. A worker's labels follow
a law of their own for each subtype. That law is shrunk toward a simple one: the worker knows the
answer with some chance, the skill, and otherwise guesses at random. Skills are shrunk toward the
crowd's. The model's chances are then multiplied by the vote shares, so that it overrules the
majority only where it is the surer one. docs/crowd-labels.md names the known models close to it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from isoperm.arrays import Floats, Order
from isoperm.labelling.majority import tally
from isoperm.labelling.odds import Odds, calibrated, mean_odds
from isoperm.labelling.sweep import SUBTYPES, Singles, left_out, sweep
from isoperm.labelling.votes import Candidates, Votes

#: These pseudo-counts of labels shrink a worker's law for one subtype, and a worker's skill.
LAW_PSEUDO_COUNT = 4.0
SKILL_PSEUDO_COUNT = 10.0
#: Each subtype gets this pseudo-count of items.
SUBTYPE_PSEUDO_COUNT = 0.5
FIRST_SKILL = 0.6
#: The size of the random log odds that tell the subtypes apart at first.
JITTER = 1.0
#: After each stretch of rounds, candidates that had seemed hopeless are weighed again; and EM stops
#: if the items' chances have moved by less than this on average.
_STRETCH = 5
_SETTLED = 5e-4
#: Votes on one item are taken to have this correlation, beyond what the subtypes explain.
CORRELATION = 0.05
#: Each item gets this pseudo-count of votes, spread over the classes, so that none is ruled out.
VOTE_PSEUDO_COUNT = 0.25
#: The answer is the mean of several runs from random starts. More votes get fewer and shorter ones.
_RUNS = (1, 8)
_ROUNDS = (25, 100)
_WORK = 40_000_000


@dataclass(frozen=True)
class Posterior:
    """This has each candidate's chance, by the votes on its item and all about the other items.

    An item's own gold answer has no more say in it than any other, so the two can be compared.
    """

    items: Order
    classes: Order
    chances: Floats
    #: The candidate's share of its item's votes.
    support: Floats


def _summing(groups: Order, count: int) -> csr_array:
    """Build the matrix that adds up the lines of each group."""
    ones = np.ones(len(groups), np.float32)
    return csr_array((ones, (groups, np.arange(len(groups)))), (count, len(groups)))


def _log_sums(logs: Floats) -> Floats:
    highest = np.maximum.reduce(list(logs.T))
    terms = np.exp(np.maximum(logs - highest[:, None], -60))
    return highest + np.log(terms @ np.ones(SUBTYPES))


class _Mixture:
    """These are the steps of EM.

    ``belief`` has a line for each candidate and a column for each subtype.
    """

    def __init__(self, votes: Votes, candidates: Candidates, tallies: Floats) -> None:
        self.votes, self.candidates = votes, candidates
        matrix = candidates.evidence
        self.evidence = (
            matrix.indptr.astype(np.int64),
            matrix.indices.astype(np.uint32),
            matrix.data,
        )
        is_first = np.diff(candidates.items, prepend=-1) > 0
        self.first, self.item = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        self.by_item = _summing(self.item, len(self.first))
        self.by_class = _summing(candidates.classes, votes.n_classes)
        self.by_habit = _summing(candidates.habit, candidates.habit.max() + 1)
        self.answered = np.bincount(votes.workers, votes.shares)
        self.shares = tallies / (self.by_item @ tallies)[self.item]
        # The vote shares count as much as the inferred classes, which keeps a class from dying out.
        self.class_pseudo_counts = self.by_class @ self.start(votes.gold) + 1 / votes.n_classes

    def start(self, gold: Order) -> Floats:
        """Give each candidate its share of the votes, unless its item has a gold answer."""
        gold = gold[self.candidates.items]
        return np.where(gold >= 0, gold == self.candidates.classes, self.shares)

    def first_belief(self, gold: Order, rng: np.random.Generator) -> Singles:
        """Split the start among the subtypes at random, and alike for items with the same votes."""
        evidence = self.candidates.evidence
        tilt = evidence @ rng.standard_normal((evidence.shape[1], SUBTYPES), np.float32)
        split = np.exp(JITTER * tilt / np.sqrt(np.diff(evidence.indptr))[:, None])
        return (split * (self.start(gold) / split.sum(axis=1))[:, None]).astype(np.float32)

    def laws(self, counts: Singles, skill: Floats) -> tuple[Singles, Singles, Floats]:
        """Take the M step.

        It gives each confusion's count, the total that it is a share of, and the skills.
        """
        own, guess = self.candidates, 1 / self.votes.n_classes
        right = np.bincount(
            own.worker[own.right], counts[own.right] @ np.ones(SUBTYPES), len(skill)
        )
        known = right * skill / (skill + (1 - skill) * guess)
        crowd = (known.sum() + 2 * FIRST_SKILL) / (self.answered.sum() + 2)
        skill = (known + SKILL_PSEUDO_COUNT * crowd) / (self.answered + SKILL_PSEUDO_COUNT)
        simple = ((1 - skill) * guess)[own.worker] + skill[own.worker] * own.right
        totals = (self.by_habit @ counts + np.float32(LAW_PSEUDO_COUNT)).take(own.habit, axis=0)
        return counts + (LAW_PSEUDO_COUNT * simple).astype(np.float32)[:, None], totals, skill

    def log_prior(self, sizes: Floats) -> tuple[Singles, Floats]:
        """Give the log prior of each class and subtype, and the classes' shares."""
        shares = self.class_pseudo_counts + sizes.sum(axis=1)
        shares /= shares.sum()
        sizes = sizes + SUBTYPE_PSEUDO_COUNT
        return np.log(sizes * (shares / sizes.sum(axis=1))[:, None]).astype(np.float32), shares

    def chances(self, belief: Singles, skill: Floats) -> Odds:
        """Take a last E step, in which no item's votes count toward the laws that judge them."""
        own, votes = self.candidates, self.votes
        counts, totals, skill = self.laws(own.evidence.T @ belief, skill)
        table, shares = self.log_prior(self.by_class @ belief)
        least = LAW_PSEUDO_COUNT * (1 - skill.max()) / votes.n_classes
        logs = left_out(evidence=self.evidence, laws=(counts, totals), belief=belief, least=least)
        logs += table.take(own.classes, axis=0)

        # The classes that are no candidates: every vote was then a guess.
        voted = own.items[self.first]
        guessed = np.log((1 - skill) / votes.n_classes)[votes.workers] * votes.shares
        rest = 1 - self.by_item @ shares[own.classes]
        lengths = np.bincount(self.item)
        other = np.bincount(votes.items, guessed)[voted].astype(np.float64)
        other += np.log(np.maximum(rest, 1e-12) / np.maximum(votes.n_classes - lengths, 1))
        odds = Odds(logs=_log_sums(logs), lengths=lengths, other=other, n_classes=votes.n_classes)

        # Correlated votes are worth fewer independent ones.
        n_votes = np.maximum(np.bincount(votes.items, votes.shares)[voted], 1)
        return odds.normalised(1 / (1 + CORRELATION * (n_votes - 1)))

    def run(self, gold: Order, rounds: int, rng: np.random.Generator) -> Odds:
        belief, skill = self.first_belief(gold, rng), np.full(self.votes.n_workers, FIRST_SKILL)
        answer = gold[self.candidates.items]
        allowed = (answer < 0) | (answer == self.candidates.classes)
        first, alive = np.append(self.first, len(belief)), allowed.copy()
        counts, sizes = self.candidates.evidence.T @ belief, self.by_class @ belief
        earlier = np.full(len(belief), np.inf)
        for number in range(rounds):
            if number % _STRETCH == 0:
                alive, now = allowed.copy(), belief @ np.ones(SUBTYPES, np.float32)
                if np.abs(now - earlier).sum() < _SETTLED * len(self.first):
                    break
                earlier = now
            counts, totals, skill = self.laws(counts, skill)
            counts, sizes = sweep(
                evidence=self.evidence,
                candidates=(first, self.candidates.classes, alive),
                log_laws=np.log(counts / totals),
                log_prior=self.log_prior(sizes)[0],
                belief=belief,
            )
        return self.chances(belief, skill)


def posterior(votes: Votes, rng: np.random.Generator) -> Posterior:
    """Fit the model by EM, starting from the vote shares, and pool it with them."""
    candidates = Candidates.of(votes)
    tallies = tally(votes, candidates)
    mixture = _Mixture(votes, candidates, tallies)
    passes = _WORK // candidates.evidence.nnz
    runs = int(np.clip(passes // (2 * _ROUNDS[0]), *_RUNS))
    rounds = int(np.clip(passes // runs, *_ROUNDS))
    # Each run is denied a part of the gold, and it alone judges those items, as it would any other.
    known = votes.gold >= 0
    part = np.where(known, (np.cumsum(known) - 1) % _RUNS[1], -1)
    fits = [mixture.run(np.where(part == run, -1, votes.gold), rounds, rng) for run in range(runs)]
    odds = mean_odds(fits, judge=part[candidates.items[mixture.first]])
    pseudo_count = VOTE_PSEUDO_COUNT / votes.n_classes
    pooled = replace(
        odds,
        logs=odds.logs + np.log(tallies + pseudo_count),
        other=odds.other + np.log(pseudo_count),
    )
    return Posterior(
        items=candidates.items,
        classes=candidates.classes,
        chances=calibrated(pooled, votes.gold[candidates.items] == candidates.classes),
        support=candidates.support,
    )
