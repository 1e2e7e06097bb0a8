"""Searches on a logarithmic scale."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from isoperm.arrays import Floats


def largest(holds: Callable[[Floats], Any], low: Any, high: Any, steps: int) -> Floats:
    """Find the largest value up to ``high`` at which a falling condition holds, by bisection."""
    low = np.where(holds(high), high, low)
    for _ in range(steps):
        middle = np.sqrt(low * high)
        passed = holds(middle)
        low, high = np.where(passed, middle, low), np.where(passed, high, middle)
    return low


def peak(
    values: Callable[[Floats], Floats], low: float, high: float, points: int, rounds: int
) -> float:
    """Find where ``values`` is highest: on a grid, then on finer grids around the best point."""
    best, found = -np.inf, high
    for _ in range(rounds):
        grid = np.geomspace(low, high, points)
        tried = values(grid)
        place = int(tried.argmax())
        best, found = max((best, found), (tried[place], grid[place]))
        low, high = grid[max(place - 1, 0)], grid[min(place + 1, points - 1)]
    return float(found)


def overtakes(sizes: Any, errors: Any, rival: Any) -> float:
    """Find the n from which the errors stay below the rival's, if that is within the sizes.

    It is interpolated, unless the error has dropped to 0.
    """
    sizes, ratios = np.asarray(sizes, np.float64), np.asarray(errors) / np.asarray(rival)
    behind = np.flatnonzero(ratios >= 1)
    if not len(behind) or behind[-1] == len(ratios) - 1:
        return math.nan
    around = [behind[-1] + 1, behind[-1]]
    if not ratios[around[0]]:
        return float(sizes[around[0]])
    return math.exp(np.interp(0, np.log(ratios[around]), np.log(sizes[around])))
