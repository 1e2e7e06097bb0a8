"""The values judge a finished reading. Advice is dropped on any doubt, and a guess on proof."""

import numpy as np
import pandas as pd

from isoperm.io.errors import listing
from isoperm.io.plan.plan import Plan
from isoperm.io.profile.evidence import LEAST_KAPPA, kappa, scale_of
from isoperm.io.profile.terms import POINTS, VALUES, words_of
from isoperm.observations import Floats


def against_votes(items: pd.Categorical, labels: pd.Categorical) -> tuple[str, bool]:
    """Why these may be no votes, and whether that is sure. Among five, it could all be chance."""
    counts = np.bincount(labels.codes + 1, minlength=len(labels.categories) + 1)[1:]
    own, most = (kappa(items.codes, labels.codes + 1, errors) for errors in (0, 2))
    if 2 * np.count_nonzero(counts == 1) > counts.sum() > 5 and own < LEAST_KAPPA:
        once = listing(labels.categories[counts == 1], 3)
        return f"most labels occur only once ({once}), as in free text or drawings", most < 1
    return "votes on one item agree no more than chance" * (most < LEAST_KAPPA), False


def lacks_scale(plan: Plan, outcomes: Floats) -> bool:
    """Whether outcomes look like counts of tokens or seconds, and are not called scores."""
    words = {word for k in plan.columns("value") for word in words_of(plan.table.header[k])}
    return scale_of(outcomes) == "counts" and words.isdisjoint({*VALUES, *POINTS})
