"""Test for the matrix classes of sections 2.1 and 2.4, and draw their members."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isoperm.arrays import Floats, Order, ranks_of
from isoperm.permute import rearranged, transposed
from isoperm.validation import require_choice

_ROUNDING = 1e-12


def is_bivariate_isotonic(matrix: Floats) -> bool:
    """Test for C_BISO, whose entries lie in [0, 1] and never fall along a row or down a column."""
    steps = np.diff(matrix, axis=0), np.diff(matrix, axis=1), matrix, 1 - matrix
    return all(bool((step >= -_ROUNDING).all()) for step in steps)


def is_row_permuted(matrix: Floats) -> bool:
    """Test for C_Perm^r. If any order of the rows works, so does the order of their sums."""
    return is_bivariate_isotonic(matrix[np.argsort(matrix.sum(axis=1))])


def is_both_permuted(matrix: Floats) -> bool:
    """Test for C_Perm, in which both orders are unknown."""
    return is_row_permuted(matrix[:, np.argsort(matrix.sum(axis=0))])


def is_sst(matrix: Floats) -> bool:
    """Test for C_SST of (2.5b), the strongly stochastically transitive probabilities of winning."""
    if matrix.shape[0] != matrix.shape[1] or np.abs(matrix + matrix.T - 1).max() > _ROUNDING:
        return False
    order = np.argsort(matrix.sum(axis=1))
    return is_bivariate_isotonic(matrix[np.ix_(order, order[::-1])])


CLASSES: dict[str, Callable[[Floats], bool]] = {
    "isotonic": is_bivariate_isotonic,
    "rows-permuted": is_row_permuted,
    "both-permuted": is_both_permuted,
    "sst": is_sst,
}


@dataclass(frozen=True)
class Truth:
    """M* is held as the isotonic matrix that it becomes when sorted by the two true orders."""

    isotonic: Floats
    row_order: Order
    column_order: Order

    @cached_property
    def matrix(self) -> Floats:
        return rearranged(self.isotonic, ranks_of(self.row_order), ranks_of(self.column_order))


def draw_truth(isotonic: Floats, matrix_class: str, rng: np.random.Generator) -> Truth:
    """Permute at random every axis that the class leaves unknown.

    An unpermuted truth would let an estimator that ignores its data score perfectly.
    """
    require_choice(matrix_class, "the class", CLASSES)
    n_rows, n_columns = isotonic.shape
    rows = np.arange(n_rows) if matrix_class == "isotonic" else rng.permutation(n_rows)
    if matrix_class == "sst":
        if n_rows != n_columns:
            raise ValueError(f"an SST matrix is square, not {n_rows} x {n_columns}")
        skew = (isotonic + 1 - transposed(isotonic[::-1, ::-1])) / 2
        return Truth(skew, rows, rows[::-1].copy())
    permuted = matrix_class == "both-permuted"
    return Truth(isotonic, rows, rng.permutation(n_columns) if permuted else np.arange(n_columns))
