"""Find rows that are ranked above others with a higher total on the very same columns."""

import numpy as np
import pandas as pd

from isoperm.metrics import kendall_distance
from isoperm.observations import Observations


def _complete_rows(observations: Observations) -> pd.Index:
    """Find the rows that met every column, or every opponent, the usual number of times."""
    cells = observations.cells
    usual = cells.counts == np.median(cells.counts)
    met = np.bincount(cells.rows[usual], minlength=cells.shape[0])
    return observations.row_labels[met == cells.shape[1] - observations.comparisons]


def inversion_note(observations: Observations, ranking: pd.DataFrame) -> str | None:
    """Count the pairs ranked against their means, and name the starkest. None without any."""
    rows = ranking[ranking["name"].isin(_complete_rows(observations))]
    if len(rows) < 2:
        return None
    spread = np.ptp(rows["mean"]) or 1.0
    levels = ((rows["mean"] - rows["mean"].min()) / spread).round(9).to_numpy()
    ranks = rows["rank"].to_numpy()
    by_rank = np.lexsort((-levels, ranks))
    if (np.diff(levels[by_rank]) <= 0).all():
        return None
    pairs = len(rows) * (len(rows) - 1) // 2
    count = pairs * kendall_distance(by_rank, np.lexsort((ranks, -levels)))
    levels = levels[by_rank]
    lower = int(np.argmax(levels - np.minimum.accumulate(levels)))
    above, below = rows.iloc[by_rank[np.argmin(levels[:lower])]], rows.iloc[by_rank[lower]]
    same = "opponents" if observations.comparisons else "columns"
    return (
        f"in {count:,.0f} of {pairs:,} pairs with the same {same}, the"
        f" lower mean is ranked higher; at most, {above['name']!r} (mean {above['mean']:.3g}) is"
        f" above {below['name']!r} ({below['mean']:.3g}). A score gives more weight to the {same}"
        " that tell the rows apart. To grade by means, give --method borda"
    )
