"""Where members lie within their levels: the evidence on which levels are split.

A member who is sure of their level has a posterior that says nothing more. Their residuals do:
a high place shows in the columns where the next level exceeds the one before, and nowhere else.
"""

from dataclasses import dataclass

import numpy as np

from isoperm.estimators.problem import Floats
from isoperm.estimators.refined.levels import Levels
from isoperm.estimators.refined.surface import Likelihood, Surface

#: One over the variance of a place that is uniform on its level.
_PRIOR_PRECISION = 12.0
_FLAT = 1e-300


@dataclass(frozen=True)
class Places:
    """A ridge regression of each member's residuals on the surface's slope at their level."""

    #: From the middle of the level, in levels.
    offsets: Floats
    #: The expected squared error of ignoring the offset, in variances of an outcome.
    rounding: Floats
    #: The residuals along the slope, and the data's precision about the offset.
    score: Floats
    precision: Floats

    @classmethod
    def of(
        cls, levels: Levels, totals: list[Floats], surface: Surface, likelihood: Likelihood
    ) -> "Places":
        means, sizes = np.ascontiguousarray(surface.means), np.diff(levels.edges)[:, None]
        if levels.count == 1:
            return cls(*np.zeros((4, levels.size)))

        def regress(slopes: Floats) -> Floats:
            at_means, squares = slopes * means, slopes**2
            out = np.empty((2, levels.size))
            for (members, window, chances), (sums, counts) in zip(
                levels.groups, totals, strict=True
            ):
                along = sums @ slopes[window].T - counts @ at_means[window].T
                out[0, members] = np.vecdot(along, chances)
                out[1, members] = np.vecdot(counts @ squares[window].T, chances)
            return out / surface.variance

        # The surface's rise for each rank, below and above every level.
        steps = np.diff(means, axis=0) / ((sizes[1:] + sizes[:-1]) / 2)
        steps = np.concatenate([steps[:1], steps, steps[-1:]])
        # Members differ by no more than the smaller step: a jump on one side alone is no slope.
        score, precision = regress(sizes * np.minimum(steps[1:], steps[:-1]))
        variance = 1 / (precision + _PRIOR_PRECISION)
        rounding = precision * ((score * variance) ** 2 + variance)

        slopes = sizes / 2 * (steps[1:] + steps[:-1])
        score, precision = regress(slopes)
        offsets = score / (precision + _PRIOR_PRECISION)
        # Where the slope lies in cells that vary more than most, residuals are weaker evidence.
        slopes *= slopes
        local = np.vecdot(slopes, likelihood.variance(means)) / (slopes.sum(axis=1) + _FLAT)
        excess = np.maximum(levels.mean(local) * surface.dispersion / surface.variance, 1)
        return cls(offsets, rounding, score=score / excess, precision=precision / excess)
