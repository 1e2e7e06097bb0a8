"""Measure what the values say of a reading, whatever their columns are called."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoperm.arrays import Floats

#: Below the first Fleiss' kappa, votes do not follow their items. Above the second they clearly do.
LEAST_KAPPA, CLEAR_KAPPA = 0.05, 0.2
#: Of a large table, this many cells are compared, and this many lines are fitted.
_CELLS, _LINES = 200_000, 500
#: Fewer agreements than this, beyond the expected number, may be luck.
_LEAST_EXCESS = 3
#: A fit proves nothing unless it has this many more lines than weights.
_SPARE_LINES = 5
#: Columns with this correlation are one column twice.
_TWINS = 0.9999
#: An outcome's scales run from the likeliest to the least likely. Counts are of tokens or seconds.
SCALES = ("marks", "fractions", "points", "words", "counts")


def is_most(part: Any, whole: Any) -> bool:
    """Say whether one count is more than half of another."""
    return bool(2 * part > whole)


def _equal_pairs(codes: NDArray[Any]) -> int:
    counts = np.unique(codes, return_counts=True)[1]
    return int(counts @ (counts - 1)) // 2


def kappa(groups: NDArray[Any], cells: NDArray[Any], errors: float = 0) -> float:
    """Compute Fleiss' kappa, plus so many standard errors.

    It is 1 if cells agree within groups, and 0 for chance. Both come as codes, and 0 is an empty
    cell. Without evidence, it is the sign of ``errors``.
    """
    groups, cells = np.broadcast_to(groups, cells.shape)[cells > 0], cells[cells > 0]
    pairs, chance = _equal_pairs(groups), _equal_pairs(cells) / max(math.comb(len(cells), 2), 1)
    if not pairs or chance == 1:
        return float(np.sign(errors))
    share = _equal_pairs(groups.astype(np.int64) << 32 | cells) / pairs
    return (share - chance + errors * math.sqrt(chance * (1 - chance) / pairs)) / (1 - chance)


def scale_of(values: Floats) -> str:
    """Tell which of ``SCALES`` the values are on. Infinity stands for a word."""
    numbers = np.abs(values[np.isfinite(values)])
    if np.isinf(values).sum() >= len(numbers):
        return "words"
    if numbers.max() <= 1:
        return "fractions" if (numbers % 1).any() else "marks"
    return "counts" if np.quantile(numbers, 0.9, method="higher") > 100 else "points"


def voters(labels: NDArray[Any]) -> NDArray[np.bool_]:
    """Mark the columns that agree within lines beyond chance, and those with their vocabulary."""
    labels = labels[:, : 1 + _CELLS // len(labels)]
    seen, (columns, lines) = labels > 0, np.indices(labels.shape)

    def equals_within(groups: Any) -> NDArray[Any]:
        cells = groups << 32 | labels.astype(np.int64)
        _, found, counts = np.unique(cells, return_inverse=True, return_counts=True)
        return (counts[found.reshape(labels.shape)] * seen).sum(axis=1)

    by_chance = (equals_within(0) - equals_within(columns)) / labels.shape[1]
    recur = equals_within(columns) >= 2 * seen.sum(axis=1)  # unlike ids and times, given twice
    excess = (equals_within(lines) - seen.sum(axis=1) - by_chance) * recur
    agreeing = excess >= max(_LEAST_EXCESS, excess.max() / 3)
    shared = (seen & np.isin(labels, labels[agreeing])).sum(axis=1)
    return (2 * shared >= seen.sum(axis=1)) | ~agreeing.any()


def is_linear(column: Floats, parts: Floats) -> bool:
    """Say whether a column is a weighted sum of several parts, as far as its rounding shows."""
    lines = np.flatnonzero(np.isfinite(column))[:_LINES]
    column, parts = column[lines], np.nan_to_num(parts[:, lines], posinf=0)
    parts = parts[np.ptp(parts, axis=1) > 0] if len(np.unique(column)) > 4 else parts[:0]
    if len(parts) < 2 or len(set(map(bytes, parts.T))) <= len(parts) + _SPARE_LINES:
        return False
    parts = parts / np.ptp(parts, axis=1, keepdims=True)
    parts = parts[np.corrcoef(column / np.ptp(column), parts)[0, 1:] < _TWINS]
    design = np.column_stack([*parts, np.ones(len(column))])
    weights = np.linalg.lstsq(design, column)[0]
    digits = next((d for d in range(6) if np.allclose(column.round(d), column, rtol=0)), 6)
    slack, effects = min(0.1**digits, np.ptp(column) / 50), weights[:-1]
    if np.abs(design @ weights - column).max() > slack:
        return False
    if (negative := effects < -3 * slack).any():  # a part is a total less the other parts
        return is_linear(column, parts[~negative])
    return bool((effects > 3 * slack).sum() > 1)
