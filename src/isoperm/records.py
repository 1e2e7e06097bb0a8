"""Outcomes one by one, before they are added up: what files hold and cross-validation splits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isoperm.observations import Floats, Observations


@dataclass(frozen=True)
class Records:
    """Rows and columns, or for ``comparisons`` left and right. A NaN value is unobserved."""

    first: pd.Categorical
    second: pd.Categorical
    values: Floats
    weights: Floats | None = None
    comparisons: bool = False
    #: What the user calls the rows and the columns.
    names: tuple[str, str] = ("rows", "columns")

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
        """The row and the column of each chosen record."""
        sides = (observations.row_labels, self.first), (observations.column_labels, self.second)
        return [labels.get_indexer(side.categories)[side.codes[chosen]] for labels, side in sides]
