"""A floor under the Frobenius risk from a prior of change points. It is ours.

Told all else, an estimator must place one step in each of 2 (n - k) lines of k cells. Those
posteriors are exact sums, so only their mean variance needs Monte Carlo. docs/floors.md
derives the bound.
"""

import math
from typing import NamedTuple

import numpy as np

from isoperm.bounds.assouad import Shape
from isoperm.bounds.divergences import Floats, draw_cells, log_ratio
from isoperm.simulate.hard_families import change_points, place_chances

_CELLS_AT_A_TIME = 2**18


class Prior(NamedTuple):
    #: k, and the distance D between the two values.
    width: int
    jump: float


def tuned(n: int, size: float) -> Prior:
    """Balance three losses: the share k / n of lines with no step, coarse cells, and the ends.

    With the signal z = rate k D^2 those are about k / n, z / (4 k) and 1 / z.
    """
    rate = size / n**2
    coarse = min(rate, 1)  # below one outcome a cell, D itself is what must stay small
    signal = (4 * coarse * n) ** (1 / 3)
    width = min(max(round(math.sqrt(signal * n / (4 * coarse))), 1), max(n // 2, 1))
    return Prior(width, min(math.sqrt(signal / (rate * width)), 0.9))


def chances_of_high(counts: Floats, sums: Floats, jump: float, noise: str) -> Floats:
    """The posterior chance that each cell of each line is past the line's change point."""
    ratios = log_ratio(0.5 + jump / 2, 0.5 - jump / 2, counts, sums, noise)
    # Against a line that is all high, each low cell takes its ratio away.
    logs = np.log(place_chances(ratios.shape[1])) - np.pad(ratios, ((0, 0), (1, 0))).cumsum(axis=1)
    below = np.exp(logs - logs.max(axis=1, keepdims=True)).cumsum(axis=1)
    return below[:, :-1] / below[:, -1:]


def bayes_risk(
    n: int, size: float, noise: str, lines: int, rng: np.random.Generator
) -> tuple[float, float]:
    """The least mean F over the tuned prior from Poi(``size``) outcomes, and its standard error."""
    width, jump = tuned(n, size)
    variances = []
    for part in np.array_split(np.arange(lines), -(-lines * width // _CELLS_AT_A_TIME)):
        places = rng.choice(width + 1, (len(part), 1), p=place_chances(width))
        means = 0.5 + jump * ((np.arange(width) >= places) - 0.5)
        high = chances_of_high(*draw_cells(means, size / n**2, noise, rng), jump, noise)
        variances.append(jump**2 * (high * (1 - high)).sum(axis=1))
    risks = 2 * (n - width) / n**2 * np.concatenate(variances)
    return float(risks.mean()), float(risks.std() / math.sqrt(lines))


def draw_matrix(shape: Shape, rng: np.random.Generator, size: float, noise: str) -> Floats:
    """From the tuned prior, sorted. Another shape gets that of its shorter side."""
    n = min(shape)
    width, jump = tuned(n, size * n**2 / math.prod(shape))
    return change_points(shape, rng, share=width / n, jump=jump)
