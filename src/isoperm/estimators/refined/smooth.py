"""The smooth candidates are a constant, the logistic model, and that model corrected."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from isoperm.arrays import Floats, Order, cached_rows
from isoperm.estimators.effects import Effects
from isoperm.estimators.refined import banded
from isoperm.estimators.refined.cellwise import cellwise
from isoperm.estimators.refined.correction import Axis, fit_correction
from isoperm.estimators.refined.stacking import Candidate, Means, Noise, residuals_of
from isoperm.estimators.rivals.logistic import margins_of
from isoperm.threads import over_slices

#: The correction leaves at least this share of a chance, and of its complement.
_LEAST_KEPT = 0.1


@dataclass(frozen=True)
class Logistic:
    """This is the logistic model of the standardised outcomes, with how the data move it."""

    logit: bool
    rows: Axis
    columns: Axis
    #: This is its mean for each observed cell.
    fitted: Floats
    candidate: Candidate

    @classmethod
    def of(cls, start: Effects, noise: Noise, column_order: Order | None) -> "Logistic":
        """Where the ``column_order`` is known, the columns' effects are made to rise along it."""
        cells, effects = noise.cells, replace(start, offset=0.0, scale=1.0)
        pool_sizes = np.ones(cells.shape[1])
        if column_order is not None:
            effects, pool_sizes = _in_known_order(effects, column_order)

        fitted, curvatures = cellwise(effects.predict, cells.rows, cells.columns), cells.counts
        if effects.logit:
            curvatures = cellwise(lambda n, p: n * p * (1 - p), cells.counts, fitted)
        row_counts, column_counts = margins_of(cells, cells.counts)
        row_curvatures, column_curvatures = margins_of(cells, curvatures)
        rows = Axis.of(
            effects.rows,
            counts=row_counts,
            curvatures=row_curvatures,
            precisions=effects.row_precision,
            penalty=effects.penalties[0],
        )
        columns = Axis.of(
            effects.columns,
            counts=column_counts,
            curvatures=column_curvatures * pool_sizes,
            precisions=effects.column_precision,
            penalty=effects.penalties[1],
        )
        by_row, by_column = margins_of(cells, curvatures * noise.variances)
        freedom = float(rows.responses @ by_row + columns.responses @ by_column)

        def along(row_order: Order, column_order: Order) -> Floats:
            down, across = _pooled(rows.effects, row_order), _pooled(columns.effects, column_order)
            linear = np.add.outer(down, across)
            return cellwise(effects.mean, linear.ravel()).reshape(linear.shape)

        means = Means(effects.predict, effects.scores(), along)
        candidate = Candidate(means, residuals_of(cells, fitted), freedom)
        return cls(effects.logit, rows, columns, fitted=fitted, candidate=candidate)


def constant_candidate(noise: Noise) -> Candidate:
    """Give every cell the mean of all outcomes, which is best where there is hardly any signal."""
    cells = noise.cells
    mean = cells.sums.sum() / cells.counts.sum()
    means = Means(
        predict=lambda rows, columns: np.full(len(rows), mean),
        scores=(np.full(cells.shape[0], mean), np.full(cells.shape[1], mean)),
        along=lambda rows, columns: np.broadcast_to(mean, cells.shape),
    )
    residuals = residuals_of(cells, np.broadcast_to(mean, len(cells.counts)))
    return Candidate(means, residuals, freedom=float(noise.variances.mean()))


def corrected_candidate(logistic: Logistic, noise: Noise, dispersion: float) -> Candidate:
    """Add a polynomial in the row's effect and the column's to the logistic model."""
    plain, fitted, cells = logistic.candidate.means, logistic.fitted, noise.cells
    # The estimate keeps the functions below, which must not keep the logistic fit of every cell.
    rows, columns, logit = logistic.rows, logistic.columns, logistic.logit
    row_terms, column_terms, freedom = fit_correction(
        rows, columns, fitted=fitted, noise=noise, dispersion=dispersion
    )

    # Slopes miss how far one of a member's m outcomes moves it: about 1 / m of the freedom again.
    outcomes_each = cells.counts.sum() / sum(cells.shape)
    freedom += logistic.candidate.freedom * (1 + 1 / outcomes_each)

    def added(means: Floats, correction: Floats) -> Floats:
        corrected = means + correction
        if logit:
            lowest = _LEAST_KEPT * means
            corrected.clip(lowest, lowest + (1 - _LEAST_KEPT), out=corrected)
        return corrected

    def correction_at(i: ArrayLike, j: ArrayLike) -> Floats:
        return banded.products(row_terms, column_terms, rows=i, columns=j)

    def along(row_order: Order, column_order: Order) -> Floats:
        matrix = plain.along(row_order, column_order)
        down = _pooled(rows.effects, row_order, row_terms)
        across = _pooled(columns.effects, column_order, column_terms)
        pieces = cached_rows(matrix)

        def correct(share: slice) -> None:
            for piece in pieces[share]:
                matrix[piece] = added(matrix[piece], down[piece] @ across.T)

        over_slices(correct, len(pieces), matrix.size)
        return matrix

    def predict(i: Order, j: Order) -> Floats:
        return added(plain.predict(i, j), correction_at(i, j))

    corrected = cellwise(added, fitted, correction_at(cells.rows, cells.columns))
    row_scores = plain.scores[0] + row_terms @ column_terms.mean(axis=0)
    column_scores = plain.scores[1] + column_terms @ row_terms.mean(axis=0)
    return Candidate(
        means=Means(predict, (row_scores, column_scores), along),
        residuals=residuals_of(cells, corrected),
        freedom=freedom,
    )


def _in_known_order(effects: Effects, order: Order) -> tuple[Effects, Floats]:
    """Make the columns' effects rise. Also return how many columns now share each one's effect."""
    from scipy.optimize import isotonic_regression  # slow to import, and no ranking needs it

    pools = isotonic_regression(effects.columns[order], weights=effects.column_precision[order])
    sizes = np.diff(pools.blocks)
    columns, pool_sizes = np.empty((2, len(order)))
    columns[order], pool_sizes[order] = pools.x, np.repeat(sizes, sizes)
    return replace(effects, columns=columns), pool_sizes


def _pooled(effects: Floats, order: Order, terms: Floats | None = None) -> Floats:
    """Put the effects in this order, and average neighbours that are the wrong way round.

    With ``terms``, these are averaged among the same neighbours instead.
    """
    from scipy.optimize import isotonic_regression

    pools = isotonic_regression(effects[order])
    if terms is None:
        return pools.x
    sizes = np.diff(pools.blocks)
    means = np.add.reduceat(terms[order], pools.blocks[:-1]) / sizes[:, None]
    return np.repeat(means, sizes, axis=0)
