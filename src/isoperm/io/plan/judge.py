"""Test a finished reading on its values. Any doubt drops advice; only proof drops a guess."""

import numpy as np
from numpy.typing import NDArray
from pandas import Categorical

from isoperm.io.errors import listing
from isoperm.io.plan.plan import Plan
from isoperm.io.profile.evidence import CLEAR_KAPPA, LEAST_KAPPA, kappa, scale_of
from isoperm.io.profile.terms import POINTS, VALUES, words_of
from isoperm.observations import Floats


def against_votes(
    workers: Categorical, items: Categorical, labels: Categorical
) -> tuple[str, bool]:
    """A reason to doubt that these are votes, and whether it is sure. Five votes prove nothing."""
    seen, counts = labels.codes >= 0, labels.value_counts()
    own, most = (kappa(items.codes, labels.codes + 1, errors) for errors in (0, 2))
    if 2 * (counts == 1).sum() > seen.sum() > 5 and own < LEAST_KAPPA:
        once = listing(counts.index[counts == 1], 3)
        return f"most labels occur only once ({once}), as in free text or drawings", most < 1
    if len(counts) > max(len(items.categories), 10) and own < CLEAR_KAPPA:
        return "there are more classes than items, as in free text or drawings", False
    if 2 * distinct_cells(workers, items, seen) < seen.sum():
        return "most votes repeat a worker and an item, so other columns may name the items", False
    return "votes on one item agree no more than chance" * (most < LEAST_KAPPA), False


def distinct_cells(rows: Categorical, items: Categorical, seen: NDArray[np.bool_]) -> int:
    cells = np.sort((rows.codes.astype(np.int64) << 32 | items.codes)[seen])
    return 1 + int(np.count_nonzero(cells[1:] != cells[:-1]))


def lacks_scale(plan: Plan, outcomes: Floats) -> bool:
    """Whether outcomes look like counts of tokens or seconds, and are not called scores."""
    words = {word for k in plan.columns("value") for word in words_of(plan.table.header[k])}
    return words.isdisjoint({*VALUES, *POINTS}) and scale_of(outcomes) == "counts"
