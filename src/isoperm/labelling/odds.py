"""Turn the odds of each item's classes into probabilities that the gold answers bear out."""

from dataclasses import dataclass, replace

import numpy as np

from isoperm.arrays import Floats, Order

#: The odds are raised to a power. Before any gold is seen, it is log-normal with this median and
#: this deviation of its logarithm.
USUAL_POWER = 0.4
POWER_SPREAD = 0.6
_STEPS = np.linspace(-4, 4, 41)
#: No label is surer to match the gold than 1 minus this, since gold has mistakes too.
_GOLD_ERRORS = 0.005


@dataclass(frozen=True)
class Odds:
    """Log odds of the classes of each item with votes."""

    #: These are the candidates' log odds, item after item, and the number that each item has.
    logs: Floats
    lengths: Order
    #: Each class that is no candidate for an item has that item's log odds here.
    other: Floats
    n_classes: int

    @property
    def first(self) -> Order:
        """Find where each item's candidates begin."""
        return np.cumsum(self.lengths) - self.lengths

    def normalised(self, power: Floats | float = 1.0) -> "Odds":
        """Raise the odds to one power, or to one for each item, and give log probabilities."""
        first, others = self.first, self.n_classes - self.lengths
        logs = self.logs * np.broadcast_to(power, len(first)).repeat(self.lengths)
        other = np.where(others > 0, self.other * power, -np.inf)
        highest = np.maximum(np.maximum.reduceat(logs, first), other)
        total = np.add.reduceat(np.exp(logs - highest.repeat(self.lengths)), first)
        total = highest + np.log(total + others * np.exp(other - highest))
        return replace(self, logs=logs - total.repeat(self.lengths), other=other - total)

    def of_items(self, chosen: np.ndarray) -> "Odds":
        """Keep the odds of the items in a mask."""
        logs = self.logs[chosen.repeat(self.lengths)]
        return replace(self, logs=logs, lengths=self.lengths[chosen], other=self.other[chosen])


def mean_odds(fits: list[Odds], judge: Order) -> Odds:
    """Average the fits' probabilities. An item whose ``judge`` is a fit gets that fit's alone."""
    counts = (judge == np.arange(len(fits))[:, None]) | (judge < 0) | (judge >= len(fits))
    logs = np.where(counts.repeat(fits[0].lengths, axis=1), [fit.logs for fit in fits], -np.inf)
    other = np.where(counts, [fit.other for fit in fits], -np.inf)
    return replace(fits[0], logs=np.logaddexp.reduce(logs), other=np.logaddexp.reduce(other))


def calibrated(odds: Odds, is_gold: np.ndarray) -> Floats:
    """Calibrate each candidate's probability.

    ``is_gold`` marks the candidates that are gold answers. The power is the posterior's geometric
    mean, given on which gold items the likeliest candidate is right. It never changes an item's
    label.
    """
    known = np.logical_or.reduceat(is_gold, odds.first)
    power = USUAL_POWER
    if known.any():
        tested = odds.of_items(known)
        hits = odds.logs[is_gold] == np.maximum.reduceat(tested.logs, tested.first)
        log_posterior = -(_STEPS**2) / 2
        for place, step in enumerate(_STEPS):
            logs = tested.normalised(USUAL_POWER * np.exp(POWER_SPREAD * step)).logs
            said = (1 - _GOLD_ERRORS) * np.exp(np.maximum.reduceat(logs, tested.first))
            log_posterior[place] += np.log(np.where(hits, said, 1 - said)).sum()
        weights = np.exp(log_posterior - log_posterior.max())
        power *= np.exp(POWER_SPREAD * np.average(_STEPS, weights=weights))
    return np.exp(odds.normalised(power).logs)
