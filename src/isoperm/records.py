"""Records are single outcomes, before they are added up. Files hold them, and folds split them."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import union_categoricals

from isoperm.arrays import Floats
from isoperm.observations import Observations


@dataclass(frozen=True)
class Records:
    """Each record has a row and a column or, for ``comparisons``, a left and a right side.

    A NaN value is unobserved.
    """

    first: pd.Categorical
    second: pd.Categorical
    values: Floats
    weights: Floats | None = None
    comparisons: bool = False
    #: What the user calls the rows and the columns.
    names: tuple[str, str] = ("rows", "columns")
    #: Each column's true class, where the values mark raw labels.
    classes: Mapping[Hashable, Hashable] | None = None

    def observations(self, without: NDArray[np.intp] | None = None) -> Observations:
        """Add the records up. Those left out keep their labels."""
        values = self.values
        if without is not None:
            values = values.copy()
            values[without] = np.nan
        build = Observations.from_comparisons if self.comparisons else Observations.from_records
        return build(self.first, self.second, values, self.weights)

    def positions(
        self, observations: Observations, chosen: NDArray[np.intp]
    ) -> list[NDArray[np.intp]]:
        """Find the row and the column of each chosen record."""
        sides = (observations.row_labels, self.first), (observations.column_labels, self.second)
        return [labels.get_indexer(side.categories)[side.codes[chosen]] for labels, side in sides]


def joined_labels(parts: Sequence[pd.Categorical]) -> pd.Categorical:
    return parts[0] if len(parts) == 1 else union_categoricals(parts)


def concatenated(parts: Sequence[Records]) -> Records:
    """Join the records of several files, as if they were one. Without weights, each counts once."""
    if len(parts) == 1:
        return parts[0]
    weights = None
    if any(part.weights is not None for part in parts):
        each = [np.ones(len(p.values)) if p.weights is None else p.weights for p in parts]
        weights = np.concatenate(each)
    return replace(
        parts[0],
        first=joined_labels([part.first for part in parts]),
        second=joined_labels([part.second for part in parts]),
        values=np.concatenate([part.values for part in parts]),
        weights=weights,
    )
