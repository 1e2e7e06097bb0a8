"""Where members lie within their levels: how to split the levels, and whether that can pay.

A member who is sure of their level has a posterior that says nothing more. Their residuals do:
a high place shows in the columns where the next level exceeds the one before, and nowhere else.
"""

from dataclasses import dataclass

import numpy as np

from isoperm.estimators.problem import Floats
from isoperm.estimators.refined.levels import Levels
from isoperm.estimators.refined.surface import Surface

#: One over the variance of a place that is uniform on its level.
_PRIOR_PRECISION = 12.0


@dataclass(frozen=True)
class Places:
    """A ridge regression of each member's residuals on the surface's slope at their level."""

    #: From the middle of the level, in levels.
    offsets: Floats
    #: The expected squared error of ignoring the offsets, summed, in variances of an outcome.
    rounding: float

    @classmethod
    def of(cls, levels: Levels, totals: list[Floats], surface: Surface) -> "Places":
        means = np.ascontiguousarray(surface.means)
        if levels.count == 1:
            return cls(np.zeros(levels.size), 0.0)

        def regress(slopes: Floats) -> tuple[Floats, Floats]:
            """The offsets, and the data's precision about them."""
            at_means, squares = slopes * means, slopes**2
            score, precision = np.empty((2, levels.size))
            for (members, window, chances), (sums, counts) in zip(
                levels.groups, totals, strict=True
            ):
                along = sums @ slopes[window].T - counts @ at_means[window].T
                score[members] = np.vecdot(along, chances) / surface.variance
                precision[members] = (
                    np.vecdot(counts @ squares[window].T, chances) / surface.variance
                )
            return score / (precision + _PRIOR_PRECISION), precision

        steps = np.diff(means, axis=0)
        steps = np.concatenate([steps[:1], steps, steps[-1:]])
        # Members differ by no more than the smaller step: a jump on one side alone is no slope.
        within, precision = regress(np.minimum(steps[1:], steps[:-1]))
        rounding = precision @ (within**2 + 1 / (precision + _PRIOR_PRECISION))
        return cls(regress((steps[1:] + steps[:-1]) / 2)[0], float(rounding))
