"""The values judge a finished reading. What a flag names is never refused for its look.

Advice is held to more than the user's own command: it is not offered if there is any doubt.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from isoperm.io.errors import listing
from isoperm.io.profile.evidence import agreement

#: Among fewer votes than this, it may be chance that most differ.
_FEW_VOTES = 6
#: Votes that agree less than this, by Fleiss' kappa, do not follow their items.
_LEAST_KAPPA = 0.05


class Objection(NamedTuple):
    cause: str
    #: Whether the reading cannot be right. Otherwise it is only in doubt.
    decisive: bool = False


def against_votes(items: pd.Categorical, labels: pd.Categorical) -> Objection | None:
    """Workers share one small vocabulary, and votes on one item agree more than chance."""
    counts = np.bincount(labels.codes[labels.codes >= 0], minlength=len(labels.categories))
    found = agreement(items.codes, labels.codes + 1)
    mostly_once = 2 * np.count_nonzero(counts == 1) > counts.sum() >= _FEW_VOTES
    if mostly_once and found.kappa() < _LEAST_KAPPA:
        cause = f"most labels occur only once ({listing(labels.categories[counts == 1], 3)})"
        return Objection(f"{cause}, as in free text or drawings", decisive=found.pairs > 0)
    if not found.equal and found.expected >= _FEW_VOTES:
        return Objection("no two votes on an item agree", decisive=True)
    if found.kappa(2) < _LEAST_KAPPA:
        return Objection("votes on one item agree no more than chance")
    return None
