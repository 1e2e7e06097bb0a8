"""How much of another row's estimate may be luck, when a row is compared with it.

Where rows are spread evenly their errors cancel: as many pass a row upward as downward. Where
they are tied, or at an end of the table, the first owe their places to luck (the winner's curse).
The constants were chosen on the families of the coverage study, with other seeds.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from isoperm.metrics import Floats, Order
from isoperm.ranking.intervals.tiers import most_tied

#: Rows within this many of a row's standard errors are its neighbours, and may be tied with it.
_REACH = 3.0
#: A quantile's variance, over that of a large sample from one normal law.
_CAUTION = 1.5
#: A row may belong to any tier that has this posterior probability.
_PLAUSIBLE = 0.1
#: Tiers are sought among more than the first of these many rows, and fitted to at most the second.
_FEW_ROWS, _MOST_ROWS = 8, 500


@dataclass(frozen=True)
class Luck:
    """What to take off a row's effect before it counts as better, or add before it is worse."""

    effects: Floats
    good: Floats
    bad: Floats
    #: The share of each row's variance that is left in doubt.
    share: Floats


def apart(effects: Floats, groups: Order) -> tuple[Floats, float]:
    """Keys that sort by group and then by effect, and a distance that spans just one group."""
    span = float(np.ptp(effects)) + 1
    return effects + 3 * span * groups, span


def among_neighbours(effects: Floats, variances: Floats, groups: Order) -> Luck:
    """Each row's luck if it is tied with its neighbours: the order statistic of its place."""
    keys, span = apart(effects, groups)
    order, errors = np.argsort(keys), np.sqrt(variances)
    reach, equal = np.minimum(_REACH * errors, span), np.minimum(1e-6 * errors, span)
    first, below, above, last = (
        np.searchsorted(keys[order], keys + shift, side="left" if left else "right")
        for shift, left in ((-reach, True), (-equal, True), (equal, False), (reach, False))
    )
    place = ((below + above) / 2 - first + 1 / 8) / (last - first + 1 / 4)  # Blom's positions
    luck = ndtri(place)
    # The errors of precise neighbours are too small to cancel that of a noisy row.
    totals = np.append(0, errors[order].cumsum())
    count = np.clip((totals[last] - totals[first]) / errors, 1, last - first)
    share = _CAUTION * 2 * np.pi * place * (1 - place) * np.exp(luck**2) / (count + 1)
    good, bad = (errors * np.maximum(sign * luck, 0) for sign in (1, -1))
    return Luck(effects, good=good, bad=bad, share=np.minimum(share, 1))


def within_tiers(effects: Floats, variances: Floats, groups: Order) -> Luck:
    """Each row's luck as its distance to the farthest plausible tier, in the largest group.

    Between two tiers a row has neighbours on both sides, though luck put it there.
    """
    good, bad, share = np.zeros((3, len(effects)))
    rows = np.flatnonzero(groups == np.bincount(groups).argmax())
    if len(rows) > _FEW_ROWS:
        rows = rows[np.lexsort((variances[rows], effects[rows].round(9)))]  # not by their names
        some = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_ROWS)).round().astype(int)]
        tiers = most_tied(effects[some], variances[some])
        tiers = replace(tiers, estimates=effects[rows], variances=variances[rows])
        luck = np.where(tiers.chances() >= _PLAUSIBLE, effects[rows] - tiers.means(), 0)
        most = _REACH * np.sqrt(variances[rows])
        good[rows], bad[rows] = (np.clip((sign * luck).max(axis=0), 0, most) for sign in (1, -1))
    return Luck(effects, good=good, bad=bad, share=share)
