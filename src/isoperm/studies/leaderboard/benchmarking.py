""":func:`isoperm.benchmark`: one estimator on the published leaderboard, without the workflow."""

import sys
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from numbers import Integral
from typing import Any

import pandas as pd

from isoperm.studies.experiments.adapters import from_guess
from isoperm.studies.leaderboard import published
from isoperm.studies.leaderboard.envelope import measure, worst_means
from isoperm.studies.leaderboard.standings import BELOW_THE_FLOOR, below_the_floor
from isoperm.studies.leaderboard.sweeps import SHORTLIST_FROM, SWEEPS


def _checked_sizes(sizes: Iterable[int] | None, known: list[int]) -> list[int]:
    if sizes is None:
        return known
    if not isinstance(sizes, Iterable) or isinstance(sizes, str):
        raise TypeError(f"sizes must be a list, such as {known[:2]}; got {sizes!r}")
    sizes = list(sizes)
    if not sizes or not all(isinstance(n, Integral) and n in known for n in sizes):
        raise ValueError(f"sizes must be some of the published ones, {known}; got {sizes!r}")
    return sorted({int(n) for n in sizes})


def _needed(points: list[list[int]], sizes: list[int]) -> list[list[int]]:
    """A large size screens the worst matrices of the size before it, which must then run too."""
    needed: list[list[int]] = []
    for point in reversed(points):
        if point[0] in sizes or (needed and needed[0][0] >= SHORTLIST_FROM):
            needed.insert(0, point)
    return needed


def benchmark(
    function: Callable[..., Any], *, sizes: Iterable[int] | None = None, **options: Any
) -> pd.DataFrame:
    """Score an estimator on the published catalogue and samples, beside the published entrants.

    Parameters
    ----------
    function
        Called as ``function(means, counts, rng, **options)``, where ``means`` is NaN in the cells
        with no outcome. It returns the matrix, or the orders of the rows and of the columns from
        the lowest to the highest.
    sizes
        Some of the published n. By default all of them, which takes minutes.

    Returns
    -------
    A line for each ``estimator``, ``n`` and number of ``samples``. ``family`` is the estimator's
    worst matrix there, and ``error`` its mean squared error on fresh samples, with the
    ``standard_error``. No estimator's worst case can be below the ``floor``. ``published`` is false
    on the function's own lines, which come first.
    """
    if not callable(function):
        raise TypeError(f"benchmark takes a function, not {type(function).__name__}")
    board = published.description()
    sizes = _checked_sizes(sizes, [n for n, _ in board["parts"]["sizes"]])
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    entrant: dict[str, Any] = {"method": name, "options": {}, "oracle": False}
    entrant["function"] = from_guess(partial(function, **options))
    sweeps = [_needed(board["parts"][sweep], sizes) for sweep in SWEEPS]
    steps = [point for points in sweeps for point in points]

    def show(n: int, samples: int) -> None:
        step = steps.index([n, samples]) + 1
        print(f"{name}: n = {n}, N = {samples:,} ({step} of {len(steps)})", file=sys.stderr)

    design = board["design"] | {"shortlist": board["shortlist"], "on_point": show}
    own = pd.concat(
        measure(points=points, estimators={name: entrant}, **design)["finalists"]
        for points in filter(None, sweeps)
    )
    floors = pd.read_csv(published.FLOORS)
    if below_the_floor(own, floors):
        warnings.warn(f"{name} is {BELOW_THE_FLOOR}", stacklevel=2)
    others = pd.read_csv(published.ERRORS).replace({"estimator": {name: f"{name} (published)"}})
    table = pd.concat(
        [worst_means(own).assign(published=False), worst_means(others).assign(published=True)]
    )
    wanted = pd.DataFrame([point for point in steps if point[0] in sizes], columns=["n", "samples"])
    table = table.merge(wanted).merge(floors[["n", "samples", "floor"]])
    return table.sort_values(["published", "estimator", "n", "samples"], ignore_index=True)
