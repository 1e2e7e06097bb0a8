"""How much of the other rows' noise an interval for one row has to allow for.

Where rows are spread evenly, the others' errors cancel: as many pass a row upward as downward.
Where rows are tied they do not, and each difference needs its whole variance. The share between
these two is found by simulation, from the most tied effects that explain the estimates.
"""

import numpy as np

from isoperm.metrics import Floats

_MOST_ROWS = 150
_DRAWN_ROWS = 6000
_EM_STEPS = 20
_MOST_TIERS = 6
#: In nats: what one more tier must gain, and what a prior with closer ties may lose.
TIER_COST = 3.0
BENEFIT_OF_DOUBT = 1.5
#: With this few rows, or outcomes for each, ties cannot be told from a spread.
_FEW_ROWS = 8
_FEW_OUTCOMES = 5
#: The simulation takes its prior and its variances as known, so its share is raised by this factor.
#: These constants were chosen on the families of the coverage study, with other seeds.
_CAUTION = 1.35


def _tiers(
    estimates: Floats, variances: Floats, spreads: Floats, count: int
) -> tuple[Floats, Floats, Floats]:
    """Fit ``count`` normal tiers to the sorted estimates, for each variance within a tier.

    Returns the log likelihoods, the tiers' centres, and each row's chance of each tier.
    """
    total = (spreads[:, None] + variances)[:, :, None]
    start = np.quantile(estimates, (np.arange(count) + 0.5) / count)
    centres, sizes = np.tile(start, (len(spreads), 1, 1)), np.full(count, 1 / count)
    for _ in range(_EM_STEPS):
        joint = sizes * np.exp(-0.5 * (estimates[:, None] - centres) ** 2 / total) + 1e-100
        density = joint.sum(axis=2, keepdims=True)
        chances = joint / density
        sizes, pull = chances.mean(axis=1, keepdims=True), chances / total
        centres = (estimates @ pull / pull.sum(axis=1))[:, None]
    return np.log(density / np.sqrt(total)).sum(axis=(1, 2)), centres[:, 0], chances


def _plausible_effects(
    estimates: Floats, variances: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Posterior draws, a line for each, under the most tied prior that fits nearly best."""
    least = np.median(variances) / 4
    spreads = np.append(0, np.geomspace(least, max(estimates.var(), least), 11))
    fits = [_tiers(estimates, variances, spreads=spreads, count=k + 1) for k in range(_MOST_TIERS)]
    merits = np.array([fit[0] - TIER_COST * k for k, fit in enumerate(fits)])
    chosen = np.argmax(merits.max(axis=0) >= merits.max() - BENEFIT_OF_DOUBT)
    _, centres, chances = (part[chosen] for part in fits[merits[:, chosen].argmax()])
    drawn = rng.random((count, len(estimates), 1)) > np.cumsum(chances, axis=1)[:, :-1]
    centre, trust = centres[drawn.sum(axis=2)], spreads[chosen] / (spreads[chosen] + variances)
    noise = np.sqrt(trust * variances) * rng.standard_normal(centre.shape)
    return centre + trust * (estimates - centre) + noise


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
    truth = _plausible_effects(estimates, variances, count=_DRAWN_ROWS // size, rng=rng)
    drawn = truth + variances**0.5 * rng.standard_normal(truth.shape)
    above = np.lexsort((rng.random(truth.shape), -truth)).argsort(axis=1)
    # A row is missed if more rows seem surely above it than are, or likewise below.
    side = np.where((-drawn).argsort(axis=1).argsort(axis=1) > above, 1, -1)
    allowed = np.where(side > 0, above, size - 1 - above)
    gaps = side[:, :, None] * (drawn[:, None, :] - drawn[:, :, None])
    sure_until = np.where(gaps > 0, ((gaps / critical) ** 2 - variances[:, None]) / variances, -1)
    needed = np.take_along_axis(np.sort(sure_until), size - 1 - allowed[:, :, None], axis=2)
    share = float(np.clip(np.quantile(needed, 1 - miss), 0, 1))
    doubt = min(max((_FEW_ROWS / total) ** 2, (_FEW_OUTCOMES / max(outcomes, 1)) ** 1.5), 1)
    return _CAUTION * (share + (1 - share) * doubt)
