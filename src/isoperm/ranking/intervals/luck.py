"""Estimate how much of a row's effect may be luck, given its place among the others.

Where rows are spread evenly their errors cancel: as many pass a row upward as downward. Where
they are tied, or at an end of the table, the first owe their places to luck (the winner's curse).
The constants were chosen on the families of the coverage study, with other seeds.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from isoperm.arrays import Floats, Order
from isoperm.ranking.intervals.tiers import most_tied

#: Rows within this many of a row's standard errors are its neighbours, and may be tied with it.
#: Sixteen tied rows span about 3.5.
_REACH = 4.0
#: Rows within this many standard errors have equal estimates, but for rounding.
_EQUAL = 1e-6
#: A row may belong to any tier that has this posterior probability.
_PLAUSIBLE = 0.1
#: A row is never moved by more than this many of its standard errors to reach a tier.
_FARTHEST_TIER = 3.0
#: Tiers are sought only among more rows than the first number, and fitted to at most the second.
_FEW_ROWS, _MOST_ROWS = 8, 500


def apart(effects: Floats, groups: Order) -> tuple[Floats, float]:
    """Make keys that sort by group and then by effect, and a distance that spans one group."""
    span = float(np.ptp(effects)) + 1
    return effects + 3 * span * groups, span


def _neighbours(effects: Floats, variances: Floats, groups: Order) -> tuple[Floats, Floats]:
    """Count each row's neighbours below it and above it. An equal one counts half in each."""
    keys, span = apart(effects, groups)
    ordered, errors = np.sort(keys), np.sqrt(variances)
    reach, equal = np.minimum(_REACH * errors, span), np.minimum(_EQUAL * errors, span)
    first, first_equal = (np.searchsorted(ordered, keys - by, "left") for by in (reach, equal))
    end, end_equal = (np.searchsorted(ordered, keys + by, "right") for by in (reach, equal))
    place = (first_equal + end_equal - 1) / 2
    return place - first, end - 1 - place


def _expected_luck(*, behind: Floats, ahead: Floats) -> Floats:
    """Give the mean error of a row among ties, in its standard errors.

    This is Blom's normal order statistic. The test is two-sided, which already allows for coming
    first of two. So one of the rows ``behind`` is left out of the count.
    """
    behind = np.maximum(behind - 1, 0)
    return np.maximum(ndtri((behind + 5 / 8) / (behind + ahead + 5 / 4)), 0)


def critical_values(effects: Floats, variances: Floats, groups: Order, *, miss: float) -> Floats:
    """Give the standard errors by which each row must lead, and trail, as two lines.

    It is the usual two-sided value, plus the luck that would give the row its place if it were
    tied with its neighbours. Among m neighbours, only a share 1 / sqrt(m) of the other row's
    variance counts, since their errors partly cancel. Two rows alone get the usual test.
    """
    below, above = _neighbours(effects, variances, groups)
    share = 1 / np.sqrt(np.maximum(below + above, 1))
    good, bad = _expected_luck(behind=below, ahead=above), _expected_luck(behind=above, ahead=below)
    usual = -ndtri(miss / 2) * np.sqrt(1 + share)
    return (usual + np.array([good, bad])) / np.sqrt(2)  # a difference has two rows' variances


def within_tiers(effects: Floats, variances: Floats, groups: Order) -> tuple[Floats, Floats]:
    """Measure each row's good and bad luck.

    These are its distances to the farthest plausible tiers on each side. Between two tiers a row
    has neighbours on both sides, though luck put it there. Tiers are fitted to the largest group
    only.
    """
    good, bad = np.zeros((2, len(effects)))
    rows = np.flatnonzero(groups == np.bincount(groups).argmax())
    if len(rows) > _FEW_ROWS:
        rows = rows[np.lexsort((variances[rows], effects[rows].round(9)))]  # not by their names
        some = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_ROWS)).round().astype(int)]
        tiers = most_tied(effects[some], variances[some])
        tiers = replace(tiers, estimates=effects[rows], variances=variances[rows])
        luck = np.where(tiers.chances() >= _PLAUSIBLE, effects[rows] - tiers.means(), 0)
        most = _FARTHEST_TIER * np.sqrt(variances[rows])
        good[rows], bad[rows] = (np.clip((sign * luck).max(axis=0), 0, most) for sign in (1, -1))
    return good, bad
