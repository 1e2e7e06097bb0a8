"""How badly the logistic model fits, which decides how much it counts (empirical Bayes)."""

from dataclasses import dataclass, replace

import numpy as np

from isoperm.estimators.refined.model import Model, State

LEAST_SHRINKAGE = 64.0
#: In variances for each row and column. The logistic model gains about one by fitting the noise.
_SLACK = 3.0


@dataclass(frozen=True)
class Misfit:
    """The evidence against the logistic model, from a coarse table and from its residuals."""

    #: Pearson's statistic on the coarse table, less its degrees of freedom.
    chi_square: float
    #: The sum of the outcomes' squared residuals under the logistic model.
    residual: float
    outcomes: float

    @classmethod
    def of(cls, model: Model, coarse: State) -> "Misfit":
        cells, start, likelihood = model.cells, model.start, model.likelihood
        fitted = start.at_cells(cells)
        expected = replace(cells, sums=cells.counts * fitted)
        residual = likelihood.squares - 2 * (fitted @ cells.sums) + fitted @ expected.sums

        assert coarse.row_totals is not None  # a state that was just placed has them
        sums, counts = coarse.rows.pooled(coarse.row_totals)
        predicted = coarse.rows.pooled(coarse.rows.totals(expected, coarse.columns))[0]
        counts = np.maximum(counts, 1e-12)
        variance = likelihood.variance(likelihood.tidy(predicted / counts))
        chi_square = ((sums - predicted) ** 2 / (counts * variance)).sum()
        freedom = (sums.shape[0] - 1) * (sums.shape[1] - 1)
        return cls(chi_square / coarse.surface.dispersion - freedom, float(residual), counts.sum())

    def shrinkage(self, state: State | None = None) -> float:
        """The number of made-up outcomes. A ``state`` can show what the coarse table hides."""
        evidence = max(self.chi_square, 2, self._excess(state) if state else 0)
        return float(LEAST_SHRINKAGE + 16 * self.outcomes / evidence)

    def is_worse(self, state: State) -> bool:
        """Whether ``state`` is further from the data than the logistic model, beyond chance."""
        return bool(self._excess(state) < -_SLACK * (state.rows.size + state.columns.size))

    def _excess(self, state: State) -> float:
        """By how many variances of an outcome the logistic residual exceeds that of ``state``."""
        return (self.residual - state.surface.residual) / state.surface.variance
