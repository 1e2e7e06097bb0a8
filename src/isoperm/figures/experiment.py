"""Draw any experiment's mean errors against n, against N, or against an option."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from isoperm.figures.labels import FORMULA_MARK
from isoperm.figures.looks import by_variant, model_label, naming_variants
from isoperm.figures.panels import (
    curve,
    error_curves,
    label_of,
    literal,
    mean_errors,
    panel_grid,
    panels_across,
    shared_legend,
    slope_of,
    style_of,
)
from isoperm.figures.theme import WIDTH, Inputs, full_width

ERROR_LABEL = r"mean squared error, $\mathcal{F}$"
_METRICS = {"error": ERROR_LABEL, "max_row_error": r"error of the worst row, $\mathcal{R}$"}
#: So many letters of titles fit side by side in a figure of the usual width.
_TITLE_LETTERS = 90
#: Values of an option that span more than this factor get a logarithmic axis.
_WIDE_RANGE = 20


def tuning_curves(axes: Axes, errors: pd.DataFrame, option: str) -> None:
    """Draw mean errors against an option. An estimator that does not vary it is a level line."""
    values = errors[option].dropna().unique()
    are_numbers = errors[option].dtype.kind in "iuf" and np.isfinite(values).all()
    places = {value: value if are_numbers else k for k, value in enumerate(values)}
    for name, part in errors.groupby("estimator", sort=False):
        if part[option].notna().all():
            means, half_widths = mean_errors(part, part[option].map(places))
            curve(axes, name, means.index, means, half_widths)
        else:
            (mean,), (half_width,) = mean_errors(part, "estimator")
            style: dict[str, Any] = style_of(name) | {"marker": "", "linestyle": "--"}
            axes.axhline(mean, label=label_of(name), **style)
            band = mean - half_width, mean + half_width
            axes.axhspan(*band, color=style["color"], alpha=0.18, lw=0)
    if not are_numbers:
        axes.set_xticks(range(len(values)), [literal(str(value)) for value in values])
    elif 0 < _WIDE_RANGE * values.min() < values.max():
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel(f"${option}$" if len(option) == 1 else literal(option))


def _slopes_at_ends(
    axes: Axes, errors: pd.DataFrame, slopes: pd.DataFrame, metric: str, along: str
) -> None:
    """Each slope has its curve's marker, so that it needs no colour."""
    ends = errors[errors[along] == errors[along].max()].groupby("estimator")[metric].mean()
    low, high = np.log(axes.get_ylim())
    height = -1.0
    beside: dict[str, Any] = {"transform": axes.transAxes, "clip_on": False}
    for name, error in ends[ends > 0].sort_values().items():
        if not np.isnan(slope := slope_of(slopes, name, metric)):
            height = max((np.log(error) - low) / (high - low), height + 0.085)
            mark = Line2D([1.05], [height], **style_of(name, 2.8), **beside)
            axes.add_artist(mark)
            axes.annotate(
                f"${slope:.2f}$", (0.5, 0.5), (3.5, 0), mark, "offset points", va="center", size=8
            )


def _title(model: str, n_columns: int) -> str:
    """Wrap the model's label to its panel, unless that could break a formula."""
    text, letters = model_label(model), int(_TITLE_LETTERS * full_width() / WIDTH) // n_columns
    return literal(text if FORMULA_MARK in text else textwrap.fill(text, letters))


def _panels(
    errors: pd.DataFrame, slopes: pd.DataFrame, shown: dict[str, str], along: str
) -> Figure:
    if along != "n":
        keys = ["model", "n", "n_columns"]
    else:
        keys = ["model", "shape"] if "shape" in errors else ["model"]
    models = list(errors["model"].unique())
    parts = sorted(errors.groupby(keys), key=lambda group: models.index(group[0][0]))
    n_columns = panels_across(2 if len(parts) == 4 else min(len(parts), 3))
    figure, panels = panel_grid(len(parts), n_columns, height=1.9 if len(parts) > 6 else 2.3)
    for number, (axes, (key, part)) in enumerate(zip(panels, parts, strict=True)):
        model, *shape = key
        metric, title = shown.get(model, "error"), _title(model, n_columns)
        if along in ("n", "samples"):
            error_curves(axes, part.assign(error=part[metric]), along=along)
            own = slopes[(slopes[keys] == list(key)).all(axis=1)]
            _slopes_at_ends(axes, part, slopes=own, metric=metric, along=along)
        else:
            tuning_curves(axes, part.assign(error=part[metric]), along)
        if along != "n":
            title += "\n${} \\times {}$".format(*shape)
        elif not errors["n"].equals(errors["n_columns"]):
            title += "".join(f"\nrows : columns = {ratio}" for ratio in shape)
            axes.set_xlabel("rows, $n_1$")
        axes.set_title(title)
        if number % n_columns == 0 or metric != shown.get(parts[number - 1][0][0], "error"):
            axes.set_ylabel(_METRICS.get(metric, metric.replace("_", " ")))
    shared_legend(figure, 4 if errors["estimator"].nunique() <= 4 else 3)
    return figure


def by_model(
    inputs: Inputs, experiment: str, shown: dict[str, str], grid: Sequence[str] = ()
) -> Figure:
    """Draw a panel for each model and shape of an experiment, or for each size if N varies.

    ``shown`` gives the models for which another metric than the Frobenius error is drawn. With one
    size and one N, the errors are drawn against the first option of the ``grid``.
    """
    errors, slopes = inputs[experiment], inputs[f"{experiment}_slopes"]
    along = "samples" if "against" in slopes else "n"
    if grid and along == "n" and len(errors[["n", "n_columns"]].drop_duplicates()) == 1:
        along, *grid = grid
    with naming_variants(errors, grid):
        return _panels(by_variant(errors, grid), by_variant(slopes, grid), shown=shown, along=along)
