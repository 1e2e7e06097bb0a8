"""The correction to the logistic model is a polynomial in the row's effect and the column's.

It bends the logistic surface into any other smooth one, such as Thurstone's or a product, and
spends only a few degrees of freedom on that.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from isoperm.arrays import Floats
from isoperm.estimators.refined.cellwise import cellwise
from isoperm.estimators.refined.stacking import Noise

#: The terms whose higher degree lies between two of these are shrunk together.
_DEGREES = (0, 2, 4, 8, 16)
#: With fewer outcomes for each term, the polynomial can stray far in the unobserved cells.
_OUTCOMES_FOR_A_TERM = 16
#: A polynomial of which so little is new ends the basis: there are no more distinct effects.
_LEAST_NEW = 1e-3


@dataclass(frozen=True)
class Axis:
    """An axis is the rows, or the columns, of a fitted logistic model."""

    effects: Floats
    #: Each member has so many outcomes.
    counts: Floats
    #: These are the effects' standard errors.
    errors: Floats
    #: Each effect rises so far when one of its member's outcomes rises by 1.
    responses: Floats

    @classmethod
    def of(
        cls,
        effects: Floats,
        *,
        counts: Floats,
        curvatures: Floats,
        precisions: Floats,
        penalty: float,
    ) -> "Axis":
        """An effect responds by one over its curvature, less the share that the ridge holds."""
        free = 1 - penalty / precisions
        responses = np.divide(free, curvatures, out=np.zeros(len(free)), where=curvatures > 0)
        return cls(effects, counts, errors=precisions**-0.5, responses=responses)

    def polynomials(self) -> Floats:
        """Give orthonormal polynomials in the effects, with the axes [member, degree - 1]."""
        shares = self.counts / self.counts.sum()
        x = self.effects - shares @ self.effects
        x /= np.abs(x).max() + _LEAST_NEW
        basis = np.ones((_DEGREES[-1] + 1, len(x)))
        for degree in range(1, len(basis)):
            lower, new = basis[:degree], x * basis[degree - 1]
            new -= (lower @ (shares * new)) @ lower
            size = np.sqrt(shares @ new**2)
            if size < _LEAST_NEW:
                return lower[1:].T.copy()
            basis[degree] = new / size
        return basis[1:].T.copy()

    def responses_of(self, terms: Floats) -> Floats:
        """Say how far each member's terms rise when one of its outcomes rises by 1.

        Their slopes are taken over a standard error each way, since the effects may be few.
        """
        order = np.argsort(self.effects, kind="stable")
        effects, errors = self.effects[order], self.errors[order]
        rises = np.empty(terms.shape)
        for number, term in enumerate(terms[order].T):
            below, above = np.interp([effects - errors, effects + errors], effects, term)
            rises[order, number] = above - below
        return rises * (self.responses / (2 * self.errors))[:, None]


def fit_correction(
    rows: Axis, columns: Axis, *, fitted: Floats, noise: Noise, dispersion: float
) -> tuple[Floats, Floats, float]:
    """Fit the rows' terms, the columns' terms, and the degrees of freedom that they add.

    The correction of cell (i, j) is ``row_terms[i] @ column_terms[j]``. Under uniform sampling the
    products of the two axes' polynomials are orthogonal, so each coefficient is a projection of
    the residuals. Under another design that is a first step, whose length the stacking sets.
    """
    cells, total = noise.cells, noise.cells.counts.sum()
    most_degree = int(np.sqrt(total / _OUTCOMES_FOR_A_TERM))
    down, across = (axis.polynomials()[:, :most_degree] for axis in (rows, columns))
    residuals = cellwise(lambda n, sums, means: sums - n * means, cells.counts, cells.sums, fitted)
    variances = cells.table(_variances_of_sums(residuals, noise, dispersion))
    coefficients, freedom = _shrunk(
        down.T @ (cells.table(residuals) @ across) / total,
        freedoms=(down**2).T @ (variances @ across**2) / total,
        unit=dispersion / total,
    )
    del residuals  # tall data need the most memory in what follows
    used = coefficients.any(axis=0)
    row_terms, column_terms = down @ coefficients[:, used], across.compress(used, axis=1)

    # The terms also follow the noise through the effects of which they are functions.
    freedom += np.vdot(rows.responses_of(row_terms), variances @ column_terms)
    freedom += np.vdot(row_terms, variances @ columns.responses_of(column_terms))
    return row_terms, column_terms, float(freedom)


def _variances_of_sums(residuals: Floats, noise: Noise, dispersion: float) -> Floats:
    """Estimate each cell's variance over the dispersion, using its residual for one outcome.

    A rare event would otherwise pass for signal, since a polynomial can single out its cell.
    """

    def variances(counts: Floats, own: Floats, of_an_outcome: Floats) -> Floats:
        counts = np.maximum(counts, 1)
        return own**2 / counts / (dispersion or 1.0) + (counts - 1) * of_an_outcome

    return cellwise(variances, noise.cells.counts, residuals, noise.variances)


def _shrunk(coefficients: Floats, freedoms: Floats, unit: float) -> tuple[Floats, float]:
    """Apply James and Stein's rule to each group of degrees, and count the freedom used.

    A coefficient's variance is ``unit`` times its entry of ``freedoms``.
    """
    degrees = np.maximum(*np.indices(coefficients.shape)) + 1
    shrunk, freedom = np.zeros(coefficients.shape), 0.0
    for low, high in pairwise(_DEGREES):
        group = (low < degrees) & (degrees <= high)
        squares, by_chance = (coefficients[group] ** 2).sum(), unit * freedoms[group].sum()
        if squares > by_chance:
            kept = 1 - by_chance / squares
            shrunk[group] = kept * coefficients[group]
            # Choosing how much to keep costs up to two degrees of freedom itself.
            freedom += kept * freedoms[group].sum() + 2 * (1 - kept) * freedoms[group].mean()
    return shrunk, freedom
