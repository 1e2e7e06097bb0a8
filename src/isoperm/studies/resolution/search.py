"""Two searches on a logarithmic scale."""

from collections.abc import Callable
from typing import Any

import numpy as np

from isoperm.metrics import Floats


def largest(holds: Callable[[Floats], Any], low: Any, high: Any, steps: int) -> Floats:
    """The largest value up to ``high`` at which a falling condition holds, by bisection."""
    low = np.where(holds(high), high, low)
    for _ in range(steps):
        middle = np.sqrt(low * high)
        passed = holds(middle)
        low, high = np.where(passed, middle, low), np.where(passed, high, middle)
    return low


def peak(
    values: Callable[[Floats], Floats], low: float, high: float, points: int, rounds: int
) -> float:
    """Where ``values`` is highest: on a grid, and then on finer grids around the best point."""
    best, found = -np.inf, high
    for _ in range(rounds):
        grid = np.geomspace(low, high, points)
        tried = values(grid)
        place = int(tried.argmax())
        best, found = max((best, found), (tried[place], grid[place]))
        low, high = grid[max(place - 1, 0)], grid[min(place + 1, points - 1)]
    return float(found)
