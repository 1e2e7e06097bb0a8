"""Turn the differences into the lowest and highest plausible score of each row.

A score is a mean over all columns, and so rises with the row's effect. The limits of the effect
give those of the score, with an allowance for the columns that a row seldom or never met.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from isoperm.arrays import Floats, Order
from isoperm.estimators.effects import Effects
from isoperm.observations import Observations
from isoperm.ranking.intervals.differences import Differences
from isoperm.ranking.intervals.limits import MISS

Link = Callable[[Floats], Floats]

_MOST_COLUMNS = 128
#: Scores are interpolated between these sums of effects, and quantiles of the effects.
_GRID = np.linspace(-12, 12, 385)
_BINS = 8
_NUDGES = np.array([-0.1, 0, 0.1])


@dataclass(frozen=True)
class Side:
    """The observations, their logistic model and their components, with ``axis`` as the rows."""

    observations: Observations
    model: Effects
    groups: list[Order]
    axis: int

    def scores(self, link: Link, effects: Floats, columns: Floats) -> Floats:
        """Average over the columns, for any array of ``effects`` whose last axis is the rows."""
        size, some = len(columns), columns
        if size > _MOST_COLUMNS:
            some = np.quantile(columns, (np.arange(_MOST_COLUMNS) + 0.5) / _MOST_COLUMNS)
        grid = np.union1d(np.quantile(effects, np.linspace(0, 1, 129)), _GRID - np.median(some))
        means = np.interp(effects, grid, link(grid[:, None] + some).mean(axis=1))
        if self.observations.comparisons:  # nobody plays themselves
            return (size * means - link(effects + columns)) / (size - 1)
        return means

    def wilson(self, found: Differences, critical: float) -> tuple[Floats, Floats]:
        """Compute Wilson's limits, for as many trials as give a row's variance.

        ``prior`` is z^2 / trials. The variance is the pooled one, since a perfect record has almost
        no residuals of its own.
        """
        start = self.model.columns if self.axis else self.model.rows
        below, at, above = self.scores(self.model.mean, start + _NUDGES[:, None], found.columns)
        slope, at = (above - below) / np.ptp(_NUDGES), at.clip(1e-12, 1 - 1e-12)
        share = np.clip(at + slope * (found.effects - start), 0, 1)
        prior = (critical * slope) ** 2 * (found.pooled + found.shared) / (at * (1 - at))
        half = np.sqrt(prior * share * (1 - share) + prior**2 / 4)
        return (share + prior / 2 - half) / (1 + prior), (share + prior / 2 + half) / (1 + prior)

    def misfit(self, found: Differences) -> Floats:
        """Find how far each score moves if the link follows the mean residuals.

        Beyond them the link is flat. A row's effect already fits its own outcomes. So this is near
        0 if it met all columns alike.
        """
        cells, link = self.observations.cells, self.model.mean
        down, across = (found.effects, found.columns)[:: -1 if self.axis else 1]
        linear = np.repeat(down, np.diff(cells.starts)) + across[cells.columns]
        least, most = linear.min(), linear.max()
        bins = ((linear - least) * (_BINS / (most - least + 1e-9))).astype(np.intp)
        counts, *sums = (
            np.bincount(bins, cells.counts * part)
            for part in (1, linear, cells.sums / cells.counts - link(linear))
        )
        places, residuals = (part[counts > 0] / counts[counts > 0] for part in sums)

        def change(linear: Floats) -> Floats:
            flat = link(linear.clip(least, most))
            return flat + np.interp(linear, places, residuals) - link(linear)

        own = cells.table(cells.counts * np.interp(linear, places, residuals))
        own = own.sum(axis=1 - self.axis) / np.where(found.outcomes > 0, found.outcomes, 1)
        return self.scores(change, found.effects, found.columns) - own

    def unmet(self) -> Floats:
        """Give, for each row, the share of the observed columns that are in other components."""
        own, other = self.groups[self.axis], self.groups[1 - self.axis]
        sizes = np.bincount(other[other > 0], minlength=own.max() + 1)
        return (sizes.sum() - sizes[own]) / (sizes.sum() - self.observations.comparisons)


def score_limits(side: Side, found: Differences, simultaneous: bool) -> Floats:
    """Give each row's lowest and highest score at the ranks' 95%, as two lines."""
    critical = -ndtri(MISS / 2 / (len(found.effects) if simultaneous else 1))
    margins = np.outer([-critical, critical], np.sqrt(found.own + found.shared))
    low, high = side.scores(side.model.mean, found.effects + margins, found.columns)
    if side.model.logit:
        least, most = side.wilson(found, critical)
        low, high = np.minimum(low, least), np.maximum(high, most)
    # Against columns that a row seldom met, its score rests on the shape of the link.
    misfit = side.misfit(found)
    low, high = low + np.minimum(misfit, 0), high + np.maximum(misfit, 0)
    if not np.array_equal(found.effects, found.unstretched):
        columns = -found.unstretched if side.observations.comparisons else found.columns
        others = side.scores(side.model.mean, found.unstretched + margins, columns)
        low, high = np.minimum(low, others[0]), np.maximum(high, others[1])

    # A row may do anything against other components, and one that is alone has no comparisons.
    unknown = np.where(np.bincount(found.groups)[found.groups] == 1, 1, side.unmet())
    if side.model.logit:
        limits, ends = np.clip([low, high], 0, 1), np.array([[0], [1]])
    else:
        means = side.observations.cells.sums / side.observations.cells.counts
        limits, ends = np.array([low, high]), np.array([[means.min()], [means.max()]])
    return (1 - unknown) * limits + unknown * ends
