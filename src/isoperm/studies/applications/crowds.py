"""Simulate crowds, most of them built against some assumption of the labelling model."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from isoperm.arrays import Order


@dataclass(frozen=True)
class Crowd:
    """A worker knows an answer with a chance of their own, and otherwise guesses by habit."""

    items: int = 1000
    workers: int = 40
    votes: int = 5
    classes: int = 2
    #: The mean chance of knowing, and the deviation of the items' difficulty in log odds.
    skill: float = 0.5
    difficulty: float = 0.0
    #: Each class is this many times as common as the one before it.
    rarity: float = 1.0
    #: Small values give each worker a favourite guess.
    habits: float = 20.0
    #: These shares of the workers only guess, avoid the answer, and copy one guesser.
    spammers: float = 0.0
    contrary: float = 0.0
    copiers: float = 0.0
    #: The share of the workers who always say yes, which is the last class.
    constant: float = 0.0
    #: Whether a guess is a neighbour of the true class, as on a rating scale.
    ordinal: bool = False
    #: If not 0, the items are sorted by class, and the same workers label this many in a row.
    batch: int = 0


CROWDS = {
    "equal workers": Crowd(skill=-0.45),
    "unequal workers": Crowd(),
    "hard items": Crowd(difficulty=2.0),
    "favourite guesses": Crowd(classes=4, habits=0.3, skill=0.4),
    "60% spammers": Crowd(spammers=0.6, skill=0.7, votes=7),
    "2 of 5 always say yes": Crowd(workers=5, constant=0.4, skill=-0.8, habits=1e6),
    "25% contrary": Crowd(contrary=0.25, skill=0.7, votes=7),
    "30% copiers": Crowd(copiers=0.3, skill=0.6, votes=9, workers=20),
    "a rare class": Crowd(rarity=0.05, skill=0.6),
    "rare classes, hard items": Crowd(classes=4, rarity=0.3, difficulty=1.5, skill=0.6),
    "3 labels a worker": Crowd(workers=1000, votes=3, classes=3),
    "2 votes an item": Crowd(votes=2, classes=3, skill=0.6),
    "30 items": Crowd(items=30, workers=8),
    "50 classes": Crowd(classes=50),
    "a rating scale": Crowd(classes=5, ordinal=True, skill=0.35),
    "batches of one class": Crowd(batch=20, workers=150, votes=3, skill=0.85),
}


def draw(crowd: Crowd, rng: np.random.Generator) -> tuple[Order, Order, Order, Order]:
    """Draw each vote's worker, item and label, and each item's class.

    A negative ``skill`` gives every worker the same one, of that size.
    """
    shares = crowd.rarity ** np.arange(crowd.classes)
    truth = rng.choice(crowd.classes, crowd.items, p=shares / shares.sum())
    items = np.repeat(np.arange(crowd.items), crowd.votes)
    # Random strides through a shuffled list give each item distinct workers.
    strides = rng.integers(1, max(crowd.workers // crowd.votes, 1) + 1, (crowd.items, crowd.votes))
    seats = rng.integers(crowd.workers, size=(crowd.items, 1)) + strides.cumsum(axis=1)
    workers = seats.ravel() % crowd.workers
    if crowd.batch:
        truth, workers = np.sort(truth), items // crowd.batch * crowd.votes
        workers = (workers + np.arange(len(items)) % crowd.votes) % crowd.workers
    place = rng.permutation(crowd.workers) / crowd.workers
    spams, opposes = place < crowd.spammers, place >= 1 - crowd.contrary
    copies = (place < crowd.copiers)[workers]

    skill = logit(abs(crowd.skill)) + (crowd.skill > 0) * rng.normal(0, 1.2, crowd.workers)
    chance = expit(skill[workers] - rng.normal(0, crowd.difficulty, crowd.items)[items])
    knows = (rng.random(len(items)) < chance) & ~spams[workers]
    habits = rng.dirichlet(np.full(crowd.classes, crowd.habits), crowd.workers).cumsum(axis=1)
    guesses = (rng.random((len(items), 1)) > habits[workers, :-1]).sum(axis=1)
    if crowd.ordinal:
        guesses = np.clip(truth[items] + rng.integers(-1, 2, len(items)), 0, crowd.classes - 1)
    labels = np.where(knows, (truth[items] + opposes[workers]) % crowd.classes, guesses)
    labels[(place < crowd.constant)[workers]] = crowd.classes - 1
    copied = np.where(rng.random(crowd.items) < 0.3, truth, rng.permutation(truth))
    return workers, items, np.where(copies, copied[items], labels), truth
