"""How badly the logistic model fits, which decides how much it counts (empirical Bayes)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from isoperm.estimators.refined.model import Model, State
from isoperm.estimators.refined.surface import Likelihood
from isoperm.metrics import Floats

_LEAST_SHRINKAGE = 64.0
#: Levels of the tables. A coarse one shows a faint, broad misfit, and a fine one a narrow misfit.
TABLE_SIZES = (8, 16, 32)
#: In variances for each row and column. The logistic model gains about one by fitting the noise.
_SLACK = 3.0
_EMPTY = 1e-12


@dataclass(frozen=True)
class Misfit:
    """The evidence against the logistic model, from tables of its residuals and from a fit."""

    #: The largest of the tables' z-scores, as an excess of chi-square on the coarsest table.
    chi_square: float
    #: Of the logistic model: see :meth:`Model.residual`.
    residual: float
    #: The outcomes that the statistics rest on: those that are all but certain hardly count.
    outcomes: float

    @classmethod
    def of(cls, model: Model, first: State, most_levels: int) -> "Misfit":
        cells, likelihood = model.cells, model.likelihood
        fitted = model.start.at_cells(cells)
        residual = model.residual(fitted)
        expected = replace(cells, sums=np.multiply(fitted, cells.counts, out=fitted))

        rows, columns, size = first.rows, first.columns, min(TABLE_SIZES[-1], most_levels)
        totals, dispersion = first.row_totals, first.surface.dispersion
        if max(rows.count, columns.count) < size:
            (rows, columns), totals = model.levels(size), None
        sums, counts = rows.pooled(totals or rows.totals(cells, columns))
        table = np.stack([sums, rows.pooled(rows.totals(expected, columns))[0], counts])
        z_score = max(_z_score(_merged(table, k), likelihood, dispersion) for k in TABLE_SIZES)
        chi_square = z_score * math.sqrt(2) * (TABLE_SIZES[0] - 1)
        variances = _variances(table, likelihood)
        outcomes = np.vdot(counts, variances) ** 2 / np.vdot(counts, variances**2)
        return cls(chi_square, residual, float(outcomes))

    def shrinkage(self, state: State | None = None) -> float:
        """The number of made-up outcomes. A ``state`` can show what the tables hide."""
        excess = (self.residual - state.surface.residual) / state.surface.variance if state else 0
        return float(_LEAST_SHRINKAGE + 16 * self.outcomes / max(self.chi_square, 2, excess))

    def is_worse(self, model: Model, state: State) -> bool:
        """Whether ``state`` is further from the data than the logistic model, beyond chance."""
        cells, surface = model.cells, state.surface
        limit = self.residual + _SLACK * sum(cells.shape) * surface.variance
        if surface.residual <= limit:  # a mean over the levels, which is at least the one below
            return False
        profiles = state.rows.mean(surface.means)
        return model.residual(state.columns.entries(profiles, cells.rows, cells.columns)) > limit


def _merged(table: Floats, size: int) -> Floats:
    """Add up neighbouring levels, until each axis has at most ``size``."""
    for axis in (1, 2):
        length = table.shape[axis]
        count = min(size, length)
        table = np.add.reduceat(table, np.arange(count) * length // count, axis)
    return table


def _variances(table: Floats, likelihood: Likelihood) -> Floats:
    """Of an outcome in each of the table's cells under the logistic model; 0 in an empty one."""
    _, predicted, counts = table
    means = likelihood.tidy(predicted / np.maximum(counts, _EMPTY))
    return np.where(counts > 0, likelihood.variance(means), 0.0)


def _z_score(table: Floats, likelihood: Likelihood, dispersion: float) -> float:
    """By how many standard deviations the table's squared residuals exceed their noise.

    Unlike Pearson's statistic, it is not diluted by the cells whose outcome is certain.
    """
    sums, predicted, counts = table
    variances, counts = dispersion * _variances(table, likelihood), np.maximum(counts, _EMPTY)
    free = (1 - 1 / sums.shape[0]) * (1 - 1 / sums.shape[1])  # the margins have been fitted
    excess = ((sums - predicted) ** 2 / counts).sum() - free * variances.sum()
    return float(excess / np.sqrt(2 * (variances**2).sum()))
