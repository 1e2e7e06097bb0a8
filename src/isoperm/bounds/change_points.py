"""Put a floor under the Frobenius risk with a prior of change points. It is ours.

Told all else, an estimator must place one step in each of 2 (n - k) lines of k cells. Those
posteriors are exact sums, so only their mean variance needs Monte Carlo. docs/floors.md
derives the bound.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from isoperm.arrays import Floats
from isoperm.bounds.assouad import Shape
from isoperm.bounds.divergences import draw_cells, is_gaussian, log_ratio
from isoperm.simulate.hard_families import change_points, place_chances

_CELLS_AT_A_TIME, _CELLS_IN_ALL = 2**18, 2**25


class Prior(NamedTuple):
    #: These are k / n, and the distance D between the two values.
    share: float
    jump: float


def tuned(shape: Shape, size: float, noise: str) -> Prior:
    """Balance three losses: the share k / n of lines with no step, coarse cells, and the ends.

    With the signal z = rate k D^2 those are about k / n, z / (4 k) and 1 / z. A rectangle gets the
    prior of its shorter side.
    """
    n = min(shape)
    # Gaussian noise has four times the variance, so four outcomes are worth one.
    rate = size / math.prod(shape) / (4 if is_gaussian(noise) else 1)
    coarse = min(rate, 1)  # below one outcome a cell, D itself is what must stay small
    signal = (4 * coarse * n) ** (1 / 3)
    width = min(max(round(math.sqrt(signal * n / (4 * coarse))), 1), max(n // 2, 1))
    return Prior(width / n, min(math.sqrt(signal / (rate * width)), 0.9))


def chances_of_high(counts: Floats, sums: Floats, jump: float, noise: str) -> Floats:
    """Compute the posterior chance that each cell of each line is past the line's change point."""
    ratios = log_ratio(0.5 + jump / 2, 0.5 - jump / 2, counts, sums, noise)
    # Against a line that is all high, each low cell takes its ratio away.
    logs = np.log(place_chances(ratios.shape[1])) - np.pad(ratios, ((0, 0), (1, 0))).cumsum(axis=1)
    below = np.exp(logs - logs.max(axis=1, keepdims=True)).cumsum(axis=1)
    return below[:, :-1] / below[:, -1:]


def bayes_risk(
    shape: Shape,
    size: float,
    noise: str,
    lines: int,
    rng: np.random.Generator,
    known_columns: bool = False,
) -> tuple[float, float]:
    """Bound the mean of F over the tuned prior from below, and give the standard error.

    With ``known_columns`` the columns' steps are in order, and only the rows' are counted.
    """
    (share, jump), cells = tuned(shape, size, noise), math.prod(shape)
    stepping: Counter[int] = Counter()
    for count, length in [shape] if known_columns else [shape, shape[::-1]]:
        stepping[round(share * length)] += count - round(share * count)
    risk = variance = 0.0
    for width, count in stepping.items():
        drawn, losses = min(lines, max(_CELLS_IN_ALL // width, 100)), []
        for part in np.array_split(np.arange(drawn), -(-drawn * width // _CELLS_AT_A_TIME)):
            places = rng.choice(width + 1, (len(part), 1), p=place_chances(width))
            means = 0.5 + jump * ((np.arange(width) >= places) - 0.5)
            high = chances_of_high(*draw_cells(means, size / cells, noise, rng), jump, noise)
            losses.append(count / cells * jump**2 * (high * (1 - high)).sum(axis=1))
        risk += float(np.concatenate(losses).mean())
        variance += float(np.concatenate(losses).var()) / drawn
    return risk, math.sqrt(variance)


def draw_matrix(
    shape: Shape,
    rng: np.random.Generator,
    size: float,
    noise: str,
    share: float | None = None,
    jump: float | None = None,
) -> Floats:
    """Draw from the prior and sort. A ``share`` or a ``jump`` that is not given is tuned."""
    best_share, best_jump = tuned(shape, size, noise)
    share = best_share if share is None else share
    return change_points(shape, rng, share, best_jump if jump is None else jump)
