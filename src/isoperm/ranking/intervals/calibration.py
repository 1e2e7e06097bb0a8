"""How much of the other rows' noise an interval for one row has to allow for.

Where rows are spread evenly, the others' errors cancel: as many pass a row upward as downward.
Where rows are tied they do not, and each difference needs its whole variance. The share between
these two is found by simulation, from the most tied effects that explain the estimates.
"""

import numpy as np

from isoperm.metrics import Floats
from isoperm.ranking.intervals.tiers import most_tied

_MOST_ROWS = 150
_DRAWN_ROWS = 6000
#: With this few rows, or outcomes for each, ties cannot be told from a spread.
_FEW_ROWS = 8
_FEW_OUTCOMES = 5
#: The simulation takes its prior and its variances as known, so its share is raised by this factor.
#: These constants were chosen on the families of the coverage study, with other seeds.
_CAUTION = 1.35


def others_share(
    estimates: Floats,
    variances: Floats,
    *,
    outcomes: float,
    critical: float,
    miss: float,
    rng: np.random.Generator,
) -> float:
    """The least s for which margins of ``critical * sqrt(own + s * other's)`` miss that often.

    ``outcomes`` is the number of them that a typical row has.
    """
    total = len(estimates)
    if total <= _FEW_ROWS:
        return 1.0
    order = np.lexsort((variances, estimates.round(9)))  # so that names cannot matter
    if total > _MOST_ROWS:
        order = order[np.sort(rng.choice(total, _MOST_ROWS, replace=False))]
    estimates, variances, size = estimates[order], variances[order], len(order)
    truth = most_tied(estimates, variances).draws(_DRAWN_ROWS // size, rng)
    drawn = truth + variances**0.5 * rng.standard_normal(truth.shape)
    above = np.lexsort((rng.random(truth.shape), -truth)).argsort(axis=1)
    # A row is missed if more rows seem surely above it than are, or likewise below.
    side = np.where((-drawn).argsort(axis=1).argsort(axis=1) > above, 1, -1)
    allowed = np.where(side > 0, above, size - 1 - above)
    signed = side * drawn / critical
    sure_until = side[:, :, None] / critical * drawn[:, None, :]  # built in place, from the gaps
    sure_until -= signed[:, :, None]
    np.square(np.maximum(sure_until, 0, out=sure_until), out=sure_until)
    sure_until -= variances[:, None]
    sure_until /= variances
    sure_until.sort()
    needed = np.take_along_axis(sure_until, size - 1 - allowed[:, :, None], axis=2)
    share = float(np.clip(np.quantile(needed, 1 - miss), 0, 1))
    doubt = min(max((_FEW_ROWS / total) ** 2, (_FEW_OUTCOMES / max(outcomes, 1)) ** 1.5), 1)
    return _CAUTION * (share + (1 - share) * doubt)
