"""A member's place within their level is the evidence on which levels are split.

A member who is sure of their level has a posterior that says nothing more. Their residuals do:
a high place shows in the columns where the next level exceeds the one before, and nowhere else.
"""

from dataclasses import dataclass

import numpy as np

from isoperm.arrays import Floats
from isoperm.estimators.refined.levels import Levels
from isoperm.estimators.refined.surface import Likelihood, Surface

#: This is one over the variance of a place that is uniform on its level.
_PRIOR_PRECISION = 12.0
#: This is added to squared slopes, which are 0 on a flat surface.
_FLAT = 1e-300


@dataclass(frozen=True)
class Places:
    """Places come from a ridge regression of each member's residuals on the surface's slope."""

    #: They are measured from the middle of the level, in levels.
    offsets: Floats
    #: Ignoring the offset would cost this squared error, in variances of an outcome.
    rounding: Floats
    #: Its axes are [direction, score or precision, member]. The directions are the slope, and an
    #: equal rise in all columns: an outlier need not differ from its level as the next level does.
    evidence: Floats

    @classmethod
    def of(
        cls, levels: Levels, totals: list[Floats], surface: Surface, likelihood: Likelihood
    ) -> "Places":
        means, sizes = np.ascontiguousarray(surface.means), levels.sizes[:, None]
        if levels.count == 1:
            return cls(np.zeros(levels.size), np.zeros(levels.size), np.zeros((1, 2, levels.size)))

        variances = likelihood.variance(means)

        def regress(slopes: Floats) -> Floats:
            """Give the residuals along the slopes, and the data's precision about the offsets."""
            at_means, squares = slopes * means, slopes**2
            out = np.empty((2, levels.size))

            def fill_in(number: int) -> None:
                (members, window, chances), (sums, counts) = levels.groups[number], totals[number]
                along = sums @ slopes[window].T - counts @ at_means[window].T
                out[0, members] = np.vecdot(along, chances)
                out[1, members] = np.vecdot(counts @ squares[window].T, chances)

            levels.each_group(fill_in, means.shape[1])
            return out / surface.variance

        def excess_noise(slopes: Floats) -> Floats:
            """Say by what factor, at least 1, the cells on the slopes vary more than most."""
            squares = slopes**2
            local = np.vecdot(squares, variances) / (squares.sum(axis=1) + _FLAT)
            return np.maximum(levels.mean(local) * surface.dispersion / surface.variance, 1)

        # The surface's rise for each rank, below and above every level.
        steps = (means[1:] - means[:-1]) / ((sizes[1:] + sizes[:-1]) / 2)
        steps = np.concatenate([steps[:1], steps, steps[-1:]])
        # Members differ by no more than the smaller step: a jump on one side alone is no slope.
        score, precision = regress(sizes * np.minimum(steps[1:], steps[:-1]))
        variance = 1 / (precision + _PRIOR_PRECISION)
        rounding = precision * ((score * variance) ** 2 + variance)

        directions = sizes / 2 * (steps[1:] + steps[:-1]), np.ones_like(means)
        evidence = np.array([regress(slopes) for slopes in directions])
        offsets = evidence[0, 0] / (evidence[0, 1] + _PRIOR_PRECISION)
        evidence /= np.array([excess_noise(slopes) for slopes in directions])[:, None]
        return cls(offsets, rounding, evidence)
