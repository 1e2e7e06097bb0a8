"""Fit the most tied distribution of the rows' effects that explains their estimates.

The candidates are mixtures of normal tiers with one variance within a tier. All of them are fitted
side by side, by variational EM.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from isoperm.arrays import Floats

_EM_STEPS = 20
_MOST_TIERS = 6
_SPREADS = 11
#: One more tier must gain this many nats. A prior with closer ties may lose the next number.
TIER_COST = 3.0
BENEFIT_OF_DOUBT = 1.5


@dataclass(frozen=True)
class Posterior:
    """A prior, with a line for each tier, and the rows' estimates, with a column for each."""

    sizes: Floats
    centres: Floats
    #: The variance within a tier.
    spread: float
    estimates: Floats
    variances: Floats

    def chances(self) -> Floats:
        costs = (self.estimates - self.centres) ** 2 / (2 * (self.spread + self.variances))
        return softmax(np.log(self.sizes) - costs, axis=0)

    def means(self) -> Floats:
        """Give the posterior mean of each row's effect, given that it is in each tier."""
        trust = self.spread / (self.spread + self.variances)
        return self.centres + trust * (self.estimates - self.centres)

    def mean(self) -> Floats:
        return (self.chances() * self.means()).sum(axis=0)


def most_tied(
    estimates: Floats, variances: Floats, coupling: tuple[Floats, Floats] | None = None
) -> Posterior:
    """Fit several priors, and give the posterior under the most tied of the nearly best.

    With ``coupling = (start, links)``, each estimate takes the others' effects to be at ``start``.
    When those move, it moves by its variance times ``links @ moves``.
    """
    least = np.median(variances) / 4
    spreads = np.append(0, np.geomspace(least, max(estimates.var(), least), _SPREADS))
    # The axes are the tiers of all mixtures, one mixture after another; the spreads; and the rows.
    counts = np.arange(1, _MOST_TIERS + 1)
    mixture = np.repeat(counts - 1, counts)
    ends = counts.cumsum()
    in_mixture = 1.0 * np.equal.outer(counts - 1, mixture)

    def over_tiers(values: Floats) -> Floats:
        return (in_mixture @ values.reshape(len(mixture), -1)).reshape(-1, *values.shape[1:])

    places = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    centres = np.quantile(estimates, places)[:, None, None]
    sizes = 1 / counts[mixture, None, None]
    precision = 1 / (spreads[:, None] + variances)
    trust = spreads[:, None] * precision
    field = moves = np.zeros((len(counts), *trust.shape))
    for _ in range(_EM_STEPS):
        used, moved = field, estimates + variances * field
        gaps = moved[mixture] - centres
        costs = gaps * gaps * (precision / 2)
        nearest = np.array([costs[end - k : end].min(axis=0) for k, end in enumerate(ends, 1)])
        chances = sizes * np.exp(np.maximum(nearest[mixture] - costs, -230))
        density = over_tiers(chances)
        chances /= density[mixture]
        gaps *= chances
        if coupling:
            moves = moved - (1 - trust) * over_tiers(gaps) - coupling[0]
            field = moves @ coupling[1]
        sizes = chances.mean(axis=2, keepdims=True) + 1e-100
        weight = np.vecdot(chances, precision) + 1e-200
        centres = centres + (np.vecdot(gaps, precision) / weight)[:, :, None]

    merits = (np.log(density) - nearest + np.log(precision) / 2).sum(axis=2)
    merits -= TIER_COST * counts[:, None]
    if coupling:
        start, links = coupling
        merits += ((moved - start) ** 2 / variances / 2 + (field / 2 - used) * moves).sum(axis=2)
        # The bound takes the rows as independent. For one tier, this makes it exact.
        for number, root in enumerate(np.sqrt(trust * variances)):
            joint = np.eye(len(root)) - links * np.outer(root, root)
            merits[:, number] -= np.linalg.slogdet(joint)[1] / 2
    spread = np.argmax(merits.max(axis=0) >= merits.max() - BENEFIT_OF_DOUBT)
    best = merits[:, spread].argmax()
    return Posterior(
        sizes=sizes[mixture == best, spread],
        centres=centres[mixture == best, spread],
        spread=spreads[spread],
        estimates=moved[best, spread],
        variances=variances,
    )
