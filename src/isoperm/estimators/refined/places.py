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
        slopes = np.gradient(means, axis=0) if levels.count > 1 else np.zeros_like(means)
        at_means, squares = slopes * means, slopes**2
        score, information = np.empty((2, levels.size))
        for (members, window, chances), (sums, counts) in zip(levels.groups, totals, strict=True):
            along = sums @ slopes[window].T - counts @ at_means[window].T
            score[members] = np.vecdot(along, chances)
            information[members] = np.vecdot(counts @ squares[window].T, chances)
        precision = information + _PRIOR_PRECISION * surface.variance
        offsets = score / precision
        return cls(offsets, float(information @ (offsets**2 / surface.variance + 1 / precision)))
