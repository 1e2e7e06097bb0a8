""":func:`isoperm.benchmark` puts an estimator on the leaderboards, without the workflow."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from numbers import Integral
from typing import Any

import pandas as pd

from isoperm.research import arguments
from isoperm.studies import entries
from isoperm.studies.defaults import Config, default_config
from isoperm.studies.design import SETTINGS, Estimator, Setting
from isoperm.studies.leaderboard import boards
from isoperm.studies.leaderboard.envelope import worst_means
from isoperm.studies.leaderboard.search import Search
from isoperm.studies.leaderboard.standings import BELOW_THE_FLOOR, below_the_floor
from isoperm.studies.leaderboard.sweeps import BOTH_ERRORS, SHORTLIST_FROM, SWEEPS, points_of
from isoperm.studies.lower_bounds.floor import at_points, with_floor
from isoperm.threads import serial_blas
from isoperm.user_code.references import name_of

_POINT = ["n", "samples"]


def _checked_sizes(sizes: Any, known: list[int], setting: Setting) -> list[int]:
    if not isinstance(sizes, Iterable) or isinstance(sizes, str):
        raise TypeError(f"sizes must be a list, such as {known[:2]}; got {sizes!r}")
    sizes = list(sizes)
    is_whole = sizes and all(isinstance(n, Integral) and int(n) >= 2 for n in sizes)
    if setting.name in SETTINGS and not (is_whole and set(sizes) <= set(known)):
        raise ValueError(f"sizes must be some of the published ones, {known}; got {sizes!r}")
    if not is_whole:
        raise ValueError(f"sizes must be whole numbers of at least 2; got {sizes!r}")
    return sorted({int(n) for n in sizes})


def _sweeps(sizes: list[int], known: list[int], setting: Setting) -> list[list[list[int]]]:
    """List the points to run. A large size screens the worst matrices of the size before it.

    So it brings that one along. As on the leaderboard, the largest have one outcome a cell only.
    """
    sweeps = []
    for name in SWEEPS:
        wanted = [n for n in sizes if name == "sizes" or n < max(known)]
        needed: list[int] = []
        for n in sorted({*known, *sizes}, reverse=True):
            if n in wanted or (needed and needed[0] >= SHORTLIST_FROM):
                needed.insert(0, n)
        sweeps.append(points_of(name, needed, setting))
    return sweeps


def _search(
    estimators: dict[str, Any], sweeps: list[list[list[int]]], shortlist: int | None, **design: Any
) -> pd.DataFrame:
    search = Search.of(estimators=estimators, **design)
    steps = [point for points in sweeps for point in points]
    who = f"{', '.join(estimators)} ({search.setting.name})"

    def show(n: int, samples: int) -> None:
        step = steps.index([n, samples]) + 1
        print(f"{who}: n = {n}, N = {samples:,} ({step} of {len(steps)})", file=sys.stderr)

    return pd.concat(search.sweep(points, shortlist, on_point=show) for points in sweeps if points)


def _published(config: Config, setting: Setting, with_r: bool) -> pd.DataFrame:
    """Read the published lines of the rivals, which then need not be computed."""
    file, names = boards.stored("leaderboard_settings" if with_r else "leaderboard", config)
    if not file or names != config["leaderboard"]["estimators"]:
        return pd.DataFrame(columns=_POINT)
    lines = pd.read_csv(file)
    if not with_r:
        return worst_means(lines)
    return lines[lines.pop("setting") == setting.name].drop(columns="floor")


def _in_setting(
    name: str, estimator: Estimator, setting: Setting, sizes: list[int], with_r: bool
) -> pd.DataFrame:
    config = default_config()
    board, design = config["leaderboard"], boards.design(config, setting)
    sweeps = _sweeps(sizes, board["sizes"], setting)
    points = [point for sweep in sweeps for point in sweep if point[0] in sizes]
    design |= {"metrics": BOTH_ERRORS if with_r else ["error"], "shortlist": board.get("shortlist")}

    own = _search({name: vars(estimator)}, sweeps, **design)
    floors = at_points(config["seed"], vars(setting), points)["floor"]
    if below_the_floor(own, floors):
        warnings.warn(f"{name} is {BELOW_THE_FLOOR}", stacklevel=4)
    others = _published(config, setting, with_r)
    if any(point not in others[_POINT].to_numpy().tolist() for point in points):
        with serial_blas():
            rivals = {
                rival: vars(entries.estimator_of(config["estimators"][rival]))
                for rival in board["estimators"]
            }
            others = worst_means(_search(rivals, sweeps, **design))
    others = others.replace({"estimator": {name: f"{name} (published)"}})
    table = pd.concat([worst_means(own).assign(published=False), others.assign(published=True)])
    return with_floor(table, floors).sort_values(["published", "estimator", *_POINT])


def benchmark(
    function: str | Callable[..., Any],
    *settings: str | Mapping[str, Any],
    sizes: Iterable[int] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Find an estimator's worst matrix in the published catalogue, beside the published rivals.

    Parameters
    ----------
    function
        Called as ``function(means, counts, rng, **options)``, where ``means`` is NaN in the cells
        with no outcome. It returns the matrix, or the orders of the rows and of the columns from
        the lowest to the highest. Its place will do too, as in ``"mine.R:guess"``.
    settings
        Each as for :func:`generate`. In one that is not published, the rivals are computed.
    sizes
        Values of n, for n^2 cells. By default 128, 256 and 512, which takes minutes; and without
        settings also 1024.

    Returns
    -------
    A line for each ``estimator``, ``n`` and number of ``samples``. ``family`` is the estimator's
    worst matrix there, and ``error`` its mean squared error on fresh samples, with the
    ``standard_error``. No estimator's worst case can be below the ``floor``, which is NaN where
    none is proved. ``published`` is false on the function's own lines, which come first.

    With settings there is also the ``setting``, and the same search for the paper's error R:
    ``max_row_family``, ``max_row_error`` and ``max_row_standard_error``.

    Examples
    --------
    >>> import numpy as np
    >>> def half(means, counts, rng):
    ...     return np.full(means.shape, 0.5)
    >>> scores = benchmark(half, sizes=[128]).query("samples == n * n")
    >>> scores.sort_values("error")["estimator"].iloc[-1]
    'half'
    """
    known = sorted(default_config()["leaderboard"]["sizes"])
    given = (known[:-1] if settings else known) if sizes is None else sizes
    given = list(given) if isinstance(given, Iterator) else given
    chosen = dict.fromkeys(map(Setting.of, settings or [{}]))
    estimator = arguments.estimator_of(function, options)
    for setting in chosen:
        for n in (wanted := _checked_sizes(given, known, setting)):
            arguments.require_possible(setting, setting.shape(n), methods=[estimator.method])
    run = partial(_in_setting, name_of(function), estimator, sizes=wanted, with_r=bool(settings))
    tables = {setting.name: run(setting) for setting in chosen}
    table = pd.concat(tables, names=["setting"]).reset_index("setting", drop=not settings)
    return table.reset_index(drop=True)
