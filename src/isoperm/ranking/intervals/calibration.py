"""How much of the other rows' noise an interval for one row has to allow for.

Where rows are spread evenly, the others' errors cancel: as many pass a row upward as downward.
Where rows are tied they do not, and each difference needs its whole variance. The share between
these two is found by simulation, from the most tied effects that explain the estimates.
"""

import numpy as np

from isoperm.metrics import Floats

_MOST_ROWS = 150
_DRAWN_ROWS = 6000
_EM_STEPS = 300
#: With this few rows, ties cannot be told from a spread, and the whole variance counts.
_FEW_ROWS = 6


def _plausible_effects(
    estimates: Floats, deviations: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Posterior draws under the nonparametric maximum likelihood prior, a line for each."""
    likelihood = np.exp(-0.5 * ((estimates[:, None] - estimates) / deviations[:, None]) ** 2)
    prior = np.ones(len(estimates))
    for _ in range(_EM_STEPS):
        prior = np.maximum(prior * ((1 / (likelihood @ prior)) @ likelihood), 1e-100)
    cumulative = np.cumsum(likelihood * prior, axis=1)
    chance = rng.random((count, len(estimates), 1)) * cumulative[:, -1:]
    return estimates[(chance > cumulative[:, :-1]).sum(axis=2)]


def others_share(
    estimates: Floats, variances: Floats, *, critical: float, miss: float, rng: np.random.Generator
) -> float:
    """The least s for which margins of ``critical * sqrt(own + s * other's)`` miss that often."""
    total = len(estimates)
    if total <= _FEW_ROWS:
        return 1.0
    order = np.lexsort((variances, estimates.round(9)))  # so that names cannot matter
    if total > _MOST_ROWS:
        order = order[np.sort(rng.choice(total, _MOST_ROWS, replace=False))]
    estimates, variances, size = estimates[order], variances[order], len(order)
    truth = _plausible_effects(estimates, variances**0.5, _DRAWN_ROWS // size, rng)
    drawn = truth + variances**0.5 * rng.standard_normal(truth.shape)
    above = np.lexsort((rng.random(truth.shape), -truth)).argsort(axis=1)
    # A row is missed if more rows seem surely above it than are, or likewise below.
    side = np.where((-drawn).argsort(axis=1).argsort(axis=1) > above, 1, -1)
    allowed = np.where(side > 0, above, size - 1 - above)
    gaps = side[:, :, None] * (drawn[:, None, :] - drawn[:, :, None])
    sure_until = np.where(gaps > 0, ((gaps / critical) ** 2 - variances[:, None]) / variances, -1)
    needed = np.take_along_axis(np.sort(sure_until), size - 1 - allowed[:, :, None], axis=2)
    share = float(np.clip(np.quantile(needed, 1 - miss), 0, 1))
    return share + (1 - share) * _FEW_ROWS / total
