"""Summarise measurements by their means, and by exponents fitted to their logarithms."""

import math
from collections import ChainMap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from isoperm.arrays import Floats
from isoperm.studies.design import GRID_PREFIX

_OCTAVE = 1.99  # sizes between the octaves are rounded


def mean_with_error(values: Floats) -> tuple[float, float]:
    """Give the mean of independent values, and its standard error."""
    return values.mean(), values.std(ddof=1) / math.sqrt(len(values))


def fit_slope(frame: pd.DataFrame, value: str, along: str = "n") -> dict[str, float]:
    """Fit the slope of log(mean value) against log(``along``), with its 95% interval.

    The slope is a weighted sum of the logarithms of the means. By the delta method, the standard
    error of each logarithm is that of its mean, divided by the mean. The interval is for the slope
    of the true means over these points, which need not lie on a line.

    Student's quantile has the degrees of freedom of one point alone, since the noisiest point may
    decide the slope. Welch's larger number covers too seldom where errors are few and skewed.
    No interval from a few replicates holds for an error whose mean comes from rare events.

    Without two positive means there is no slope, and without replicates there is no interval.
    """
    points = frame.groupby(along)[value].agg(["mean", "sem", "count"])
    points = points[points["mean"] > 0]
    if len(points) < 2:
        return dict.fromkeys(("slope", "low", "high", "first", "last"), math.nan)
    log_x = np.log(points.index.to_numpy(np.float64))
    centred = log_x - log_x.mean()
    weights = centred / (centred @ centred)
    slope = weights @ np.log(points["mean"])
    standard_error = np.linalg.norm(weights * points["sem"] / points["mean"])
    half_width = stdtrit(points["count"].min() - 1, 0.975) * standard_error
    interval = {"slope": slope, "low": slope - half_width, "high": slope + half_width}
    return interval | {"first": points.index[0], "last": points.index[-1]}


def curve_slope(x: ArrayLike, y: ArrayLike) -> dict[str, float]:
    """Fit the slope of log y against log x where y is computed, and so has no replicates.

    What is uncertain is how the curve bends. So the interval holds the slopes over its two halves.
    """
    xs, ys = np.asarray(x, np.float64), np.asarray(y, np.float64)
    xs, ys = np.log(xs[ys > 0]), np.log(ys[ys > 0])
    if len(xs) < 2:
        return dict.fromkeys(("slope", "low", "high"), math.nan)
    half = len(xs) // 2 + 1
    slopes = [np.polyfit(xs[part], ys[part], 1)[0] for part in np.s_[:, :half, -half:]]
    return {"slope": float(slopes[0]), "low": float(min(slopes)), "high": float(max(slopes))}


def slope_table(
    frame: pd.DataFrame,
    metrics: list[str],
    fit_from: int = 0,
    along: str = "n",
    fixed: Sequence[str] = (),
) -> pd.DataFrame:
    """Fit a slope for each model, estimator and metric, from the size ``fit_from`` on.

    Each value of the ``fixed`` columns, such as a grid's options, has a slope of its own.
    """
    rows = []
    curves = frame.groupby(["model", "estimator", *fixed], sort=False, dropna=False)
    for (model, estimator, *values), part in curves:
        if part.loc[part["n"] >= fit_from, "n"].nunique() >= 2:
            part = part[part["n"] >= fit_from]
        for metric in metrics:
            names = {"model": model, "estimator": estimator, "metric": metric}
            slope = fit_slope(part, metric, along)
            rows.append(names | slope | dict(zip(fixed, values, strict=True)))
    return pd.DataFrame(rows)


def slopes_against_samples(
    frame: pd.DataFrame, metrics: list[str], grid: Sequence[str]
) -> pd.DataFrame:
    """Fit the slopes against N, at each size."""
    slopes = slope_table(frame, metrics, along="samples", fixed=[*grid, "n", "n_columns"])
    return slopes.assign(against="samples")


def with_shapes(frame: pd.DataFrame) -> pd.DataFrame:
    """Give rectangles a column with the ratio of rows to columns, such as "4:1".

    Sizes that all differ in both their rows and their ratio, as with a fixed number of columns,
    are one sequence, and get none.
    """
    sizes = frame[["n", "n_columns"]].drop_duplicates()
    ratios = sizes.div(sizes.min(axis=1), axis=0)
    # A side may have been rounded, so a ratio within 3% of a whole number counts as that.
    ratios = ratios.round().where(np.isclose(ratios, ratios.round(), rtol=0.03), ratios.round(1))
    sizes["shape"] = [f"{rows:g}:{columns:g}" for rows, columns in ratios.to_numpy()]
    is_sequence = sizes["n"].is_unique and sizes["shape"].is_unique
    return frame if is_sequence or sizes["n"].equals(sizes["n_columns"]) else frame.merge(sizes)


def _with_grid_columns(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Put the grids' options after the estimator, and list them.

    An option such as ``threshold`` takes the place of the sorting's report of that name.
    """
    grid = [name.removeprefix(GRID_PREFIX) for name in frame if name.startswith(GRID_PREFIX)]
    frame = frame.drop(columns=grid, errors="ignore")
    for place, option in enumerate(grid, start=2):
        frame.insert(place, option, frame.pop(GRID_PREFIX + option))
    return frame, grid


def aggregate(
    inputs: ChainMap[str, Any],
    name: str,
    metrics: list[str],
    fit_from: int,
    curves: list[list[str]],
) -> dict[str, pd.DataFrame]:
    """Join an experiment's batches in the order of its ``curves``, and fit its slopes.

    They are against N if that varies at a size, and otherwise against n.
    """
    joined = pd.concat([part["measurements"] for part in inputs.maps])
    joined = joined.sort_values(["n", "n_columns", "samples", "replicate"])
    frame = pd.DataFrame(curves, columns=["model", "estimator"]).merge(
        joined, on=["model", "estimator"]
    )
    frame, grid = _with_grid_columns(frame)
    if frame.groupby(["model", "n", "n_columns"])["samples"].nunique().max() > 1:
        return {name: frame, f"{name}_slopes": slopes_against_samples(frame, metrics, grid)}
    frame = with_shapes(frame)
    fixed = [*grid, "shape"] if "shape" in frame else grid
    return {name: frame, f"{name}_slopes": slope_table(frame, metrics, fit_from, fixed=fixed)}


def _against_n(slopes: pd.DataFrame) -> pd.DataFrame:
    if "against" in slopes:
        return slopes.loc[[], :"last"]
    return slopes.dropna(subset=["slope", "low", "high"])


def all_slopes(inputs: ChainMap[str, Any], experiments: list[str]) -> dict[str, pd.DataFrame]:
    """Join the experiments' slopes against n."""
    parts = {name: _against_n(inputs[f"{name}_slopes"]) for name in experiments}
    parts = {name: part for name, part in parts.items() if len(part)} or parts
    return {"slopes": pd.concat(parts, names=["experiment"]).reset_index("experiment")}


def local_slopes(inputs: ChainMap[str, Any], experiments: list[str]) -> dict[str, pd.DataFrame]:
    """Fit the error's slope from each size to the first that is about twice as large, or more."""
    rows = []
    for name in experiments:
        for (model, estimator), part in inputs[name].groupby(["model", "estimator"], sort=False):
            sizes = np.unique(part["n"])
            for first, last in zip(sizes, np.searchsorted(sizes, _OCTAVE * sizes), strict=True):
                if last < len(sizes):
                    slope = fit_slope(part[part["n"].between(first, sizes[last])], "error")
                    rows.append((name, model, estimator, *slope.values()))
    columns = ["experiment", "model", "estimator", "slope", "low", "high", "first", "last"]
    return {"local_slopes": pd.DataFrame(rows, columns=columns)}
