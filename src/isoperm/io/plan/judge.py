"""Test a finished reading on its values. A doubt gets a warning, and only proof a refusal."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray
from pandas import Categorical

from isoperm.arrays import Floats
from isoperm.io.errors import listing
from isoperm.io.plan.plan import Plan
from isoperm.io.profile.evidence import CLEAR_KAPPA, LEAST_KAPPA, is_most, kappa, scale_of
from isoperm.io.profile.terms import POINTS, VALUES, names_a_result, words_of

#: This many votes prove nothing, and this many classes are never too many.
_FEW_VOTES, _FEW_CLASSES = 5, 10
#: An upper limit of kappa is so many standard errors from it.
_UPPER_LIMIT = 2


def against_votes(
    workers: Categorical, items: Categorical, labels: Categorical
) -> tuple[str, bool]:
    """Give a reason to doubt that these are votes, and whether it is sure."""
    seen, counts = labels.codes >= 0, labels.value_counts()
    own, most = (kappa(items.codes, labels.codes + 1, errors) for errors in (0, _UPPER_LIMIT))
    votes = seen.sum()
    if votes > _FEW_VOTES and is_most((counts == 1).sum(), votes) and own < LEAST_KAPPA:
        once = listing(counts.index[counts == 1], 3)
        return f"most labels occur only once ({once}), as in free text or drawings", most < 1
    if len(counts) > max(len(items.categories), _FEW_CLASSES) and own < CLEAR_KAPPA:
        return "there are more classes than items, as in free text or drawings", False
    if is_most(votes - distinct_cells(workers, items, seen), votes):
        return "most votes repeat a worker and an item, so other columns may name the items", False
    return "votes on one item agree no more than chance" if most < LEAST_KAPPA else "", False


def among_workers(names: Collection[str]) -> str:
    """Give a reason to doubt that all of these are workers, or an empty text."""
    results = [name for name in names if names_a_result(name)]
    if results and not is_most(len(results), len(names)):
        return (
            f"{listing(results, 3)} counts as a worker; if it is a result, it outvotes the others"
        )
    return ""


def distinct_cells(rows: Categorical, items: Categorical, seen: NDArray[np.bool_]) -> int:
    cells = np.sort((rows.codes.astype(np.int64) << 32 | items.codes)[seen])
    return 1 + int(np.count_nonzero(cells[1:] != cells[:-1]))


def lacks_scale(plan: Plan, outcomes: Floats) -> bool:
    """Say whether outcomes look like counts of tokens or seconds, and are not called scores."""
    words = {word for k in plan.columns("value") for word in words_of(plan.table.header[k])}
    return words.isdisjoint({*VALUES, *POINTS}) and scale_of(outcomes) == "counts"
