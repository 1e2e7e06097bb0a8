"""Test whether a row does worse on easier columns: Mokken's monotonicity, against a rest score."""

import numpy as np
from scipy.special import ndtr

from isoperm.arrays import Floats
from isoperm.observations import Cells

_FEWEST_CELLS = 5


def trends(cells: Cells, levels: Floats) -> tuple[Floats, Floats]:
    """Correlate each row with its columns' rest scores, and test whether that is negative.

    A column's rest score is the mean by which the *other* rows exceed their ``levels`` there, so
    it is independent of the outcome that it is set against. Both are NaN for too few cells.
    """
    rows, columns, (n_rows, n_columns) = cells.rows, cells.columns, cells.shape
    excess = cells.sums - cells.counts * levels[rows]
    rest = np.bincount(columns, excess, n_columns)[columns] - excess
    rest /= np.maximum(np.bincount(columns, cells.counts, n_columns)[columns] - cells.counts, 0) + 1
    lengths = np.diff(cells.starts)

    def centred(entries: Floats) -> Floats:
        entries = entries - (np.bincount(rows, entries, n_rows) / np.maximum(lengths, 1))[rows]
        return entries.round(9)  # what is constant must not vary by rounding

    x, y = centred(rest), centred(cells.sums / cells.counts)
    products, x_squares, y_squares, squares = (
        np.bincount(rows, entries, n_rows) for entries in (x * y, x**2, y**2, (x * y) ** 2)
    )
    spread = np.where(lengths >= _FEWEST_CELLS, x_squares * y_squares, np.nan)
    spread[spread == 0] = np.nan
    # The larger of the permutation variance and the empirical one: rare outcomes have long tails.
    variance = np.maximum(
        spread / np.maximum(lengths - 1, 1), squares - products**2 / np.maximum(lengths, 1)
    )
    return products / np.sqrt(spread), ndtr(products / np.sqrt(variance))
