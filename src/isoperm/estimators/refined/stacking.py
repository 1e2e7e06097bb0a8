"""Stacking mixes several fits of the same data.

The weights minimise Mallows's Cp, which estimates the mixture's squared error without a refit: the
residual sum of squares, plus twice what the fits have gained by following the noise.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np

from isoperm.arrays import Floats, Order
from isoperm.estimators.problem import Predictor
from isoperm.estimators.refined.cellwise import cellwise
from isoperm.observations import Cells

#: This keeps the equations for the weights regular where two candidates are the same.
_RIDGE = 1e-12
#: A fit is taken to leave at least this share of the degrees of freedom to its residuals.
_LEAST_LEFT = 0.1


@dataclass(frozen=True)
class Means:
    """These stand for a fitted matrix, on the scale of the standardised outcomes."""

    predict: Predictor
    #: The scores are the mean predictions of the rows, and of the columns.
    scores: tuple[Floats, Floats]
    #: This builds the matrix, sorted by orders of its two axes, and made to rise along them.
    along: Callable[[Order, Order], Floats]


@dataclass(frozen=True)
class Candidate:
    """A candidate is a fit, with what Cp needs to know of it."""

    means: Means
    #: There is one for each observed cell; see :func:`residuals_of`.
    residuals: Floats
    #: Each degree of freedom counts by the variance function where it is spent. The fit's
    #: covariance with the noise, summed over the outcomes, is this times the dispersion.
    freedom: float


@dataclass(frozen=True)
class Noise:
    """An outcome's variance is a dispersion times the variance function of its cell."""

    cells: Cells
    #: The variance function of an observed cell is p (1 - p) for chances, and otherwise 1.
    variances: Floats
    #: The dispersion is known to be at most this.
    largest: float

    def dispersion(self, candidates: Sequence[Candidate]) -> float:
        """Take the least score of generalised cross-validation: the noise plus a fit's error.

        The candidates come simplest first. Each gets one more residual of the size known so far,
        since a small table can be fitted exactly by chance.
        """
        total, least = self.variances.sum(), self.largest
        for candidate in candidates:
            squares = candidate.residuals @ candidate.residuals
            squares += least * total / len(self.variances)
            left = max(total - candidate.freedom, _LEAST_LEFT * total)
            least = min(least, total * squares / left**2)
        return float(least)


def residuals_of(cells: Cells, fitted: Floats) -> Floats:
    """Give the residuals of the cells' means, times the roots of their counts."""

    def residuals(counts: Floats, sums: Floats, means: Floats) -> Floats:
        return (sums - counts * means) / np.sqrt(counts)

    return cellwise(residuals, cells.counts, cells.sums, fitted)


def stacking_weights(candidates: dict[str, Candidate], noise: Noise) -> dict[str, float]:
    """Find the convex weights that give the least Cp."""
    fits = list(candidates.values())
    products = np.array([[one.residuals @ other.residuals for other in fits] for one in fits])
    penalties = 2 * noise.dispersion(fits) * np.array([fit.freedom for fit in fits])
    return dict(zip(candidates, least_on_simplex(products, penalties).tolist(), strict=True))


def mixture(candidates: dict[str, Candidate], weights: dict[str, float]) -> Means:
    """Take the weighted mean of the candidates. Those without weight are never evaluated."""
    parts = [(weight, candidates[name].means) for name, weight in weights.items() if weight > 0]

    def mixed(of: Callable[[Means], Floats]) -> Floats:
        return reduce(np.add, (weight * of(means) for weight, means in parts))

    return Means(
        predict=lambda rows, columns: mixed(lambda means: means.predict(rows, columns)),
        scores=(mixed(lambda means: means.scores[0]), mixed(lambda means: means.scores[1])),
        along=lambda rows, columns: mixed(lambda means: means.along(rows, columns)),
    )


def least_on_simplex(quadratic: Floats, linear: Floats) -> Floats:
    """Find the convex weights w with the least ``w @ quadratic @ w + linear @ w``.

    The minimum is the stationary point of some face, and there are so few that all are tried.
    """
    size, scale = len(linear), np.trace(quadratic) + np.abs(linear).sum() or 1.0
    quadratic, linear = quadratic / scale + _RIDGE * np.eye(size), linear / scale
    faces = np.array(list(product((False, True), repeat=size))[1:])

    # These are Lagrange's equations for each face. The last says that the weights add up to 1.
    systems, sides = np.zeros((len(faces), size + 1, size + 1)), np.ones((len(faces), size + 1))
    systems[:, :-1, :-1] = np.where(faces[:, :, None], 2 * quadratic, np.eye(size))
    systems[:, :-1, -1] = systems[:, -1, :-1] = faces
    sides[:, :-1] = -linear * faces
    weights = np.linalg.solve(systems, sides[..., None])[:, :-1, 0] * faces

    weights = weights[(weights >= 0).all(axis=1)]
    values = np.vecdot(weights @ quadratic, weights) + weights @ linear
    return weights[values.argmin()]
