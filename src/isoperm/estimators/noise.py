"""These functions estimate the size of the noise."""

import numpy as np

from isoperm.estimators.problem import Predictor
from isoperm.observations import Observations


def residual_deviation(observations: Observations, predict: Predictor) -> float:
    """Take the root mean square of the outcomes' residuals, as in the footnote of section 2.2."""
    cells = observations.cells
    fitted = predict(cells.rows.astype(np.intp), cells.columns.astype(np.intp))
    between = cells.counts @ (cells.sums / cells.counts - fitted) ** 2
    if observations.scatter is None:  # only the means are known, and each has variance 1 / count
        return float(np.sqrt(between / len(cells.counts)))
    return float(np.sqrt((observations.scatter + between) / cells.counts.sum()))


def outcome_variance(observations: Observations) -> float:
    """Give the variance of all outcomes about their common mean, which bounds that of the noise.

    Outcomes in [0, 1] get the variance of binary ones, which is the largest possible.
    """
    mean = observations.mean
    if observations.in_unit_interval or not observations.total:  # half of a sample may be empty
        return mean * (1 - mean)
    cells = observations.cells
    between = cells.counts @ (cells.sums / cells.counts - mean) ** 2
    return float((observations.scatter or 0.0) + between) / float(cells.counts.sum())
