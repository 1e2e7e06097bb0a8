"""What the values say of a reading, whatever their columns are called."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isoperm.observations import Floats


class Agreement(NamedTuple):
    """The pairs of cells within groups, those that are equal, and the chance that two cells are."""

    pairs: int
    equal: int
    chance: float

    @property
    def expected(self) -> float:
        return self.pairs * self.chance

    def kappa(self, errors: float = 0) -> float:
        """Fleiss' kappa, plus so many standard errors. It is 0 for chance, and 1 if all agree."""
        if not self.pairs or self.chance == 1:
            return float(np.sign(errors))
        error = math.sqrt(self.expected * (1 - self.chance))
        return (self.equal + errors * error - self.expected) / (self.pairs - self.expected)


def _equal_pairs(codes: NDArray[Any]) -> int:
    counts = np.unique(codes, return_counts=True)[1]
    return int(counts @ (counts - 1)) // 2


def agreement(groups: NDArray[Any], cells: NDArray[Any]) -> Agreement:
    """From each cell's group and text, as codes. The code 0 is an empty cell."""
    groups, cells = np.broadcast_to(groups, cells.shape)[cells > 0], cells[cells > 0]
    chance = _equal_pairs(cells) / max(math.comb(len(cells), 2), 1)
    both = groups.astype(np.int64) << 32 | cells
    return Agreement(pairs=_equal_pairs(groups), equal=_equal_pairs(both), chance=chance)


#: From the likeliest scale of an outcome to the least likely. Counts are of tokens, seconds, ...
SCALES = ("marks", "fractions", "points", "words", "counts")


def scale_of(values: Floats) -> str:
    """One of ``SCALES``. Infinity stands for a word."""
    numbers = np.abs(values[np.isfinite(values)])
    if np.isinf(values).sum() >= len(numbers):
        return "words"
    if numbers.max() <= 1:
        return "fractions" if (numbers % 1).any() else "marks"
    return "counts" if np.quantile(numbers, 0.9, method="higher") > 100 else "points"
